package function

import (
	"cmp"
	"math"

	"github.com/cartan/cartan/internal/formula/scalar"
	"github.com/cartan/cartan/internal/formula/syntax"
	"github.com/cartan/cartan/internal/formula/typed"
)

// tabulate is a node whose entry number i is f(i, x), where x holds the operands, which are numbers.
func tabulate(g *Context, op string, dims []int, f func(i expr, x []entry) entry, operands ...*node) *node {
	s := typed.ShapeOf(dims, operands...)
	return g.New(op, s, func(b builder, values []*value) *value {
		var x []entry
		for _, v := range values {
			x = append(x, v.Only())
		}
		return b.Tabulate(s, func(i expr) entry { return f(i, x) })
	}, operands...)
}

func filled(name string, x float64) Function {
	return ofSome(name+"(n) or "+name+"(n, m)", 1, 2, func(g *Context, args ...*node) *node {
		dims := g.sizes(name, args...)
		if x == 0 && len(dims) == 2 {
			return g.sparseNode(&form{rows: dims[0], columns: dims[1]})
		}
		return g.Convert(g.Number(x), shape{Dims: dims})
	})
}

func filledLike(name string, x float64) Function {
	return ofOne(name+"(a)", func(g *Context, v *node) *node { return g.Convert(g.Number(x), v.WithGridded(false)) })
}

func full(g *Context, size, x *node) *node {
	g.need(x.IsNumber(), "full", "a number to fill with", x)
	return g.Convert(x, typed.ShapeOf(g.sizes("full", size), x))
}

func eye(g *Context, args ...*node) *node {
	sizes := args[:1]
	if optional(args, 1) != nil {
		sizes = args[:2]
	}
	dims, k := g.sizes("eye", sizes...), diagonalOffset(g, "eye", optional(args, 2))
	rows, columns := dims[0], dims[len(dims)-1]
	dense, n := func() *node { return denseEye(g, rows, columns, k) }, sparseBand(g, rows, columns, k, nil)
	if n == nil {
		return dense()
	}
	g.sparse.dense[n] = dense // It needs no memory.
	return n
}

func denseEye(g *Context, rows, columns, k int) *node {
	s := shape{Dims: []int{rows, columns}}
	return g.New("eye", s, func(b builder, _ []*value) *value {
		v := b.Tabulate(s, func(i expr) entry {
			return scalar.Real(i.Sub(scalar.Quotient(i, s.Dims[1]).Scale(float64(s.Dims[1] + 1))).Equal(b.Const(float64(k))))
		})
		// Reading the entries is cheaper than computing them, unless there are too many to keep.
		const mostStored = 1 << 20
		if b.IsLong(s) && s.Entries() <= mostStored {
			return b.Read(b.Store(v))
		}
		return v
	})
}

func linspace(g *Context, args ...*node) *node {
	return spaced(g, "linspace", args[0], args[1], args[2:])
}

func logspace(g *Context, args ...*node) *node {
	exponents := spaced(g, "logspace", args[0], args[1], args[2:])
	g.needReal("logspace", exponents)
	return binary(g, syntax.Pow, g.Number(10), exponents)
}

func geomspace(g *Context, args ...*node) *node {
	g.needReal("geomspace", args[:2]...)
	g.need(args[0].IsNumber(), "geomspace", "a number for each end", args[0])
	decades := g.Expand("log10(a)", names{"a": quotient(g, args[1], args[0])})
	exponents := spaced(g, "geomspace", g.Number(0), decades, args[2:])
	n := g.Zip("geomspace", exponents.Shape, func(x []entry) entry {
		return scalar.Choose(x[0].Equal(x[1]), x[3], x[2].Scale(g.Const(10).Pow(x[0].Re)))
	}, exponents, decades, args[0], args[1])
	return like(g, n, "c * 10 .^ a")
}

// spaced returns evenly spaced numbers. Rest holds their count, and perhaps whether the last end is among them.
func spaced(g *Context, what string, from, to *node, rest []*node) *node {
	g.need(from.IsNumber(), what, "a number for each end", from)
	g.need(to.IsNumber(), what, "a number for each end", to)
	g.needRealNumber("the size of "+what, rest[0])
	dims := g.sizes(what, rest[0])
	intervals := g.Const(float64(max(1, dims[0]-1)))
	if endpoint := optional(rest, 1); endpoint != nil && g.fixed("the endpoint of "+what, endpoint) == 0 {
		intervals = g.Const(float64(dims[0]))
	}
	return tabulate(g, "linspace", dims, func(i expr, ends []entry) entry {
		return scalar.Choose(i.Equal(intervals), ends[1], ends[0].Add(ends[1].Sub(ends[0]).Div(scalar.Real(intervals)).Scale(i)))
	}, from, to).With(typed.Like(func() *node {
		count, _ := intervals.Constant()
		return g.Expand("a + (b - a) * i / n", names{"a": from, "b": to, "i": counting(g, dims), "n": g.Number(count)})
	}))
}

func arange(g *Context, args ...*node) *node {
	bounds := [3]float64{0, 0, 1}
	for i, v := range args {
		if len(args) == 1 {
			i = 1
		}
		bounds[i] = g.fixed("an argument of arange", v)
	}
	start, stop, step := bounds[0], bounds[1], bounds[2]
	n := math.Ceil((stop - start) / step)
	if step == 0 || !(n > 0) {
		g.At.Fail("Write arange(start, stop, step), with a step toward stop.", "arange from %v to %v in steps of %v is empty", start, stop, step)
	}
	g.AdmitFloats(n)
	v := tabulate(g, "arange", []int{int(n)}, func(i expr, _ []entry) entry { return scalar.Real(i.Scale(step).Plus(start)) }, args...)
	if len(args) == 1 {
		return v.With(typed.Constant)
	}
	return v.With(typed.Like(func() *node {
		return g.Add(args[0], product(g, counting(g, v.Dims), cmp.Or(optional(args, 2), g.Number(1))))
	}))
}

func fftfreq(g *Context, args ...*node) *node {
	g.needRealNumber("the size of fftfreq", args[0])
	dims, spacing := g.sizes("fftfreq", args[0]), cmp.Or(optional(args, 1), g.Number(1))
	g.needRealNumber("the spacing of fftfreq", spacing)
	return tabulate(g, "fftfreq", dims, func(i expr, x []entry) entry {
		n := float64(dims[0])
		return scalar.Real(i.Less(g.Const(n/2)).Select(i, i.Plus(-n)).Mul(g.One.Div(x[0].Re.Scale(n))))
	}, spacing)
}
