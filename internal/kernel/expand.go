package kernel

import "math"

const (
	signMask     = 1 << 63
	mantissaMask = 1<<mantissaBits - 1
)

// expand writes op in primitive operations, so that it rounds alike at every level.
func expand(op Op, x, y Expr) Expr {
	switch op {
	case OpMin:
		return extreme(opLesser, x, y)
	case OpMax:
		return extreme(opGreater, x, y)
	case OpSign:
		return x.above(0).Select(x.g.Const(1), x.below(0).Select(x.g.Const(-1), x.Abs()))
	case OpSin, OpCos, OpTan:
		return circular(op, x)
	case OpAsin:
		return angle(x.Abs(), rootOfOneMinusSquare(x)).withSignOf(x)
	case OpAcos:
		return supplementIfNegative(angle(rootOfOneMinusSquare(x), x.Abs()), x)
	case OpAtan:
		return angle(x.Abs(), x.g.Const(1)).withSignOf(x)
	case OpAtan2:
		return atan2(x, y)
	case OpSinh, OpCosh, OpTanh:
		return hyperbolic(op, x)
	case OpAsinh:
		return asinh(x)
	case OpAcosh:
		return acosh(x)
	case OpAtanh:
		return atanh(x)
	case OpExp:
		return exp(x)
	case OpExpm1:
		return identityNearZero(x, quarterExpm1(x).Scale(4))
	case OpLog:
		return log(x, x.g.Const(0))
	case OpLog2:
		return logToBase(x, math.Log2E, math.Log2E-0x1.71547652b82fep0)
	case OpLog10:
		return logToBase(x, math.Log10E, math.Log10E-0x1.bcb7b1526e50ep-2)
	case OpCbrt:
		return cbrt(x)
	case OpLog1p:
		return log1p(x)
	case OpPow:
		return pow(x, y)
	}
	return mod(x, y)
}

// mod is the exact remainder. A quotient above 2⁵² has lost its last digits, and is left to the fallback.
func mod(x, y Expr) Expr {
	a, b := x.Abs(), y.Abs()
	quotient := a.Div(b).Floor() // It is one too large if the division rounded up.
	r := quotient.Neg().MulAdd(b, a)
	r = a.Less(b).Select(a, r.below(0).Select(r.Add(b), r))
	opposite := x.g.Const(1).flippedBy(x).flippedBy(y).below(0)
	r = opposite.Select(r.above(0).Select(b.Sub(r), r), r).withSignOf(y)
	return withFallback(OpMod, quotient.above(1<<mantissaBits).Select(x.g.Const(math.Inf(1)), r), x, y)
}

// extreme is a minimum or maximum that is NaN if either operand is. On their own,
// opLesser and opGreater return their second operand when one is NaN.
func extreme(op Op, x, y Expr) Expr {
	if y.Op() == OpConst {
		x, y = y, x
	}
	return x.NotEqual(x).Select(x, x.g.Apply(op, x, y))
}

// withFallback is fast, a vectorised form of op(x, y). Where fast gives up by returning +Inf, Go computes op(x, y).
func withFallback(op Op, fast, x, y Expr) Expr {
	a, constantX := x.Constant()
	b, constantY := y.Constant()
	if value, ok := fast.Constant(); ok && constantX && constantY {
		return x.g.Const(fallback(op, value, a, b))
	}
	return x.g.intern(node{op: opFallback, in: [3]int32{fast.id, x.id, y.id}, bits: uint64(op)})
}

func (x Expr) below(c float64) Expr { return x.Less(x.g.Const(c)) }
func (x Expr) above(c float64) Expr { return x.g.Const(c).Less(x) }

// atMost and atLeast clamp x to c, and leave NaN as it is.
func (x Expr) atMost(c float64) Expr  { return x.g.Apply(opLesser, x.g.Const(c), x) }
func (x Expr) atLeast(c float64) Expr { return x.g.Apply(opGreater, x.g.Const(c), x) }

func (x Expr) and(mask uint64) Expr { return x.g.Apply(opAnd, x, x.g.pattern(mask)) }

// flippedBy is −x where y has its sign bit set, as −0 does, and x elsewhere.
func (x Expr) flippedBy(y Expr) Expr { return x.g.Apply(opXor, x, y.and(signMask)) }

func (x Expr) withSignOf(y Expr) Expr { return x.Abs().flippedBy(y) }

// plusScaled is x + c·y, rounded once.
func (x Expr) plusScaled(c float64, y Expr) Expr { return y.MulAdd(x.g.Const(c), x) }

// Adding roundingBias rounds a float to a whole number, which then stands in the sum's lowest bits.
const roundingBias = 3 << (mantissaBits - 1)

// nearestWhole rounds c·x, which must be below 2⁵¹.
func nearestWhole(c float64, x Expr) Expr {
	return x.g.Const(roundingBias).plusScaled(c, x).Plus(-roundingBias)
}

// orderedSum returns a + b and its rounding error, if |a| ≥ |b| or a is 0.
func orderedSum(a, b Expr) (sum, lost Expr) {
	sum = a.Add(b)
	return sum, a.Sub(sum).Add(b)
}

// exactProduct returns a·b and its rounding error.
func exactProduct(a, b Expr) (product, lost Expr) {
	product = a.Mul(b)
	return product, a.MulAdd(b, product.Neg())
}

// identityNearZero is f, but x itself where f(x) = x to rounding.
func identityNearZero(x, f Expr) Expr { return x.Abs().below(0x1p-54).Select(x, f) }
