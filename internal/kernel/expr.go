package kernel

import (
	"math"
	"slices"
)

// An Expr is a node of a graph: one float64 in every lane. Equal expressions
// compare equal.
type Expr struct {
	g  *Graph
	id int32
}

func (x Expr) node() *node { return &x.g.nodes[x.id] }

func (x Expr) operand(i int) Expr { return Expr{x.g, x.node().in[i]} }

// Graph returns the graph that holds x.
func (x Expr) Graph() *Graph { return x.g }

// Index numbers the nodes of a graph from 0, operands before their users.
func (x Expr) Index() int { return int(x.id) }

// Op returns the operation of x.
func (x Expr) Op() Op { return x.node().op }

// Ref returns the place in memory that an OpLoad, OpUniform or OpGather reads.
func (x Expr) Ref() Ref { return x.node().ref }

// Count returns the length of the table that an OpGather reads.
func (x Expr) Count() int { return int(x.node().bits) }

// Constant returns the value of x, if it is a constant.
func (x Expr) Constant() (float64, bool) {
	if n := x.node(); n.op == OpConst {
		return math.Float64frombits(n.bits), true
	}
	return 0, false
}

// Operands returns the operands of x, in the order that [Graph.Apply] takes.
func (x Expr) Operands() []Expr {
	operands := make([]Expr, x.Op().arity())
	for i := range operands {
		operands[i] = x.operand(i)
	}
	return operands
}

// Add is x + y.
func (x Expr) Add(y Expr) Expr { return x.g.Apply(OpAdd, x, y) }

// Sub is x − y.
func (x Expr) Sub(y Expr) Expr { return x.g.Apply(OpSub, x, y) }

// Mul is x·y.
func (x Expr) Mul(y Expr) Expr { return x.g.Apply(OpMul, x, y) }

// Div is x/y. A constant y may become a product with 1/y.
func (x Expr) Div(y Expr) Expr { return x.g.Apply(OpDiv, x, y) }

// Min is the lesser of x and y, or NaN if either is.
func (x Expr) Min(y Expr) Expr { return x.g.Apply(OpMin, x, y) }

// Max is the greater of x and y, or NaN if either is.
func (x Expr) Max(y Expr) Expr { return x.g.Apply(OpMax, x, y) }

// CappedAt is a quicker Min, which is limit if either is NaN.
func (x Expr) CappedAt(limit Expr) Expr { return x.Less(limit).Select(x, limit) }

// RaisedTo is a quicker Max, which is limit if either is NaN.
func (x Expr) RaisedTo(limit Expr) Expr { return limit.Less(x).Select(x, limit) }

// Pow is xʸ.
func (x Expr) Pow(y Expr) Expr { return x.g.Apply(OpPow, x, y) }

// Atan2 is the angle of the point with ordinate x and abscissa y.
func (x Expr) Atan2(y Expr) Expr { return x.g.Apply(OpAtan2, x, y) }

// Mod is x − y⌊x/y⌋, which has the sign of y.
func (x Expr) Mod(y Expr) Expr { return x.g.Apply(OpMod, x, y) }

// Less is 1 where x < y, and 0 elsewhere.
func (x Expr) Less(y Expr) Expr { return x.g.Apply(OpLess, x, y) }

// LessEq is 1 where x ≤ y, and 0 elsewhere.
func (x Expr) LessEq(y Expr) Expr { return x.g.Apply(OpLessEq, x, y) }

// Equal is 1 where x = y, and 0 elsewhere.
func (x Expr) Equal(y Expr) Expr { return x.g.Apply(OpEqual, x, y) }

// NotEqual is 0 where x = y, and 1 elsewhere.
func (x Expr) NotEqual(y Expr) Expr { return x.g.Apply(OpNotEqual, x, y) }

// Neg is −x.
func (x Expr) Neg() Expr { return x.g.Apply(OpNeg, x) }

// Abs is |x|.
func (x Expr) Abs() Expr { return x.g.Apply(OpAbs, x) }

// Sqrt is √x.
func (x Expr) Sqrt() Expr { return x.g.Apply(OpSqrt, x) }

// Floor is ⌊x⌋.
func (x Expr) Floor() Expr { return x.g.Apply(OpFloor, x) }

// Sign is −1, 0 or 1, or NaN if x is.
func (x Expr) Sign() Expr { return x.g.Apply(OpSign, x) }

// Sin is sin x.
func (x Expr) Sin() Expr { return x.g.Apply(OpSin, x) }

