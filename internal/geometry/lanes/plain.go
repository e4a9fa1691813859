package lanes

import (
	"math"
	"slices"

	"github.com/cartan/cartan/internal/kernel"
)

// A PlainChart is as much of space.Chart as a lane chart needs.
type PlainChart interface {
	Center(y []float64) error
	Exp(dst, theta []float64) (reach float64)
	Pull(dst, v []float64)
	Project(y []float64) error
}

// A plain hands to the space's own chart the rare lanes that are beyond a lane chart's series
// and iterations. Its points, rates and coordinates all have one size. Each method returns
// the usual results in the lanes in which the condition is 0.
type plain struct {
	key      string
	newChart func() PlainChart
}

// escape runs a function of a chart. If that fails, all results are NaN.
func (p plain) escape(name string, condition kernel.Expr, in, usual Vec, f func(c PlainChart, dst, in []float64) error) Vec {
	return kernel.Escape("plain "+name+" of "+p.key, condition, in, usual, func() func(dst, in []float64) {
		c := p.newChart()
		return func(dst, in []float64) {
			if f(c, dst, in) != nil {
				for i := range dst {
					dst[i] = math.NaN()
				}
			}
		}
	})
}

func (p plain) exp(condition kernel.Expr, y, theta, point Vec, reach kernel.Expr) (Vec, kernel.Expr) {
	n := len(y)
	all := p.escape("Exp", condition, slices.Concat(y, theta), append(point[:n:n], reach), func(c PlainChart, dst, in []float64) error {
		err := c.Center(in[:n])
		if err == nil {
			dst[n] = c.Exp(dst[:n], in[n:])
		}
		return err
	})
	return all[:n:n], all[n]
}

func (p plain) pull(condition kernel.Expr, y, theta, v, k Vec) Vec {
	n := len(y)
	return p.escape("Pull", condition, slices.Concat(y, theta, v), k, func(c PlainChart, dst, in []float64) error {
		err := c.Center(in[:n])
		if err == nil {
			c.Exp(dst, in[n:2*n])
			c.Pull(dst, in[2*n:])
		}
		return err
	})
}

// project finds y in its results, so it needs no inputs.
func (p plain) project(condition kernel.Expr, y Vec) Vec {
	return p.escape("Project", condition, nil, y, func(c PlainChart, y, _ []float64) error { return c.Project(y) })
}

// A correction is one step of an iteration toward a space. It says whether another should follow, and
// whether it declines y, which then stays as it is.
type correction func(y dense) (next dense, again, declined kernel.Expr)

// settle corrects y in the lanes that want it, and says in which of them it has not arrived.
func settle(name string, s shape, y Vec, wanted kernel.Expr, correct correction) (_ Vec, unsettled kernel.Expr) {
	const maxCorrections = 12
	n := len(y)
	end := kernel.Repeat(name, atMost(maxCorrections), nil, kernel.Loop{State: append(y[:n:n], zero(y)), Again: wanted},
		func(_ kernel.Expr, _, state Vec) kernel.Loop {
			y := s.read(state)
			next, again, declined := correct(y)
			next = y.each(func(i, j int) number { return choose(declined, y[i][j], next[i][j]) })
			return kernel.Loop{State: append(s.floats(next), declined), Again: and(not(declined), again)}
		})
	return end.State[:n:n], or(end.State[n], end.Again)
}

func not(a kernel.Expr) kernel.Expr    { return a.Equal(a.Graph().Const(0)) }
func and(a, b kernel.Expr) kernel.Expr { return a.Mul(b) }
func or(a, b kernel.Expr) kernel.Expr  { return a.RaisedTo(b) }
