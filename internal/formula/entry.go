package formula

import "math"

// An entry is a complex number. That of a real value has the constant 0 for im,
// which the graph folds out of sums and products.
type entry struct{ re, im expr }

func (z entry) floats(isComplex bool) []expr {
	if isComplex {
		return []expr{z.re, z.im}
	}
	return []expr{z.re}
}

func (z entry) constant(x float64) expr { return z.re.Graph().Const(x) }

// vanishes reports whether e is the constant 0.
func vanishes(e expr) bool {
	c, ok := e.Constant()
	return ok && c == 0
}

func (z entry) isReal() bool { return vanishes(z.im) }

func (z entry) each(f func(expr) expr) entry { return entry{f(z.re), f(z.im)} }

// negative leaves a zero positive, so that it picks no side of a branch cut.
func negative(e expr) expr {
	if vanishes(e) {
		return e
	}
	return e.Neg()
}

// times is 0 where a factor is the constant 0, even if the other is infinite.
func times(x, y expr) expr {
	if vanishes(x) || vanishes(y) {
		return x.Graph().Const(0)
	}
	return x.Mul(y)
}

func (z entry) add(w entry) entry    { return entry{z.re.Add(w.re), z.im.Add(w.im)} }
func (z entry) sub(w entry) entry    { return entry{z.re.Sub(w.re), z.im.Sub(w.im)} }
func (z entry) plus(x float64) entry { return entry{z.re.Plus(x), z.im} }
func (z entry) neg() entry           { return z.each(negative) }
func (z entry) conj() entry          { return entry{z.re, negative(z.im)} }
func (z entry) timesI() entry        { return entry{negative(z.im), z.re} }
func (z entry) overI() entry         { return entry{z.im, negative(z.re)} }
func (z entry) scale(x expr) entry   { return entry{times(z.re, x), times(z.im, x)} }
func (z entry) one() entry           { return entry{z.constant(1), z.constant(0)} }

func (z entry) mul(w entry) entry {
	return entry{times(z.re, w.re).Sub(times(z.im, w.im)), times(z.re, w.im).Add(times(z.im, w.re))}
}

func (z entry) div(w entry) entry {
	switch {
	case z.isReal() && w.isReal():
		return entry{z.re.Div(w.re), z.im}
	case w.isReal():
		return entry{z.re.Div(w.re), z.im.Div(w.re)}
	}
	return z.mul(w.conj()).div(entry{w.abs2(), w.constant(0)})
}

// choose is z where the condition is not zero, and w elsewhere.
func choose(condition expr, z, w entry) entry {
	return entry{condition.Select(z.re, w.re), condition.Select(z.im, w.im)}
}

func (z entry) equal(w entry) expr { return z.re.Equal(w.re).Mul(z.im.Equal(w.im)) }
func (z entry) isZero() expr       { return z.equal(entry{z.constant(0), z.constant(0)}) }
func (z entry) abs2() expr         { return z.re.Mul(z.re).Add(z.im.Mul(z.im)) }
func (z entry) angle() expr        { return z.im.Atan2(z.re) }

func (z entry) abs() expr {
	if z.isReal() {
		return z.re.Abs()
	}
	return z.abs2().Sqrt()
}

func (z entry) sign() entry { return choose(z.isZero(), z, z.div(entry{z.abs(), z.constant(0)})) }

func (z entry) exp() entry { return entry{z.im.Cos(), z.im.Sin()}.scale(z.re.Exp()) }
func (z entry) log() entry { return entry{z.abs().Log(), z.angle()} }

// sqrt finds the larger part of the root first, which nothing cancels in.
func (z entry) sqrt() entry {
	zero := z.constant(0)
	large := z.abs().Add(z.re.Abs()).Scale(0.5).Sqrt()
	small := large.Equal(zero).Select(zero, z.im.Div(large).Scale(0.5))
	left := entry{small.Abs(), z.im.Less(zero).Select(large.Neg(), large)}
	return choose(z.re.Less(zero), left, entry{large, small})
}

