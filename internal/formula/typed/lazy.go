package typed

import (
	"sync"

	"github.com/cartan/cartan/internal/formula/flow"
	"github.com/cartan/cartan/internal/formula/lower"
)

// Defer is a lazy node: a sparse array, which may be far too large to hold in full. Its operands are all that can vary in
// it. Full returns the same value as an ordinary node, and is called only if the value or its derivative is needed.
func (g Graph) Defer(op string, s flow.Shape, full func() *Node, operands ...*Node) *Node {
	n := g.New(op, flow.Shape{}, nil, operands...)
	n.Shape, n.Lazy = s, true
	once := sync.OnceValue(func() *Node {
		g.needInFull(n)
		return g.Convert(full(), s)
	})
	n.lowering = func(lower.Builder, []*lower.Value) *lower.Value { return new(*g.Lower(once())) }
	return n.With(&Rule{Like: once})
}

// Fits reports whether an array of a shape may be held in full.
func (g Graph) Fits(s flow.Shape) bool {
	floats := float64(s.Parts())
	for _, n := range s.Dims {
		floats *= float64(n)
	}
	return floats <= float64(g.Limits.Array)
}

// needInFull refuses lazy nodes that are too large for that.
func (g Graph) needInFull(nodes ...*Node) {
	for _, n := range nodes {
		if n.Lazy && !g.Fits(n.Shape) {
			g.At.Fail("Apply it to a vector with @, or use only what keeps it sparse, which the manual lists under sparse matrices.",
				"this needs every entry of %v that is kept sparse, and that is over the limit of %d numbers", n.Shape, g.Limits.Array)
		}
	}
}

// Verify lowers all that could be wrong with a node. That leaves a lazy one sparse.
func (g Graph) Verify(n *Node) {
	if n.Lazy {
		g.LowerAll(n.Operands)
	} else {
		g.Lower(n)
	}
}
