package function

import (
	"cmp"
	"slices"

	"github.com/cartan/cartan/internal/numeric/sparse"
)

// mostTerms is the most terms that a product of two forms is multiplied out to.
const mostTerms = 1 << 12

// collected adds the plain terms that have the same scale, and drops those that are zero.
func (f *form) collected() *form {
	type weight struct {
		scale     *node
		imaginary bool
	}
	sum, alike := &form{f.rows, f.columns, f.complex, nil}, map[weight][]sparse.Matrix{}
	for _, t := range f.terms {
		w := weight{t.scale, t.imaginary}
		if !t.isPlain() || alike[w] == nil {
			sum.terms = append(sum.terms, t)
		}
		if t.isPlain() {
			alike[w] = append(alike[w], t.matrices[0])
		}
	}
	for i, t := range sum.terms {
		if all := alike[weight{t.scale, t.imaginary}]; t.isPlain() {
			sum.terms[i].matrices = []sparse.Matrix{all[0].Add(all[1:]...)}
		}
	}
	sum.terms = slices.DeleteFunc(sum.terms, func(t term) bool {
		return slices.ContainsFunc(t.matrices, func(m sparse.Matrix) bool { return m.Entries() == 0 })
	})
	return sum
}

// each returns a form of the given size, whose terms are copies that change has changed.
func (f *form) each(rows, columns int, change func(t *term)) *form {
	changed := &form{rows, columns, f.complex, nil}
	for _, t := range f.terms {
		t.matrices, t.diagonals = slices.Clone(t.matrices), slices.Clone(t.diagonals)
		change(&t)
		changed.terms = append(changed.terms, t)
	}
	return changed
}

func (f *form) plus(h *form) *form {
	return &form{f.rows, f.columns, f.complex || h.complex, slices.Concat(f.terms, h.terms)}
}

// rescaled is f·c/d.
func (f *form) rescaled(c, d float64) *form {
	return f.each(f.rows, f.columns, func(t *term) { t.matrices[0] = t.matrices[0].Rescale(c, d) })
}

func (f *form) timesI() *form {
	turned := f.each(f.rows, f.columns, func(t *term) {
		if t.imaginary = !t.imaginary; !t.imaginary {
			t.matrices[0] = t.matrices[0].Scale(-1)
		}
	})
	turned.complex = true
	return turned
}

func (f *form) transposed() *form {
	return f.each(f.columns, f.rows, func(t *term) {
		for i, m := range t.matrices {
			t.matrices[i] = m.T()
		}
		slices.Reverse(t.matrices)
		slices.Reverse(t.diagonals)
	})
}

// rowsAt has the listed rows of f, and columnsAt its listed columns.
func (f *form) rowsAt(rows []int) *form {
	return f.each(len(rows), f.columns, func(t *term) { t.matrices[0] = t.matrices[0].Pick(rows) })
}

func (f *form) columnsAt(columns []int) *form { return f.transposed().rowsAt(columns).transposed() }

// scaled is f times a number. A literal one goes into the matrices.
func (g *Context) scaled(f *form, c *node) *form {
	if !g.isLiteral(c) || c.Complex && !f.isPlain() {
		scaled := f.each(f.rows, f.columns, func(t *term) { t.scale = g.joinScales(t.scale, c) })
		scaled.complex = f.complex || c.Complex
		return scaled
	}
	parts := g.Data(c)
	if !c.Complex {
		return f.rescaled(parts[0], 1)
	}
	return f.rescaled(parts[0], 1).plus(f.rescaled(parts[1], 1).timesI()).collected()
}

// divided is f over a number.
func (g *Context) divided(f *form, c *node) *form {
	if !c.Complex && g.isLiteral(c) {
		return f.rescaled(1, g.Data(c)[0])
	}
	return g.scaled(f, quotient(g, g.Number(1), c))
}

func (g *Context) joinScales(a, b *node) *node {
	if a == nil || b == nil {
		return cmp.Or(a, b)
	}
	if g.sparse.scales[[2]*node{a, b}] == nil {
		g.sparse.scales[[2]*node{a, b}] = product(g, a, b)
	}
	return g.sparse.scales[[2]*node{a, b}]
}

func (g *Context) conjugated(f *form) *form {
	return f.each(f.rows, f.columns, func(t *term) {
		if t.imaginary {
			t.matrices[0] = t.matrices[0].Scale(-1)
		}
		if t.scale != nil {
			t.scale = conjugate(g, t.scale)
		}
		for i, v := range t.diagonals {
			if v != nil {
				t.diagonals[i] = conjugate(g, v)
			}
		}
	})
}

// realPartOf is nil if a term has more than one complex factor that varies.
func (g *Context) realPartOf(f *form) *form {
	part := f.each(f.rows, f.columns, func(t *term) {
		weight := &t.scale
		if i := slices.IndexFunc(t.diagonals, func(v *node) bool { return v != nil && v.Complex }); i >= 0 && (t.scale == nil || !t.scale.Complex) {
			weight = &t.diagonals[i]
		}
		switch isComplex := *weight != nil && (*weight).Complex; {
		case isComplex && t.imaginary:
			*weight = realPart(g, product(g, g.Constant(shape{Complex: true}, 0, 1), *weight))
		case isComplex:
			*weight = realPart(g, *weight)
		case t.imaginary:
			t.matrices[0] = t.matrices[0].Scale(0)
		}
		t.imaginary = false
	})
	if part.complex = false; slices.ContainsFunc(part.variables(), func(v *node) bool { return v.Complex }) {
		return nil
	}
	return part
}

