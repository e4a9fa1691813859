package function

import (
	"slices"

	"github.com/cartan/cartan/internal/formula/lower"
	"github.com/cartan/cartan/internal/formula/scalar"
	"github.com/cartan/cartan/internal/formula/syntax"
	"github.com/cartan/cartan/internal/formula/typed"
)

// An image says that a node is a plain form applied to the entries of x, taken for one long vector. In that way
// A @ X is (A ⊗ I)x and X @ B is (I ⊗ Bᵀ)x, so that all the terms of Lindblad's equation add up to one product.
type image struct {
	*form
	x *node
}

// mostMerged is the most entries of a form that stands for several products. Beyond it, each is quicker on its own.
const mostMerged = 1 << 23

// sparseMatmul is x @ y if a side is sparse, for shapes that agree.
func sparseMatmul(g *Context, x, y *node, dims []int) *node {
	worthwhile := func(v *node) *form {
		if f := g.formOf(v); f != nil && (paysOff(f.entries(), f.rows, f.columns) || !g.Fits(v.Shape)) {
			return f
		}
		return nil
	}
	left, right := worthwhile(x), worthwhile(y)
	if left != nil && right != nil {
		return g.sparseNode(g.times(left, right))
	} else if left == nil && right == nil {
		return nil
	}
	g.Admit(typed.ShapeOf(dims, x, y))
	var v *node
	if left != nil {
		v = g.actAgain(g.widen(left, 1, y.Entries()/left.columns), y, dims)
	} else {
		v = g.actAgain(g.widen(right.transposed(), x.Entries()/right.rows, 1), x, dims)
	}
	if v.IsMatrix() {
		g.sparse.factors[v] = []*node{x, y}
	}
	return v
}

// actAgain is act, but if x is an image it makes one product of the two where that is less work, as in L @ rho @ L'.
func (g *Context) actAgain(f *form, x *node, dims []int) *node {
	first, ok := g.sparse.images[x]
	if !ok || !f.isPlain() || len(f.terms)*len(first.terms) > len(f.terms)+len(first.terms) {
		return g.act(f, x, dims)
	}
	for _, s := range f.terms {
		for _, t := range first.terms {
			if a, b := s.matrices[0], t.matrices[0]; !a.MulFits(b, min(mostMerged, a.Entries()+b.Entries())) {
				return g.act(f, x, dims)
			}
		}
	}
	return g.act(g.times(f, first.form), first.x, dims)
}

// act applies a form to the entries of x. A term that is not plain is applied a factor at a time.
func (g *Context) act(f *form, x *node, dims []int) *node {
	plain := &form{f.rows, f.columns, f.complex, nil}
	var others []*node
	for _, t := range f.terms {
		if t.isPlain() {
			plain.terms = append(plain.terms, t)
			continue
		}
		v := x
		for i, diagonal := range slices.Backward(t.diagonals) {
			m := t.matrices[i+1]
			v = g.timesScale(diagonal, g.actPlainly(plainForm(m), v, []int{m.Rows}))
		}
		t.matrices, t.diagonals = t.matrices[:1], nil
		others = append(others, g.actPlainly(&form{f.rows, v.Entries(), f.complex, []term{t}}, v, dims))
	}
	return g.Add(append(others, g.actPlainly(plain, x, dims))...)
}

// actPlainly is the node of an image. Its operands are x and the scales.
func (g *Context) actPlainly(f *form, x *node, dims []int) *node {
	operands := append([]*node{x}, f.variables()...)
	s := typed.ShapeOf(dims, operands...)
	s.Complex = s.Complex || f.complex
	n := g.New("sparse @", s, func(b builder, values []*value) *value {
		terms, scales := make([]lower.Weighted, len(f.terms)), values[1:]
		for i, t := range f.terms {
			weight := scalar.Real(b.One)
			if t.scale != nil {
				weight, scales = scales[0].Only(), scales[1:]
			}
			if t.imaginary {
				weight = weight.Mul(entry{Re: b.Zero, Im: b.One})
			}
			terms[i] = lower.Weighted{Weight: weight, Matrix: t.matrices[0]}
		}
		return b.SparseProduct(s, terms, values[0], g.sparse.prepared)
	}, operands...)
	g.sparse.images[n] = image{f, x}
	return n.With(g.acting(f, x, dims))
}

// acting is the rule of an image, which is linear in x and in each scale.
func (g *Context) acting(f *form, x *node, dims []int) *typed.Rule {
	scaled := slices.DeleteFunc(slices.Clone(f.terms), func(t term) bool { return t.scale == nil })
	with := func(terms ...term) *node { return g.actPlainly(&form{f.rows, f.columns, f.complex, terms}, x, dims) }
	return &typed.Rule{
		Forward: func(d []*node) (tangent *node) {
			var changes []term
			for i, t := range scaled {
				if t.scale = d[i+1]; t.scale != nil {
					changes = append(changes, t)
				}
			}
			if d[0] != nil {
				tangent = g.actPlainly(f, d[0], dims)
			}
			if changes != nil {
				tangent = g.Add(tangent, with(changes...))
			}
			return tangent
		},
		Reverse: func(i int, d *node) *node {
			if i == 0 {
				return g.actPlainly(g.conjugated(f).transposed(), d, x.Dims)
			}
			t := scaled[i-1]
			t.scale = nil
			return vdot(g, with(t), d)
		},
	}
}

// sumOfImages is x ± y as one product, if both are images of the same value.
func sumOfImages(g *Context, op syntax.Op, x, y *node) *node {
	a, b := g.sparse.images[x], g.sparse.images[y]
	if a.x == nil || a.x != b.x || !slices.Equal(x.Dims, y.Dims) || x.Turn != y.Turn || a.entries()+b.entries() > mostMerged {
		return nil
	}
	if op == syntax.Sub {
		b.form = b.rescaled(-1, 1)
	}
	sum := g.actPlainly(a.plus(b.form).collected(), a.x, x.Dims)
	sum.Turn = x.Turn
	return sum
}

// noteMultiple records that a new node is a multiple of v, which change makes, and so is an image if v is one.
func (g *Context) noteMultiple(n, v *node, change func(*form) *form) {
	if of, ok := g.sparse.images[v]; ok && of.entries() <= mostMerged {
		g.sparse.images[n] = image{change(of.form), of.x}
	}
}

// diagonalOfImage computes only the entries on diagonal k of an image, as trace(A @ rho) needs.
func diagonalOfImage(g *Context, v *node, k int) *node {
	of, ok := g.sparse.images[v]
	if !ok || !v.IsMatrix() {
		return nil
	}
	var places []int
	for i := max(0, -k); i < v.Dims[0] && i+k < v.Dims[1]; i++ {
		places = append(places, i*v.Dims[1]+i+k)
	}
	return g.actPlainly(of.rowsAt(places), of.x, []int{len(places)})
}