func (z entry) pow(w entry) entry {
	const largestProduct = 1024
	n, known := w.re.Constant()
	switch {
	case known && w.isReal() && n == 0.5:
		return z.sqrt()
	case known && w.isReal() && n == math.Floor(n) && math.Abs(n) <= largestProduct:
		result := z.one()
		for k := int(math.Abs(n)); k > 0; k, z = k/2, z.mul(z) {
			if k%2 == 1 {
				result = result.mul(z)
			}
		}
		if n < 0 {
			return z.one().div(result)
		}
		return result
	}
	return choose(z.isZero(), entry{z.constant(0).Pow(w.re), z.constant(0)}, w.mul(z.log()).exp())
}

func (z entry) sinh() entry {
	return entry{times(z.re.Sinh(), z.im.Cos()), times(z.re.Cosh(), z.im.Sin())}
}

func (z entry) cosh() entry {
	return entry{times(z.re.Cosh(), z.im.Cos()), times(z.re.Sinh(), z.im.Sin())}
}

// tanh and sech are written so that a large real part does not overflow.
func (z entry) tanh() entry {
	x, y := z.re.Tanh(), z.im.Tan()
	return entry{x, y}.div(entry{z.constant(1), x.Mul(y)})
}

func (z entry) sech() entry {
	return entry{sech(z.re), z.constant(0)}.div(entry{z.im.Cos(), z.re.Tanh().Mul(z.im.Sin())})
}

func sech(x expr) expr { return x.Graph().Const(1).Div(x.Cosh()) }

func (z entry) sin() entry   { return z.timesI().sinh().overI() }
func (z entry) cos() entry   { return z.timesI().cosh() }
func (z entry) tan() entry   { return z.timesI().tanh().overI() }
func (z entry) atan() entry  { return z.overI().atanh().timesI() }
func (z entry) asinh() entry { return entry{z.im, z.re}.asin().swap() }
func (z entry) swap() entry  { return entry{z.im, z.re} }

// roots returns √(1 − z) and √(1 + z), from which Kahan's formulas give the
// inverse functions. A point on a cut counts as lying above it.
func (z entry) roots() (minus, plus entry) {
	return z.conj().neg().plus(1).sqrt().conj(), z.plus(1).sqrt()
}

func (z entry) asin() entry {
	minus, plus := z.roots()
	return entry{z.re.Atan2(minus.mul(plus).re), minus.conj().mul(plus).im.Asinh()}
}

func (z entry) acos() entry {
	minus, plus := z.roots()
	return entry{minus.re.Atan2(plus.re).Scale(2), plus.conj().mul(minus).im.Asinh()}
}

func (z entry) acosh() entry {
	minus, plus := z.plus(-1).sqrt(), z.plus(1).sqrt()
	return entry{minus.conj().mul(plus).re.Asinh(), minus.im.Atan2(plus.re).Scale(2)}
}

func (z entry) atanh() entry {
	x := z.re.Abs()
	gap := entry{z.constant(1).Sub(x), z.im}
	return entry{
		x.Scale(4).Div(gap.abs2()).Log1p().Mul(z.re.Sign()).Scale(0.25),
		z.im.Scale(2).Atan2(gap.re.Mul(x.Plus(1)).Sub(z.im.Mul(z.im))).Scale(0.5),
	}
}

// foldEntries joins entries in a balanced tree, whose leaves are short chains
// that a kernel can fuse with products.
func foldEntries(entries []entry, join func(z, w entry) entry) entry {
	const chain = 8
	if half := len(entries) / 2; len(entries) > chain {
		return join(foldEntries(entries[:half], join), foldEntries(entries[half:], join))
	}
	total := entries[0]
	for _, e := range entries[1:] {
		total = join(total, e)
	}
	return total
}
