package typed

import "slices"

// Walk visits each node that the outputs are made from once, after its operands.
func Walk(outputs []*Node, visit func(n *Node)) {
	seen := map[*Node]bool{}
	var descend func(nodes []*Node)
	descend = func(nodes []*Node) {
		for _, n := range nodes {
			if !seen[n] {
				seen[n] = true
				descend(n.Operands)
				visit(n)
			}
		}
	}
	descend(outputs)
}

// Rewire returns copies of the outputs in which change has had its way with the operands of each node. It must
// keep their dims. The copies have values, but no derivatives.
func Rewire(outputs []*Node, change func(n *Node, operands []*Node)) []*Node {
	copies := map[*Node]*Node{}
	copyAll := func(nodes []*Node) []*Node {
		all := make([]*Node, len(nodes))
		for i, n := range nodes {
			all[i] = copies[n]
		}
		return all
	}
	Walk(outputs, func(n *Node) {
		operands := copyAll(n.Operands)
		if change(n, operands); slices.Equal(operands, n.Operands) {
			copies[n] = n
			return
		}
		c := *n
		c.Operands, c.Rule, c.lowered = operands, nil, nil
		copies[n] = &c
	})
	return copyAll(outputs)
}
