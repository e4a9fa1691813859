// Package traits declares what a solver may know of a space beyond its public
// interface. Package space fills the traits in, so this package cannot import
// it: the type parameter S is always space.Space, and C is space.Chart.
package traits

import "github.com/cartan/cartan/internal/geometry/lanes"

// Traits describes one space that is no product or grid. A space declares only
// the fields in which it differs from a plain one, and [Of] fills in the others.
// After that a function is nil only where its comment says so.
type Traits[S any] struct {
	// HasUnit says that the space has a radius or an error scale. Unit is that
	// length: 0 if it is yet to be chosen, and 1 on a space without one.
	HasUnit bool
	Unit    float64
	// WithUnit returns the space with another unit, or itself if it has none.
	WithUnit func(unit float64) S
	// Extent returns the largest entry of y that an error scale applies to. It is
	// nil unless the unit is such a scale.
	Extent func(y []float64) float64
	// Entries counts the entries, real or complex, whose errors are each measured against
	// a scale. It is 0 on any other space, and WithScales is then nil.
	Entries int
	// WithScales returns the space with a scale for each entry, and keeps the slice. Scales
	// are those of such a space, and otherwise nil.
	WithScales func(scales []float64) S
	Scales     []float64

	// Flat says that a chart's coordinates are plain differences of points, as in
	// a Euclidean space and in projection coordinates.
	Flat bool
	// Curvature is 1 on the 2-sphere, −1 on a hyperbolic plane, and otherwise 0.
	// These are the surfaces on which the symplectic methods work.
	Curvature float64
	// NeedsTangent reports whether each θ must be made tangent before Exp, given
	// whether the rate may point off the space. A large part of the rate along the
	// point would magnify what rounding leaves of θ in that direction.
	NeedsTangent func(project bool) bool

	// Brownian is nil unless the space knows its Brownian motion. It is given white noise u of strength √(2D) in the
	// coordinates of a chart at y, and completes it to the rate whose Stratonovich equation has the generator DΔ, once
	// the chart's Tangent and Push have been applied.
	Brownian func(u, y []float64, d float64)

	// HasEdge says that the chart's rounding can grow without bound: see [Edged].
	HasEdge bool
	// NewCrossingTest is nil unless the space lies on both sides of its edge. The test
	// reports whether a straight step of any of count sites passes over that edge.
	NewCrossingTest func() func(from, to []float64, count int) bool

	// LaneChart returns the chart as kernel expressions, or nil if there is none.
	LaneChart func(terms int) lanes.Chart
	// LongChart returns a chart for so many basis vectors, or nil if there is none.
	LongChart func(terms, basis int) LongChart
	// Entry is nil unless the floats of a point are independent points of Entry.
	Entry S

	// Intrinsic is nil unless the space is in projection coordinates. It is then
	// the same space in normal coordinates.
	Intrinsic S
	// Tangential is the space to use for a rate that may point off it. That is the
	// space itself, except in projection coordinates.
	Tangential S
	// Horizontal is the space to take steps in. That is the space itself, except
	// for a quotient with a phase or basis. Its own chart carries those along a
	// geodesic, which has order 2, and that of Horizontal along the solution.
	Horizontal S
	// Carrier is nil if the chart's Pull without dExp⁻¹ undoes its Push. Otherwise it
	// is a space with the same coordinates whose chart does.
	Carrier S
	// Represent is nil unless many arrays stand for one point: see space.Quotient.
	Represent func(dst, y []float64)

	// Snap is the quick way onto the space for the count sites of y. It reports
	// whether all lie on the space to rounding, and removes that rounding.
	Snap func(y []float64, count int, unit float64) bool
	// NewScreen returns a test for what a chart's Project does not notice, such as
	// a reflection among rotations. The test is true of a finite y that may pass.
	NewScreen func() func(y []float64) bool
}

