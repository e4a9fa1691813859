package space

import (
	"fmt"

	"github.com/cartan/cartan/internal/geometry/lanes"
	"github.com/cartan/cartan/internal/numeric/linalg"
)

// A lane chart spells out each float, so it serves only points up to these sizes.
const maxLaneFloats, maxLaneRows = lanes.MaxFloats, lanes.MaxRows

// plainCharts makes the charts to which a lane chart of s leaves its rare cases.
func plainCharts(s Space, terms int) func() lanes.PlainChart {
	return func() lanes.PlainChart { return s.NewChart(terms) }
}

func (s definite[T]) laneChart(terms int) lanes.Chart {
	if s.n > maxLaneRows {
		return nil
	}
	return lanes.Definite(s.n, linalg.IsComplex[T](), terms)
}

func (s grassmann[T]) laneChart(terms int) lanes.Chart {
	switch isComplex := linalg.IsComplex[T](); {
	case s.n > maxLaneRows && s.Size() > maxLaneFloats:
		return nil
	case s.p == 1 && !isComplex:
		return lanes.Projective(terms)
	case s.basis != alongSolution:
		return nil
	case s.p == 1:
		return lanes.ComplexProjective(terms)
	default:
		return lanes.Grassmann(s.n, s.p, isComplex, terms, plainCharts(s, terms))
	}
}

// forLanes describes the group.
func (g group[T]) forLanes() lanes.Group {
	described := lanes.Group{
		Name: g.String(), N: g.n, Complex: linalg.IsComplex[T](), Unitary: g.compact(), Rigid: g.family == rigid,
		Special: g.family == specialLinear || g.family == specialUnitary, Orthogonal: g.orthogonal(),
	}
	if g.family == symplectic || g.family == lorentz {
		described.Form = g.form
	}
	return described
}

func (g group[T]) laneChart(terms int) lanes.Chart {
	switch isComplex := linalg.IsComplex[T](); {
	case g.n > maxLaneRows:
		return nil
	case g.family == specialUnitary && !isComplex && g.n == 3:
		return lanes.Rotation(terms)
	case g.family == specialUnitary && isComplex && g.n == 2:
		return lanes.Quaternion(terms)
	}
	return g.forLanes().Chart(terms, plainCharts(g, terms))
}

func (s involution[T]) laneChart(terms int) lanes.Chart {
	if s.n > maxLaneRows {
		return nil
	}
	described := s.forLanes()
	described.Name, described.Involution = fmt.Sprint(s, " ", s.serial), s.table
	return described.Chart(terms, plainCharts(s, terms))
}
