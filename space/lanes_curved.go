package space

import (
	"github.com/cartan/cartan/internal/geometry/lanes"
	"github.com/cartan/cartan/internal/numeric/linalg"
)

// maxLaneCurved is the most floats of a projective or hyperbolic point for which
// a kernel spells out each one.
const maxLaneCurved = 32

func (s projective) Lanes(terms int) lanes.Chart {
	switch {
	case s.size > maxLaneCurved:
		return nil
	case s.complex:
		return lanes.ComplexProjective(terms)
	}
	return lanes.Projective(terms)
}

func (s hyperbolic) Lanes(terms int) lanes.Chart {
	if s.Size() > maxLaneCurved {
		return nil
	}
	switch s.model.(type) {
	case ball:
		return lanes.Ball(terms)
	case halfSpace:
		return lanes.HalfSpace(terms)
	}
	return lanes.Hyperboloid(terms)
}

func (s definite[T]) Lanes(terms int) lanes.Chart {
	if linalg.IsComplex[T]() || s.n > lanes.MaxDefinite {
		return nil
	}
	return lanes.Definite(s.n, terms)
}

func (g group[T]) Lanes(terms int) lanes.Chart {
	switch isComplex := linalg.IsComplex[T](); {
	case g.family == specialUnitary && !isComplex && g.n == 3:
		return lanes.Rotation(terms)
	case g.family == specialUnitary && isComplex && g.n == 2:
		return lanes.Quaternion(terms)
	}
	return nil
}
