package space

import (
	"fmt"
	"math"

	"github.com/cartan/cartan/internal/geometry/lanes"
	"github.com/cartan/cartan/internal/numeric/linalg"
)

// Hyperbolic returns Hⁿ as the hyperboloid of the points (x, x₀) in ℝⁿ⁺¹ with
// x₀² − |x|² = 1 and x₀ > 0: time comes last. A step costs O(n), and stays
// accurate far from the origin, for it uses no Minkowski product.
func Hyperbolic(n int) Space {
	return ifDimension("Hyperbolic", n, hyperbolic{n, hyperboloid{}})
}

type hyperboloid struct{}

func (hyperboloid) name() string                    { return "hyperboloid" }
func (hyperboloid) size(n int) int                  { return n + 1 }
func (hyperboloid) laneChart(terms int) lanes.Chart { return lanes.Hyperboloid(terms) }

func (hyperboloid) newChart(n, terms int) modelChart {
	return &hyperboloidChart{hyperbolicCursor: hyperbolicCursor{terms: terms}, axis: make([]float64, n)}
}

func (hyperboloid) place(dst, z []float64) {
	dst[copy(dst, z)] = timeOf(z)
}

func (hyperboloid) explain(y []float64) *PointError {
	n := len(y) - 1
	near := func(time float64, x []float64) bool { return math.Abs(time/timeOf(x)-1) <= 2*admitLimit }
	switch {
	case near(y[0], y[1:]):
		return &PointError{
			Reason: "its time coordinate seems to come first",
			Remedy: "Time comes last: write [x…, x0] with x0 = sqrt(1 + dot(x, x)).",
		}
	case near(-y[n], y[:n]):
		return &PointError{
			Reason: "its time coordinate is negative, so it lies on the hyperboloid's other sheet",
			Remedy: "Change the sign of the last entry.",
		}
	}
	return &PointError{
		Reason: fmt.Sprintf("its last entry is %.6g, but on the hyperboloid it would be %.6g", y[n], timeOf(y[:n])),
		Remedy: "Time comes last: write [x…, x0] with x0 = sqrt(1 + dot(x, x)).",
	}
}

// timeOf returns √(1 + |x|²).
func timeOf(x []float64) float64 {
	if square := dot(x, x); square < 1e280 {
		return math.Sqrt(1 + square)
	}
	return length(x)
}

// A hyperboloidChart works at the origin, and boosts from there to its centre
// (r·axis, gamma). It reads only spatial parts, from which the rest follows.
type hyperboloidChart struct {
	hyperbolicCursor
	x, axis  []float64 // the axis is a unit vector, or zero at the origin
	r, gamma float64
	stretch  float64 // gamma − 1
	outward  float64 // axis·θ
}

func (c *hyperboloidChart) Center(y []float64) error {
	n := len(c.axis)
	c.x, c.theta = y[:n], nil
	c.r = length(c.x)
	c.gamma = modulus(1, c.r)
	c.stretch = c.r * (c.r / (c.gamma + 1))
	if c.r < 1e-300 {
		clear(c.axis)
	} else {
		rescale(c.axis, 1/c.r, c.x)
	}
	if !linalg.IsFinite(c.r) || !linalg.IsFinite(y[n]) {
		return errNotFinite
	}
	return nil
}

// Exp boosts (sinh φ · θ/φ, cosh φ).
func (c *hyperboloidChart) Exp(dst, theta []float64) float64 {
	c.moveTo(theta)
	c.outward = dot(c.axis, theta)
	x := dst[:len(c.x)]
	combine2(x, c.arc.sinc, theta, c.arc.cos+c.arc.sinc*c.outward*(c.r/(c.gamma+1)), c.x)
	dst[len(x)] = timeOf(x)
	return 0
}

// Pull undoes the boost on the spatial part of v, then shrinks the part along θ
// by cosh φ and the part across it by sinh φ/φ.
func (c *hyperboloidChart) Pull(dst, v []float64) {
	radial := c.split(dst, v[:len(dst)])
	if c.theta == nil {
		combine2(dst, 1, dst, radial/c.gamma, c.axis)
		return
	}
	across, speed := dot(c.theta, dst), c.r*c.arc.sinc/c.arc.cos
	radial = (radial - speed*across) / (c.gamma + speed*c.outward)
	g, tail := c.arc.dExpInv(c.terms)
	along := -(c.arc.cosTail/c.arc.cos + tail) * (across + radial*c.outward)
	combine3(dst, g, dst, g*radial, c.axis, along, c.theta)
}

// split sets across to the part of v across the axis, and returns the part
// along it. Far out the second pass matters, as v is nearly all along.
func (c *hyperboloidChart) split(across, v []float64) (radial float64) {
	radial = dot(c.axis, v)
	combine2(across, 1, v, -radial, c.axis)
	rest := dot(c.axis, across)
	combine2(across, 1, across, -rest, c.axis)
	return radial + rest
}

// Push transports k from the origin, and boosts the result.
func (c *hyperboloidChart) Push(dst, k []float64) {
	w, time := dst[:len(k)], 0.0
	copy(w, k)
	if c.theta != nil {
		along := dot(c.theta, k)
		combine2(w, 1, w, c.arc.cosTail*along, c.theta)
		time = c.arc.sinc * along
	}
	radial := dot(c.axis, w)
	combine2(w, 1, w, c.stretch*radial+c.r*time, c.axis)
	dst[len(k)] = c.gamma*time + c.r*radial
}

func (c *hyperboloidChart) Normal(v []float64) (normal, whole float64) {
	size := modulus(c.r, c.gamma)
	return math.Abs(v[len(c.x)]-c.timeRate(v)) / size, length(v) / size
}

// Project recomputes the time coordinate.
func (c *hyperboloidChart) Project(y []float64) error {
	n := len(c.axis)
	time := timeOf(y[:n])
	if !linalg.IsFinite(time) || !linalg.IsFinite(y[n]) {
		return errNotFinite
	}
	y[n] = time
	return nil
}

// Rounding grows with x₀, as a turn by one rounding moves the point that far.
func (c *hyperboloidChart) Rounding() float64 { return unitRoundoff * c.gamma }

func (c *hyperboloidChart) tangentPart(dst, v []float64) {
	copy(dst, v)
	dst[len(c.x)] = c.timeRate(v)
}

// timeRate returns the time part of the tangent vector with v's spatial part.
func (c *hyperboloidChart) timeRate(v []float64) float64 {
	return dot(c.axis, v[:len(c.x)]) * (c.r / c.gamma)
}

// locate undoes the boost. Its part along the axis, gamma·radial − r·time,
// cancels for a point on the centre's side, and is then written in y − x.
func (c *hyperboloidChart) locate(z, y []float64) {
	y = y[:len(z)]
	radial, time := dot(c.axis, y), timeOf(y)
	combine2(z, 1, y, -1, c.x)
	beyond := c.split(z, z)
	if time < math.Abs(beyond) {
		c.split(z, y)
	}
	along := c.gamma*radial - c.r*time
	if radial > 0 {
		theirs, ours, across := radial/(radial+c.r), c.r/(radial+c.r), length(z)
		mean := c.gamma*theirs + time*ours
		along = beyond/mean - c.r*ours/mean*across*across
	}
	combine2(z, 1, z, along, c.axis)
}
