package diff

import "slices"

// Changes reports whether a node that the outputs are made from changes with the inputs.
func (p *Path) Changes(n *node) bool { return p.changes[n] }

// Sources lists the nodes whose changes reach a step directly.
func (p *Path) Sources(step *node) []*node {
	return slices.DeleteFunc(slices.Clone(operandsOf(step)), func(n *node) bool { return !p.changes[n] })
}
