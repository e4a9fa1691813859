package function

import (
	"fmt"

	"github.com/cartan/cartan/internal/formula/scalar"
	"github.com/cartan/cartan/internal/formula/syntax"
	"github.com/cartan/cartan/internal/formula/typed"
)

// Binary is the operation n on the values of its two sides.
func Binary(g *Context, n *syntax.Binary, x, y *node) *node {
	if n.LikeSign {
		g.notice(fmt.Sprintf("this %s joins two terms into one entry, as in NumPy, since the bracket has commas. MATLAB would start a new entry. "+
			"Put a comma before it for two entries, or a space after it for one.", n.Op))
	}
	open, closed := followProduct(g, n, x, y)
	v := binary(g, n.Op, x, y)
	v.Product, v.Closed, v.Mask = open, closed, n.Op == syntax.And || n.Op == syntax.Or || x.Mask && y.Mask
	return v
}

func operator(usage string, op syntax.Op) Function {
	return ofTwo(usage, func(g *Context, x, y *node) *node { return binary(g, op, x, y) })
}

// The operators that work entry by entry: on any numbers, and on real ones only.
var (
	arithmetic = map[syntax.Op]func(x, y entry) entry{
		syntax.Add: entry.Add, syntax.Sub: entry.Sub, syntax.Div: entry.Div, syntax.EntryDiv: entry.Div,
		syntax.Mul: entry.Mul, syntax.EntryMul: entry.Mul, syntax.Cross: entry.Mul, syntax.Dot: entry.Mul,
		syntax.Pow: entry.Pow, syntax.EntryPow: entry.Pow,
	}
	realArithmetic = map[syntax.Op]func(x, y expr) expr{
		syntax.Pow: expr.Pow, syntax.EntryPow: expr.Pow, syntax.Mod: expr.Mod,
		syntax.FloorDiv:  scalar.FloorDiv,
		syntax.And:       func(x, y expr) expr { return isTrue(x).Mul(isTrue(y)) },
		syntax.Or:        func(x, y expr) expr { return x.Select(x.Graph().Const(1), isTrue(y)) },
		syntax.Less:      expr.Less,
		syntax.LessEq:    expr.LessEq,
		syntax.Greater:   func(x, y expr) expr { return y.Less(x) },
		syntax.GreaterEq: func(x, y expr) expr { return y.LessEq(x) },
	}
	// operatorSlopes are the derivatives by the two sides. Products and powers have rules of their own, and all other
	// operators are constant between their jumps.
	operatorSlopes = map[syntax.Op][]string{
		syntax.Add: {"1", "1"}, syntax.Sub: {"1", "-1"}, syntax.Mod: {"1", "-(a // b)"},
		syntax.Div: {"1 ./ b", "-f .* (1 ./ b)"}, syntax.EntryDiv: {"1 ./ b", "-f .* (1 ./ b)"},
	}
)

// asOperator gives the node of an operator that works entry by entry its rule.
func asOperator(g *Context, op syntax.Op, n *node) *node {
	x, y := n.Operands[0], n.Operands[1]
	switch op {
	case syntax.Mul, syntax.EntryMul, syntax.Cross, syntax.Dot:
		return asProduct(g, n)
	case syntax.Pow, syntax.EntryPow:
		if hasSmoothSquare(x) && y == g.Number(2) {
			return n.With(smoothSquare(g, x))
		} else if y.Complex && !x.Complex {
			return like(g, n, "(a + 0j) .^ b")
		}
		return withSlopes(g, n, "b .* a .^ where(abs(b), b - 1, 0)", "f .* log(where(abs(a), a, 1))")
	case syntax.FloorDiv, syntax.And, syntax.Or, syntax.Less, syntax.LessEq, syntax.Greater, syntax.GreaterEq:
		return n.With(typed.Constant)
	}
	return withSlopes(g, n, operatorSlopes[op]...)
}

func isTrue(x expr) expr { return x.NotEqual(x.Graph().Const(0)) }

