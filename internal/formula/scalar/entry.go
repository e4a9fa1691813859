// Package scalar writes arithmetic on one real or complex number as kernel expressions.
package scalar

import (
	"math"

	"github.com/cartan/cartan/internal/kernel"
)

type expr = kernel.Expr

// An Entry is a complex number. That of a real value has the constant 0 for Im, which drops out of sums and products.
type Entry struct{ Re, Im expr }

// Real returns x as an entry.
func Real(x expr) Entry { return Entry{x, x.Graph().Const(0)} }

// Floats lists the parts of z that a real or a complex value stores.
func (z Entry) Floats(isComplex bool) []expr {
	if isComplex {
		return []expr{z.Re, z.Im}
	}
	return []expr{z.Re}
}

func (z Entry) constant(x float64) expr { return z.Re.Graph().Const(x) }

// Vanishes reports whether e is the constant 0.
func Vanishes(e expr) bool {
	c, ok := e.Constant()
	return ok && c == 0
}

func (z Entry) IsReal() bool { return Vanishes(z.Im) }

func (z Entry) Each(f func(expr) expr) Entry { return Entry{f(z.Re), f(z.Im)} }

// negative is −e, but leaves the constant 0 positive, so that a real number stays on the upper side of a branch cut.
func negative(e expr) expr {
	if Vanishes(e) {
		return e
	}
	return e.Neg()
}

// times is 0 where a factor is the constant 0, even if the other is infinite.
func times(x, y expr) expr {
	if Vanishes(x) || Vanishes(y) {
		return x.Graph().Const(0)
	}
	return x.Mul(y)
}

func (z Entry) Add(w Entry) Entry    { return Entry{z.Re.Add(w.Re), z.Im.Add(w.Im)} }
func (z Entry) Sub(w Entry) Entry    { return Entry{z.Re.Sub(w.Re), z.Im.Sub(w.Im)} }
func (z Entry) plus(x float64) Entry { return Entry{z.Re.Plus(x), z.Im} }
func (z Entry) Neg() Entry           { return z.Each(negative) }
func (z Entry) Conj() Entry          { return Entry{z.Re, negative(z.Im)} }
func (z Entry) timesI() Entry        { return Entry{negative(z.Im), z.Re} }
func (z Entry) overI() Entry         { return Entry{z.Im, negative(z.Re)} }
func (z Entry) Scale(x expr) Entry   { return Entry{times(z.Re, x), times(z.Im, x)} }
func (z Entry) one() Entry           { return Real(z.constant(1)) }
func (z Entry) Inverse() Entry       { return z.one().Div(z) }

func (z Entry) Mul(w Entry) Entry {
	return Entry{times(z.Re, w.Re).Sub(times(z.Im, w.Im)), times(z.Re, w.Im).Add(times(z.Im, w.Re))}
}

// Max is the greater of two real entries.
func (z Entry) Max(w Entry) Entry { return Real(z.Re.Max(w.Re)) }

func (z Entry) Div(w Entry) Entry {
	switch {
	case z.IsReal() && w.IsReal():
		return Entry{z.Re.Div(w.Re), z.Im}
	case w.IsReal():
		return Entry{z.Re.Div(w.Re), z.Im.Div(w.Re)}
	}
	product, square := z.Mul(w.Conj()), w.Abs2()
	isExtreme := IsExtreme(square, z.constant(1)).Add(IsExtreme(product.Size(), z.Size()))
	return Rarely(isExtreme, func() Entry { return z.divideWithoutSquares(w) }, product.Div(Real(square)))
}

// divideWithoutSquares is Smith's division, which first divides both sides by the larger part of w.
func (z Entry) divideWithoutSquares(w Entry) Entry {
	upright := w.Re.Abs().Less(w.Im.Abs())
	z, w = Choose(upright, z.overI(), z), Choose(upright, w.overI(), w)
	ratio := w.Im.Equal(z.constant(0)).Select(z.constant(0), w.Im.Div(w.Re))
	// Halving keeps the sums finite.
	half := z.constant(0x1p1000).Less(z.Size().Max(w.Size())).Select(z.constant(0.5), z.constant(1))
	z, w = z.Scale(half), w.Scale(half)
	divisor := w.Im.MulAdd(ratio, w.Re)
	quotient := Entry{z.Im.MulAdd(ratio, z.Re), z.Re.Neg().MulAdd(ratio, z.Im)}
	return Choose(ratio.Equal(z.constant(0)), z, quotient).Div(Real(divisor))
}

