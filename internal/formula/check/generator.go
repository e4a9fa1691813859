package check

import (
	"github.com/cartan/cartan/internal/formula/function"
	"github.com/cartan/cartan/internal/formula/syntax"
)

// A binding is the value of a loop's variable in one pass, in a chain with those of the loops around it.
type binding struct {
	name  string
	value *node
	outer *binding
}

func (b *binding) find(name string) *node {
	for b.name != name {
		b = b.outer
	}
	return b.value
}

func (w walker) Each(n syntax.Node, visit func(function.Walker, syntax.Node)) {
	generator, ok := n.(*syntax.Generator)
	if !ok {
		visit(w, n)
		return
	}
	if passes := w.loop(generator.Loops, func(inner walker) { visit(inner, generator.Term) }); passes == 0 {
		w.pointAtLoop(generator.Loops[0])
		w.Graph.At.Fail("Give it at least one term. A range leaves out its stop, so range(0) and range(2, 2) have no numbers.", "this generator is empty")
	}
}

// loop calls body in each pass of some nested loops, and counts the passes.
func (w walker) loop(loops []syntax.Loop, body func(inner walker)) (passes int) {
	if len(loops) == 0 {
		body(w)
		return 1
	}
	l, inner := loops[0], w
	for _, v := range w.valuesOfLoop(l) {
		inner.bound = &binding{l.Name, v, w.bound}
		if l.If == nil || function.Holds(w.Graph, inner.Values(l.If, l.If)[0]) {
			passes += inner.loop(loops[1:], body)
		}
	}
	return passes
}

func (w walker) valuesOfLoop(l syntax.Loop) []*node {
	if l.Range == nil {
		over := w.Array(l.Over)
		w.pointAtLoop(l)
		return function.Items(w.Graph, over)
	}
	args := w.Values(l.Range[0], l.Range...)
	w.pointAtLoop(l)
	return function.Range(w.Graph, args)
}

func (w walker) pointAtLoop(l syntax.Loop) { w.pointAt(&syntax.LoopVariable{Offset: l.Offset}) }

// items checks the elements of a list, which may have any number of axes.
func (w walker) items(list *syntax.Array) (items []*node) {
	if list.Layout != syntax.Listed {
		return w.Values(list, list.Elements...)
	}
	for _, element := range list.Elements {
		w.Each(element, func(inner function.Walker, term syntax.Node) { items = append(items, inner.Array(term)) })
	}
	w.pointAt(list)
	return items
}
