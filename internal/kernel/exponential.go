package kernel

import "math"

const (
	// The product of ln2High and an exponent is exact.
	ln2High = 0x1.62e42fep-1
	ln2Low  = math.Ln2 - ln2High

	exponentBias = 1023
	// Below expFloor eˣ rounds to 0, and above expCeiling even eˣ/2 overflows.
	expFloor, expCeiling = -746, 710.6
)

var (
	// (eʳ − 1 − r)/r² for |r| ≤ ½ ln 2.
	expSeries = Economize(func(k int) float64 { return InverseFactorial(k + 2) }, -0.347, 0.347, 11)
	// (2 atanh s − 2s)/s³ in s², for |s| ≤ 3 − 2√2, and the same less its first term, over s².
	logSeries     = Economize(func(k int) float64 { return 2 / float64(2*k+3) }, 0, 0.0295, 7)
	logTailSeries = Economize(func(k int) float64 { return 2 / float64(2*k+5) }, 0, 0.0295, 8)
)

// powerOfTwo is 2ᵏ⁺ˢʰⁱᶠᵗ, for a whole k that gives a normal number.
func powerOfTwo(k Expr, shift float64) Expr {
	return k.g.Apply(opShiftUp, k.Plus(roundingBias+exponentBias+shift))
}

// timesPowerOfTwo is x·2ᵏ. It takes two factors, since 2ᵏ alone may be out of range.
func timesPowerOfTwo(x, k Expr) Expr {
	half := nearestWhole(0.5, k)
	return x.Mul(powerOfTwo(half, 0)).Mul(powerOfTwo(k.Sub(half), 0))
}

// splitExp returns a small r and a whole k with eˣ = eʳ·2ᵏ.
func splitExp(x Expr) (r, k Expr) {
	k = nearestWhole(math.Log2E, x)
	return x.plusScaled(-ln2High, k).plusScaled(-ln2Low, k), k
}

// expNearZero is exp(r + low) for |r| ≤ ½ ln 2, where low is smaller than r's last digit.
func expNearZero(r, low Expr) Expr {
	sum, lost := orderedSum(r.g.Const(1), r)
	return sum.Add(r.Mul(r).MulAdd(Poly(r, expSeries), low.MulAdd(sum, lost)))
}

func exp(x Expr) Expr {
	r, k := splitExp(x.atLeast(expFloor).atMost(expCeiling))
	return timesPowerOfTwo(expNearZero(r, x.g.Const(0)), k)
}

// quarterExpm1 is (eˣ − 1)/4, which is finite wherever sinh x is.
func quarterExpm1(x Expr) Expr {
	r, k := splitExp(x.atLeast(-50).atMost(expCeiling))
	scale := powerOfTwo(k, -2)
	return scale.MulAdd(r.Mul(r).MulAdd(Poly(r, expSeries), r), scale.Plus(-0.25))
}

func hyperbolic(op Op, x Expr) Expr {
	if op == OpTanh {
		q := quarterExpm1(x.Abs().Scale(2))
		return identityNearZero(x, q.Div(q.Plus(0.5)).flippedBy(x))
	}
	q := quarterExpm1(x.Abs())
	quarterExp := q.Plus(0.25)
	if op == OpCosh {
		return x.g.Const(0.125).Div(quarterExp).plusScaled(2, quarterExp)
	}
	return identityNearZero(x, q.Div(quarterExp).Scale(0.5).plusScaled(2, q).flippedBy(x))
}

// floatFields reads the bits of x ≥ 0. It returns the mantissa in [1, 2), and 2⁵² plus the biased exponent.
func floatFields(x Expr) (mantissa, exponent Expr) {
	g := x.g
	return g.Apply(opOr, x.and(mantissaMask), g.Const(1)), g.Apply(opOr, g.Apply(opShiftDown, x), g.Const(1<<mantissaBits))
}

// splitLog returns m in [√½, √2] and a whole k with x = m·2ᵏ, for 0 < x < ∞.
func splitLog(x Expr) (m, k Expr) {
	g, subnormal := x.g, x.below(0x1p-1022)
	m, k = floatFields(subnormal.Select(x.Scale(0x1p54), x))
	k = k.Sub(subnormal.Select(g.Const(1<<mantissaBits+exponentBias+54), g.Const(1<<mantissaBits+exponentBias)))
	high := m.above(math.Sqrt2)
	return high.Select(m.Scale(0.5), m), high.Select(k.Plus(1), k)
}

// logLimits is value for 0 < x < ∞. Elsewhere it is what ln x must be there: −∞, +∞ or NaN.
func logLimits(x, value Expr) Expr {
	g := x.g
	other := x.Equal(g.Const(0)).Select(g.Const(math.Inf(-1)), g.Const(math.NaN()))
	return x.above(0).Select(x.below(math.Inf(1)).Select(value, x), other)
}

// log is ln x + small. With f = m − 1 and s = f/(m + 1), ln m = 2 atanh s and 2s = f − sf.
func log(x, small Expr) Expr {
	m, k := splitLog(x)
	f := m.Plus(-1)
	s := f.Div(m.Plus(1))
	s2 := s.Mul(s)
	rest := s.MulAdd(s2.MulAdd(Poly(s2, logSeries), f.Neg()), small.plusScaled(ln2Low, k))
	return logLimits(x, f.Add(rest).plusScaled(ln2High, k))
}

// logToBase is (factor + factorLow)·ln x. Only its last operation rounds by much, so a whole number comes out exact.
func logToBase(x Expr, factor, factorLow float64) Expr {
	m, k := splitLog(x)
	f := m.Plus(-1)
	s := f.Div(m.Plus(1))
	s2 := s.Mul(s)
	high, lost := orderedSum(k.Scale(ln2High), f)
	low := s.MulAdd(s2.MulAdd(Poly(s2, logSeries), f.Neg()), lost.plusScaled(ln2Low, k))
	return logLimits(x, low.Scale(factor).plusScaled(factorLow, high).plusScaled(factor, high))
}

