package function

import (
	"slices"

	"github.com/cartan/cartan/internal/formula/syntax"
	"github.com/cartan/cartan/internal/numeric/sparse"
)

// binary is an operator on any two values. It keeps sparse matrices so where it can.
func binary(g *Context, op syntax.Op, x, y *node) *node {
	refuseAmbiguousOperands(g, op, x, y)
	if op == syntax.MatMul {
		return matmul(g, x, y)
	}
	n := g.orDense(sparseBinary(g, op, x, y), func() *node { return denseBinary(g, op, x, y) }, x, y)
	switch {
	case isProduct(op) && x.IsNumber():
		g.noteMultiple(n, y, func(f *form) *form { return g.scaled(f, x) })
	case isProduct(op) && y.IsNumber():
		g.noteMultiple(n, x, func(f *form) *form { return g.scaled(f, y) })
	case isQuotient(op) && y.IsNumber():
		g.noteMultiple(n, x, func(f *form) *form { return g.divided(f, y) })
	}
	return n
}

func isProduct(op syntax.Op) bool {
	return op == syntax.Mul || op == syntax.EntryMul || op == syntax.Cross || op == syntax.Dot
}

func isQuotient(op syntax.Op) bool { return op == syntax.Div || op == syntax.EntryDiv }

func sparseBinary(g *Context, op syntax.Op, x, y *node) *node {
	isSum := op == syntax.Add || op == syntax.Sub
	if x.IsNumber() && (isProduct(op) || op == syntax.Add) {
		x, y = y, x
	}
	switch {
	case isSum && !x.Lazy && !y.Lazy:
		return sumOfImages(g, op, x, y)
	case x.IsMatrix() && y.IsNumber() && (isProduct(op) || isQuotient(op)):
		return sparseMultiple(g, x, y, isQuotient(op))
	case !x.Lazy && !y.Lazy:
		return nil
	case isSum && y.IsNumber() && g.isLiteral(y) && countNonzero(g.Data(y)) == 0: // as in A + 0j
		f := g.formOf(x)
		return g.sparseNode(f.plus(&form{complex: y.Complex}))
	case !slices.Equal(x.Dims, y.Dims):
	case isSum:
		return g.sparseNode(sumOfForms(g, op, x, y))
	case isProduct(op):
		return g.sparseNode(hadamardOfForms(g, x, y))
	}
	return byValues(g, func(args []*node) *node { return denseBinary(g, op, args[0], args[1]) }, x, y)
}

// sparseMultiple looks into a dense constant only if the number varies. Otherwise the result is such a constant too.
func sparseMultiple(g *Context, v, c *node, divides bool) *node {
	if !v.Lazy && (!g.isLarge(v.Extent()) || g.isLiteral(c)) || g.formOf(v) == nil {
		return nil
	} else if divides {
		return g.sparseNode(g.divided(g.formOf(v), c))
	}
	return g.sparseNode(g.scaled(g.formOf(v), c))
}

func sumOfForms(g *Context, op syntax.Op, x, y *node) *form {
	f, h := g.formOf(x), g.formOf(y)
	if f == nil || h == nil {
		return nil
	} else if op == syntax.Sub {
		h = h.rescaled(-1, 1)
	}
	return f.plus(h)
}

func hadamardOfForms(g *Context, x, y *node) *form {
	f, h := g.multipliedOut(g.formOrLiteral(x)), g.multipliedOut(g.formOrLiteral(y))
	if f == nil || h == nil {
		return nil
	}
	return g.bilinear(f, h, f.rows, f.columns, func(s, t term) term {
		return term{matrices: []sparse.Matrix{s.matrices[0].Hadamard(t.matrices[0])}}
	})
}

// sparseChoice is where(condition, a, b) for a condition that is one number, and matrices that are sparse or the number 0.
// Each factor of the matrix that is not chosen becomes 0, so that it does no harm if it is not finite.
func sparseChoice(g *Context, condition, a, b *node) *node {
	s := g.commonShape("where", condition, a, b)
	sum := &form{rows: s.Dims[0], columns: s.Dims[1], complex: s.Complex}
	for side, v := range []*node{a, b} {
		if v.IsNumber() && g.isLiteral(v) && countNonzero(g.Data(v)) == 0 {
			continue
		}
		f := g.formOf(v)
		if f == nil {
			return nil
		}
		ifChosen := func(factor *node) *node {
			args := []*node{condition, g.Number(0), g.Number(0)}
			args[1+side] = factor
			return where(g, args...)
		}
		f = f.each(f.rows, f.columns, func(t *term) {
			if t.scale != nil {
				t.scale = ifChosen(t.scale)
			}
			for i, diagonal := range t.diagonals {
				if diagonal != nil {
					t.diagonals[i] = ifChosen(diagonal)
				}
			}
		})
		sum = sum.plus(g.scaled(f, ifChosen(g.Number(1))))
	}
	return g.sparseNode(sum)
}

// negative is −x.
func negative(g *Context, x *node) *node {
	minus := func(f *form) *form { return f.rescaled(-1, 1) }
	if x.Lazy {
		return g.orDense(g.sparseNode(minus(g.formOf(x))), func() *node { return negation(g, x) }, x)
	}
	n := negation(g, x)
	g.noteMultiple(n, x, minus)
	return n
}

// constantParts returns the real and the imaginary part of a sparse matrix in which nothing varies.
func (g *Context) constantParts(v *node) (parts []sparse.Matrix, ok bool) {
	f := g.multipliedOut(g.formOf(v))
	if f == nil || len(f.variables()) > 0 {
		return nil, false
	}
	parts = slices.Repeat([]sparse.Matrix{sparse.Zeros(f.rows, f.columns)}, v.Parts())
	for _, t := range f.terms {
		if t.imaginary {
			parts[1] = t.matrices[0]
		} else {
			parts[0] = t.matrices[0]
		}
	}
	return parts, true
}

// alignedValues replaces each constant sparse matrix among some arguments by the vector of its values at the places
// where any has an entry, with a 0 after those. It returns nil unless all others are literal numbers.
func alignedValues(g *Context, args []*node) (vectors []*node, refill func([]float64, int) sparse.Matrix) {
	var all []sparse.Matrix
	for _, v := range args {
		if v.IsNumber() && g.isLiteral(v) {
			continue
		}
		parts, ok := g.constantParts(v)
		if all = append(all, parts...); !ok || !slices.Equal(v.Dims, []int{all[0].Rows, all[0].Columns}) {
			return nil, nil
		}
	}
	values, refill := sparse.Align(all...)
	for _, v := range args {
		if !v.IsNumber() {
			s := shape{Dims: []int{len(values[0]) + 1}, Complex: v.Complex}
			data := make([]float64, s.Floats())
			for c := range v.Parts() {
				for k, x := range values[c] {
					data[k*v.Parts()+c] = x
				}
			}
			v, values = g.Constant(s, data...), values[v.Parts():]
		}
		vectors = append(vectors, v)
	}
	return vectors, refill
}

// byValues applies a function of each entry to constant sparse matrices and numbers, if it gives 0 where they have zeros.
func byValues(g *Context, f func(args []*node) *node, args ...*node) *node {
	vectors, refill := alignedValues(g, args)
	if vectors == nil {
		return nil
	}
	result := f(vectors)
	data := g.Data(result)
	if countNonzero(data[len(data)-result.Parts():]) > 0 {
		return nil
	} else if result.Complex {
		return g.sparseNode(complexForm(refill(data, 2), refill(data[1:], 2)))
	}
	return g.sparseNode(plainForm(refill(data, 1)))
}
