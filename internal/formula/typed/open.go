package typed

import "github.com/cartan/cartan/internal/formula/flow"

// OpenOp is the Op of a leaf whose value is left open, so that a later run may have another.
const OpenOp = "open"

// RefuseOpen abandons a compilation that needs to know an open value. The caller compiles again with that as a constant.
func (g Graph) RefuseOpen() {
	g.At.Fail("Give it when the problem is loaded.", "this needs a value that has been left open")
}

// NeedClosed refuses a node that is made from an open value.
func (g Graph) NeedClosed(n *Node) {
	seen := map[*Node]bool{}
	var visit func(n *Node)
	visit = func(n *Node) {
		if n.Op == OpenOp {
			g.RefuseOpen()
		}
		for _, operand := range n.Operands {
			if !seen[operand] {
				seen[operand] = true
				visit(operand)
			}
		}
	}
	visit(n)
}

// WantFixed is IsFixed for an argument that is checked, or has another meaning, if it is a constant. An open
// value must not escape that, and is refused.
func (g Graph) WantFixed(n *Node) bool {
	if !n.Gridded && g.ClassOf(n).Frequency() == flow.EachMember {
		g.NeedClosed(n)
	}
	return g.IsFixed(n)
}
