package formula

import "math"

// byEntry keeps a real value real. Without ofComplex it refuses a complex one.
func byEntry(name string, ofReal func(expr) expr, ofComplex func(entry) entry) function {
	return ofOne(name+"(a)", func(b *builder, v *value) *value {
		if v.Complex && ofComplex != nil {
			return b.apply(v, ofComplex)
		}
		b.needReal(name, v)
		return b.applyReal(v, func(z entry) expr { return ofReal(z.re) })
	})
}

func toReal(name string, f func(entry) expr) function {
	return ofOne(name+"(a)", func(b *builder, v *value) *value { return b.applyReal(v, f) })
}

func logarithm(name string, base float64) function {
	return ofOne(name+"(a)", func(b *builder, v *value) *value { return b.logarithm(v, base) })
}

// logarithm is exact at whole powers of the base, so that floor(log10(1000)) is 3.
// What changes during the run is spared that work.
func (b *builder) logarithm(v *value, base float64) *value {
	if v.Complex {
		return b.apply(v, func(z entry) entry { return z.log().scale(z.constant(1 / math.Log(base))) })
	}
	return b.applyReal(v, func(z entry) expr {
		y := z.re.Log().Scale(1 / math.Log(base))
		if b.class(y).has(onTime | onState) {
			return y
		}
		whole := round(y)
		return z.constant(base).Pow(whole).Equal(z.re).Select(whole, y)
	})
}

func reciprocal(name string, ofReal func(expr) expr, ofComplex func(entry) entry) function {
	return byEntry(name,
		func(x expr) expr { return x.Graph().Const(1).Div(ofReal(x)) },
		func(z entry) entry { return z.one().div(ofComplex(z)) })
}

// byRoutine is byEntry for a real function that kernels lack.
func byRoutine(name string, f func(float64) float64) function {
	return ofOne(name+"(a)", func(b *builder, v *value) *value {
		b.needReal(name, v)
		return b.invoke(call{name: name, start: stateless(func(out []float64, in [][]float64) {
			for i, x := range in[0] {
				out[i] = f(x)
			}
		})}, v.Shape, v)
	})
}

// round takes a half to the even neighbour.
func round(x expr) expr {
	below, half := x.Floor(), x.Graph().Const(0.5)
	isOdd, rest := below.Sub(below.Scale(0.5).Floor().Scale(2)), x.Sub(below)
	return below.Add(rest.Equal(half).Select(isOdd, half.Less(rest)))
}

func cbrt(x expr) expr { return x.Abs().Pow(x.Graph().Const(1.0 / 3)).Mul(x.Sign()) }

func hypot(x, y expr) expr { return entry{x, y}.abs() }

func (b *builder) clip(args []*value) *value {
	return b.combineReal("clip", b.combineReal("clip", args[0], args[1], expr.Max), args[2], expr.Min)
}

func (b *builder) heaviside(args []*value) *value {
	atZero := optional(args, 1)
	if atZero == nil {
		atZero = b.literal(0.5)
	}
	return b.combineReal("heaviside", args[0], atZero, func(x, atZero expr) expr {
		sign := x.Sign()
		return sign.Select(sign.Plus(1).Scale(0.5), atZero)
	})
}
