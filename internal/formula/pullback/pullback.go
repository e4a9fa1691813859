// Package pullback makes the nodes of vᵀ∂f/∂p for functions that are evaluated all through a run, so that
// little of that work is done at each evaluation.
//
// A steady value depends on the parameters, but not on the time, the state or a counter. A gradient is first taken
// by the steady values that f reads, and summed in an account for each. The finished accounts are pulled back to the
// parameters once. Where f looks up a few entries of a steady table, as interp does, only the gradients by those are computed.
package pullback

import (
	"slices"

	"github.com/cartan/cartan/internal/formula/diff"
	"github.com/cartan/cartan/internal/formula/flow"
	"github.com/cartan/cartan/internal/formula/function"
	"github.com/cartan/cartan/internal/formula/typed"
)

type node = typed.Node

// A Ledger has the accounts of some parameters.
type Ledger struct {
	// Size counts the floats of all accounts.
	Size int

	g          *function.Context
	parameters []*node
	// steady lists the values that have accounts.
	steady   []*node
	accounts map[*node]flow.Slot
	classes  map[*node]flow.Class
}

// NewLedger returns a ledger without accounts.
func NewLedger(g *function.Context, parameters []*node) *Ledger {
	return &Ledger{g: g, parameters: parameters, accounts: map[*node]flow.Slot{}, classes: map[*node]flow.Class{}}
}

// A Term is what one evaluation adds to an account.
type Term struct {
	Gradient *node
	Account  flow.Slot
	// Places is nil if the gradient has the shape of the account. Otherwise it has the number of the account's
	// entry for each entry of the gradient.
	Places *node
}

// Pull returns the gradients of Σ cotangents[i]·outputs[i] by some inputs, and the terms of that by the parameters.
// The places of the terms depend on nothing in avoid.
func (l *Ledger) Pull(inputs, outputs, cotangents []*node, avoid flow.Class) (gradients []*node, terms []Term) {
	cut := l.cut(outputs, avoid)
	// No gradient gets past the cut. But a look-up within interp is found only if the table is seen to change.
	gradients = l.trace(slices.Concat(inputs, cut, l.parameters), outputs).Reverse(cotangents...)
	for i, n := range cut {
		term := Term{Gradient: gradients[len(inputs)+i]}
		if l.varies(n) {
			n, term.Places = n.Operands[0], n.Operands[1]
		}
		term.Account = l.account(n)
		terms = append(terms, term)
	}
	return gradients[:len(inputs)], terms
}

func (l *Ledger) account(n *node) flow.Slot {
	if _, open := l.accounts[n]; !open {
		l.steady, l.accounts[n] = append(l.steady, n), flow.Slot{Shape: n.Shape, Offset: l.Size, Size: l.floats(n)}
		l.Size += l.floats(n)
	}
	return l.accounts[n]
}

// Close returns the gradients by the parameters, given a reader of the accounts, and further steady values with their cotangents.
func (l *Ledger) Close(read func(account flow.Slot) *node, values, cotangents []*node) []*node {
	values, cotangents = slices.Concat(values, l.steady), slices.Clone(cotangents)
	for _, n := range l.steady {
		cotangents = append(cotangents, read(l.accounts[n]))
	}
	return l.trace(l.parameters, values).Reverse(cotangents...)
}

// Moves reports whether the parameters or some other inputs change a node.
func (l *Ledger) Moves(n *node, others []*node) bool {
	return l.trace(slices.Concat(l.parameters, others), []*node{n}).Changes(n)
}

func (l *Ledger) trace(inputs, outputs []*node) *diff.Path {
	return diff.TraceThrough(l.g.Graph, l.g, inputs, outputs)
}

func (l *Ledger) floats(n *node) int { return l.g.Grid.Floats(n.Shape) }

// given has the leaves that a program's caller fills.
var given = []string{"time", "state", "parameter", "tangent"}

// classOf is what a node is made from. Only those leaves are lowered for it.
func (l *Ledger) classOf(n *node) flow.Class {
	class, known := l.classes[n]
	if known {
		return class
	}
	if slices.Contains(given, n.Op) {
		class = l.g.ClassOf(n)
	}
	for _, operand := range n.Operands {
		class |= l.classOf(operand)
	}
	l.classes[n] = class
	return class
}

// varies reports whether a node may change during a run. One that belongs to a pair of sites is taken to, since it has no place in memory.
func (l *Ledger) varies(n *node) bool {
	return n.Paired || l.classOf(n).Has(flow.Changing|flow.OnCounter)
}

// cut lists nodes through which all ways lead from the parameters to the outputs: steady values, and look-ups in such.
func (l *Ledger) cut(outputs []*node, avoid flow.Class) (cut []*node) {
	path := l.trace(l.parameters, outputs)
	seen, leasts := map[*node]bool{}, map[*node]int{}
	var visit func(n *node)
	visit = func(n *node) {
		if seen[n] || !path.Changes(n) {
			return
		}
		seen[n] = true
		if l.isLookUp(n, avoid) || !l.varies(n) && l.least(path, n, leasts) == l.floats(n) {
			cut = append(cut, n)
			return
		}
		for _, source := range path.Sources(n) {
			visit(source)
		}
	}
	for _, f := range outputs {
		visit(f)
	}
	return cut
}

// isLookUp reports whether a node takes a few entries of a steady table, at places that vary.
func (l *Ledger) isLookUp(n *node, avoid flow.Class) bool {
	return n.Op == "take" && l.varies(n) && !n.Gridded && !n.Paired && !l.varies(n.Operands[0]) &&
		!l.classOf(n.Operands[1]).Has(avoid) && 2*n.Entries() < n.Operands[0].Entries()
}

// cheap has the operations whose pullback costs no more than a pass over their value.
var cheap = []string{"+", "-", "*", ".*", "/", "./", "convert", "copy", "arrange"}

// least is the fewest floats whose gradients give that by a steady value cheaply. For a·H with a constant matrix H, that is one.
func (l *Ledger) least(path *diff.Path, n *node, known map[*node]int) int {
	if known[n] == 0 {
		known[n] = l.floats(n)
		if slices.Contains(cheap, n.Op) && !slices.Contains(l.parameters, n) {
			sum := 0
			for _, source := range path.Sources(n) {
				sum += l.least(path, source, known)
			}
			known[n] = min(known[n], sum)
		}
	}
	return known[n]
}
