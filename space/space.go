// Package space holds the symmetric spaces that cartan solves equations on.
//
// A point is a flat slice of float64: a matrix row by row, a complex number as
// its real part and then its imaginary part. A rate has the layout of a point.
//
// To solve an equation, a constructor such as [Sphere], [SPD] or [SO] is enough.
// [Product] and [Grid] combine spaces. [Exp], [Log], [Transport], [Reflect],
// [Bracket] and [Distance] give their geometry. For a space that is not built in,
// use [Custom], or implement [Space] and [Chart].
//
// Those interfaces will never gain a method. Methods that a built-in space has
// beyond them and [Quotient] are private to this module, and may change.
//
// "The paper" is H. Munthe-Kaas, "Geometric Integration on Symmetric Spaces".
package space

// Exact asks [Space.NewChart] for dExp⁻¹ to rounding, with no cut of its series.
const Exact = -1

// A Space is a symmetric space with a layout for its points. It is immutable,
// and safe for concurrent use.
type Space interface {
	// String names the space for messages.
	String() string
	// Size is the number of floats in a point, and in a rate.
	Size() int
	// ChartSize is the number of floats in a chart's coordinates. They may
	// exceed the dimension: see [Chart.Tangent].
	ChartSize() int
	// NewChart returns a chart whose Pull cuts dExp⁻¹ after the given number of
	// terms beyond the identity, or not at all for [Exact].
	NewChart(terms int) Chart
}

// A Chart is the normal coordinates θ around a centre. It remembers the latest
// θ given to Exp, its cursor, so that Pull and Push share Exp's work.
//
// A chart serves one goroutine. Its methods do not allocate, never hang, and
// answer input that is not finite with NaN or an error. No dst may overlap
// another argument.
type Chart interface {
	// Center moves the centre to y, a point of the space, and the cursor to 0.
	// The chart may keep y, which must not change while it is the centre.
	Center(y []float64) error
	// Exp sets dst to the end of the geodesic θ and moves the cursor to θ, which
	// must not change while it is the cursor. It returns how far θ lies toward
	// the first pole of dExp⁻¹: 1 at the pole, and 0 on a space that has none.
	Exp(dst, theta []float64) (reach float64)
	// Pull sets dst to dExp⁻¹ Γ⁻¹ v: the tangent part of the rate v at the
	// cursor's point, as a rate of θ.
	Pull(dst, v []float64)
	// Push sets dst to Γ k: the coordinates k, carried by parallel transport to
	// the cursor's point, as a rate there.
	Push(dst, k []float64)
	// Tangent removes from θ whatever stands for no tangent vector at the
	// centre. It is a linear projection.
	Tangent(theta []float64)
	// Norm is the length of θ at the centre, the measure of a step's error.
	Norm(theta []float64) float64
	// Normal returns the size of the part of v that points off the space at the
	// centre, and the size of all of v, both relative to the point's own size.
	Normal(v []float64) (normal, whole float64)
	// Project moves y from near the space onto it, to rounding. It leaves the
	// centre and the cursor alone, and needs neither.
	Project(y []float64) error
}

// A Quotient is a space in which many arrays stand for one point, such as the
// bases of a subspace.
type Quotient interface {
	Space
	// Represent sets dst to y after a fixed change of sign, phase or basis. It
	// is linear, so it carries rates along with points.
	Represent(dst, y []float64)
}
