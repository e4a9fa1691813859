package function

import (
	"slices"

	"github.com/cartan/cartan/internal/formula/lower"
	"github.com/cartan/cartan/internal/formula/typed"
	"github.com/cartan/cartan/internal/numeric/sparse"
)

// A large matrix that is mostly zeros has a lazy node, and a sparse form beside it. This file converts between the two.
// The operations that keep a matrix sparse return nil where they do not apply, and the dense ones then take over.

// A form is a matrix as a sum of terms, in which all that is constant is sparse.
type form struct {
	rows, columns int
	complex       bool
	terms         []term
}

// A term is scale · M₀ · diag(v₁) · M₁ · diag(v₂) · M₂ …, perhaps times i. A nil scale or diagonal stands for 1.
// Most terms are plain: they have one matrix.
type term struct {
	scale     *node
	imaginary bool
	matrices  []sparse.Matrix
	diagonals []*node
}

func (t term) isPlain() bool { return len(t.matrices) == 1 }

// plainForm is a real constant.
func plainForm(m sparse.Matrix) *form {
	return &form{m.Rows, m.Columns, false, []term{{matrices: []sparse.Matrix{m}}}}
}

// complexForm is re + i·im.
func complexForm(re, im sparse.Matrix) *form {
	return &form{re.Rows, re.Columns, true, []term{{matrices: []sparse.Matrix{re}}, {imaginary: true, matrices: []sparse.Matrix{im}}}}
}

func (f *form) isPlain() bool {
	return !slices.ContainsFunc(f.terms, func(t term) bool { return !t.isPlain() })
}

// entries counts the products that it takes to apply f to a vector.
func (f *form) entries() (n int) {
	for _, t := range f.terms {
		for _, m := range t.matrices {
			n += m.Entries()
		}
	}
	return n
}

// variables lists the scales and the diagonals.
func (f *form) variables() (nodes []*node) {
	for _, t := range f.terms {
		nodes = append(append(nodes, t.scale), t.diagonals...)
	}
	return slices.DeleteFunc(nodes, func(v *node) bool { return v == nil })
}

func (f *form) shape() shape {
	s := typed.ShapeOf([]int{f.rows, f.columns}, f.variables()...)
	return s.WithComplex(f.complex)
}

// sparsity is what a context remembers about sparse matrices.
type sparsity struct {
	// forms has nil for a constant that has turned out to be dense.
	forms  map[*node]*form
	images map[*node]image
	// dense has, for a lazy node, the dense operation that it stands for.
	dense    map[*node]func() *node
	literals map[*node]bool
	changing map[*node]bool
	// factors has the two sides of each product of a sparse matrix and a dense one.
	factors map[*node][]*node
	// scales has the products of pairs of scales, so that equal ones are one node.
	scales   map[[2]*node]*node
	prepared lower.Prepared
	tally    sparse.Tally
}

func newSparsity() sparsity {
	return sparsity{
		forms: map[*node]*form{}, images: map[*node]image{}, dense: map[*node]func() *node{}, literals: map[*node]bool{},
		changing: map[*node]bool{}, factors: map[*node][]*node{},
		scales: map[[2]*node]*node{}, prepared: lower.NewPrepared(), tally: sparse.Tally{},
	}
}

func isLazy(v *node) bool { return v != nil && v.Lazy }

// isLarge reports whether a matrix is too large to be written out entry by entry.
func (g *Context) isLarge(rows, columns int) bool {
	return float64(rows)*float64(columns) > float64(g.Limits.Small)
}

// admitSparse refuses a sparse matrix that is empty or too large, before memory is taken.
func (g *Context) admitSparse(rows, columns, entries float64) {
	if limit := g.Limits.Array; max(rows, columns) > float64(limit) {
		g.At.Fail("Use a smaller size.", "a matrix with a side of %.0f is over the limit of %d", max(rows, columns), limit)
	} else if entries > float64(limit) {
		g.At.Fail("Use a smaller size.", "a sparse matrix with %.0f entries that are not zero is over the limit of %d", entries, limit)
	}
}

// sparseNode returns the node of a form, or nil if that is nil. It is lazy unless it is small.
func (g *Context) sparseNode(f *form) *node {
	if f == nil {
		return nil
	} else if f = f.collected(); !g.isLarge(f.rows, f.columns) {
		return g.writtenOut(f)
	}
	g.admitSparse(float64(f.rows), float64(f.columns), float64(f.entries()))
	g.Spend(len(f.terms))
	for _, t := range f.terms {
		g.Reserve(&g.ConstantFloats, g.sparse.tally.Add(t.matrices...))
	}
	var n *node
	n = g.Defer("sparse", f.shape(), func() *node {
		if dense := g.sparse.dense[n]; dense != nil {
			return dense()
		}
		return g.writtenOut(f)
	}, f.variables()...)
	g.sparse.forms[n] = f
	return n
}

