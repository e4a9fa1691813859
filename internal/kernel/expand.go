package kernel

import "math"

const (
	signMask     = 1 << 63
	mantissaMask = 1<<mantissaBits - 1
)

// expand writes op in primitive operations.
func expand(op Op, x, y Expr) Expr {
	switch op {
	case OpMin:
		return extreme(opLesser, x, y)
	case OpMax:
		return extreme(opGreater, x, y)
	case OpSign:
		return x.above(0).Select(x.g.Const(1), x.below(0).Select(x.g.Const(-1), x.Abs()))
	}
	if op.arity() == 1 {
		y = x
	}
	return rescued(op, x.g.Const(math.Inf(1)), x, y)
}

// extreme makes NaN win in opLesser or opGreater, which answer it with their
// second operand.
func extreme(op Op, x, y Expr) Expr {
	if y.Op() == OpConst {
		x, y = y, x
	}
	return x.NotEqual(x).Select(x, x.g.Apply(op, x, y))
}

// rescued is fast, except that Go computes op(x, y) where fast is +Inf.
func rescued(op Op, fast, x, y Expr) Expr {
	a, constantX := x.Constant()
	b, constantY := y.Constant()
	if value, ok := fast.Constant(); ok && constantX && constantY {
		return x.g.Const(rescue(op, value, a, b))
	}
	return x.g.intern(node{op: opRescue, in: [3]int32{fast.id, x.id, y.id}, bits: uint64(op)})
}

func (x Expr) below(c float64) Expr { return x.Less(x.g.Const(c)) }
func (x Expr) above(c float64) Expr { return x.g.Const(c).Less(x) }

// atMost and atLeast keep NaN.
func (x Expr) atMost(c float64) Expr  { return x.g.Apply(opLesser, x.g.Const(c), x) }
func (x Expr) atLeast(c float64) Expr { return x.g.Apply(opGreater, x.g.Const(c), x) }

func (x Expr) and(mask uint64) Expr { return x.g.Apply(opAnd, x, x.g.pattern(mask)) }