// Choose is z where the condition is not zero, and w elsewhere.
func Choose(condition expr, z, w Entry) Entry {
	return Entry{condition.Select(z.Re, w.Re), condition.Select(z.Im, w.Im)}
}

func (z Entry) Equal(w Entry) expr { return z.Re.Equal(w.Re).Mul(z.Im.Equal(w.Im)) }
func (z Entry) IsZero() expr       { return z.Equal(Real(z.constant(0))) }
func (z Entry) Abs2() expr         { return z.Re.Mul(z.Re).Add(z.Im.Mul(z.Im)) }
func (z Entry) Angle() expr        { return z.Im.Atan2(z.Re) }

func (z Entry) Abs() expr {
	if z.IsReal() {
		return z.Re.Abs()
	}
	return Hypot(z.Re, z.Im)
}

// Size is |Re z| + |Im z|, which is within a factor √2 of |z| and cheaper.
func (z Entry) Size() expr { return z.Re.Abs().Add(z.Im.Abs()) }

func (z Entry) Sign() Entry {
	return z.withExtremes(func(z Entry, _ expr) Entry { return Choose(z.IsZero(), z, z.Div(Real(z.Abs2().Sqrt()))) })
}

// Exp takes two factors where exp(Re z) overflows, since its product with a sine may not.
func (z Entry) Exp() Entry {
	turn := Entry{z.Im.Cos(), z.Im.Sin()}
	return Rarely(z.constant(largestExponent).Less(z.Re), func() Entry { return turn.timesExp(z.Re, 1) }, turn.Scale(z.Re.Exp()))
}

// largestExponent is a little below the logarithm of the largest float.
const largestExponent = 709

// timesExp is z·c·exp(x) for a large x. A part that is zero stays so.
func (z Entry) timesExp(x expr, c float64) Entry {
	root := x.Scale(0.5).Exp()
	return z.Each(func(part expr) expr { return part.Select(part.Scale(c).Mul(root).Mul(root), part) })
}

// Log adds what the rounding of r = |z| has lost, (|z|² − r²)/2r², which near z = 1 is most of the real part.
func (z Entry) Log() Entry {
	size := z.withExtremes(func(z Entry, scale expr) Entry {
		r := z.Abs2().Sqrt()
		lost := z.Re.Sub(r).Mul(z.Re.Add(r)).Add(z.Im.Mul(z.Im)).Div(z.Abs2().Scale(2))
		return Real(r.Log().Add(lost.Equal(lost).Select(lost, z.constant(0))).Sub(scale.Log()))
	})
	return Entry{size.Re, z.Angle()}
}

// Sqrt first finds the larger part of the root, √((|z| + |Re z|)/2), in which nothing cancels.
func (z Entry) Sqrt() Entry {
	zero := z.constant(0)
	large := z.withExtremes(func(z Entry, scale expr) Entry {
		return Real(z.Abs2().Sqrt().Add(z.Re.Abs()).Scale(0.5).Sqrt().Div(scale.Sqrt()))
	}).Re
	small := large.Equal(zero).Select(zero, z.Im.Div(large).Scale(0.5))
	left := Entry{small.Abs(), z.Im.Less(zero).Select(large.Neg(), large)}
	return Choose(z.Re.Less(zero), left, Entry{large, small})
}

func (z Entry) Pow(w Entry) Entry {
	const largestProduct = 1024
	n, known := w.Re.Constant()
	switch {
	case known && w.IsReal() && n == 0.5:
		return z.Sqrt()
	case known && w.IsReal() && n == math.Floor(n) && math.Abs(n) <= largestProduct:
		result := z.one()
		for k := int(math.Abs(n)); k > 0; k, z = k/2, z.Mul(z) {
			if k%2 == 1 {
				result = result.Mul(z)
			}
		}
		if n < 0 {
			return result.Inverse()
		}
		return result
	}
	return Choose(z.IsZero(), Real(z.constant(0).Pow(w.Re)), w.Mul(z.Log()).Exp())
}

func (z Entry) Sinh() Entry {
	return z.hyperbolic(z.Re.Sinh(), z.Re.Cosh(), z.Re.Sign(), z.constant(1))
}
func (z Entry) Cosh() Entry {
	return z.hyperbolic(z.Re.Cosh(), z.Re.Sinh(), z.constant(1), z.Re.Sign())
}

