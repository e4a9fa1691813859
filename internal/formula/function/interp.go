package function

import (
	"math"
	"slices"

	"github.com/cartan/cartan/internal/formula/fault"
	"github.com/cartan/cartan/internal/formula/flow"
	"github.com/cartan/cartan/internal/formula/lower"
	"github.com/cartan/cartan/internal/formula/typed"
)

// A Table is a call of interp, with its argument and the ends of its points.
type Table struct {
	At          fault.Place
	X           *typed.Node
	First, Last float64
}

// interp is piecewise linear, with the ends held. It is built of comparisons, so that package bounds finds its
// corners as it finds any other.
func interp(g *Context, args ...*node) *node {
	x, xs, ys := args[0], args[1], args[2]
	g.needReal("interp", x, xs)
	n := g.needVector("the second argument of interp", xs)
	if ys.IsNumber() || ys.Dims[0] != n {
		g.At.Fail("Write interp(x, xs, ys), with one value or one row of ys for each of the points xs.", "interp has %d points, and its values are %v", n, ys.Shape)
	}
	g.need(x.IsNumber() || ys.IsVector(), "interp between rows", "a number as its first argument", x)
	if g.IsFixed(xs) {
		needIncreasing(g, g.Data(xs))
		g.Tables = append(g.Tables, Table{g.At, x, g.Data(xs)[0], g.Data(xs)[n-1]})
	}
	s, width := typed.ShapeOf(slices.Concat(x.Dims, ys.Dims[1:]), args...), float64(ys.Entries()/n)
	v := g.New("interp", s, func(b builder, v []*value) *value {
		points, values := b.Table(v[1]), b.Table(v[2])
		between := func(k, fraction, column expr) entry {
			first := k.Scale(width).Add(column)
			left := values(first)
			if n == 1 {
				return left
			}
			return left.Add(values(first.Plus(width)).Sub(left).Scale(fraction))
		}
		if ys.IsVector() {
			return b.Zip(s, func(e []entry) entry {
				k, fraction := locate(b, e[0].Re, points, n)
				return between(k, fraction, b.Zero)
			}, v[0])
		}
		k, fraction := locate(b, v[0].Only().Re, points, n)
		return b.Tabulate(s, func(column expr) entry { return between(k, fraction, column) })
	}, args...)
	v.Row = x.Row
	return v
}

func needIncreasing(g *Context, xs []float64) {
	for i, x := range xs {
		if math.IsNaN(x) || math.IsInf(x, 0) {
			g.At.Fail("Remove that point.", "point %d of interp is %v", i, x)
		} else if i > 0 && x < xs[i-1] {
			g.At.Fail("Sort the points, and their values with them.", "the points of interp must increase, but %v follows %v", x, xs[i-1])
		}
	}
}

// locate returns the interval that holds x, by bisection, and how far into it x lies.
func locate(b builder, x expr, points lower.Table, n int) (k, fraction expr) {
	if k = b.Zero; n == 1 {
		return k, b.Zero
	}
	for intervals := n - 1; intervals > 1; intervals -= intervals / 2 {
		b.Spend(1)
		middle := k.Plus(float64(intervals / 2))
		k = points(middle).Re.LessEq(x).Select(middle, k)
	}
	left, right := points(k).Re, points(k.Plus(1)).Re
	fraction = right.LessEq(x).Select(b.One, x.Less(left).Select(b.Zero, x.Sub(left).Div(right.Sub(left))))
	b.Promise(k, flow.Promise{RisesWith: x})
	b.Promise(fraction, flow.Promise{Fraction: true})
	return k, fraction
}
