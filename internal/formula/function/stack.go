package function

import (
	"slices"

	"github.com/cartan/cartan/internal/formula/lower"
	"github.com/cartan/cartan/internal/formula/syntax"
	"github.com/cartan/cartan/internal/formula/typed"
)

// JoinRemedy is for a list of matrices that was meant to be one matrix.
const JoinRemedy = "Join matrices with hstack or vstack, or as blocks: [A B; C D]."

// List is [a, b, …]. One of matrices has three axes, and suits an index, a loop, a sweep or per_site.
func List(g *Context, items []*node) *node {
	dims := []int{len(items)}
	for i, v := range items {
		switch first := items[0]; {
		case max(len(v.Dims), len(first.Dims)) > 1 && !slices.Equal(v.Dims, first.Dims):
			g.At.Fail(JoinRemedy, "this list mixes %v with %v", first.Shape, v.Shape)
		case v.IsVector() != first.IsVector():
			g.At.Fail("Join numbers and vectors with hstack.", "this list mixes %v with %v", first.Shape, v.Shape)
		case v.Entries() != first.Entries():
			g.At.Fail("Give every row the same length, or join vectors with hstack.",
				"row %d of this matrix has %d entries, and the first has %d", i+1, v.Entries(), first.Entries())
		case i == 0:
			dims = append(dims, v.Dims...)
		}
	}
	var v *node
	if len(dims) > 2 {
		v = listOfArrays(g, dims, items)
		g.lists[v] = items
	} else {
		v = g.Join(dims, items...)
	}
	v.Mask = !slices.ContainsFunc(items, func(item *node) bool { return !item.Mask })
	return v
}

// stacking is a function that takes its parts as arguments, or as one list.
func stacking(name string, f func(*Context, []*node) *node) Function {
	return ofSyntax(name+"(a, b, …)", 1, anyNumber, func(g *Context, c call) *node {
		if len(c.args) == 1 {
			c.args = unlisted(c.args[0])
		}
		return f(g, c.values())
	}).overTerms(f)
}

// unlisted returns the items of a list that is written out, and otherwise n alone.
func unlisted(n syntax.Node) []syntax.Node {
	if list, ok := n.(*syntax.Array); ok && len(list.Elements) > 0 {
		return list.Elements
	}
	return []syntax.Node{n}
}

func hstack(g *Context, parts []*node) *node {
	first, total := parts[0], 0
	for _, v := range parts {
		if v.IsMatrix() != first.IsMatrix() || v.IsMatrix() && v.Dims[0] != first.Dims[0] {
			g.At.Fail("Give it numbers and vectors, or matrices with the same number of rows. The vector v as a column is [v].T.",
				"hstack cannot join %v and %v", first.Shape, v.Shape)
		}
		total += v.Entries()
	}
	if !first.IsMatrix() {
		return g.Join([]int{total}, parts...)
	}
	return g.orDense(sparseStack(g, parts, 1, total/first.Dims[0]), func() *node {
		return arrangeRows(g, first.Dims[0], total/first.Dims[0], func(runs lower.Runs, row int) lower.Runs {
			for i, v := range parts {
				runs = runs.Take(i, row*v.Dims[1], 1, v.Dims[1])
			}
			return runs
		}, parts...)
	}, parts...)
}

func vstack(g *Context, parts []*node) *node {
	_, width := parts[0].Extent()
	rows := 0
	for _, v := range parts {
		if _, columns := v.Extent(); columns != width {
			g.At.Fail("Give every row the same length, or join vectors end to end with hstack.", "vstack cannot join %v and %v", parts[0].Shape, v.Shape)
		}
		rows += v.Entries() / width
	}
	return g.orDense(sparseStack(g, parts, 0, rows), func() *node { return g.Join([]int{rows, width}, parts...) }, parts...)
}

// columnStack takes a number or a vector for a matrix of one column.
func columnStack(g *Context, parts []*node) *node {
	for i, v := range parts {
		if !v.IsMatrix() {
			parts[i] = g.Join([]int{v.Entries(), 1}, v)
		}
	}
	return hstack(g, parts)
}

// concatenate is NumPy's, whose first axis is the only one of a vector.
func concatenate(g *Context, c call) *node {
	parts, axis := c.Values(c.Call, unlisted(c.args[0])...), c.Values(c.Call, optional(c.args, 1))[0]
	if !isBracket(c.args[0]) {
		g.At.Fail("Write concatenate([a, b]) or concatenate([A, B], axis).", "concatenate takes a list of arrays")
	}
	if axis != nil && g.axis("concatenate", axis, max(1, len(parts[0].Dims))) == 1 || !parts[0].IsMatrix() {
		return hstack(g, parts)
	}
	return vstack(g, parts)
}

// block is NumPy's: it joins each inner list side by side, and these one above the other.
func block(g *Context, c call) *node {
	lists := unlisted(c.args[0])
	if generator, ok := lists[0].(*syntax.Generator); !isBracket(lists[0]) && (!ok || !isBracket(generator.Term)) {
		return hstack(g, c.Values(c.args[0], lists...))
	}
	var rows []*node
	for _, list := range lists {
		c.Each(list, func(w Walker, row syntax.Node) { rows = append(rows, hstack(g, w.Values(row, unlisted(row)...))) })
	}
	g.At.Offset = c.args[0].Pos()
	return vstack(g, rows)
}

// Bracket is the square bracket n of a formula, with the values of its elements. Where NumPy has no meaning for
// it, it joins blocks as MATLAB does: [v, 1] and [R p; 0 0 0 1].
func Bracket(g *Context, n *syntax.Array, items []*node) *node {
	hasMatrix := slices.ContainsFunc(items, func(v *node) bool { return len(v.Dims) > 1 })
	columns := len(items) > 1 && !hasMatrix && !slices.ContainsFunc(n.Elements, func(n syntax.Node) bool { return !isColumn(n) })
	switch {
	case columns && n.Layout == syntax.Below:
		return hstack(g, items)
	case columns, hasMatrix && n.Layout == syntax.Beside:
		return columnStack(g, items)
	case hasMatrix && n.Layout == syntax.Below:
		return vstack(g, items)
	case hasMatrix || slices.ContainsFunc(n.Elements, isBracket) || slices.ContainsFunc(n.Elements, isGenerator): // rows that are written out must agree
	case slices.ContainsFunc(items, func(v *node) bool { return !slices.Equal(v.Dims, items[0].Dims) }):
		if n.Layout != syntax.Listed || slices.ContainsFunc(items, (*node).IsNumber) {
			return hstack(g, items)
		}
	case n.Layout == syntax.Beside && len(items) > 1 && items[0].IsVector():
		g.At.Fail("Write column_stack(u, v) for columns, hstack(u, v) to join them end to end, or [u, v] for rows.",
			"vectors side by side may be columns or one long row")
	}
	v := List(g, items)
	if n.Layout == syntax.Listed && len(items) > 1 && v.IsMatrix() && slices.ContainsFunc(items, func(v *node) bool { return v.Turn != typed.Unturned }) {
		g.notice("the vectors in this bracket are the rows of a matrix, as in NumPy, and their transposes change nothing. MATLAB would put them side by side. " +
			"Write column_stack(u, v) for columns, hstack(u, v) for one long vector, or [u, v] for rows.")
	}
	if v.IsVector() && len(items) > 1 {
		v.Layout = n.Layout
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
