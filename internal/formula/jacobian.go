package formula

import (
	"sync"

	"github.com/cartan/cartan/internal/formula/fault"
	"github.com/cartan/cartan/internal/formula/typed"
	"github.com/cartan/cartan/internal/kernel"
)

// A Lazy compiles its program at the first call, on any goroutine. It returns nil if a derivative is refused, or
// the program would be over a limit.
type Lazy func() *Program

// Jacobian is the Jacobian J of the rates by the floats of the state, column by column. Only a small state has one.
func (s *Scope) Jacobian() Lazy { return s.lazy(s.RateJacobian) }

// Product is J·v. In place of the state, its block reads the state and then v.
func (s *Scope) Product() Lazy { return s.lazy(s.RateProduct) }

func (s *Scope) lazy(check func() []*typed.Node) Lazy {
	return sync.OnceValue(func() (p *Program) {
		s.late.Lock()
		defer s.late.Unlock()
		defer kernel.Generating()()
		defer fault.Catch(new(error))
		if nodes := check(); nodes != nil {
			p = s.program(s.Graph.LowerAll(nodes), true)
		}
		return p
	})
}
