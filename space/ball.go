package space

import (
	"fmt"

	"github.com/cartan/cartan/internal/geometry/lanes"
	"github.com/cartan/cartan/internal/numeric/linalg"
)

// PoincareBall returns Hⁿ as the open unit ball of ℝⁿ, with the metric
// 2|dp|/(1 − |p|²). For n = 2 a point is also a complex number of the unit disc.
// A step costs O(n). See also [Convert].
func PoincareBall(n int) Space {
	return ifDimension("PoincareBall", n, hyperbolic{n, ball{}})
}

type ball struct{}

func (ball) name() string                    { return "Poincaré ball" }
func (ball) size(n int) int                  { return n }
func (ball) laneChart(terms int) lanes.Chart { return lanes.Ball(terms) }

func (ball) newChart(_, terms int) modelChart {
	return &ballChart{hyperbolicCursor: hyperbolicCursor{terms: terms}}
}

func (ball) place(dst, z []float64) { rescale(dst, 1/(1+timeOf(z)), z) }

func (ball) explain(y []float64) *PointError {
	return &PointError{
		Reason: fmt.Sprintf("its length is %.6g, so it is not inside the unit ball", length(y)),
		Remedy: "Give a point whose length is below 1.",
	}
}

var errEdgeOfBall = &PointError{
	Reason: "the point has come within rounding of the edge of the Poincaré ball",
	Remedy: `The spaces "hyperbolic" and "half-space" reach further out.`,
}

// leastMargin is the 1 − |p|² that rounding alone can leave of a point on the edge.
const leastMargin = 8 * unitRoundoff

// A ballChart works at the origin, where θ reaches u = tanh(φ/2) θ/φ, and moves
// from there to its centre p by the Möbius translation
//
//	p ⊕ u = p + (1 − |p|²)(u + |u|² p)/(1 + 2 p·u + |p|²|u|²).
type ballChart struct {
	hyperbolicCursor
	p          []float64
	pp, margin float64 // |p|² and 1 − |p|²
	// At the cursor, where u = shrink·θ:
	shrink, pu, uu, denominator float64
}

func (c *ballChart) Center(y []float64) error {
	c.p, c.theta = y, nil
	c.pp = dot(y, y)
	c.margin = 1 - c.pp
	if c.margin > leastMargin {
		return nil
	}
	return c.Project(y)
}

func (c *ballChart) Exp(dst, theta []float64) float64 {
	c.moveTo(theta)
	c.shrink = c.arc.sinc / (1 + c.arc.cos)
	c.pu, c.uu = c.shrink*dot(c.p, theta), c.shrink*c.shrink*c.arc.x
	c.denominator = 1 + 2*c.pu + c.pp*c.uu
	// The move is summed first, so that the point is rounded only once.
	factor := c.margin / c.denominator
	combine2(dst, factor*c.shrink, theta, factor*c.uu, c.p)
	combine2(dst, 1, dst, 1, c.p)
	return 0
}

// Pull undoes Push, and applies dExp⁻¹.
func (c *ballChart) Pull(dst, v []float64) {
	if c.theta == nil {
		rescale(dst, 2/c.margin, v)
		return
	}
	pv, uv := dot(c.p, v), c.shrink*dot(c.theta, v)
	c.turn(dst, 1/c.unitLength(), v, -pv*c.uu-uv, pv*(1+2*c.pu)-uv*c.pp)
	c.applyDExpInv(dst)
}

// Push turns k in the plane of p and u, as the translation's derivative does,
// and scales it to the metric at the cursor.
func (c *ballChart) Push(dst, k []float64) {
	if c.theta == nil {
		rescale(dst, c.margin/2, k)
		return
	}
	pk, uk := dot(c.p, k), c.shrink*dot(c.theta, k)
	c.turn(dst, c.unitLength(), k, uk*(1+2*c.pu)-pk*c.uu, -uk*c.pp-pk)
}

// turn sets dst to factor·(v + 2(ap + bu)/denominator).
func (c *ballChart) turn(dst []float64, factor float64, v []float64, a, b float64) {
	twice := 2 * factor / c.denominator
	combine3(dst, factor, v, twice*a, c.p, twice*b*c.shrink, c.theta)
}

// unitLength returns (1 − |p ⊕ u|²)/2, the Euclidean length of a unit tangent there.
func (c *ballChart) unitLength() float64 { return c.margin / (c.denominator * (1 + c.arc.cos)) }

func (c *ballChart) Normal(v []float64) (normal, whole float64) {
	whole = 2 * length(v) / c.margin
	return 0 * whole, whole
}

func (*ballChart) Project(y []float64) error {
	switch {
	case 1-dot(y, y) > leastMargin:
		return nil
	case !linalg.Finite(y):
		return errNotFinite
	}
	return errEdgeOfBall
}

func (c *ballChart) Rounding() float64 { return 2 * unitRoundoff / c.margin }

// locate is 2u/(1 − |u|²) at u = (−p) ⊕ y, written in y − p.
func (c *ballChart) locate(z, y []float64) {
	combine2(z, 1, y, -1, c.p)
	factor := 2 / (1 - dot(y, y))
	combine2(z, factor, z, -factor*dot(z, z)/c.margin, c.p)
}
