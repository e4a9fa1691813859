package function

import (
	"slices"

	"github.com/cartan/cartan/internal/formula/lower"
	"github.com/cartan/cartan/internal/formula/scalar"
	"github.com/cartan/cartan/internal/formula/syntax"
	"github.com/cartan/cartan/internal/formula/typed"
)

// writeOut is a node whose entries f lists, given those of each operand. It suits small values.
func writeOut(g *Context, op string, s shape, f func(x [][]entry) []entry, operands ...*node) *node {
	return g.New(op, s, func(b builder, values []*value) *value {
		x := make([][]entry, len(values))
		for i, v := range values {
			x[i] = b.EntriesOf(v)
		}
		return b.FromEntries(s, f(x)...)
	}, operands...)
}

// alike makes all values complex if one is.
func alike(g *Context, values ...*node) (converted []*node) {
	for _, v := range values {
		converted = append(converted, g.Convert(v, v.WithComplex(typed.ShapeOf(nil, values...).Complex)))
	}
	return converted
}

func dot(g *Context, x, y *node) *node {
	switch {
	case x.IsNumber() || y.IsNumber():
		return product(g, x, y)
	case (x.IsMatrix() || y.IsMatrix()) && !slices.Equal(x.Dims, y.Dims): // MATLAB has no such dot
		return matmul(g, x, y)
	case x.IsMatrix():
		g.refuseAmbiguous("Write A @ B for the matrix product, or vdot(A, B) for the sum over all entries.", "dot of two matrices")
	case x.Complex || y.Complex:
		g.refuseAmbiguous("Write vdot(a, b) to conjugate a, or sum(a * b) not to.", "dot of complex vectors")
	}
	return inner(g, "dot", x, y)
}

func vdot(g *Context, x, y *node) *node { return inner(g, "vdot", conjugate(g, x), y) }

func inner(g *Context, what string, x, y *node) *node {
	if !slices.Equal(x.Dims, y.Dims) {
		g.refusePair("Give both the same shape.", what, x, y)
	}
	return reduce(g, asProduct(g, g.Zip("*", typed.ShapeOf(x.Dims, x, y), func(e []entry) entry { return e[0].Mul(e[1]) }, x, y)), adding)
}

func cross(g *Context, x, y *node) *node {
	g.needTriple("cross", x)
	g.needTriple("cross", y)
	n := writeOut(g, "cross", typed.ShapeOf(x.Dims, x, y), func(e [][]entry) []entry { return crossEntries(e[0], e[1]) }, x, y)
	return withDifferentials(g, n, differential{"cross(d, b)", "cross(conj(b), d)"}, differential{"cross(a, d)", "cross(d, conj(a))"})
}

func crossEntries(u, v []entry) []entry {
	return []entry{minor(u[1], u[2], v[1], v[2]), minor(u[2], u[0], v[2], v[0]), minor(u[0], u[1], v[0], v[1])}
}

// minor is the determinant of [[a, b], [c, d]].
func minor(a, b, c, d entry) entry { return a.Mul(d).Sub(b.Mul(c)) }

// hat is the matrix of the cross product with v.
func hat(g *Context, v *node) *node {
	g.needTriple("hat", v)
	n := writeOut(g, "hat", typed.ShapeOf([]int{3, 3}, v), func(e [][]entry) []entry {
		w, zero := e[0], scalar.Real(g.Zero)
		return []entry{zero, w[2].Neg(), w[1], w[2], zero, w[0].Neg(), w[1].Neg(), w[0], zero}
	}, v)
	return linear(g, n, "hat(d)", "[d[2, 1] - d[1, 2], d[0, 2] - d[2, 0], d[1, 0] - d[0, 1]]")
}

func outer(g *Context, x, y *node) *node {
	rows, columns := g.needVector("outer", x), g.needVector("outer", y)
	return multiply(g, []int{rows, columns}, factors{x, y, rows, 1, columns})
}

func matmul(g *Context, x, y *node) *node {
	last := len(x.Dims) - 1
	switch {
	case x.IsNumber() || y.IsNumber():
		g.refusePair("Multiply by a number with *.", "@", x, y)
	case x.Dims[last] != y.Dims[0]:
		g.refusePair("The left needs as many columns as the right has rows.", "@", x, y)
	case x.IsVector() && y.IsVector():
		return inner(g, "@", x, y)
	}
	dims := slices.Concat(x.Dims[:last], y.Dims[1:])
	v := g.orDense(sparseMatmul(g, x, y, dims), func() *node { return denseMatmul(g, x, y, dims) }, x, y)
	v.Turn = x.Turn
	return v
}

// kron is the Kronecker product of its arguments.
func kron(g *Context, c call) *node {
	if list, ok := c.args[0].(*syntax.Array); ok && len(c.args) == 1 && len(list.Elements) > 0 && isGenerator(list.Elements[0]) {
		g.At.Fail("Leave out the square brackets, as in kron(A for i in range(n)).", "kron takes its factors one by one, and not in a list")
	}
	args, mayBeColumn := c.values(), false
	for i, v := range args {
		mayBeColumn = mayBeColumn || v.IsVector() && v.Entries() > 1 && !isRow(v) && (!isBracket(c.args[i]) || isColumn(c.args[i]))
	}
	if slices.ContainsFunc(args, func(v *node) bool { return rowAndColumn(args[0], v) }) {
		g.notice("kron of a row and a column is one long vector here, as in NumPy. MATLAB would make a matrix. " +
			"For that, write outer(column, row). Otherwise drop the transpose.")
	} else if mayBeColumn && slices.ContainsFunc(args, (*node).IsMatrix) {
		g.notice("kron takes a vector beside a matrix for a row, as NumPy does. In MATLAB it may be a column. " +
			"Write [v] for the row, or [v].T for the column.")
	}
	return kronAll(g, args)
}

func kronAll(g *Context, factors []*node) *node {
	return g.orDense(sparseKron(g, factors), func() *node {
		v := factors[0]
		for _, w := range factors[1:] {
			v = kronOfTwo(g, v, w)
		}
		return v
	}, factors...)
}

// kronOfTwo has the entries of the outer product, in another order.
func kronOfTwo(g *Context, x, y *node) *node {
	m, n := x.Extent()
	p, q := y.Extent()
	blocks := arrangeRows(g, m*p, n*q, func(runs lower.Runs, row int) lower.Runs {
		for j := range n {
			runs = runs.Take(0, ((row/p*n+j)*p+row%p)*q, 1, q)
		}
		return runs
	}, outer(g, flatten(g, x), flatten(g, y)))
	if !x.IsMatrix() && !y.IsMatrix() {
		return flatten(g, blocks)
	}
	return blocks
}

func matrixPower(g *Context, a, exponent *node) *node {
	power, k := eye(g, g.Number(float64(g.needSquare("matrix_power", a)))), g.integer("the exponent of matrix_power", exponent)
	if k < 0 {
		a, k = inv(g, a), -k
	}
	for ; k > 0; k, a = k/2, matmul(g, a, a) {
		if k%2 == 1 {
			power = matmul(g, power, a)
		}
	}
	return power
}
