package space

import "github.com/cartan/cartan/internal/geometry/lanes"

// The steppers find a space's quicker paths through the methods in this file.

// The most floats for which a kernel spells out each one.
const (
	maxLaneSphere    = 32
	maxLaneEuclidean = 64
)

func (s euclidean) Lanes(int) lanes.Chart {
	switch {
	case s.size > maxLaneEuclidean:
		return nil
	case s.complex:
		return lanes.Flat(2)
	}
	return lanes.Flat(1)
}

// Entry returns the space of each float, where the floats are independent.
func (s euclidean) Entry() Space {
	if s.complex {
		return nil
	}
	s.size = 1
	return s
}

func (s sphere) Lanes(terms int) lanes.Chart {
	if s.size > maxLaneSphere {
		return nil
	}
	return lanes.Sphere(terms)
}

// Round marks the spaces on which a step is a combination of y and the rates.
func (sphere) Round() {}

// Drifts reports whether a rate may have a large part along the point. That part
// magnifies whatever rounding leaves of θ along the centre, as stiffness would,
// so a stepper must remove it at every stage.
func (sphere) Drifts(project bool) bool { return project }
func (projective) Drifts(bool) bool     { return true }

func (s embedded) Lanes(int) lanes.Chart {
	if inner, ok := s.inner.(lanes.Space); ok && !s.tangent {
		if chart := inner.Lanes(0); chart != nil {
			return lanes.Embedded(chart, s.Size())
		}
	}
	return nil
}

// Bars reports whether [Admit] refuses a finite y for what Project does not test.
func (g group[T]) Bars(y []float64) bool { return g.screen(y) != nil }

func (s embedded) Bars(y []float64) bool {
	inner, ok := s.inner.(screener)
	return ok && inner.screen(y) != nil
}