// cbrt writes |x| as a·2³ʲ with a in [¼, 4], and finds ∛a by two of Halley's steps and one of Newton's, whose residual is exact.
func cbrt(x Expr) Expr {
	m, k := splitLog(x.Abs())
	j := nearestWhole(1.0/3, k)
	a := m.Mul(powerOfTwo(k.plusScaled(-3, j), 0))
	y := Poly(a, []float64{0.568, 0.488, -0.0679})
	for range 2 {
		cube := y.Mul(y).Mul(y)
		y = y.Mul(cube.plusScaled(2, a)).Div(a.plusScaled(2, cube))
	}
	square, lost := exactProduct(y, y)
	residual := y.Neg().MulAdd(lost, y.Neg().MulAdd(square, a))
	root := y.Add(residual.Div(square.Scale(3))).Mul(powerOfTwo(j, 0)).flippedBy(x)
	return x.Abs().above(0).Select(x.Abs().below(math.Inf(1)).Select(root, x), x)
}

func log1p(x Expr) Expr {
	sum := x.Plus(1)
	return identityNearZero(x, log(sum, x.Sub(sum.Plus(-1)).Div(sum)))
}

// logOfRootSum is ln(x + √(x² ± 1)), given that sum minus 1 as near. For a large x it is ln 2x.
func logOfRootSum(x, near Expr) Expr {
	far := x.above(0x1p28)
	return log1p(far.Select(x.Plus(-1), near)).Add(far.Select(x.g.Const(math.Ln2), x.g.Const(0)))
}

func asinh(x Expr) Expr {
	a, square := x.Abs(), x.Mul(x)
	return logOfRootSum(a, a.Add(square.Div(square.Plus(1).Sqrt().Plus(1)))).flippedBy(x)
}

func acosh(x Expr) Expr {
	near := x.Plus(-1).Add(x.MulAdd(x, x.g.Const(-1)).Sqrt())
	return x.below(1).Select(x.g.Const(math.NaN()), logOfRootSum(x, near))
}

func atanh(x Expr) Expr {
	a := x.Abs()
	return log1p(a.Div(a.Neg().Plus(1)).Scale(2)).Scale(0.5).flippedBy(x)
}

// extendedLog returns ln x as a sum of two floats, good to about 2⁻⁶⁴, for 0 < x < ∞.
func extendedLog(x Expr) (high, low Expr) {
	const twoThirds, twoThirdsLow = 2.0 / 3, 2.0/3 - 0x1.5555555555555p-1
	g := x.g
	m, k := splitLog(x)
	f, d := m.Plus(-1), m.Plus(1)
	s := f.Div(d)
	sLow := s.Neg().MulAdd(m.Sub(d.Plus(-1)), s.Neg().MulAdd(d, f)).Div(d)

	// 2 atanh s = 2s + s³·factor, and sLow enters through the derivative.
	s2, s2Low := exactProduct(s, s)
	s3, s3Low := exactProduct(s, s2)
	factor, factorLow := orderedSum(g.Const(twoThirds), s2.MulAdd(Poly(s2, logTailSeries), g.Const(twoThirdsLow)))
	tail, low := exactProduct(s3, factor)
	low = s.MulAdd(s2Low, s3Low).MulAdd(factor, s3.MulAdd(factorLow, low))
	low = sLow.MulAdd(Poly(s2, []float64{2, 2, 2}), low).plusScaled(ln2Low, k)

	high, lostFirst := orderedSum(k.Scale(ln2High), s.Scale(2))
	high, lostSecond := orderedSum(high, tail)
	return orderedSum(high, lostFirst.Add(lostSecond).Add(low))
}

// extendedExp is exp(high + low). Its error before the last rounding is below half a
// unit in the last place, so a power that a float can hold comes out exact.
func extendedExp(high, low Expr) Expr {
	low = high.Abs().below(-expFloor).Select(low, low.g.Const(0))
	high = high.atLeast(expFloor).atMost(expCeiling)
	k := nearestWhole(math.Log2E, high)
	return timesPowerOfTwo(expNearZero(orderedSum(high.plusScaled(-ln2High, k), low.plusScaled(-ln2Low, k))), k)
}

func pow(x, y Expr) Expr {
	g := x.g
	a, one := x.Abs(), g.Const(1)
	logHigh, logLow := extendedLog(a)
	high, low := exactProduct(y, logLimits(a, logHigh))
	power := a.Equal(one).Select(one, extendedExp(high, y.MulAdd(logLow, low)))

	odd := y.Abs().plusScaled(-2, y.Abs().Scale(0.5).Floor()).Equal(one)
	power = odd.Select(power.flippedBy(x), power)
	fractional := x.below(0).Select(x.above(math.Inf(-1)).Select(g.Const(math.NaN()), power), power)
	return y.Equal(g.Const(0)).Select(one, y.Floor().Equal(y).Select(power, fractional))
}

// RoughRoot is x^(−1/n) for x ≥ 0 and n ≥ 2, to about 0.4% + 6%/n, in a few quick
// operations. It treats NaN as a very large x, and so returns nearly 0.
func (x Expr) RoughRoot(n int) Expr {
	m, k := floatFields(x) // For x = m·2ᵉ, log₂ x ≈ e + m − 1.
	power := k.Plus(-(1<<mantissaBits + exponentBias + 1)).Add(m).Scale(-1 / float64(n)).atLeast(-1000)
	whole := power.Floor()
	return Poly(power.Sub(whole), []float64{1, 0.6565, 0.3435}).Mul(powerOfTwo(whole, 0))
}
