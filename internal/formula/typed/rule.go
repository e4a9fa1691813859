package typed

import (
	"sync"

	"github.com/cartan/cartan/internal/formula/lower"
	"github.com/cartan/cartan/internal/formula/scalar"
)

// A Rule says how to differentiate a node. It makes nodes that have rules themselves, so derivatives nest.
//
// A tangent is the change of a value along one direction. A cotangent is the gradient of one real number by a value,
// as ∂/∂Re + i ∂/∂Im. Each has the shape of its value. A rule may return another shape: package diff then takes the
// real part, and spreads or sums over entries and sites. Nil stands for zero.
type Rule struct {
	// Forward returns the node's tangent, given those of its operands.
	Forward func(d []*Node) *Node
	// Reverse returns what the node's cotangent d adds to that of operand i. It is the adjoint of Forward.
	Reverse func(i int, d *Node) *Node
	// Like, in place of those two, returns a node with the same derivatives that is made of other operations.
	Like func() *Node
	// Nonlocal says that the value at a site depends on the operands at other sites.
	Nonlocal bool
}

// Constant is the rule of a node whose derivative is 0 wherever it has one, as that of floor is.
var Constant = &Rule{}

// Held is the rule of a copy that a derivative within a formula takes for a constant, as it does a state's initial
// value. The derivatives of a solution pass through it.
var Held = Linear(Same, Same)

// Linear is the rule of a linear map of the first operand. Any other operands are whole numbers.
func Linear(forward, adjoint func(d *Node) *Node) *Rule {
	return &Rule{
		Forward: func(d []*Node) *Node {
			if d[0] == nil {
				return nil
			}
			return forward(d[0])
		},
		Reverse: func(i int, d *Node) *Node {
			if i > 0 {
				return nil
			}
			return adjoint(d)
		},
	}
}

// Same is the linear map that changes nothing.
func Same(d *Node) *Node { return d }

var identity = Linear(Same, Same)

// Like is the rule of a node that has the derivatives of another, which is made only if they are needed.
func Like(other func() *Node) *Rule { return &Rule{Like: sync.OnceValue(other)} }

// With gives a new node its rule.
func (n *Node) With(r *Rule) *Node {
	n.Rule = r
	return n
}

// Freeze returns the value of v, which derivatives take for a constant.
func (g Graph) Freeze(v *Node) *Node { return g.Restate(v, v.Notation).With(Constant) }

// Zeros has the shape of a node, and 0 for each entry.
func (g Graph) Zeros(like *Node) *Node { return g.Convert(g.Number(0), like.Shape) }

// Add is the sum of the terms that are not nil, or nil if there are none. They are numbers, or have the same dims.
func (g Graph) Add(terms ...*Node) *Node {
	var present []*Node
	var dims []int
	for _, v := range terms {
		if v != nil {
			if present = append(present, v); !v.IsNumber() {
				dims = v.Dims
			}
		}
	}
	switch len(present) {
	case 0:
		return nil
	case 1:
		return present[0]
	}
	sum := g.Zip("+", ShapeOf(dims, present...), func(x []scalar.Entry) scalar.Entry { return scalar.JoinAll(x, scalar.Entry.Add) }, present...)
	return sum.With(&Rule{Forward: func(d []*Node) *Node { return g.Add(d...) }, Reverse: func(_ int, d *Node) *Node { return d }})
}

// arranging is the rule of Arrange. In reverse, an entry of a source collects the cotangents of all its copies.
func (g Graph) arranging(dims []int, runs lower.Runs, sources []*Node) *Rule {
	var inverse [][]lower.Runs
	return &Rule{
		Forward: func(d []*Node) *Node {
			tangents := make([]*Node, len(d))
			for i, v := range d {
				if tangents[i] = v; v == nil {
					tangents[i] = g.Zeros(sources[i])
				}
			}
			return g.Arrange(dims, runs, tangents...)
		},
		Reverse: func(i int, d *Node) *Node {
			if inverse == nil {
				sizes := make([]int, len(sources))
				for k, v := range sources {
					sizes[k] = v.Entries()
				}
				inverse = runs.Invert(sizes)
			}
			var layers []*Node
			for _, back := range inverse[i] {
				layers = append(layers, g.Arrange(sources[i].Dims, back, d))
			}
			return g.Add(layers...)
		},
	}
}