// Cos is cos x.
func (x Expr) Cos() Expr { return x.g.Apply(OpCos, x) }

// Tan is tan x.
func (x Expr) Tan() Expr { return x.g.Apply(OpTan, x) }

// Asin is asin x.
func (x Expr) Asin() Expr { return x.g.Apply(OpAsin, x) }

// Acos is acos x.
func (x Expr) Acos() Expr { return x.g.Apply(OpAcos, x) }

// Atan is atan x.
func (x Expr) Atan() Expr { return x.g.Apply(OpAtan, x) }

// Sinh is sinh x.
func (x Expr) Sinh() Expr { return x.g.Apply(OpSinh, x) }

// Cosh is cosh x.
func (x Expr) Cosh() Expr { return x.g.Apply(OpCosh, x) }

// Tanh is tanh x.
func (x Expr) Tanh() Expr { return x.g.Apply(OpTanh, x) }

// Asinh is asinh x.
func (x Expr) Asinh() Expr { return x.g.Apply(OpAsinh, x) }

// Acosh is acosh x.
func (x Expr) Acosh() Expr { return x.g.Apply(OpAcosh, x) }

// Atanh is atanh x.
func (x Expr) Atanh() Expr { return x.g.Apply(OpAtanh, x) }

// Exp is eˣ.
func (x Expr) Exp() Expr { return x.g.Apply(OpExp, x) }

// Expm1 is eˣ − 1.
func (x Expr) Expm1() Expr { return x.g.Apply(OpExpm1, x) }

// Log is ln x.
func (x Expr) Log() Expr { return x.g.Apply(OpLog, x) }

// Log2 is log₂ x, which is exact at the powers of 2.
func (x Expr) Log2() Expr { return x.g.Apply(OpLog2, x) }

// Log10 is log₁₀ x, which is exact at the powers of 10.
func (x Expr) Log10() Expr { return x.g.Apply(OpLog10, x) }

// Cbrt is ∛x, which is exact where a float can hold it.
func (x Expr) Cbrt() Expr { return x.g.Apply(OpCbrt, x) }

// Log1p is ln(1 + x).
func (x Expr) Log1p() Expr { return x.g.Apply(OpLog1p, x) }

// Scale is c·x.
func (x Expr) Scale(c float64) Expr { return x.Mul(x.g.Const(c)) }

// Plus is x + c.
func (x Expr) Plus(c float64) Expr { return x.Add(x.g.Const(c)) }

// MulAdd is x·y + z, rounded once.
func (x Expr) MulAdd(y, z Expr) Expr { return x.g.Apply(OpMulAdd, x, y, z) }

// Select is a where x ≠ 0, and b elsewhere.
func (x Expr) Select(a, b Expr) Expr { return x.g.Apply(OpSelect, x, a, b) }

// Rarely is Select for an x that is nearly always 0. The program omits the branch a, and a
// group of lanes in which it is needed runs again in a second program that has it.
func (x Expr) Rarely(a, b Expr) Expr { return x.g.Apply(OpRarely, x, a, b) }

// Dot is Σ aᵢbᵢ, for vectors that are not empty.
func Dot(a, b []Expr) Expr {
	const longestChain = 6
	if len(a) > longestChain {
		half := len(a) / 2
		return Dot(a[:half], b[:half]).Add(Dot(a[half:], b[half:]))
	}
	sum := a[0].Mul(b[0])
	for i := 1; i < len(a); i++ {
		sum = a[i].MulAdd(b[i], sum)
	}
	return sum
}

// Poly is Σ cᵢxⁱ, by Estrin's scheme.
func Poly(x Expr, coefficients []float64) Expr {
	if len(coefficients) == 0 {
		return x.g.Const(0)
	}
	terms := make([]Expr, len(coefficients))
	for i, c := range coefficients {
		terms[i] = x.g.Const(c)
	}
	for len(terms) > 1 {
		if len(terms) == 3 {
			// Horner's rule is no slower here, and needs no square.
			return terms[2].MulAdd(x, terms[1]).MulAdd(x, terms[0])
		}
		pairs := terms[:0]
		for pair := range slices.Chunk(terms, 2) {
			if len(pair) == 2 {
				pair[0] = pair[1].MulAdd(x, pair[0])
			}
			pairs = append(pairs, pair[0])
		}
		terms, x = pairs, x.Mul(x)
	}
	return terms[0]
}
