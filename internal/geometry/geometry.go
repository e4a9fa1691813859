// Package geometry is all that a solver knows of a space beyond its public
// interface: its traits, and the way onto it.
package geometry

import (
	"github.com/cartan/cartan/internal/geometry/traits"
	"github.com/cartan/cartan/space"
)

type (
	// Traits describes one space that is no product or grid.
	Traits = traits.Traits[space.Space]
	// A LongChart works on coefficients in a basis of long vectors.
	LongChart = traits.LongChart
)

// Of returns the traits of one factor's space. A user's own space has plain
// ones, and a wrapped space those of the space within. Keep the result, for Of allocates.
func Of(s space.Space) Traits { return traits.Of(s) }

// Rounding returns the length, at the centre of a chart, of the change that
// rounding each float of the point makes. It is 0 on a space without an edge.
func Rounding(c space.Chart) float64 { return traits.Rounding(c) }

// An Admitter moves points onto one factor, as [space.Admit] does, but allocates
// nothing after its first call. It serves one goroutine.
type Admitter struct {
	factor space.Factor
	sites  *traits.Admitter[space.Space, space.Chart]
}

// NewAdmitter returns an admitter for f.
func NewAdmitter(f space.Factor) *Admitter { return &Admitter{f, traits.NewAdmitter(f.Space, f.Count)} }

// Admit moves y, the floats of all the factor's sites, onto the space with the
// given unit. It returns the longest move relative to the size of a point, or a
// [*space.PointError].
func (a *Admitter) Admit(y []float64, unit float64) (moved float64, err error) {
	if moved, refusal := a.sites.Admit(y, unit); refusal == nil {
		return moved, nil
	}
	// Package space has the words for a refusal.
	return space.Admit(space.Grid(Of(a.factor.Space).WithUnit(unit), a.factor.Count), y)
}
