package formula

import (
	"fmt"

	"github.com/cartan/cartan/internal/formula/syntax"
)

// A Doubt is a part of a formula that is valid, but probably not what was meant.
type Doubt struct {
	// Origin and Offset are as in an Error.
	Origin Origin
	Offset int
	Text   string
}

// IsUsed reports whether any formula so far has had the name in it.
func (s *Scope) IsUsed(name string) bool { return s.symbols[name].used }

// Doubts finds the primes that are likely to stand for derivatives: those on a real
// number or vector of the state, in a formula that has no use for a transpose. It follows Settle.
func (s *Scope) Doubts() (doubts []Doubt) {
	for _, state := range s.names.States {
		doubts = append(doubts, s.idlePrime(state.Rate)...)
	}
	for _, d := range s.names.Definitions {
		doubts = append(doubts, s.idlePrime(d.Value)...)
	}
	return doubts
}

// idlePrime returns at most one doubt.
func (s *Scope) idlePrime(e *Expr) (found []Doubt) {
	arranges := false
	e.walk(0, func(n syntax.Node, at place, _ int) {
		switch n := n.(type) {
		case *syntax.Binary:
			arranges = arranges || n.Op == syntax.MatMul
		case *syntax.Array:
			arranges = arranges || n.Layout != syntax.Listed
		case *syntax.Transpose:
			name, ok := n.X.(*syntax.Name)
			if !ok || !n.Conjugate || s.symbols[name.Name] == nil || s.symbols[name.Name].kind != stateName {
				return
			}
			if shape := s.slots[s.symbols[name.Name].index].Shape; !shape.Complex && !shape.isMatrix() {
				found = []Doubt{{at.origin, at.offset, fmt.Sprintf(
					"%s' is a transpose, and so the same as %[1]s. For the derivative, add a state v and give %[1]s the rate \"v\".", name.Name)}}
			}
		}
	})
	if arranges {
		return nil
	}
	return found
}

// Outermost returns the root of a checked formula, looking through defined names. It is nil for a list.
func (s *Scope) Outermost(e *Expr) syntax.Node {
	for {
		name, ok := e.tree.(*syntax.Name)
		if !ok || s.symbols[name.Name].kind != definedName {
			return e.tree
		}
		e = s.symbols[name.Name].definition
	}
}