// denseBinary is binary for an operator other than @, with any sparse matrix in full.
func denseBinary(g *Context, op syntax.Op, x, y *node) *node {
	switch vectors := x.IsVector() && y.IsVector(); {
	case op == syntax.Cross && vectors:
		return cross(g, x, y)
	case op == syntax.Dot && vectors:
		return dot(g, x, y)
	case op == syntax.Equal, op == syntax.NotEqual:
		return g.Zip(op.String(), g.commonShape(op.String(), x, y).WithComplex(false), func(e []entry) entry {
			if op == syntax.NotEqual {
				return scalar.Real(g.One.Sub(e[0].Equal(e[1])))
			}
			return scalar.Real(e[0].Equal(e[1]))
		}, x, y).With(typed.Constant)
	case x.Op == "abs" && x.Operands[0].Complex && y == g.Number(2) && (op == syntax.Pow || op == syntax.EntryPow):
		// The square has no digits wherever the plain formula for abs has none, so it is spared the care for extreme sizes.
		return squaredSize(g, x.Operands[0], func(z entry) expr { return z.Abs2().Sqrt().Pow(g.Const(2)) })
	case op == syntax.Add, op == syntax.Sub:
		return asOperator(g, op, combine(g, op.String(), x, y, func(x, y entry) entry { return arithmetic[op](x, y).Each(g.Builder().CompleteSquare) }))
	case realArithmetic[op] == nil, arithmetic[op] != nil && (x.Complex || y.Complex):
		return asOperator(g, op, combine(g, op.String(), x, y, arithmetic[op]))
	}
	return asOperator(g, op, combineReal(g, op.String(), x, y, realArithmetic[op]))
}

func refuseAmbiguousOperands(g *Context, op syntax.Op, x, y *node) {
	arrays, matrices := !x.IsNumber() && !y.IsNumber(), x.IsMatrix() || y.IsMatrix()
	switch {
	case (op == syntax.Mul || op == syntax.Cross || op == syntax.Dot) && arrays && matrices:
		g.refuseAmbiguous("Write A @ B for the matrix product, or hadamard(A, B) for the product by entry.",
			op.String()+" between "+x.String()+" and "+y.String())
	case op == syntax.Mul && arrays && x.Layout != y.Layout && x.Layout != syntax.Listed && y.Layout != syntax.Listed:
		g.refuseAmbiguous("Write outer(a, b) for the matrix, dot(a, b) for the number, or a .* b for the product by entry.", "* between a row and a column")
	case op == syntax.Mul && arrays && (x.Turn == typed.Unturned) != (y.Turn == typed.Unturned):
		g.refuseAmbiguous("Write outer(a, b) for the matrix, dot(a, b) for the number, or drop the transpose for the product by entry.",
			"* between a vector and a transposed one")
	case op == syntax.Div && y.IsMatrix():
		g.refuseAmbiguous("Write A @ inv(B) or solve(B, A) for the matrix quotient, or A ./ B for the quotient by entry.", "/ by a matrix")
	case op == syntax.Pow && matrices:
		g.refuseAmbiguous("Write A @ A, matrix_power or expm for a matrix power, or hadamard(A, A) or A .^ 2 for the power by entry.", "^ with a matrix")
	case op == syntax.MatMul && y.Turn != typed.Unturned:
		g.refuseAmbiguous("Write outer(a, b) for the matrix, or drop the transpose.", "a transposed vector to the right of @")
	}
}

// followProduct refuses a product that a paper would not read from left to right: u × 2 * v, in which × would meet
// no second vector, and u · v × w. It returns the Product and Closed of the result's notation.
func followProduct(g *Context, n *syntax.Binary, x, y *node) (open syntax.Op, closed bool) {
	if left, ok := n.X.(*syntax.Binary); ok && !left.Bracketed {
		open, closed = x.Product, x.Closed
	}
	switch symbol := n.Op == syntax.Cross || n.Op == syntax.Dot; {
	case !symbol && n.Op != syntax.Mul && n.Op != syntax.EntryMul && n.Op != syntax.Div:
	case open != 0 && y.IsNumber():
		return open, closed
	case open != 0 && !closed && n.Op != open && n.Op != syntax.Div:
		g.At.Fail("Add brackets, as in u "+open.String()+" (2 * v), or put the number first.",
			"it is not clear whether the %v before this %v multiplies by a number or by a vector", open, n.Op)
	case open == syntax.Dot && closed && n.Op == syntax.Cross:
		g.At.Fail("Write u · (v × w) for the triple product, or (u · v) * w.", "it is not clear whether this × or the · before it comes first")
	case symbol && x.IsVector():
		return n.Op, y.IsVector()
	}
	return 0, false
}

// Unary is −x, or not x.
func Unary(g *Context, op syntax.Op, x *node) *node {
	if op == syntax.Neg {
		return negative(g, x)
	}
	v := applyReal(g, "not", x, entry.IsZero).With(typed.Constant)
	v.Mask = op == syntax.Not
	return v
}

// Compare is a chain of comparisons such as a < b <= c, which holds if each of them does.
func Compare(g *Context, ops []syntax.Op, operands []*node) *node {
	all := binary(g, ops[0], operands[0], operands[1])
	for i := 1; i < len(ops); i++ {
		next := binary(g, ops[i], operands[i], operands[i+1])
		g.commonShape(ops[i].String(), all, next)
		all = product(g, all, next)
	}
	all.Mask = true
	return all
}
