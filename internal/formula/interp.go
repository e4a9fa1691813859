package formula

import "math"

// interp is piecewise linear, with the ends held. It is built of comparisons,
// so a horizon finds its corners as it finds any other.
func (b *builder) interp(x, xs, ys *value) *value {
	b.needReal("interp", x, xs)
	n := b.needVector("the second argument of interp", xs)
	if ys.isNumber() || ys.Dims[0] != n {
		b.at.fail("Write interp(x, xs, ys), with one value or one row of ys for each of the points xs.", "interp has %d points, and its values are %v", n, ys.Shape)
	}
	b.need(x.isNumber() || ys.isVector(), "interp between rows", "a number as its first argument", x)
	if b.isFixed(xs) {
		b.needIncreasing(b.data(xs))
	}
	points, values, width := b.newTable(xs), b.newTable(ys), float64(ys.entries()/n)
	between := func(k, fraction, column expr) entry {
		first := k.Scale(width).Add(column)
		left := values.at(first)
		if n == 1 {
			return left
		}
		right := values.at(first.Plus(width))
		return left.add(right.sub(left).scale(fraction))
	}
	if ys.isVector() {
		return b.zipTo(shapeOf(x.Dims, x, xs, ys), func(e []entry) entry {
			k, fraction := b.locate(e[0].re, points, n)
			return between(k, fraction, b.zero)
		}, x)
	}
	k, fraction := b.locate(x.only().re, points, n)
	return b.tabulate(shapeOf(ys.Dims[1:], x, xs, ys), func(column expr) entry { return between(k, fraction, column) })
}

func (b *builder) needIncreasing(xs []float64) {
	for i, x := range xs {
		if math.IsNaN(x) || math.IsInf(x, 0) {
			b.at.fail("Remove that point.", "point %d of interp is %v", i, x)
		}
		if i > 0 && x < xs[i-1] {
			b.at.fail("Sort the points, and their values with them.", "the points of interp must increase, but %v follows %v", x, xs[i-1])
		}
	}
}

// locate returns the interval that holds x, by bisection, and how far into it x lies.
func (b *builder) locate(x expr, points table, n int) (k, fraction expr) {
	k = b.zero
	if n == 1 {
		return k, b.zero
	}
	for intervals := n - 1; intervals > 1; intervals -= intervals / 2 {
		b.spend(1)
		middle := k.Plus(float64(intervals / 2))
		k = points.at(middle).re.LessEq(x).Select(middle, k)
	}
	left, right := points.at(k).re, points.at(k.Plus(1)).re
	return k, right.LessEq(x).Select(b.one, x.Less(left).Select(b.zero, x.Sub(left).Div(right.Sub(left))))
}
