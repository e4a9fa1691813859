package equation

import (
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
	// Project allows a rate that points off the space.
	Project bool
	// UnitVaries says that members may differ in their radius or error scale.
	UnitVaries bool
}

// Floats returns the factor's part of a whole state.
func (f *Factor) Floats(y []float64) []float64 {
	return y[f.Offset : f.Offset+f.Space.Size()*f.Count]
}

// WithUnit returns the factor as a space, with the given radius or error scale.
func (f *Factor) WithUnit(unit float64) space.Space {
	if f.Count > 1 {
		return space.Grid(f.Traits.WithUnit(unit), f.Count)
	}
	return f.Traits.WithUnit(unit)
}

// Factors are those of a whole state, in the order of its floats.
type Factors []*Factor

// Size is the number of floats in the state.
func (fs Factors) Size() int {
	last := fs[len(fs)-1]
	return last.Offset + last.Space.Size()*last.Count
}

// Space returns the product of the factors, each with its entry of units.
func (fs Factors) Space(units []float64) space.Space {
	spaces := make([]space.Space, len(fs))
	for i, f := range fs {
		spaces[i] = f.WithUnit(units[i])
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
