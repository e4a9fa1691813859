package kernel

import "math"

// These three floats add up to π/2 with three times the digits of one.
const (
	halfPi1 = 0x1.921fb54442d18p0
	halfPi2 = 0x1.1a62633145c07p-54
	halfPi3 = math.Pi/2 - halfPi1 - halfPi2
)

var (
	// (sin r − r)/r³ and (cos r − 1)/r² in r², for |r| ≤ π/4.
	sinSeries = Economize(func(k int) float64 { return -alternating(k) * InverseFactorial(2*k+3) }, 0, 0.618, 6)
	cosSeries = Economize(func(k int) float64 { return -alternating(k) * InverseFactorial(2*k+2) }, 0, 0.618, 7)
	// (atan t − t)/t³ in t², for |t| ≤ tan π/8.
	atanSeries = Economize(func(k int) float64 { return -alternating(k) / float64(2*k+3) }, 0, 0.1716, 11)
)

// circular is sin, cos or tan of x. It reduces |x| to kπ/2 + r with |r| ≤ π/4, and sums series in r.
func circular(op Op, x Expr) Expr {
	const largest = 0x1p40
	g, a := x.g, x.Abs()
	k := nearestWhole(2/math.Pi, a)
	r := a.plusScaled(-halfPi1, k).plusScaled(-halfPi2, k).plusScaled(-halfPi3, k)
	r2 := r.Mul(r)
	sin := r.Mul(r2).MulAdd(Poly(r2, sinSeries), r)
	cos := r2.MulAdd(Poly(r2, cosSeries), g.Const(1))

	// quadrant puts the two lowest bits of k + ahead at the top of a float, which is then 0, 2, −0 or −2.
	quadrant := func(ahead float64) Expr { return g.Apply(opShiftUp, k.Plus(roundingBias/1024+ahead)) }
	odd := quadrant(0)
	var value Expr
	switch op {
	case OpSin:
		value = odd.Select(cos, sin).flippedBy(g.Apply(opXor, quadrant(0), x))
	case OpCos:
		value = odd.Select(sin, cos).flippedBy(quadrant(1))
	default:
		value = odd.Select(cos.Neg(), sin).Div(odd.Select(sin, cos)).flippedBy(x)
	}
	return withFallback(op, a.above(largest).Select(g.Const(math.Inf(1)), value), x, x)
}

// angle is atan(y/x) for x, y ≥ 0, where the larger is near 1 so that nothing overflows.
func angle(y, x Expr) Expr {
	steep := x.Less(y)
	return complementIf(steep, octantAngle(steep.Select(x, y), steep.Select(y, x)))
}

func complementIf(steep, angle Expr) Expr { return steep.Select(angle.Neg().Plus(math.Pi/2), angle) }

// octantAngle is atan(y/x) for 0 ≤ y ≤ x.
func octantAngle(y, x Expr) Expr {
	upper := x.Scale(math.Sqrt2 - 1).Less(y)
	t := upper.Select(y.Sub(x), y).Div(upper.Select(y.Add(x), x))
	t2 := t.Mul(t)
	value := t.Mul(t2).MulAdd(Poly(t2, atanSeries), t)
	return upper.Select(value.Plus(math.Pi/4), value)
}

// supplementIfNegative is π − angle where x has its sign bit set, and angle elsewhere.
func supplementIfNegative(angle, x Expr) Expr {
	return x.g.Const(1).flippedBy(x).below(0).Select(angle.Neg().Plus(math.Pi), angle)
}

func rootOfOneMinusSquare(x Expr) Expr { return x.Neg().MulAdd(x, x.g.Const(1)).Sqrt() }

func atan2(y, x Expr) Expr {
	rise, run := y.Abs(), x.Abs()
	steep := run.Less(rise)
	slope := steep.Select(run, rise).Div(steep.Select(rise, run))
	slope = rise.Equal(run).Select(rise.above(0), slope) // This also covers 0/0 and ∞/∞.
	return supplementIfNegative(complementIf(steep, octantAngle(slope, x.g.Const(1))), x).withSignOf(y)
}
