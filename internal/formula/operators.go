package formula

import "github.com/cartan/cartan/internal/formula/syntax"

func (b *builder) binary(op syntax.Op, x, y *value) *value {
	b.refuseAmbiguous(op, x, y)
	what, vectors := op.String(), x.isVector() && y.isVector()
	switch {
	case op == syntax.Cross && vectors:
		return b.cross(x, y)
	case op == syntax.Dot && vectors:
		return b.dot(x, y)
	}
	switch op {
	case syntax.Add:
		return b.combine(what, x, y, entry.add)
	case syntax.Sub:
		return b.combine(what, x, y, entry.sub)
	case syntax.Div, syntax.EntryDiv:
		return b.combine(what, x, y, entry.div)
	case syntax.Pow, syntax.EntryPow:
		if x.Complex || y.Complex {
			return b.combine(what, x, y, entry.pow)
		}
		return b.combineReal(what, x, y, expr.Pow)
	case syntax.Mod:
		return b.combineReal(what, x, y, expr.Mod)
	case syntax.FloorDiv:
		// Taking the remainder off first keeps x = y·(x // y) + x % y, however x / y is rounded.
		return b.combineReal(what, x, y, func(x, y expr) expr { return round(x.Sub(x.Mod(y)).Div(y)) })
	case syntax.MatMul:
		return b.matmul(x, y)
	case syntax.And:
		return b.combineReal(what, x, y, func(x, y expr) expr { return x.NotEqual(b.zero).Mul(y.NotEqual(b.zero)) })
	case syntax.Or:
		return b.combineReal(what, x, y, func(x, y expr) expr { return x.Select(b.one, y.NotEqual(b.zero)) })
	}
	return b.combine(what, x, y, entry.mul)
}

// refuseAmbiguous refuses what NumPy and MATLAB read differently.
func (b *builder) refuseAmbiguous(op syntax.Op, x, y *value) {
	differ := func(remedy, what string) {
		b.at.fail(remedy, "NumPy and MATLAB read %s differently", what)
	}
	arrays, matrices := !x.isNumber() && !y.isNumber(), x.isMatrix() || y.isMatrix()
	switch {
	case (op == syntax.Mul || op == syntax.Cross || op == syntax.Dot) && arrays && matrices:
		differ("Write A @ B for the matrix product, or hadamard(A, B) for the product by entry.",
			op.String()+" between "+x.String()+" and "+y.String())
	case op == syntax.Mul && arrays && x.layout != y.layout && x.layout != syntax.Listed && y.layout != syntax.Listed:
		differ("Write outer(a, b) for the matrix, dot(a, b) for the number, or a .* b for the product by entry.", "* between a row and a column")
	case op == syntax.Mul && arrays && x.row != y.row:
		differ("Write outer(a, b) for the matrix, dot(a, b) for the number, or drop the transpose for the product by entry.",
			"* between a vector and a transposed one")
	case op == syntax.Div && y.isMatrix():
		differ("Write A @ inv(B) or solve(B, A) for the matrix quotient, or A ./ B for the quotient by entry.", "/ by a matrix")
	case op == syntax.Pow && matrices:
		differ("Write A @ A, matrix_power or expm for a matrix power, or hadamard(A, A) or A .^ 2 for the power by entry.", "^ with a matrix")
	case op == syntax.MatMul && y.row:
		differ("Write outer(a, b) for the matrix, or drop the transpose.", "a transposed vector to the right of @")
	}
}

// A pasted is a × or a · that has a vector on its left, in a product that has not ended.
type pasted struct {
	op syntax.Op
	// joined says that a vector has come on its right too.
	joined bool
}

// followPasted refuses a product that a paper would not read from left to right:
// u × 2 * v, in which × would meet no second vector, and u · v × w.
func (b *builder) followPasted(n *syntax.Binary, x, y *value) pasted {
	var open pasted
	if left, ok := n.X.(*syntax.Binary); ok && !left.Bracketed {
		open = x.pasted
	}
	symbol := n.Op == syntax.Cross || n.Op == syntax.Dot
	switch {
	case !symbol && n.Op != syntax.Mul && n.Op != syntax.EntryMul && n.Op != syntax.Div:
		return pasted{}
	case open.op != 0 && y.isNumber():
		return open
	case open.op != 0 && !open.joined && n.Op != open.op && n.Op != syntax.Div:
		b.at.fail("Add brackets, as in u "+open.op.String()+" (2 * v), or put the number first.",
			"it is not clear whether the %v before this %v multiplies by a number or by a vector", open.op, n.Op)
	case open == pasted{syntax.Dot, true} && n.Op == syntax.Cross:
		b.at.fail("Write u · (v × w) for the triple product, or (u · v) * w.", "it is not clear whether this × or the · before it comes first")
	case symbol && x.isVector():
		return pasted{n.Op, y.isVector()}
	}
	return pasted{}
}

func (b *builder) unary(op syntax.Op, x *value) *value {
	if op == syntax.Neg {
		return b.apply(x, entry.neg)
	}
	return b.applyReal(x, entry.isZero)
}

func (b *builder) compare(op syntax.Op, x, y *value) *value {
	what := op.String()
	switch op {
	case syntax.Less:
		return b.combineReal(what, x, y, expr.Less)
	case syntax.LessEq:
		return b.combineReal(what, x, y, expr.LessEq)
	case syntax.Greater:
		return b.combineReal(what, x, y, func(x, y expr) expr { return y.Less(x) })
	case syntax.GreaterEq:
		return b.combineReal(what, x, y, func(x, y expr) expr { return y.LessEq(x) })
	}
	s := b.commonShape(what, x, y)
	s.Complex = false
	return b.zipTo(s, func(e []entry) entry {
		if op == syntax.NotEqual {
			return b.real(b.one.Sub(e[0].equal(e[1])))
		}
		return b.real(e[0].equal(e[1]))
	}, x, y)
}

func (b *builder) where(condition, yes, no *value) *value {
	b.needReal("the condition of where", condition)
	return b.zipTo(b.commonShape("where", condition, yes, no), func(e []entry) entry {
		return choose(e[0].re, e[1], e[2])
	}, condition, yes, no)
}
