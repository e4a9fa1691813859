// Package step takes Runge–Kutta steps for a block of lanes. It knows tableaus
// and charts, and nothing of spans, events or output.
package step

import (
	"github.com/cartan/cartan/internal/geometry"
	"github.com/cartan/cartan/internal/geometry/lanes"
	"github.com/cartan/cartan/rk"
	"github.com/cartan/cartan/space"
)

// A Factor is one space of the state, or a grid of it.
type Factor struct {
	space.Factor
	// Project allows a rate that points off the space.
	Project bool
	// UnitVaries says that members may differ in their radius or error scale.
	UnitVaries bool
}

// A Config describes a stepper.
type Config struct {
	Factors []Factor
	Method  *rk.Tableau
	// Terms cuts dExp⁻¹, or is space.Exact.
	Terms                  int
	Adaptive, MidpointBase bool
	// Width above one needs [FitsLanes].
	Width, Threads int
	// Rate sets lanes lo to hi−1 of dst. Entry c of lane l is at c·Width + l.
	Rate func(dst, t, y []float64, lo, hi int)
	// Point, if not nil, is Rate for a block of one lane at a finite y, without
	// the cost of ranges.
	Point func(dst []float64, t float64, y []float64)
	// Timeless says that Rate does not read t.
	Timeless bool
	// Combined may be nil.
	Combined Combined
	// NewStencil, if there is one, returns Rate for windows of a grid, and Reach
	// is how many sites away it reads.
	NewStencil func(stride int) func(dst []float64, t float64, y []float64, at, site, n int)
	Reach      int
	// Keeps allows [Stepper.Keep].
	Keeps bool
	// Cancelled is polled within long implicit solves.
	Cancelled func() bool
}

// A Combined is the rate of a block of one lane at Σ weights[k]·vectors[k]. It
// sets dots to the products of dst with each of the vectors, and then with itself.
type Combined = func(dst, t []float64, vectors [][]float64, weights, dots []float64)

// A Stepper moves the lanes of its Block. Ranges run from lo to hi−1.
type Stepper interface {
	// Start gives a lane new units, one per factor, and makes it [Block.Fresh].
	Start(lane int, units []float64) error
	// Gauge evaluates the rate at T and Y, and sets Speed2 and Off2.
	Gauge(lo, hi int)
	// Attempt tries the step from T to End, and sets Next and the verdict. It is
	// quicker when told that no output within the step will be asked for.
	Attempt(lo, hi int, dense bool)
	// Prepare readies At, once for an attempt that is accepted.
	Prepare(lo, hi int)
	// At sets Out to the solution at Fraction of the step.
	At(lo, hi int)
	// Commit makes Next the state of the lanes that are Accepted.
	Commit()
	// Culprit returns the factor that did most to fail a lane's attempt.
	Culprit(lane int) int
	// OffFactor returns the factor that set a lane's Off2.
	OffFactor(lane int) int

	// Save returns what a lane's later steps depend on beside its Block's
	// entries, and Load restores it once those are back.
	Save(lane int) []float64
	Load(lane int, saved []float64) error

	// Keep returns what At needs of the prepared step of a block of one lane, and
	// Recall brings that back once T, H, End, Low and High are.
	Keep() []float64
	Recall(kept []float64)
}

// New returns a stepper and the block of lanes that it moves.
func New(config Config) (Stepper, *Block) {
	block := newBlock(config.Width, config.size())
	if config.Method.Explicit() {
		return newExplicit(config, block), block
	}
	return newSolver(config, block), block
}

// FitsLanes reports whether the factors can run side by side in lanes.
func FitsLanes(factors []Factor, method *rk.Tableau) bool {
	for _, f := range factors {
		if f.Count > 1 || laneChart(f.Space, space.Exact) == nil {
			return false
		}
	}
	return method.Explicit()
}

func (c *Config) size() int {
	last := c.Factors[len(c.Factors)-1]
	return last.Offset + last.Space.Size()*last.Count
}

func laneChart(s space.Space, terms int) lanes.Chart {
	return geometry.Of(s).LaneChart(terms)
}

// Unit returns the radius or error scale of s: 0 if it is yet to be chosen,
// and 1 on a space that has none.
func Unit(s space.Space) float64 {
	return geometry.Of(s).Unit
}

// WithUnit returns s with another radius or error scale, if it has one.
func WithUnit(s space.Space, unit float64) space.Space {
	return geometry.Of(s).WithUnit(unit)
}

// Whole returns the product of the factors, with the given units.
func Whole(factors []Factor, units []float64) space.Space {
	spaces := make([]space.Space, len(factors))
	for i, f := range factors {
		spaces[i] = f.WithUnit(units[i])
	}
	if len(spaces) == 1 {
		return spaces[0]
	}
	return space.Product(spaces...)
}

// WithUnit returns the factor as a space, with the given unit.
func (f Factor) WithUnit(unit float64) space.Space {
	if f.Count > 1 {
		return space.Grid(WithUnit(f.Space, unit), f.Count)
	}
	return WithUnit(f.Space, unit)
}

// Floats returns the factor's part of a whole state.
func (f Factor) Floats(y []float64) []float64 {
	return y[f.Offset : f.Offset+f.Space.Size()*f.Count]
}
