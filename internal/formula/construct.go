package formula

import "math"

func (b *builder) filled(dims []int, x expr) *value {
	return b.tabulate(Shape{Dims: dims}, func(expr) entry { return b.real(x) })
}

func (b *builder) full(size, x *value) *value {
	b.need(x.isNumber(), "full", "a number to fill with", x)
	return b.convert(x, shapeOf(b.sizes("full", []*value{size}), x))
}

// like has the shape of v, and x for every entry.
func (b *builder) like(v *value, x expr) *value {
	return b.convert(b.single(x), Shape{Dims: v.Dims, Complex: v.Complex})
}

func (b *builder) eye(args []*value) *value {
	sizes := args[:1]
	if optional(args, 1) != nil {
		sizes = args[:2]
	}
	dims, k := b.sizes("eye", sizes), b.diagonalOffset("eye", optional(args, 2))
	s, columns := Shape{Dims: []int{dims[0], dims[len(dims)-1]}}, float64(dims[len(dims)-1])
	v := b.tabulate(s, func(i expr) entry {
		row := quotient(i, s.Dims[1])
		return b.real(i.Sub(row.Scale(columns + 1)).Equal(b.graph.Const(float64(k))))
	})
	// Loading is cheaper than comparing, but a huge one may yet be refused, and must take no memory.
	const mostStored = 1 << 20
	if b.isLong(s) && s.entries() <= mostStored {
		return b.load(b.store(v))
	}
	return v
}

func (b *builder) linspace(args []*value) *value {
	return b.spaced("linspace", args[0], args[1], args[2:])
}

func (b *builder) logspace(args []*value) *value {
	return b.combineReal("logspace", b.literal(10), b.spaced("logspace", args[0], args[1], args[2:]), expr.Pow)
}

func (b *builder) geomspace(args []*value) *value {
	first, ratio := args[0], b.combineReal("geomspace", args[1], args[0], expr.Div)
	b.need(ratio.isNumber(), "geomspace", "a number for each end", ratio)
	decades := b.logarithm(ratio, 10)
	return b.apply(b.spaced("geomspace", b.literal(0), decades, args[2:]), func(z entry) entry {
		return choose(z.equal(decades.only()), args[1].only(), first.only().scale(z.constant(10).Pow(z.re)))
	})
}

// spaced returns evenly spaced numbers. rest holds their count, and perhaps
// whether the last end is among them.
func (b *builder) spaced(what string, from, to *value, rest []*value) *value {
	for _, end := range []*value{from, to} {
		b.need(end.isNumber(), what, "a number for each end", end)
	}
	b.needRealNumber("the size of "+what, rest[0])
	dims := b.sizes(what, rest[:1])
	parts := max(1, dims[0]-1)
	if endpoint := optional(rest, 1); endpoint != nil && b.fixed("the endpoint of "+what, endpoint) == 0 {
		parts = dims[0]
	}
	first, last, intervals := from.only(), to.only(), b.graph.Const(float64(parts))
	step := last.sub(first).div(b.real(intervals))
	return b.tabulate(shapeOf(dims, from, to), func(i expr) entry {
		return choose(i.Equal(intervals), last, first.add(step.scale(i)))
	})
}

func (b *builder) arange(args []*value) *value {
	bounds := [3]float64{0, 0, 1}
	for i, v := range args {
		if len(args) == 1 {
			i = 1
		}
		bounds[i] = b.fixed("an argument of arange", v)
	}
	start, stop, step := bounds[0], bounds[1], bounds[2]
	n := math.Ceil((stop - start) / step)
	if step == 0 || !(n > 0) {
		b.at.fail("Write arange(start, stop, step), with a step toward stop.", "arange from %v to %v in steps of %v is empty", start, stop, step)
	}
	b.admitFloats(n)
	return b.tabulate(Shape{Dims: []int{int(n)}}, func(i expr) entry { return b.real(i.Scale(step).Plus(start)) })
}

func (b *builder) fftfreq(args []*value) *value {
	b.needRealNumber("the size of fftfreq", args[0])
	dims, spacing := b.sizes("fftfreq", args[:1]), b.one
	if len(args) > 1 {
		spacing = b.needRealNumber("the spacing of fftfreq", args[1])
	}
	n := float64(dims[0])
	lowest := b.one.Div(spacing.Scale(n))
	return b.tabulate(shapeOf(dims, args...), func(i expr) entry {
		return b.real(i.Less(b.graph.Const(n/2)).Select(i, i.Plus(-n)).Mul(lowest))
	})
}

func (b *builder) hat(v *value) *value {
	w, zero := b.needTriple("hat", v), b.real(b.zero)
	return b.fromEntries(shapeOf([]int{3, 3}, v),
		zero, w[2].neg(), w[1],
		w[2], zero, w[0].neg(),
		w[1].neg(), w[0], zero)
}
