package scalar

// The plain formula for a function may overflow or underflow on the way to a result that a float can hold. Such a
// function has a second formula for extreme sizes, which costs nothing but its test until some lane needs it.

// Rarely is the usual entry, and the rare one where the condition is not 0.
func Rarely(condition expr, rare func() Entry, usual Entry) Entry {
	if Vanishes(condition) {
		return usual
	}
	z := rare()
	return Entry{condition.Rarely(z.Re, usual.Re), condition.Rarely(z.Im, usual.Im)}
}

// IsExtreme is not 0 where size, a sum of products that is not negative, has overflowed, is NaN, or has lost digits
// to underflow. Nothing is lost where factor is 0, since the products are then exactly 0.
func IsExtreme(size, factor expr) expr {
	g := size.Graph()
	return size.Less(g.Const(0x1p1000)).Select(size.Less(g.Const(0x1p-960)).Select(factor, g.Const(0)), g.Const(1))
}

// withExtremes is f(z·scale, scale), where scale is an even power of two with which |z·scale|² has all its digits. Usually it is 1.
func (z Entry) withExtremes(f func(z Entry, scale expr) Entry) Entry {
	return Rarely(IsExtreme(z.Abs2(), z.Size()), func() Entry {
		scale := z.Size().Less(z.constant(1)).Select(z.constant(0x1p600), z.constant(0x1p-600))
		return f(z.Scale(scale), scale)
	}, f(z, z.constant(1)))
}

// Exponent is about log₂ of the largest of some entries, as a whole number between −1000 and 1000.
func Exponent(entries []Entry) expr {
	largest := entries[0].constant(0)
	for _, z := range entries {
		largest = largest.Max(z.Size())
	}
	return largest.Log2().Floor().Max(entries[0].constant(-1000)).Min(entries[0].constant(1000))
}

// Ldexp is z·2ᵏ, for a whole k of up to 3000 in size.
func (z Entry) Ldexp(k expr) Entry {
	two, third := z.constant(2), k.Scale(1.0/3).Floor()
	return z.Scale(two.Pow(third)).Scale(two.Pow(third)).Scale(two.Pow(k.Sub(third.Scale(2))))
}
