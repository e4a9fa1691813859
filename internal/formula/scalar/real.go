package scalar

import "math"

// Round rounds to a whole number, and takes a half to the even neighbour.
func Round(x expr) expr {
	below, half := x.Floor(), x.Graph().Const(0.5)
	isOdd, rest := below.Sub(below.Scale(0.5).Floor().Scale(2)), x.Sub(below)
	return below.Add(rest.Equal(half).Select(isOdd, half.Less(rest)))
}

// Quotient is ⌊i/n⌋ for a whole number i. Adding a half keeps the product clear of whole numbers, however it is rounded.
func Quotient(i expr, n int) expr { return i.Plus(0.5).Scale(1 / float64(n)).Floor() }

// FloorDiv is Python's x // y. Taking the remainder off first keeps x = y·(x // y) + x % y, however x / y is rounded.
func FloorDiv(x, y expr) expr {
	g := x.Graph()
	zero, infinity, usual := g.Const(0), g.Const(math.Inf(1)), Round(x.Sub(x.Mod(y)).Div(y))
	return Rarely(usual.Abs().Less(infinity).Equal(zero), func() Entry {
		// The quotient by an infinity rounds down to 0 or −1. An infinity has a quotient only by 0.
		byInfinity := x.Mul(y.Sign()).Less(zero).Neg()
		quotient := y.Abs().Equal(infinity).Select(byInfinity, x.Div(y).Floor())
		return Real(x.Abs().Less(infinity).Add(y.Equal(zero)).Select(quotient, g.Const(math.NaN())))
	}, Real(usual)).Re
}

// Remainder is x − ny for the whole number n nearest to x/y, and the even one of two. It is exact.
func Remainder(x, y expr) expr {
	a, b := x.Abs(), y.Abs()
	r, isOdd := a.Mod(b), b.LessEq(a.Mod(b.Scale(2)))
	roundsUp := b.Sub(r).Equal(r).Select(isOdd, b.Sub(r).Less(r))
	return roundsUp.Select(r.Sub(b), r).Mul(x.Sign())
}

// Hypot is √(x² + y²), without overflow or underflow on the way.
func Hypot(x, y expr) expr {
	z, infinity := Entry{x, y}, x.Graph().Const(math.Inf(1))
	return z.withExtremes(func(scaled Entry, scale expr) Entry {
		length := scaled.Abs2().Sqrt().Div(scale)
		if scaled != z { // an infinity wins over NaN
			length = x.Abs().Equal(infinity).Add(y.Abs().Equal(infinity)).Select(infinity, length)
		}
		return Real(length)
	}).Re
}
