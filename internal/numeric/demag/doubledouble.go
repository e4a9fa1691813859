package demag

import "math"

// A doubleDouble is the unevaluated sum of two float64, good for about 31 digits.
type doubleDouble struct{ hi, lo float64 }

// exactSum returns a + b without rounding (Knuth).
func exactSum(a, b float64) doubleDouble {
	s := a + b
	fromB := s - a
	return doubleDouble{s, (a - (s - fromB)) + (b - fromB)}
}

// exactProduct returns a·b without rounding. The conversion keeps the compiler from fusing p into a sum.
func exactProduct(a, b float64) doubleDouble {
	p := float64(a * b)
	return doubleDouble{p, math.FMA(a, b, -p)}
}

func (x doubleDouble) add(y doubleDouble) doubleDouble {
	s := exactSum(x.hi, y.hi)
	return exactSum(s.hi, s.lo+(x.lo+y.lo))
}

func (x doubleDouble) sub(y doubleDouble) doubleDouble { return x.add(doubleDouble{-y.hi, -y.lo}) }

func (x doubleDouble) mul(y doubleDouble) doubleDouble {
	p := exactProduct(x.hi, y.hi)
	return exactSum(p.hi, p.lo+(x.hi*y.lo+x.lo*y.hi))
}

func (x doubleDouble) scale(c float64) doubleDouble { return x.mul(doubleDouble{hi: c}) }

func (x doubleDouble) div(y doubleDouble) doubleDouble {
	q := x.hi / y.hi
	return exactSum(q, x.sub(y.scale(q)).hi/y.hi)
}

func (x doubleDouble) sqrt() doubleDouble {
	if x.hi == 0 {
		return x
	}
	r := math.Sqrt(x.hi)
	return exactSum(r, x.sub(exactProduct(r, r)).hi/(2*r))
}

var (
	one = doubleDouble{hi: 1}
	ln2 = oddSeries(one.div(doubleDouble{hi: 3}), 1).scale(2)
)

// oddSeries sums t + σt³/3 + σ²t⁵/5 + …, which is atanh t for σ = 1 and atan t for σ = −1.
func oddSeries(t doubleDouble, sign float64) doubleDouble {
	sum, ratio := t, t.mul(t).scale(sign)
	for k := 3.0; math.Abs(t.hi) > 1e-32*math.Abs(sum.hi); k += 2 {
		t = t.mul(ratio)
		sum = sum.add(t.div(doubleDouble{hi: k}))
	}
	return sum
}

// log returns ln x for x > 0, as e·ln 2 + 2 atanh((m − 1)/(m + 1)) with x = m·2ᵉ and m near 1.
func (x doubleDouble) log() doubleDouble {
	_, e := math.Frexp(x.hi / math.Sqrt2)
	m := x.scale(math.Ldexp(1, -e))
	return oddSeries(m.sub(one).div(m.add(one)), 1).scale(2).add(ln2.scale(float64(e)))
}

// angle returns atan(y/x) for x, y ≥ 0, and 0 at the origin. Adding the radius to x halves an angle.
func angle(y, x doubleDouble) doubleDouble {
	const halvings = 4
	if y.hi == 0 {
		return doubleDouble{}
	}
	for range halvings {
		x = x.add(x.mul(x).add(y.mul(y)).sqrt())
	}
	return oddSeries(y.div(x), -1).scale(1 << halvings)
}