// A LongChart is a chart that never reads a long vector. Each θ, K and point is
// a list of coefficients in a basis whose vector 0 is the centre y, and whose
// vector i+1 is the rate of stage i. The chart knows only their dot products.
type LongChart interface {
	// Center forgets the basis, and moves the cursor to 0.
	Center(unit float64)
	// Pull sets k to dExp⁻¹ Γ⁻¹ of basis vector v, which has just arrived. The dots
	// are its products with vectors 0 to v, and for v = 1 then that of y with itself.
	Pull(k []float64, v int, dots []float64)
	// Exp sets point to the end of the geodesic θ, and moves the cursor there. It
	// returns the square of how far θ lies toward the first pole of dExp⁻¹.
	Exp(point, theta []float64) (reach2 float64)
	// Restore removes the rounding that Exp left in a point.
	Restore(point []float64)
	// Norm2 returns the squared length of a combination, in the space's metric.
	Norm2(coefficients []float64) float64
	// Normal2 returns the squared lengths of the part of basis vector 1 that
	// points off the space, and of all of it.
	Normal2() (normal2, whole2 float64)
	// Tangent removes from θ its part off the space.
	Tangent(theta []float64)
	// Memory returns the whole state of the chart, to be read or overwritten.
	Memory() []float64
}

// A Space is as much of space.Space as this package needs.
type Space[C any] interface {
	Size() int
	ChartSize() int
	NewChart(terms int) C
}

// A Builtin is a space of package space.
type Builtin[S any] interface{ Traits() Traits[S] }

// A BuiltinChart is the chart of a [Builtin].
type BuiltinChart[S any] interface {
	// Origin returns the space that made the chart, and the terms it was made with.
	Origin() (space S, terms int)
}

type quotient interface{ Represent(dst, y []float64) }

// Unwrap returns the built-in space that s only passes its calls on to, or else s.
//
// A struct that embeds a space.Space hides every method outside that interface,
// but its NewChart still returns the built-in chart, which knows its space. A
// wrapper that changes the chart, its terms, the sizes or the meaning of a point
// is a space of its own, and must not be bypassed.
func Unwrap[S Space[C], C any](s S) S {
	const terms = 3 // A wrapper that fixes the terms would hardly choose these.
	if _, ok := any(s).(Builtin[S]); ok || any(s) == nil {
		return s
	}
	chart, ok := any(s.NewChart(terms)).(BuiltinChart[S])
	if !ok {
		return s
	}
	inner, got := chart.Origin()
	_, isQuotient := any(s).(quotient)
	_, wasQuotient := any(inner).(quotient)
	if got != terms || inner.Size() != s.Size() || inner.ChartSize() != s.ChartSize() || isQuotient && !wasQuotient {
		return s
	}
	return inner
}

// Of returns the traits of s, with plain defaults for all that it does not
// declare. On a wrapped space it makes a chart, so keep the result.
func Of[S Space[C], C any](s S) (t Traits[S]) {
	inner := Unwrap(s)
	if builtin, ok := any(inner).(Builtin[S]); ok {
		t = builtin.Traits()
	}
	for _, layer := range []S{inner, s} {
		if q, ok := any(layer).(quotient); ok {
			t.Represent = q.Represent
		}
	}
	if t.HasUnit = t.WithUnit != nil; !t.HasUnit {
		t.Unit, t.WithUnit = 1, func(float64) S { return s }
	}
	if any(t.Tangential) == nil {
		t.Tangential = s
	}
	if any(t.Horizontal) == nil {
		t.Horizontal = s
	}
	if t.NeedsTangent == nil {
		t.NeedsTangent = func(bool) bool { return false }
	}
	if t.LaneChart == nil {
		t.LaneChart = func(int) lanes.Chart { return nil }
	}
	if t.LongChart == nil {
		t.LongChart = func(_, _ int) LongChart { return nil }
	}
	if t.Snap == nil {
		t.Snap = func([]float64, int, float64) bool { return false }
	}
	if t.NewScreen == nil {
		t.NewScreen = func() func([]float64) bool { return func([]float64) bool { return true } }
	}
	return t
}

// An Edged chart belongs to a space with an edge, near which the rounding of a
// point's floats moves it far in the space's own metric.
type Edged interface {
	// Rounding returns the length of that move at the centre.
	Rounding() float64
}

// Rounding returns a chart's [Edged.Rounding], or 0 if it has no edge.
func Rounding(chart Projector) float64 {
	if edged, ok := chart.(Edged); ok {
		return edged.Rounding()
	}
	return 0
}
