package rk

import (
	"iter"
	"math"
	"slices"
)

// highestOrder bounds the search: there are 4766 rooted trees of order 12.
const highestOrder = 12

// FindOrder returns the order that the coefficients have by Butcher's
// conditions, up to 12, whatever the field Order says. It is the order for rates
// that depend on time, so C counts too. An invalid tableau has order zero.
func (t *Tableau) FindOrder() int {
	if t.Validate() != nil {
		return 0
	}
	return orderOf(t.A, t.Nodes(), t.B, 1, slack)
}

// orderOf returns the order to which the weights b give the solution at the
// fraction s of a step: Σ bⱼΦⱼ(τ) = s^|τ|/γ(τ) for all trees τ up to that order.
func orderOf(a [][]float64, c, b []float64, s, tolerance float64) int {
	for tr := range trees(a, c) {
		var total, size float64
		for j, w := range b {
			total += w * tr.phi[j]
			size += math.Abs(w * tr.phi[j])
		}
		want := math.Pow(s, float64(tr.order)) / tr.density
		if !(math.Abs(total-want) <= tolerance*size) {
			return tr.order - 1
		}
	}
	return highestOrder
}

// A tree is a rooted tree, as the order conditions see it.
type tree struct {
	order   int
	density float64   // γ
	phi     []float64 // the elementary weight Φ at each stage
	last    int       // the index of its last branch; branches come in rising order
}

// trees yields each rooted tree once, by rising order. A larger tree is a smaller
// one with one more branch on its root.
func trees(a [][]float64, c []float64) iter.Seq[tree] {
	return func(yield func(tree) bool) {
		root := tree{order: 1, density: 1, phi: slices.Repeat([]float64{1}, len(a))}
		byOrder := [][]tree{nil, {root}}
		branches := []tree{root.asBranch(a)}
		// A derivative in time is a leaf of a second kind, which weighs c.
		if !slices.EqualFunc(c, branches[0].phi, func(x, y float64) bool { return math.Abs(x-y) < 1e-14 }) {
			branches = append(branches, tree{order: 1, density: 1, phi: c})
		}
		if !yield(root) {
			return
		}
		for order := 2; order <= highestOrder; order++ {
			var grown []tree
			for k, branch := range branches {
				for _, stem := range byOrder[order-branch.order] {
					if stem.last > k {
						break
					}
					grown = append(grown, stem.graft(branch, k))
					if !yield(grown[len(grown)-1]) {
						return
					}
				}
			}
			byOrder = append(byOrder, grown)
			for _, tr := range grown {
				branches = append(branches, tr.asBranch(a))
			}
		}
	}
}

// asBranch replaces Φ by AΦ, the factor that tr gives to a tree it is part of.
func (tr tree) asBranch(a [][]float64) tree {
	phi := make([]float64, len(a))
	for i, row := range a {
		for j, x := range row {
			phi[i] += x * tr.phi[j]
		}
	}
	tr.phi = phi
	return tr
}

func (tr tree) graft(branch tree, index int) tree {
	order := tr.order + branch.order
	phi := slices.Clone(tr.phi)
	for i := range phi {
		phi[i] *= branch.phi[i]
	}
	density := tr.density / float64(tr.order) * branch.density * float64(order)
	return tree{order: order, density: density, phi: phi, last: index}
}
