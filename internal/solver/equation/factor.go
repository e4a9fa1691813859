package equation

import (
	"fmt"
	"slices"

	"github.com/cartan/cartan/internal/geometry"
	"github.com/cartan/cartan/internal/numeric/linalg"
	"github.com/cartan/cartan/space"
)

// A Factor is one space of the state, or a grid of it.
type Factor struct {
	space.Factor
	Traits geometry.Traits
	// State is the number of the user's state that the factor belongs to, and Name its name.
	State int
	Name  string
	// Columns is that of a matrix, and otherwise 0.
	Columns int
	// Project allows a rate that points off the space.
	Project bool
	// UnitVaries says that members may differ in their radius or error scale.
	UnitVaries bool
	// ScalesAt is 0 unless each entry has a scale of its own. It is then the place of
	// those scales in a member's units, which start with one unit for each factor.
	ScalesAt int
	// Directions is 0 for a factor of the job's own. Any other holds the derivatives of its state along so many
	// directions, one after the other.
	Directions int
}

// Floats returns the factor's part of a whole state.
func (f *Factor) Floats(y []float64) []float64 {
	return y[f.Offset : f.Offset+f.Space.Size()*f.Count]
}

// Site returns the space of one site, with the factor's part of a member's units.
func (f *Factor) Site(own []float64) space.Space {
	if f.ScalesAt > 0 {
		return f.Traits.WithScales(slices.Clone(own))
	}
	return f.Traits.WithUnit(own[0])
}

// WithUnits is Site for all of the factor's sites.
func (f *Factor) WithUnits(own []float64) space.Space {
	if f.Count > 1 {
		return space.Grid(f.Site(own), f.Count)
	}
	return f.Site(own)
}

// Factors are those of a whole state, in the order of its floats.
type Factors []*Factor

// Own leaves out the factors that hold derivatives. If there are any, one follows for each of the others.
func (fs Factors) Own() Factors {
	if fs[len(fs)-1].Directions > 0 {
		return fs[:len(fs)/2]
	}
	return fs
}

// Size is the number of floats in the state.
func (fs Factors) Size() int {
	last := fs[len(fs)-1]
	return last.Offset + last.Space.Size()*last.Count
}

// UnitCount is the number of a member's units.
func (fs Factors) UnitCount() int {
	n := len(fs)
	for _, f := range fs {
		if f.ScalesAt > 0 {
			n += f.Traits.Entries
		}
	}
	return n
}

// Units returns a factor's part of a member's units: its radius or its scale, or
// a scale for each entry.
func (fs Factors) Units(factor int, units []float64) []float64 {
	if f := fs[factor]; f.ScalesAt > 0 {
		return units[f.ScalesAt:][:f.Traits.Entries]
	}
	return units[factor : factor+1]
}

// Space returns the product of the factors, with a member's units.
func (fs Factors) Space(units []float64) space.Space {
	spaces := make([]space.Space, len(fs))
	for i, f := range fs {
		spaces[i] = f.WithUnits(fs.Units(i, units))
	}
	if len(spaces) == 1 {
		return spaces[0]
	}
	return space.Product(spaces...)
}

// NotFinite returns the first factor whose part of y has a NaN or an infinity, or −1.
func (fs Factors) NotFinite(y []float64) int {
	return slices.IndexFunc(fs, func(f *Factor) bool { return !linalg.Finite(f.Floats(y)) })
}

// Name returns the name of a factor's state. Factor −1 stands for all of them.
func (fs Factors) Name(factor int) string {
	if factor < 0 {
		return "the state"
	}
	return fs[factor].Name
}

// EntryName spells an entry of a state as a formula does. Entry −1 is the whole state, and
// columns is 0 unless that is a matrix.
func EntryName(state string, columns, entry int) string {
	switch {
	case entry < 0:
		return state
	case columns > 0:
		return fmt.Sprintf("%s[%d, %d]", state, entry/columns, entry%columns)
	}
	return fmt.Sprintf("%s[%d]", state, entry)
}
