package function

import (
	"slices"

	"github.com/cartan/cartan/internal/formula/typed"
)

// ofArray is a function of one argument, which may have any number of axes.
func ofArray(usage string, f func(*Context, *node) *node) Function {
	return ofSyntax(usage, 1, 1, func(g *Context, c call) *node {
		v := c.Array(c.args[0])
		c.Values(c.Call)
		return f(g, v)
	})
}

// listOfArrays is List for matrices, or for lists of them. It is lazy if an item is.
func listOfArrays(g *Context, dims []int, items []*node) *node {
	var operands []*node
	for _, v := range items {
		if v.Lazy {
			operands = append(operands, v.Operands...)
		} else {
			operands = append(operands, v)
		}
	}
	list := func() *node { return g.Join(dims, items...) }
	if slices.ContainsFunc(items, isLazy) {
		return g.Defer("list", typed.ShapeOf(dims, items...), list, operands...)
	}
	return list()
}

// indexList is Index for an array of more than two axes, whose first index picks one of its items.
func indexList(g *Context, name string, v *node, subscripts []Subscript) *node {
	first, rest := subscripts[0], subscripts[1:]
	if first.Index != nil && first.Index.IsNumber() {
		return indexItem(g, item(g, name, v, first.Index), rest)
	}
	var items []*node
	for _, i := range selectMany(g, name, first, v.Dims[0]) {
		items = append(items, indexItem(g, item(g, name, v, g.Number(float64(i))), rest))
	}
	return List(g, items)
}

func indexItem(g *Context, v *node, subscripts []Subscript) *node {
	if len(subscripts) == 0 {
		return v
	}
	return Index(g, "", v, subscripts)
}

// item is v[index], for a number.
func item(g *Context, name string, v, index *node) *node {
	pick := selectOne(g, name, index, v.Dims[0])
	if pick.computed == nil && g.lists[v] != nil {
		return g.lists[v][pick.start]
	}
	return g.orDense(sparseItem(g, v, pick.computed), func() *node {
		rows := g.Join([]int{v.Dims[0], v.Entries() / v.Dims[0]}, v)
		return g.Join(slices.Clone(v.Dims[1:]), Index(g, name, rows, []Subscript{{Index: index}}))
	}, v)
}

// selectMany lists the places that a slice or a constant list picks along an axis of n.
func selectMany(g *Context, name string, s Subscript, n int) (places []int) {
	if s.Index == nil {
		pick := selectSlice(g, s, n)
		for i := range pick.n {
			places = append(places, pick.start+i*pick.step)
		}
		return places
	} else if !s.Index.IsVector() || !g.IsFixed(s.Index) {
		return []int{selectOne(g, name, s.Index, n).start}
	}
	needPlainList(g, s.Index, nil)
	for _, i := range g.Data(s.Index) {
		places = append(places, place(g, g.whole("an index", i), n))
	}
	return places
}