// bilinear extends a product to all pairs of terms. Join has only to set the matrices and the diagonals.
// The result is nil if it would have too many terms.
func (g *Context) bilinear(f, h *form, rows, columns int, join func(s, t term) term) *form {
	if len(f.terms)*len(h.terms) > max(mostTerms, len(f.terms), len(h.terms)) {
		return nil
	}
	result := &form{rows, columns, f.complex || h.complex, nil}
	for _, s := range f.terms {
		for _, t := range h.terms {
			joined := join(s, t)
			g.Spend(len(joined.matrices))
			if joined.scale, joined.imaginary = g.joinScales(s.scale, t.scale), s.imaginary != t.imaginary; s.imaginary && t.imaginary {
				joined.matrices[0] = joined.matrices[0].Scale(-1)
			}
			result.terms = append(result.terms, joined)
		}
	}
	return result.collected()
}

// times is the matrix product.
func (g *Context) times(f, h *form) *form {
	return g.bilinear(f, h, f.rows, h.columns, g.oneAfterOther)
}

// oneAfterOther multiplies the two matrices that meet. If their product would fill in, they stay two factors.
func (g *Context) oneAfterOther(s, t term) term {
	const fill, few = 4, 1 << 12
	last := len(s.matrices) - 1
	if a, b := s.matrices[last], t.matrices[0]; a.MulFits(b, min(g.Limits.Array, max(few, fill*(a.Entries()+b.Entries())))) {
		return term{matrices: slices.Concat(s.matrices[:last], []sparse.Matrix{a.Mul(b)}, t.matrices[1:]), diagonals: slices.Concat(s.diagonals, t.diagonals)}
	}
	return term{matrices: slices.Concat(s.matrices, t.matrices), diagonals: slices.Concat(s.diagonals, []*node{nil}, t.diagonals)}
}

// multipliedOut returns f with plain terms only, or nil if a diagonal varies or a product is over the limit.
func (g *Context) multipliedOut(f *form) *form {
	if f == nil {
		return nil
	}
	out := f.each(f.rows, f.columns, func(t *term) {
		for !t.isPlain() && t.diagonals[0] == nil && t.matrices[0].MulFits(t.matrices[1], g.Limits.Array) {
			t.matrices[1] = t.matrices[0].Mul(t.matrices[1])
			t.matrices, t.diagonals = t.matrices[1:], t.diagonals[1:]
		}
	})
	if !out.isPlain() {
		return nil
	}
	return out.collected()
}

// widen is I ⊗ f ⊗ I, with identities of the given sizes.
func (g *Context) widen(f *form, outer, inner int) *form {
	return f.each(outer*f.rows*inner, outer*f.columns*inner, func(t *term) { *t = g.widenTerm(*t, outer, inner) })
}

func (g *Context) widenTerm(t term, before, after int) term {
	ones := func(n int) *node { return g.Convert(g.Number(1), shape{Dims: []int{n}}) }
	t.matrices, t.diagonals = slices.Clone(t.matrices), slices.Clone(t.diagonals)
	for i, m := range t.matrices {
		g.admitSparse(float64(before)*float64(m.Rows)*float64(after), float64(before)*float64(m.Columns)*float64(after), 0)
		t.matrices[i] = m.Widen(before, after)
	}
	for i, v := range t.diagonals {
		if v != nil && before > 1 {
			v = flatten(g, outer(g, ones(before), v))
		}
		if v != nil && after > 1 {
			v = flatten(g, outer(g, v, ones(after)))
		}
		t.diagonals[i] = v
	}
	return t
}

// kronOfForms uses that A ⊗ B = (A ⊗ I)(I ⊗ B).
func (g *Context) kronOfForms(f, h *form) *form {
	g.admitSparse(float64(f.rows)*float64(h.rows), float64(f.columns)*float64(h.columns), 0)
	return g.bilinear(f, h, f.rows*h.rows, f.columns*h.columns, func(s, t term) term {
		if !s.isPlain() || !t.isPlain() {
			return g.oneAfterOther(g.widenTerm(s, 1, h.rows), g.widenTerm(t, f.columns, 1))
		}
		g.admitSparse(0, 0, float64(s.matrices[0].Entries())*float64(t.matrices[0].Entries()))
		return term{matrices: []sparse.Matrix{s.matrices[0].Kron(t.matrices[0])}}
	})
}

// diagonalForm is diag(v, k) for a vector that varies.
func diagonalForm(v *node, k int) *form {
	n, size := v.Dims[0], v.Dims[0]+max(k, -k)
	return &form{size, size, v.Complex, []term{{matrices: []sparse.Matrix{sparse.Eye(size, n, min(0, k)), sparse.Eye(n, size, max(0, k))}, diagonals: []*node{v}}}}
}

// formOfVariable is a dense matrix that varies. With few entries, each is the scale of a term. Otherwise they are
// the diagonal between a matrix that copies each entry of the operand, and one that sums each row.
func (g *Context) formOfVariable(v *node, byEntries bool) *form {
	rows, columns := v.Extent()
	f := &form{rows, columns, v.Complex, nil}
	if !byEntries {
		ones := func(m, n int) sparse.Matrix { return sparse.FromDense(m, n, []float64{1}, 0) }
		sums, copies := ones(1, columns).Widen(rows, 1), ones(rows, 1).Widen(1, columns)
		f.terms = []term{{matrices: []sparse.Matrix{sums, copies}, diagonals: []*node{flatten(g, v)}}}
		return f
	}
	for i := range v.Entries() {
		unit := sparse.New(rows, columns, []sparse.Entry{{Row: int32(i / columns), Column: int32(i % columns), Value: 1}})
		f.terms = append(f.terms, term{scale: g.Join(nil, part(g, v, i, 1, 1)), matrices: []sparse.Matrix{unit}})
	}
	return f
}
