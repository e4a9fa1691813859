// Package explicit takes the steps of any explicit Runge–Kutta tableau, in any chart.
//
// A tableau is laid out as a plan of moves. A move is all that happens between two
// evaluations of the rate: pull the last rate into the chart, where it is called
// K, form the next sum θ = h Σ aⱼKⱼ, and map that to the space. A mover makes the
// moves on one factor of the state, and a workspace is where a step's stages are
// taken: the whole block, or a window of a grid.
package explicit

import (
	"math"

	"github.com/cartan/cartan/internal/kernel"
	"github.com/cartan/cartan/internal/solver/method"
	"github.com/cartan/cartan/rk"
)

// A Method is the Runge–Kutta method of an explicit tableau.
type Method struct{ Tableau *rk.Tableau }

// Properties counts a copy of the state for each stage, and a few more.
func (m Method) Properties() method.Properties {
	t := m.Tableau
	return method.Properties{
		Name: t.Name, Order: t.Order, ErrorOrder: t.ErrorOrder,
		Copies: len(t.B) + 4, StabilityLimit: m.stabilityLimit, Lanes: true,
	}
}

// stabilityLimit takes steps of y′ = −xy, for rising x, until one grows.
func (m Method) stabilityLimit() float64 {
	stages := make([]float64, len(m.Tableau.B))
	for x := 0.1; x < 1000; x += 0.1 {
		for i, row := range m.Tableau.A {
			n := min(i, len(row))
			stages[i] = 1 - x*kernel.DotVec(row[:n], stages[:n])
		}
		if math.Abs(1-x*kernel.DotVec(m.Tableau.B, stages)) > 1 {
			return x
		}
	}
	return math.Inf(1)
}

// NewStepper never fails, since an explicit method works on every space.
func (m Method) NewStepper(c method.Config, b *method.Block) (method.Stepper, error) {
	s := newStepper(m.Tableau, c, b)
	if s.plan.interpolant == nil {
		s.makeSide()
	}
	return s, nil
}

// A Meter lends this package's quick charts to a stepper of another kind, for its Measure.
type Meter struct{ euler *stepper }

// NewMeter returns a meter of the lanes of b.
func NewMeter(c method.Config, b *method.Block) Meter {
	whole := *c.Equation
	whole.Stencil, c.Equation, c.Adaptive = nil, &whole, false
	return Meter{newStepper(rk.Euler(), c, b)}
}

// Start is that of a [method.Stepper].
func (m Meter) Start(lane int, units []float64) error { return m.euler.Start(lane, units) }

// Measure is that of a [method.Stepper]. It clears Fresh, and returns the rate at Y.
func (m Meter) Measure(lo, hi int) []float64 {
	for l := lo; l < hi; l++ {
		m.euler.Fresh[l] = true
	}
	m.euler.Measure(lo, hi)
	return m.euler.first()
}

// Rates returns the rate that Measure found, and room for another.
func (m Meter) Rates() (measured, spare []float64) { return m.euler.first(), m.euler.end() }
