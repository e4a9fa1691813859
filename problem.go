// Package cartan solves differential equations on symmetric spaces: spheres,
// hyperbolic space, positive definite matrices, Grassmannians, matrix groups.
//
// It takes Runge–Kutta steps in the normal coordinates of the space, after
// H. Munthe-Kaas, "Geometric Integration on Symmetric Spaces", so a solution
// never leaves its space, between the steps either.
//
// [Solve] runs a [Problem] from start to end, an [Integrator] runs it a step at
// a time, and [SolveEnsemble] runs many side by side, of which [SolveStatistics] keeps only statistics.
// The spaces are in package
// space, the methods in package rk, and package problem runs problem files.
//
// A function that writes into a slice takes it first, as dst. Later releases may
// add fields to any struct, so name the fields in a literal.
package cartan

import (
	"github.com/cartan/cartan/space"
)

// A Problem is the equation y′ = Rate(t, y) on a space.
type Problem struct {
	// Space holds y, and says how its floats are laid out.
	Space space.Space
	// Rate sets all of dst to the time derivative at y. It must not change y, nor
	// keep either slice. It is called only for finite y and for t within Span.
	Rate func(dst []float64, t float64, y []float64)
	// Start is y at Span[0]. If it is within 1e-3 of the space it is moved there.
	Start []float64
	// Span runs from the first time to the last, which may be the earlier one. For an
	// [Integrator] the last may be infinite.
	Span [2]float64

	// Project takes the tangent part of a rate that points off the space, which
	// is otherwise an error.
	Project bool
	// Breaks are times at which the rate jumps. A step ends at each, and every
	// step sees the rate from its own side.
	Breaks []float64
	// Events are watched throughout the run, and recorded in [Solution.Events].
	Events []Event
	// Stencil is an optional second form of Rate, for speed on a large grid.
	Stencil *Stencil

	// Noise, if not nil, is added to Rate.
	Noise *Noise
	// Diffusion, if not nil, has a D for each of the [space.Factors], and adds that factor's own
	// Brownian motion, with the generator DΔ. Like Noise it needs a fixed step, and leaves Stencil unused.
	Diffusion []float64
}

// A Stencil is the rate of a state that lies wholly on one grid, where each site
// reads only nearby sites. The solver can then take a window of the grid through
// a whole step while it is in cache, with a thread for each window.
type Stencil struct {
	// Reach is the farthest distance between the numbers of a site and of a site
	// that it reads. Site 0 follows the last one.
	Reach int
	// Rate sets the window's sites of dst. It may be called from several goroutines at once.
	Rate func(dst []float64, t float64, y []float64, w Window)
}

// A Window is Count sites of a grid, numbered from Site. Component c of the i-th
// is at Offset + c·Stride + i, in dst and in y. In y, the sites within reach lie
// on either side of them, also across the ends of the grid.
type Window struct {
	Site, Count, Offset, Stride int
}

// ComplexRate turns a rate on complex numbers into a [Problem]'s. It copies
// nothing. See also [space.Floats] and [space.Complex]. On a grid, real and
// imaginary parts are separate components, so it does not apply there.
func ComplexRate(rate func(dst []complex128, t float64, y []complex128)) func(dst []float64, t float64, y []float64) {
	return func(dst []float64, t float64, y []float64) { rate(space.Complex(dst), t, space.Complex(y)) }
}
