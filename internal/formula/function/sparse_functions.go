package function

import (
	"slices"
	"strings"

	"github.com/cartan/cartan/internal/formula/syntax"
	"github.com/cartan/cartan/internal/numeric/linalg"
	"github.com/cartan/cartan/internal/numeric/sparse"
)

// ofEachEntry lists the functions that work entry by entry, and may leave zeros as they are.
var ofEachEntry = strings.Fields(`sin tan asin atan sinh tanh asinh atanh sqrt cbrt square sign floor ceil round expm1 log1p erf
	abs angle deg2rad rad2deg hypot mod clip heaviside where`)

// takesSparse reports whether sparseCall knows a function.
func takesSparse(c call) bool {
	known := strings.Fields("conj real imag hadamard zeros_like sum mean norm min max tril triu roll")
	return (slices.Contains(known, c.Name) || slices.Contains(ofEachEntry, c.Name)) && !slices.ContainsFunc(c.args, isText)
}

// orSparse is a call of such a function.
func (f Function) orSparse(g *Context, c call) *node {
	on := func(args []*node) *node {
		c.checked = slices.Clone(args)
		return f.build(g, c)
	}
	args := c.values()
	if !slices.ContainsFunc(args, isLazy) {
		return on(args)
	}
	return g.orDense(sparseCall(g, c, args, on), func() *node { return on(args) }, args...)
}

// sparseCall is a function with a lazy argument. On applies the dense function to other arguments.
func sparseCall(g *Context, c call, args []*node, on func([]*node) *node) *node {
	v, isExtremum := args[0], c.Name == "min" || c.Name == "max"
	f := g.formOf(v)
	switch {
	case c.Name == "where" && v.IsNumber():
		return sparseChoice(g, v, args[1], args[2])
	case slices.Contains(ofEachEntry, c.Name), isExtremum && len(args) > 1 && !c.NumPy && c.Keywords == nil:
		return byValues(g, on, args...)
	case c.Name == "hadamard":
		return sparseBinary(g, syntax.EntryMul, v, args[1])
	case !v.Lazy:
		return nil
	case len(args) == 1 && (isExtremum || c.Name == "norm"):
		if vectors, _ := alignedValues(g, args); vectors != nil && vectors[0].Entries() <= v.Entries() {
			return on(vectors)
		}
	}
	switch c.Name {
	case "conj":
		return g.sparseNode(g.conjugated(f))
	case "real":
		return g.sparseNode(g.realPartOf(f))
	case "imag":
		return g.sparseNode(g.realPartOf(f.timesI().rescaled(-1, 1)))
	case "zeros_like":
		return g.sparseNode(&form{f.rows, f.columns, f.complex, nil})
	case "sum":
		return sparseSum(g, c.Name, v, optional(args, 1))
	case "mean":
		total := sparseSum(g, c.Name, v, optional(args, 1))
		return quotient(g, total, g.Number(float64(v.Entries()/total.Entries())))
	case "tril", "triu":
		return sparseTriangle(g, c.Name, f, diagonalOffset(g, c.Name, optional(args, 1)))
	case "roll":
		return sparseRoll(g, f, args[1], optional(args, 2))
	}
	return nil
}

func sparseSum(g *Context, what string, v, axis *node) *node {
	f := g.formOf(v)
	if axis != nil && g.axis(what, axis, 2) == 0 {
		f = f.transposed()
	}
	sums := g.act(f, g.Convert(g.Number(1), shape{Dims: []int{f.columns}}), []int{f.rows})
	if axis == nil {
		return reduce(g, sums, adding)
	}
	return sums
}

func sparseTriangle(g *Context, name string, f *form, k int) *node {
	if f = g.multipliedOut(f); f == nil {
		return nil
	}
	return g.sparseNode(f.each(f.rows, f.columns, func(t *term) {
		t.matrices[0] = t.matrices[0].Where(func(i, j int) bool { return j-i == k || (j-i < k) == (name == "tril") })
	}))
}

func sparseRoll(g *Context, f *form, count, axis *node) *node {
	if axis == nil || !g.isLiteral(count) {
		return nil
	}
	n, pick := f.rows, f.rowsAt
	if g.axis("roll", axis, 2) == 1 {
		n, pick = f.columns, f.columnsAt
	}
	places, back := make([]int, n), n-g.integer("the count of roll", count)%n
	for i := range places {
		places[i] = (i + back) % n
	}
	return g.sparseNode(pick(places))
}

// sparseBand is a large matrix with the given diagonal, which is all ones if that is nil.
func sparseBand(g *Context, rows, columns, k int, v *node) *node {
	if !g.isLarge(rows, columns) {
		return nil
	}
	g.admitSparse(float64(rows), float64(columns), 0)
	if v == nil {
		return g.sparseNode(plainForm(sparse.Eye(rows, columns, k)))
	} else if !g.isLiteral(v) {
		return g.sparseNode(diagonalForm(v, k))
	}
	data := g.Data(v)
	band := func(c int) sparse.Matrix {
		return sparse.Band(rows, columns, k, func(i int) float64 { return data[i*v.Parts()+c] })
	}
	if v.Complex {
		return g.sparseNode(complexForm(band(0), band(1)))
	}
	return g.sparseNode(plainForm(band(0)))
}

