package kernel

import "math"

func (x Expr) is(c float64) bool {
	value, ok := x.Constant()
	return ok && value == c
}

// simplify returns something simpler for op of the operands, if it knows of
// one. It takes x·0 for 0 whatever x is, and may lose the sign of a zero.
func (g *Graph) simplify(op Op, in [3]Expr) (Expr, bool) {
	if value, ok := foldConstants(op, in); ok {
		return g.Const(value), true
	}
	x, y, z := in[0], in[1], in[2]
	switch op {
	case OpNeg:
		if x.Op() == OpNeg {
			return x.operand(0), true
		}
	case OpAbs:
		if x.Op() == OpNeg || x.Op() == OpAbs {
			return x.operand(0).Abs(), true
		}
	case OpAdd, OpSub:
		return simplifySum(op, x, y)
	case OpMul:
		return simplifyProduct(x, y)
	case OpDiv:
		// Only a power of two has an exact reciprocal. Lowering decides about other divisors.
		if c, ok := y.Constant(); ok && hasReciprocal(c) && math.Float64bits(c)<<(64-mantissaBits) == 0 {
			return x.Scale(1 / c), true
		}
	case OpPow:
		if c, ok := y.Constant(); ok {
			return smallPower(x, c)
		}
	case OpMulAdd:
		if z.is(0) {
			return x.Mul(y), true
		}
		if trivialFactor(x) || trivialFactor(y) {
			return z.Add(x.Mul(y)), true
		}
	case OpSelect, OpRarely:
		if c, ok := x.Constant(); ok && c == 0 || y == z {
			return z, true
		} else if ok {
			return y, true
		}
	}
	return Expr{}, false
}

// foldConstants evaluates op if all its operands are constants, as a program would.
func foldConstants(op Op, in [3]Expr) (float64, bool) {
	var c [3]float64
	for i := range op.arity() {
		var ok bool
		if c[i], ok = in[i].Constant(); !ok {
			return 0, false
		}
	}
	switch {
	case op == OpMulAdd:
		return math.FMA(c[0], c[1], c[2]), true
	case op == OpSelect || op == OpRarely:
		return choose(c[0] != 0, c[1], c[2]), true
	case op.expands():
		scratch := NewGraph()
		return expand(op, scratch.Const(c[0]), scratch.Const(c[1])).Constant()
	}
	return evaluate(op, c[0], c[1]), true
}

func simplifySum(op Op, x, y Expr) (Expr, bool) {
	switch {
	case y.is(0):
		return x, true
	case x.is(0) && op == OpAdd:
		return y, true
	case x.is(0):
		return y.Neg(), true
	case y.Op() == OpNeg && op == OpAdd:
		return x.Sub(y.operand(0)), true
	case y.Op() == OpNeg:
		return x.Add(y.operand(0)), true
	case x.Op() == OpNeg && op == OpAdd:
		return y.Sub(x.operand(0)), true
	}
	return Expr{}, false
}

func trivialFactor(x Expr) bool { return x.is(0) || x.is(1) || x.is(-1) }

func simplifyProduct(x, y Expr) (Expr, bool) {
	if x.Op() == OpConst {
		x, y = y, x
	}
	switch {
	case y.is(0):
		return x.g.Const(0), true
	case y.is(1):
		return x, true
	case y.is(-1):
		return x.Neg(), true
	case x.Op() == OpNeg && (y.Op() == OpNeg || y.Op() == OpConst):
		return x.operand(0).Mul(y.Neg()), true
	}
	return Expr{}, false
}

func hasReciprocal(c float64) bool { return math.Abs(c) > 1e-300 && math.Abs(c) < 1e300 }

// smallPower writes small whole and half powers as products and a root.
func smallPower(x Expr, power float64) (Expr, bool) {
	const largest = 8
	size := math.Abs(power)
	if size > largest || 2*size != math.Floor(2*size) {
		return Expr{}, false
	}
	result := x.g.Const(1)
	if size != math.Floor(size) {
		result = x.Sqrt()
	}
	for n := int(size); n > 0; n /= 2 {
		if n%2 == 1 {
			result = result.Mul(x)
		}
		x = x.Mul(x)
	}
	if power < 0 {
		result = x.g.Const(1).Div(result)
	}
	return result, true
}
