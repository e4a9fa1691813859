package pullback

import (
	"slices"
	"strings"

	"github.com/cartan/cartan/internal/formula/typed"
)

// Intervals lists the searches of interp, each for one number, that the places of some terms are made from.
func Intervals(terms []Term) (intervals []*node) {
	var places []*node
	for _, term := range terms {
		if term.Places != nil {
			places = append(places, term.Places)
		}
	}
	typed.Walk(places, func(n *node) {
		if n.Op == "interval" && n.IsNumber() {
			intervals = append(intervals, n)
		}
	})
	return intervals
}

// Given returns copies of some outputs that read the results of those searches from other nodes. A search takes
// longer than the rest of a small rate, and its result stays the same between two points of the table.
func Given(g typed.Graph, outputs, intervals, results []*node) []*node {
	replace := func(outputs []*node, by func(n *node) *node) []*node {
		return typed.Rewire(outputs, func(_ *node, operands []*node) {
			for i, n := range operands {
				operands[i] = by(n)
			}
		})
	}
	// An interp has a search of its own, and the formula of its derivatives has one of the listed ones.
	outputs = replace(outputs, func(n *node) *node {
		sameSearch := func(interval *node) bool { return slices.Equal(interval.Operands, n.Operands[:2]) }
		if strings.HasPrefix(n.Op, "interp ") && n.Rule != nil && slices.ContainsFunc(intervals, sameSearch) {
			return g.Convert(n.Rule.Like(), n.Shape)
		}
		return n
	})
	return replace(outputs, func(n *node) *node {
		if i := slices.Index(intervals, n); i >= 0 {
			return results[i]
		}
		return n
	})
}