func sparseTranspose(g *Context, v *node, conjugates bool) *node {
	if !v.Lazy {
		return nil
	} else if conjugates {
		return g.sparseNode(g.conjugated(g.formOf(v)).transposed())
	}
	return g.sparseNode(g.formOf(v).transposed())
}

// sparseDiagonal is diagonal k of a lazy matrix, or of an image.
func sparseDiagonal(g *Context, v *node, k int) *node {
	n := min(v.Dims[0]-max(0, -k), v.Dims[1]-max(0, k))
	if n <= 0 {
		return nil
	} else if !v.Lazy {
		return diagonalOfImage(g, v, k)
	}
	f := g.multipliedOut(g.formOf(v))
	if f == nil {
		return nil
	}
	on := f.each(f.rows, f.columns, func(t *term) { t.matrices[0] = t.matrices[0].Where(func(i, j int) bool { return j-i == k }) })
	return part(g, g.act(on, g.Convert(g.Number(1), shape{Dims: []int{f.columns}}), []int{f.rows}), max(0, -k), 1, n)
}

// sparseIndex is Index for a lazy matrix and constant subscripts.
func sparseIndex(g *Context, name string, v *node, subscripts []Subscript) *node {
	if !v.Lazy {
		return nil
	}
	for axis, s := range subscripts {
		if s.Index != nil && !g.IsFixed(s.Index) {
			return nil
		} else if s.Index != nil && s.Index.IsVector() {
			needPlainList(g, s.Index, subscripts[axis+1:])
		}
	}
	rows, columns, dims := selectAll(g, name, v, subscripts)
	f := g.formOf(v)
	if len(columns)*f.rows < len(rows)*f.columns { // The smaller share goes first.
		f = f.columnsAt(columns).rowsAt(rows)
	} else {
		f = f.rowsAt(rows).columnsAt(columns)
	}
	if len(dims) < 2 {
		return g.Join(dims, g.writtenOut(f))
	}
	return g.sparseNode(f)
}

// sparseKron is a large Kronecker product with a matrix in it, if at least half of it is zeros.
func sparseKron(g *Context, factors []*node) *node {
	size, share := 1.0, 1.0
	for _, v := range factors {
		if size *= float64(v.Entries()); v.Lazy {
			share *= min(1, float64(g.formOf(v).entries())/float64(v.Entries()))
		} else if g.isLiteral(v) {
			share *= min(1, float64(countNonzero(g.Data(v)))/float64(v.Entries()))
		}
	}
	if size <= float64(g.Limits.Small) || share > 0.5 || !slices.ContainsFunc(factors, (*node).IsMatrix) {
		return nil
	}
	const mostByEntries = 64
	all := plainForm(sparse.Identity(1))
	for _, v := range factors {
		f := g.formOrLiteral(v)
		if f == nil {
			f = g.formOfVariable(v, len(all.terms)*v.Entries() <= mostByEntries)
		}
		if all = g.kronOfForms(all, f); all == nil {
			return nil
		}
	}
	return g.sparseNode(all)
}

// outerOrSparse keeps the outer product of two constant vectors sparse if it is mostly zeros, as |i⟩⟨j| is.
func outerOrSparse(g *Context, x, y *node) *node {
	rows, columns := g.needVector("outer", x), g.needVector("outer", y)
	if g.isLarge(rows, columns) && g.isLiteral(x) && g.isLiteral(y) && linalg.Finite(g.Data(x)) && linalg.Finite(g.Data(y)) {
		if f, h := g.formOfLiteral(x), g.formOfLiteral(y); paysOff(f.entries()*h.entries(), rows, columns) {
			return g.sparseNode(g.kronOfForms(f.transposed(), h))
		}
	}
	return outer(g, x, y)
}

// sparseStack joins matrices along an axis, if one is lazy and the others are sparse or constant. Their sizes agree.
func sparseStack(g *Context, parts []*node, axis, total int) *node {
	if !slices.ContainsFunc(parts, isLazy) {
		return nil
	}
	g.admitSparse(float64(total), 0, 0)
	stack, at := &form{rows: total}, 0
	for _, v := range parts {
		f := g.formOrLiteral(v)
		if f == nil {
			return nil
		} else if axis == 1 {
			f = f.transposed()
		}
		placed := sparse.Eye(total, f.rows, -at)
		stack = f.each(total, f.columns, func(t *term) { t.matrices[0] = placed.Mul(t.matrices[0]) }).plus(stack)
		at += f.rows
	}
	if axis == 1 {
		stack = stack.transposed()
	}
	return g.sparseNode(stack)
}

// sparseItem picks from a list of sparse matrices by a position that is computed, as the sum in which only that one has a
// weight. It is nil if looking a dense matrix up is less work.
func sparseItem(g *Context, list, position *node) *node {
	if !list.Lazy || len(list.Dims) != 3 {
		return nil
	}
	sum := &form{rows: list.Dims[1], columns: list.Dims[2]}
	for k, v := range g.lists[list] {
		f := g.formOrLiteral(v)
		if f == nil {
			return nil
		}
		// The difference is NaN for a position that is.
		sum = sum.plus(g.scaled(f, g.Expand("(i == k) + (i - i)", names{"i": position, "k": g.Number(float64(k))})))
	}
	if sum.entries() > sum.rows*sum.columns && g.Fits(list.Shape) {
		return nil
	}
	return g.sparseNode(sum)
}
