package check

import (
	"fmt"

	"github.com/cartan/cartan/internal/formula/fault"
	"github.com/cartan/cartan/internal/formula/function"
	"github.com/cartan/cartan/internal/formula/syntax"
)

// Notices lists what NumPy and MATLAB read differently in the formulas so far, and the primes that are likely to stand for derivatives: those on a real number or vector of the
// state, in a formula that has no use for a transpose. It follows Settle.
func (s *Scope) Notices() (notices []function.Notice) {
	for _, state := range s.names.States {
		notices = append(notices, s.idlePrime(state.Rate)...)
	}
	for _, d := range s.names.Definitions {
		notices = append(notices, s.idlePrime(d.Value)...)
	}
	return append(notices, s.Graph.Notices...)
}

// idlePrime returns at most one notice.
func (s *Scope) idlePrime(e *Expr) (found []function.Notice) {
	arranges := false
	e.walk(0, func(n syntax.Node, at fault.Place, _ int) {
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
			if shape := s.Slots[s.symbols[name.Name].index].Shape; !shape.Complex && !shape.IsMatrix() {
				found = []function.Notice{{Place: at, Text: fmt.Sprintf(
					"%s' is a transpose, and so the same as %[1]s. For the derivative, add a state v and give %[1]s the rate \"v\".", name.Name)}}
			}
		}
	})
	if arranges {
		return nil
	}
	return found
}
