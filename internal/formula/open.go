package formula

import "github.com/cartan/cartan/internal/formula/check"

// An Array is a value from memory, which an Expr may hold in place of a formula.
type Array = check.Array

// Filled returns a scope that shares the programs of s, and whose machines have other data in the open arrays.
func (s *Scope) Filled(data func(name string) []float64) *Scope {
	other := *s
	other.open = nil
	for _, name := range s.OpenNames() {
		other.open = append(other.open, data(name))
	}
	return &other
}
