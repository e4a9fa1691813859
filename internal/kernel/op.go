package kernel

import "math"

// An Op is the operation of a node.
type Op uint8

// The operations, in groups by their number of operands.
const (
	OpConst Op = iota
	OpLoad
	OpUniform
	OpLane

	OpGather
	OpNeg
	OpAbs
	OpSqrt
	OpFloor
	OpSign
	OpSin
	OpCos
	OpTan
	OpAsin
	OpAcos
	OpAtan
	OpSinh
	OpCosh
	OpTanh
	OpAsinh
	OpAcosh
	OpAtanh
	OpExp
	OpExpm1
	OpCbrt
	OpLog
	OpLog2
	OpLog10
	OpLog1p
	opShiftUp   // the bits, shifted left by the width of the mantissa
	opShiftDown // the bits, shifted right by as much
	opFetch     // a gather whose operand holds a valid index as an integer

	OpAdd
	OpSub
	OpMul
	OpDiv
	OpMin
	OpMax
	OpPow
	OpAtan2
	OpMod
	OpLess
	OpLessEq
	OpEqual
	OpNotEqual
	opLesser  // a < b ? a : b
	opGreater // a > b ? a : b
	opAnd
	opOr
	opXor
	opAddBits // This and the next three treat their operands as in [Bits].
	opMulWords
	opShiftLeft
	opShiftRight

	OpMulAdd
	OpSelect
	OpRarely
	opFallback // a, or where that is +Inf a function of b and c that Go computes
)

const mantissaBits = 52

func (op Op) arity() int {
	switch {
	case op < OpGather:
		return 0
	case op < OpAdd:
		return 1
	case op < OpMulAdd:
		return 2
	}
	return 3
}

func (op Op) compares() bool { return OpLess <= op && op <= OpNotEqual }

func (op Op) commutes() bool {
	return op == OpAdd || op == OpMul || op == OpEqual || op == OpNotEqual || opAnd <= op && op <= opMulWords
}

// expands reports whether op is written in terms of others before it runs.
func (op Op) expands() bool {
	return OpSign <= op && op <= OpLog1p || OpMin <= op && op <= OpMod
}

// evaluate defines the primitive operations of one or two operands.
func evaluate(op Op, a, b float64) float64 {
	switch op {
	case OpNeg:
		return -a
	case OpAbs:
		return math.Abs(a)
	case OpSqrt:
		return math.Sqrt(a)
	case OpFloor:
		return math.Floor(a)
	case opShiftUp:
		return math.Float64frombits(math.Float64bits(a) << mantissaBits)
	case opShiftDown:
		return math.Float64frombits(math.Float64bits(a) >> mantissaBits)
	case OpAdd:
		return a + b
	case OpSub:
		return a - b
	case OpMul:
		return float64(a * b) // the conversion forbids fusing with a later sum
	case OpDiv:
		return a / b
	case opLesser:
		return choose(a < b, a, b)
	case opGreater:
		return choose(a > b, a, b)
	case opAnd, opOr, opXor, opAddBits, opMulWords, opShiftLeft, opShiftRight:
		return math.Float64frombits(evaluateBits(op, math.Float64bits(a), math.Float64bits(b)))
	}
	return choose(holds(op, a, b), 1, 0)
}

func holds(comparison Op, a, b float64) bool {
	switch comparison {
	case OpLess:
		return a < b
	case OpLessEq:
		return a <= b
	case OpEqual:
		return a == b
	}
	return a != b
}

func choose(condition bool, a, b float64) float64 {
	if condition {
		return a
	}
	return b
}
