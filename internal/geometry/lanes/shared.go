package lanes

import (
	"slices"

	"github.com/cartan/cartan/internal/kernel"
)

// A shared chart has formulas that are too long to copy into the kernel of every stage.
// Each is compiled once, and called.
type shared struct{ Chart }

// call computes a formula of some vectors in a program of its own.
func (c shared) call(name string, formula func(in []Vec) Vec, in ...Vec) Vec {
	return kernel.Call(name+" of "+c.Key(), slices.Concat(in...), func(all Vec) Vec {
		r, own := reader{all}, make([]Vec, len(in))
		for i := range in {
			own[i] = r.take(len(in[i]))
		}
		return formula(own)
	})
}

func (c shared) Center(y Vec, unit kernel.Expr) Vec {
	return c.call("Center", func(in []Vec) Vec { return c.Chart.Center(in[0], in[1][0]) }, y, Vec{unit})
}

func (c shared) TangentPart(frame, v Vec) Vec {
	return c.call("TangentPart", func(in []Vec) Vec { return c.Chart.TangentPart(in[0], in[1]) }, frame, v)
}

// Exp returns the length of the point as a constant, which costs nothing.
func (c shared) Exp(frame, theta Vec) (point, memo Vec, reach2 kernel.Expr) {
	all := c.call("Exp", func(in []Vec) Vec {
		point, memo, reach2 := c.Chart.Exp(in[0], in[1])
		return slices.Concat(Vec{reach2, zero(point).Plus(float64(len(point)))}, point, memo)
	}, frame, theta)
	size, _ := all[1].Constant()
	r := reader{all[2:]}
	point = r.take(int(size))
	return point, r.rest, all[0]
}

func (c shared) Pull(frame, memo, v Vec) Vec {
	return c.call("Pull", func(in []Vec) Vec { return c.Chart.Pull(in[0], in[1], in[2]) }, frame, memo, v)
}

func (c shared) Rounding(y Vec) kernel.Expr {
	return c.call("Rounding", func(in []Vec) Vec { return Vec{c.Chart.Rounding(in[0])} }, y)[0]
}

func (c shared) Restore(y Vec, unit kernel.Expr) Vec {
	return c.call("Restore", func(in []Vec) Vec { return c.Chart.Restore(in[0], in[1][0]) }, y, Vec{unit})
}

func (c shared) Project(y Vec, unit kernel.Expr) Vec {
	return c.call("Project", func(in []Vec) Vec { return c.Chart.Project(in[0], in[1][0]) }, y, Vec{unit})
}

// unshared returns the chart that holds c's formulas.
func unshared(c Chart) Chart {
	if s, ok := c.(shared); ok {
		return s.Chart
	}
	return c
}

// Lengthy reports whether the chart of points of so many floats takes longer to compile than
// the plain chart takes for a usual run of one point.
func Lengthy(c Chart, size int) bool {
	// Projection coordinates need little of a chart, and a Euclidean space has none.
	const mostEmbedded, mostCurved, mostFlat = 18, 32, 64
	switch c := c.(type) {
	case shared:
		return true
	case embedded:
		return size > mostEmbedded && Lengthy(c.space, size)
	case flat:
		return size > mostFlat
	}
	return size > mostCurved
}
