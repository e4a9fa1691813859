package formula

import "math"

func (b *builder) filled(dims []int, x expr) *value {
	return b.tabulate(Shape{Dims: dims}, func(expr) entry { return b.real(x) })
}

func (b *builder) eye(args []*value) *value {
	dims := b.sizes("eye", args)
	rows, columns := dims[0], dims[len(dims)-1]
	b.admit(Shape{Dims: []int{rows, columns}})
	return b.diagonalMatrix(b.filled([]int{min(rows, columns)}, b.one), rows, columns, 0)
}

func (b *builder) linspace(args []*value) *value {
	for _, end := range args[:2] {
		b.need(end.isNumber(), "linspace", "a number for each end", end)
	}
	b.needRealNumber("the size of linspace", args[2])
	dims := b.sizes("linspace", args[2:])
	first, last := args[0].only(), args[1].only()
	intervals := b.graph.Const(float64(max(1, dims[0]-1)))
	step := last.sub(first).div(b.real(intervals))
	return b.tabulate(shapeOf(dims, args[:2]...), func(i expr) entry {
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
