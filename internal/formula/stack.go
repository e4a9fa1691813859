package formula

import (
	"slices"

	"github.com/cartan/cartan/internal/formula/syntax"
)

const joinRemedy = "Join matrices with hstack or vstack, or as blocks: [A B; C D]."

// join lays the entries of the parts end to end.
func (b *builder) join(dims []int, parts ...*value) *value {
	runs := make([]run, len(parts))
	for i, v := range parts {
		runs[i] = run{i, 0, 1, v.entries()}
	}
	return b.arrange(dims, runs, parts...)
}

// list is [a, b, …]. One of matrices has three axes, which suits a sweep or per_site.
func (b *builder) list(items []*value) *value {
	dims := []int{len(items)}
	for i, v := range items {
		switch first := items[0]; {
		case (v.isMatrix() || first.isMatrix()) && !slices.Equal(v.Dims, first.Dims):
			b.at.fail(joinRemedy, "this list mixes %v with %v", first.Shape, v.Shape)
		case v.isVector() != first.isVector():
			b.at.fail("Join numbers and vectors with hstack.", "this list mixes %v with %v", first.Shape, v.Shape)
		case v.entries() != first.entries():
			b.at.fail("Give every row the same length, or join vectors with hstack.",
				"row %d of this matrix has %d entries, and the first has %d", i+1, v.entries(), first.entries())
		case i == 0:
			dims = append(dims, v.Dims...)
		}
	}
	v := b.join(dims, items...)
	v.mask = !slices.ContainsFunc(items, func(item *value) bool { return !item.mask })
	return v
}

func (b *builder) hstack(parts []*value) *value {
	first, total := parts[0], 0
	for _, v := range parts {
		if v.isMatrix() != first.isMatrix() || v.isMatrix() && v.Dims[0] != first.Dims[0] {
			b.at.fail("Give it numbers and vectors, or matrices with the same number of rows. The vector v as a column is [v].T.",
				"hstack cannot join %v and %v", first.Shape, v.Shape)
		}
		total += v.entries()
	}
	if !first.isMatrix() {
		return b.join([]int{total}, parts...)
	}
	rows := first.Dims[0]
	return b.arrangeRows(rows, total/rows, parts, func(runs []run, row int) []run {
		for i, v := range parts {
			runs = appendRun(runs, run{i, row * v.Dims[1], 1, v.Dims[1]})
		}
		return runs
	})
}

func (b *builder) vstack(parts []*value) *value {
	_, width := parts[0].extent()
	rows := 0
	for _, v := range parts {
		if _, columns := v.extent(); columns != width {
			b.at.fail("Give every row the same length, or join vectors end to end with hstack.",
				"vstack cannot join %v and %v", parts[0].Shape, v.Shape)
		}
		rows += v.entries() / width
	}
	return b.join([]int{rows, width}, parts...)
}

// column returns a number or a vector as a matrix of one column.
func (b *builder) column(v *value) *value {
	if v.isMatrix() {
		return v
	}
	return b.join([]int{v.entries(), 1}, v)
}

func (b *builder) columnStack(parts []*value) *value {
	columns := make([]*value, len(parts))
	for i, v := range parts {
		columns[i] = b.column(v)
	}
	return b.hstack(columns)
}

// concatenate is NumPy's, whose first axis is the only one of a vector.
func (b *builder) concatenate(parts []*value, axis *value) *value {
	if axis != nil && b.axis("concatenate", axis, max(1, len(parts[0].Dims))) == 1 || !parts[0].isMatrix() {
		return b.hstack(parts)
	}
	return b.vstack(parts)
}

// array builds a bracket of a formula. Where NumPy has no meaning for it, it
// joins blocks as MATLAB does: [v, 1] and [R p; 0 0 0 1].
func (b *builder) array(n *syntax.Array, items []*value) *value {
	hasMatrix := slices.ContainsFunc(items, (*value).isMatrix)
	columns := len(items) > 1 && !hasMatrix && !slices.ContainsFunc(n.Elements, func(n syntax.Node) bool { return !isColumn(n) })
	switch {
	case columns && n.Layout == syntax.Below:
		return b.hstack(items)
	case columns, hasMatrix && n.Layout == syntax.Beside:
		return b.columnStack(items)
	case hasMatrix && n.Layout == syntax.Below:
		return b.vstack(items)
	case hasMatrix || slices.ContainsFunc(n.Elements, isBracket): // rows that are written out must agree
	case slices.ContainsFunc(items, func(v *value) bool { return !slices.Equal(v.Dims, items[0].Dims) }):
		if n.Layout != syntax.Listed || slices.ContainsFunc(items, (*value).isNumber) {
			return b.hstack(items)
		}
	case n.Layout == syntax.Beside && len(items) > 1 && items[0].isVector():
		b.at.fail("Write column_stack(u, v) for columns, hstack(u, v) to join them end to end, or [u, v] for rows.",
			"vectors side by side may be columns or one long row")
	}
	v := b.list(items)
	if v.isVector() && len(items) > 1 {
		v.layout = n.Layout
	}
	return v
}

func isBracket(n syntax.Node) bool {
	_, ok := n.(*syntax.Array)
	return ok
}

// isColumn reports whether n is written as MATLAB's column, [1; 2].
func isColumn(n syntax.Node) bool {
	list, ok := n.(*syntax.Array)
	return ok && list.Layout == syntax.Below
}