// orDense returns the result of a sparse operation, or if that is nil, of the dense one. A lazy result that varies
// keeps the dense operation for when it is needed in full, since that is quicker than writing out its terms,
// unless an operand is larger.
func (g *Context) orDense(result *node, dense func() *node, operands ...*node) *node {
	if result == nil {
		return dense()
	}
	if result.Lazy && len(result.Operands) > 0 && !slices.ContainsFunc(operands, func(v *node) bool { return v != nil && v.Entries() > result.Entries() }) {
		g.sparse.dense[result] = dense
	}
	return result
}

// writtenOut returns f as an ordinary matrix.
func (g *Context) writtenOut(f *form) *node {
	s := f.shape()
	g.Admit(s)
	if len(f.terms) == 0 {
		return g.Convert(g.Number(0), s)
	}
	var sum []*node
	for _, t := range f.terms {
		one := &form{f.rows, f.columns, f.complex, []term{t}}
		switch n := min(f.rows, f.columns); {
		case t.isPlain():
			held := shape{Dims: s.Dims, Complex: t.imaginary}
			g.Reserve(&g.ConstantFloats, held.Floats())
			data := make([]float64, held.Floats())
			t.matrices[0].AddTo(data[held.Parts()-1:], held.Parts())
			sum = append(sum, g.timesScale(t.scale, g.Constant(held, data...)))
		case n == f.columns:
			sum = append(sum, g.act(g.widen(one, 1, n), denseEye(g, n, n, 0), s.Dims))
		default:
			sum = append(sum, g.act(g.widen(one.transposed(), n, 1), denseEye(g, n, n, 0), s.Dims))
		}
	}
	return g.Convert(g.Add(sum...), s)
}

func (g *Context) timesScale(scale, v *node) *node {
	if scale == nil {
		return v
	}
	return product(g, scale, v)
}

// isLiteral reports whether v is a constant by which, and through which, no derivative can be taken.
func (g *Context) isLiteral(v *node) bool {
	literal, known := g.sparse.literals[v]
	if !known {
		isInput := len(v.Operands) == 0 && !v.Lazy && !slices.Contains([]string{"constant", "eye", "counting"}, v.Op)
		isFrozen := v.Op == "copy" && v.Rule == typed.Constant
		literal = !isInput && !isFrozen && !v.Gridded && v.Name == "" && !slices.ContainsFunc(v.Operands, func(x *node) bool { return !g.isLiteral(x) })
		g.sparse.literals[v] = literal
	}
	return literal
}

// paysOff reports whether so many entries are quicker to multiply by than all of a matrix.
func paysOff(entries, rows, columns int) bool {
	const sparsest, bandwidth = 8, 8
	return entries <= rows*columns/sparsest || entries <= min(rows*columns/2, bandwidth*max(rows, columns))
}

// formOf returns the form of a lazy matrix, or of a large constant that turns out to be mostly zeros. Otherwise it is nil.
func (g *Context) formOf(v *node) *form {
	const mostInspected = 1 << 26
	f, known := g.sparse.forms[v]
	if known || !v.IsMatrix() || !g.isLarge(v.Extent()) || v.Entries() > mostInspected || !g.isLiteral(v) {
		return f
	}
	if paysOff(countNonzero(g.Data(v)), v.Dims[0], v.Dims[1]) {
		f = g.formOfLiteral(v)
	}
	g.sparse.forms[v] = f
	return f
}

func countNonzero(data []float64) (n int) {
	for _, x := range data {
		if x != 0 {
			n++
		}
	}
	return n
}

// formOfLiteral takes a vector for one row.
func (g *Context) formOfLiteral(v *node) *form {
	rows, columns := v.Extent()
	re := sparse.FromDense(rows, columns, g.Data(v), v.Parts())
	if !v.Complex {
		return plainForm(re)
	}
	return complexForm(re, sparse.FromDense(rows, columns, g.Data(v)[1:], 2)).collected()
}

// formOrLiteral is formOf, but also takes a small or a dense constant.
func (g *Context) formOrLiteral(v *node) *form {
	if f := g.formOf(v); f != nil || !g.isLiteral(v) {
		return f
	}
	return g.formOfLiteral(v)
}

// fromEntries is the constant matrix with the given entries, in any order. Those at one place are summed.
// Im is nil for a real matrix.
func fromEntries(g *Context, rows, columns int, row, column []int32, re, im []float64) *node {
	g.Admit(shape{Dims: []int{min(1, rows), min(1, columns)}})
	g.admitSparse(float64(rows), float64(columns), float64(len(re)+len(im)))
	matrix := func(values []float64) sparse.Matrix {
		entries := make([]sparse.Entry, len(values))
		for k, x := range values {
			entries[k] = sparse.Entry{Row: row[k], Column: column[k], Value: x}
		}
		return sparse.New(rows, columns, entries)
	}
	if im == nil {
		return g.sparseNode(plainForm(matrix(re)))
	}
	return g.sparseNode(complexForm(matrix(re), matrix(im)))
}
