package formula

import (
	"math"
	"slices"
)

// The functions of this file refuse an argument of the wrong kind. What names
// the function or the argument for the message.

func (b *builder) needReal(what string, values ...*value) {
	for _, v := range values {
		if v.Complex {
			b.at.fail("Take real, imag or abs of it first.", "%s is for real values, and this is %v", what, v.Shape)
		}
	}
}

const columnRemedy = "A vector has one axis, as [1, 2, 3] and zeros(3) have. flatten(A) makes one of a row or a column."

func (b *builder) need(ok bool, what, kind string, v *value) {
	if ok {
		return
	}
	remedy := "Check the shape of the argument."
	if v.isMatrix() && slices.Min(v.Dims) == 1 {
		remedy = columnRemedy
	}
	b.at.fail(remedy, "%s needs %s, and this is %v", what, kind, v.Shape)
}

func (b *builder) needRealNumber(what string, v *value) expr {
	b.need(v.isNumber() && !v.Complex, what, "a real number", v)
	return v.only().re
}

func (b *builder) needVector(what string, v *value) int {
	b.need(v.isVector(), what, "a vector", v)
	return v.Dims[0]
}

func (b *builder) needTriple(what string, v *value) []entry {
	b.need(v.isVector() && v.Dims[0] == 3, what, "a vector of 3 entries", v)
	return b.entriesOf(v)
}

func (b *builder) needMatrix(what string, v *value) (rows, columns int) {
	b.need(v.isMatrix(), what, "a matrix", v)
	return v.Dims[0], v.Dims[1]
}

func (b *builder) needSquare(what string, v *value) int {
	b.need(v.isMatrix() && v.Dims[0] == v.Dims[1], what, "a square matrix", v)
	return v.Dims[0]
}

// isFixed reports whether v is the same at all times and sites, and in all members.
func (b *builder) isFixed(v *value) bool { return !v.Gridded && b.classOf(v).stage() == once }

// fixed returns a real number that is known before the run.
func (b *builder) fixed(what string, v *value) float64 {
	b.needRealNumber(what, v)
	switch c := b.classOf(v); {
	case c.has(onTime | onState):
		b.at.fail("Use a constant.", "%s depends on t or on a state, but shapes are settled before the run", what)
	case c.has(onMember):
		b.at.fail("Use a constant, and make one run for each value with --set.",
			"%s depends on a name of [sweep] or [find], which may not set a shape", what)
	case v.Gridded:
		b.at.fail("Use a constant.", "%s differs from site to site, but all sites have one shape", what)
	}
	if x, ok := v.only().re.Constant(); ok {
		return x
	}
	return b.data(v)[0]
}

// integer returns a whole number that is known before the run. It forgives the
// rounding of a quotient such as 0.3/0.1, and clamps what is too large for an index.
func (b *builder) integer(what string, v *value) int {
	const largest = 1 << 53
	x := b.fixed(what, v)
	whole := math.Round(x)
	if !(math.Abs(x-whole) <= 1e-14*math.Abs(x)) {
		b.at.fail("Round it down with floor.", "%s must be a whole number, and is %v", what, x)
	}
	return int(max(-largest, min(largest, whole)))
}

// integers returns whole numbers that are given as arguments, or as one vector of at most two.
func (b *builder) integers(what string, args []*value) []int {
	if len(args) == 1 && args[0].isVector() && args[0].Dims[0] <= 2 {
		list := args[0]
		args = nil
		for _, e := range b.entriesOf(list) {
			args = append(args, b.fromEntries(shapeOf(nil, list), e))
		}
	}
	ints := make([]int, len(args))
	for i, v := range args {
		ints[i] = b.integer(what, v)
	}
	return ints
}

// sizes is integers for the dims of a new array.
func (b *builder) sizes(what string, args []*value) []int {
	dims := b.integers("the size of "+what, args)
	if least := slices.Min(dims); least < 0 {
		b.at.fail("Use a size of 1 or more.", "the size of %s is %d", what, least)
	}
	return dims
}

// axis returns an axis among n, which may count from the end.
func (b *builder) axis(what string, v *value, n int) int {
	axis := b.integer("the axis of "+what, v)
	if axis < -n || axis >= n {
		b.at.fail("Axes count from 0.", "%s has no axis %d here: the last is %d", what, axis, n-1)
	}
	return (axis + n) % n
}