// hyperbolic is a·cos y + i·b·sin y, for z = x + iy. For a large x, a and b are exp|x|/2 with the given signs.
func (z Entry) hyperbolic(a, b, signA, signB expr) Entry {
	cos, sin := z.Im.Cos(), z.Im.Sin()
	return Rarely(z.constant(largestExponent).Less(z.Re.Abs()), func() Entry {
		return Entry{times(signA, cos), times(signB, sin)}.timesExp(z.Re.Abs(), 0.5)
	}, Entry{times(a, cos), times(b, sin)})
}

// Tanh and Sech are written so that a large real part does not overflow.
func (z Entry) Tanh() Entry {
	x, y := z.Re.Tanh(), z.Im.Tan()
	return Entry{x, y}.Div(Entry{z.constant(1), x.Mul(y)})
}

func (z Entry) Sech() Entry {
	return Real(Sech(z.Re)).Div(Entry{z.Im.Cos(), z.Re.Tanh().Mul(z.Im.Sin())})
}

func Sech(x expr) expr { return x.Graph().Const(1).Div(x.Cosh()) }

func (z Entry) Sin() Entry   { return z.timesI().Sinh().overI() }
func (z Entry) Cos() Entry   { return z.timesI().Cosh() }
func (z Entry) Tan() Entry   { return z.timesI().Tanh().overI() }
func (z Entry) Atan() Entry  { return z.swap().Atanh().swap() }
func (z Entry) Asinh() Entry { return Entry{z.Im, z.Re}.Asin().swap() }
func (z Entry) swap() Entry  { return Entry{z.Im, z.Re} }

// roots returns √(1 − z) and √(1 + z), from which Kahan's formulas give the
// inverse functions. A point on a cut counts as lying above it.
func (z Entry) roots() (minus, plus Entry) {
	return z.Conj().Neg().plus(1).Sqrt().Conj(), z.plus(1).Sqrt()
}

func (z Entry) Asin() Entry {
	minus, plus := z.roots()
	return Entry{z.Re.Atan2(minus.Mul(plus).Re), minus.Conj().Mul(plus).Im.Asinh()}
}

func (z Entry) Acos() Entry {
	minus, plus := z.roots()
	return Entry{minus.Re.Atan2(plus.Re).Scale(2), plus.Conj().Mul(minus).Im.Asinh()}
}

func (z Entry) Acosh() Entry {
	minus, plus := z.plus(-1).Sqrt(), z.plus(1).Sqrt()
	return Entry{minus.Conj().Mul(plus).Re.Asinh(), minus.Im.Atan2(plus.Re).Scale(2)}
}

// Atanh is ½ log((1 + z)/(1 − z)). Far from 0 that is 1/z ± iπ/2. A point on a cut counts as lying above it.
func (z Entry) Atanh() Entry {
	x, zero, one := z.Re.Abs(), z.constant(0), z.constant(1)
	gap, side := Entry{one.Sub(x), z.Im}, z.Im.Less(zero).Select(one.Neg(), one)
	usual := Entry{
		x.Scale(4).Div(gap.Abs2()).Log1p().Mul(z.Re.Sign()).Scale(0.25),
		z.Im.Abs().Scale(2).Atan2(gap.Re.Mul(x.Plus(1)).Sub(z.Im.Mul(z.Im))).Scale(0.5).Mul(side),
	}
	return Rarely(IsExtreme(gap.Abs2(), one), func() Entry {
		nearPole := Entry{gap.Abs().Log().Plus(-math.Ln2).Mul(z.Re.Sign()).Scale(-0.5), usual.Im}
		return Choose(gap.Size().Less(one), nearPole, Entry{z.Inverse().Re, side.Scale(math.Pi / 2)})
	}, usual)
}

// JoinAll joins entries in a balanced tree, whose leaves are short chains that a kernel can fuse with products.
func JoinAll(entries []Entry, join func(z, w Entry) Entry) Entry {
	const chain = 8
	if half := len(entries) / 2; len(entries) > chain {
		return join(JoinAll(entries[:half], join), JoinAll(entries[half:], join))
	}
	total := entries[0]
	for _, e := range entries[1:] {
		total = join(total, e)
	}
	return total
}
