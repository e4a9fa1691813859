package space

import (
	"fmt"
	"math"

	"github.com/cartan/cartan/internal/geometry/lanes"
	"github.com/cartan/cartan/internal/numeric/linalg"
)

// HalfSpace returns Hⁿ as the points of ℝⁿ whose last entry, the height, is
// positive, with the metric |dp|/height. For n = 2 a point is also a complex
// number of the upper half-plane. A step costs O(n), and a height keeps its
// digits however small it is. See also [Convert].
func HalfSpace(n int) Space {
	return ifDimension("HalfSpace", n, hyperbolic{n, halfSpace{}})
}

type halfSpace struct{}

func (halfSpace) name() string                    { return "half-space" }
func (halfSpace) size(n int) int                  { return n }
func (halfSpace) laneChart(terms int) lanes.Chart { return lanes.HalfSpace(terms) }

func (halfSpace) newChart(n, terms int) modelChart {
	return &halfSpaceChart{hyperbolicCursor: hyperbolicCursor{terms: terms}, last: n - 1}
}

// place sets dst to (z₁, …, zₙ₋₁, 1)/(z₀ − zₙ).
func (halfSpace) place(dst, z []float64) {
	last := len(z) - 1
	height := 1 / (timeOf(z) - z[last])
	if z[last] > 0 {
		level := timeOf(z[:last])
		height = (timeOf(z) + z[last]) / level / level
	}
	rescale(dst, height, z)
	dst[last] = height
}

func (halfSpace) explain(y []float64) *PointError {
	return &PointError{
		Reason: fmt.Sprintf("its height is %.6g, so it is not inside the half-space", y[len(y)-1]),
		Remedy: "The height comes last (of a complex number it is the imaginary part), and must be positive.",
	}
}

var errEdgeOfHalfSpace = &PointError{
	Reason: "the point's height in the half-space is no longer a positive number",
	Remedy: `If the solution does reach the boundary, use space = "euclidean".`,
}

// leastHeight is the smallest float64 with all its digits.
const leastHeight = 0x1p-1022

// A halfSpaceChart works at (0, …, 0, 1), and moves from there to its centre by
// a scaling and a level shift.
type halfSpaceChart struct {
	hyperbolicCursor
	last int
	p    []float64
	// At the cursor: its height, and the tangent of half the angle by which
	// transport turns a vector, as lean·|θ's level part| and as its square.
	height, lean, tan2 float64
}

func (c *halfSpaceChart) Center(y []float64) error {
	c.p, c.theta, c.height = y, nil, y[c.last]
	return c.Project(y)
}

// Exp is (sinhc φ · θ₁, …, 1)/(cosh φ − sinhc φ · θₙ) before the move to the centre.
func (c *halfSpaceChart) Exp(dst, theta []float64) float64 {
	level, up := theta[:c.last], theta[c.last]
	level2 := dot(level, level)
	c.theta, c.arc = theta, newArc(level2+up*up)
	drop := c.arc.cos - c.arc.sinc*up
	if up > 1 { // the difference cancels
		phi := math.Sqrt(c.arc.x)
		drop = math.Exp(-phi) + c.arc.sinc*level2/(phi+up)
	}
	c.height = c.p[c.last] / drop
	c.lean = c.arc.sinc / (1 + drop)
	c.tan2 = c.lean * level2 * c.lean
	combine2(dst[:c.last], 1, c.p, c.height*c.arc.sinc, level)
	dst[c.last] = c.height
	return 0
}

// Pull undoes Push, and applies dExp⁻¹.
func (c *halfSpaceChart) Pull(dst, v []float64) {
	c.turn(dst, 1/c.height, v, -c.lean)
	if c.theta != nil {
		c.applyDExpInv(dst)
	}
}

// Push turns k with the geodesic, a circular arc, and scales it to the height.
func (c *halfSpaceChart) Push(dst, k []float64) { c.turn(dst, c.height, k, c.lean) }

// turn sets dst to factor·v, rotated in the vertical plane of θ.
func (c *halfSpaceChart) turn(dst []float64, factor float64, v []float64, lean float64) {
	if c.theta == nil {
		rescale(dst, factor, v)
		return
	}
	level, up := lean*dot(c.theta[:c.last], v[:c.last]), v[c.last]
	twice := 2 / (1 + c.tan2)
	combine2(dst[:c.last], factor, v, factor*twice*(up-level)*lean, c.theta)
	dst[c.last] = factor * (up - twice*(level+c.tan2*up))
}

func (c *halfSpaceChart) Normal(v []float64) (normal, whole float64) {
	whole = length(v) / c.p[c.last]
	return 0 * whole, whole
}

func (c *halfSpaceChart) Project(y []float64) error {
	switch {
	case !linalg.Finite(y):
		return errNotFinite
	case y[c.last] < leastHeight:
		return errEdgeOfHalfSpace
	}
	return nil
}

func (c *halfSpaceChart) Rounding() float64 { return unitRoundoff * length(c.p) / c.p[c.last] }

// locate is (ξ, (|ξ|² + η² − 1)/2)/η, where (ξ, η) is y seen from the centre.
func (c *halfSpaceChart) locate(z, y []float64) {
	level, from, to := z[:c.last], c.p[c.last], y[c.last]
	combine2(level, 1, y, -1, c.p)
	apart := length(level)
	rescale(level, 1/to, level)
	z[c.last] = (apart/from*(apart/to) + (to-from)/from*((to+from)/to)) / 2
}
