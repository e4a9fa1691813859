// Package lanes writes the charts of small spaces as kernel expressions, so
// that a stepper can fuse them with its sums and run many points at once.
package lanes

import "github.com/cartan/cartan/internal/kernel"

// The built-in spaces have lane charts for matrices of up to MaxRows rows, and any other point of up to MaxFloats floats.
const MaxRows, MaxFloats = 8, 64

// A Vec is one point, rate or set of coordinates in every lane.
type Vec = []kernel.Expr

// A Chart is a space.Chart without branches or state. Points and rates have
// that chart's layout; the coordinates are its own. A point that it cannot
// handle gives NaN.
//
// It returns its state instead: a frame for the centre, and a memo for the θ of a stage. The
// stepper stores both, so they should be short. Entries that are constants or the point's own
// cost nothing.
type Chart interface {
	// Key identifies the formulas, for the cache of compiled kernels.
	Key() string
	// Center returns the frame of the chart at y. The unit is the lane's radius
	// or error scale, on a space that has one.
	Center(y Vec, unit kernel.Expr) (frame Vec)
	// Lift returns the coordinates of the tangent part of v at the centre.
	Lift(frame, v Vec) Vec
	// TangentPart returns the part of v that is tangent at the centre, as a rate.
	TangentPart(frame, v Vec) Vec
	// Tangent removes from θ whatever stands for no tangent vector at the centre.
	Tangent(frame, theta Vec) Vec
	// Exp returns the end of the geodesic θ, the memo that Pull needs of θ, and the square of how
	// far θ lies toward the first pole of dExp⁻¹.
	Exp(frame, theta Vec) (point, memo Vec, reach2 kernel.Expr)
	// Pull returns dExp⁻¹ Γ⁻¹ v at the θ of the memo.
	Pull(frame, memo, v Vec) Vec
	// Norm2 is the squared length of θ.
	Norm2(frame, theta Vec) kernel.Expr
	// Normal2 returns the squares of what space.Chart's Normal does.
	Normal2(frame, v Vec) (normal2, whole2 kernel.Expr)
	// Rounding is how far rounding its floats can move y in the space's metric. It is
	// the constant 0 on a space without an edge.
	Rounding(y Vec) kernel.Expr
	// Restore removes the rounding that Exp left in y.
	Restore(y Vec, unit kernel.Expr) Vec
	// Project moves y onto the space from as far as a Runge–Kutta step in the
	// embedding may leave it.
	Project(y Vec, unit kernel.Expr) Vec
}
