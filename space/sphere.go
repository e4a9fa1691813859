package space

import (
	"fmt"
	"math"

	"github.com/cartan/cartan/internal/geometry/lanes"
	"github.com/cartan/cartan/internal/geometry/traits"
	"github.com/cartan/cartan/internal/numeric/linalg"
)

// Sphere returns Sⁿ, the unit vectors of ℝⁿ⁺¹, with x·y = 2x xᵀy − y. A step costs
// O(n), and its error is measured in radians. See also [WithRadius].
func Sphere(n int) Space {
	return ifDimension("Sphere", n, sphere{size: n + 1, radius: 1})
}

// ComplexSphere returns the unit vectors of ℂⁿ, which are S²ⁿ⁻¹.
func ComplexSphere(n int) Space {
	return ifDimension("ComplexSphere", n, sphere{size: 2 * n, complex: true, radius: 1})
}

type sphere struct {
	size    int
	complex bool
	radius  float64
}

func (s sphere) String() string {
	name := fmt.Sprintf("sphere S^%d", s.size-1)
	if s.complex {
		name = fmt.Sprintf("sphere in C^%d", s.size/2)
	}
	if s.radius != 1 {
		name += fmt.Sprintf(" of radius %g", s.radius)
	}
	return name
}

func (s sphere) Size() int      { return s.size }
func (s sphere) ChartSize() int { return s.size }

func (s sphere) NewChart(terms int) Chart {
	return madeBy(s, terms, &sphereChart{radius: s.radius, perRadius: 1 / s.radius, terms: terms})
}

func (s sphere) Traits() spaceTraits {
	t := spaceTraits{
		Unit: s.radius, Snap: snapToSpheres, Brownian: s.brownian,
		WithUnit:     func(radius float64) Space { return sphere{s.size, s.complex, radius} },
		NeedsTangent: func(project bool) bool { return project },
		LongChart:    func(terms, basis int) traits.LongChart { return newLongSphereChart(terms, basis) },
	}
	if s.size == 3 {
		t.Curvature = 1
	}
	if s.size <= maxLaneFloats {
		t.LaneChart = lanes.Sphere
	}
	return t
}

// snapToSpheres serves small spheres, the commonest thing to have many of. One
// Newton step removes the rounding from a length.
func snapToSpheres(y []float64, count int, radius float64) bool {
	const mostFloats, rounding = 8, 1e-14
	if len(y) > mostFloats*count || radius < 1e-100 {
		return false
	}
	for site := range count {
		length2 := 0.0
		for at := site; at < len(y); at += count {
			length2 += y[at] * y[at]
		}
		excess := length2/(radius*radius) - 1
		if !(math.Abs(excess) <= rounding) {
			return false
		}
		for at := site; at < len(y); at += count {
			y[at] -= excess / 2 * y[at]
		}
	}
	return true
}

func (s sphere) explain(y []float64) *PointError {
	size := length(y)
	if size == 0 {
		return errZeroVector
	}
	remedy := divideByLength
	if s.radius != 1 {
		remedy += " and multiply it by the radius"
	}
	return &PointError{
		Reason: fmt.Sprintf("its length is %.6g, but the sphere's radius is %.6g", size, s.radius),
		Remedy: fmt.Sprintf("%s, or set radius = %.6g.", remedy, size),
	}
}

const divideByLength = "Divide it by its length (normalize(…) in a problem file)"

var errZeroVector = &PointError{
	Reason: "it is the zero vector, which has no direction",
	Remedy: "Give a vector that is not zero, and normalize it.",
}

func (s sphere) reflect(dst, x, y []float64) error {
	rescale(dst, 1/s.radius, x)
	combine2(dst, 2*dot(dst, y), dst, -1, y)
	return nil
}

func (s sphere) log(dst, x, y []float64) error {
	angle, across := s.bearing(dst, x, y)
	switch {
	case angle > math.Pi/2 && across < 1e-100*s.radius:
		// Every direction leads to the antipode.
		anyPerpendicular(dst, x)
		rescale(dst, math.Pi*s.radius, dst)
	case across > 0:
		rescale(dst, angle/(across/s.radius), dst)
	}
	return nil
}

func (s sphere) distance(x, y []float64) (float64, error) {
	angle, _ := s.bearing(make([]float64, s.size), x, y)
	return s.radius * angle, nil
}

// bearing sets dst to the part of y across x, and returns the angle between x
// and y and the length of dst. It starts from y ∓ x, which is exact where the
// part is small.
func (s sphere) bearing(dst, x, y []float64) (angle, across float64) {
	u := make([]float64, s.size)
	rescale(u, 1/s.radius, x)
	along := dot(u, y)
	combine2(dst, 1, y, -math.Copysign(1, along), x)
	combine2(dst, 1, dst, -dot(u, dst), u)
	// If a second pass still removes much, all that was left is rounding along x.
	first := length(dst)
	combine2(dst, 1, dst, -dot(u, dst), u)
	if across = length(dst); across < first/2 {
		clear(dst)
		across = 0
	}
	return math.Atan2(across, along), across
}

// anyPerpendicular sets dst to a unit vector across x.
func anyPerpendicular(dst, x []float64) {
	least := 0
	for i := range x {
		if math.Abs(x[i]) < math.Abs(x[least]) {
			least = i
		}
	}
	size := length(x)
	rescale(dst, -x[least]/size/size, x)
	dst[least]++
	rescale(dst, 1/length(dst), dst)
}

// bracket is [u, v, w] = (u·w) v − (v·w) u on the unit sphere.
func (s sphere) bracket(dst, _, u, v, w []float64) error {
	rescale(dst, 1/s.radius, w)
	combine2(dst, dot(u, dst)/s.radius, v, -dot(v, dst)/s.radius, u)
	return nil
}

// A sphereChart has for coordinates the vectors across its centre, in radians.
type sphereChart struct {
	origin
	radius, perRadius float64
	terms             int
	y, theta          []float64
	arc               arc
}

func (c *sphereChart) Center(y []float64) error {
	c.y, c.theta, c.arc = y, nil, noArc
	return checkFinite(y)
}

// Exp is cos φ · y + sinc φ · θ on the unit sphere, with φ = |θ|.
func (c *sphereChart) Exp(dst, theta []float64) float64 {
	phi2 := dot(theta, theta)
	c.theta, c.arc = theta, newArc(-phi2)
	combine2(dst, c.arc.cos, c.y, c.radius*c.arc.sinc, theta)
	return math.Sqrt(phi2) * (1 / math.Pi)
}

// spherePull returns the weights of Pull v = g (v − (y·v) y) + (b θ·v + d) θ on the
// unit sphere, given y·v. That keeps the length of the part of v along the
// geodesic, and stretches the part across both y and θ by g = φ/sin φ.
func (a *arc) spherePull(terms int, radial float64) (g, b, d float64) {
	g, tail := a.dExpInv(terms)
	return g, tail - a.cosTail, -a.sinc * radial
}

func (c *sphereChart) Pull(dst, v []float64) {
	radial := c.radial(v)
	if c.theta == nil {
		combine2(dst, c.perRadius, v, -radial*c.perRadius, c.y)
		return
	}
	g, b, d := c.arc.spherePull(c.terms, radial)
	along := b*dot(c.theta, v)*c.perRadius + d
	combine3(dst, g*c.perRadius, v, -g*radial*c.perRadius, c.y, along, c.theta)
}

// Push turns the part of k along θ with the geodesic, and keeps the rest.
func (c *sphereChart) Push(dst, k []float64) {
	if c.theta == nil {
		rescale(dst, c.radius, k)
		return
	}
	along := dot(c.theta, k)
	combine3(dst, c.radius, k, -along*c.arc.sinc, c.y, -along*c.arc.cosTail*c.radius, c.theta)
}

func (c *sphereChart) Tangent(theta []float64) {
	combine2(theta, 1, theta, -dot(c.y, theta)*c.perRadius*c.perRadius, c.y)
}

func (*sphereChart) Norm(theta []float64) float64 { return length(theta) }

func (c *sphereChart) Normal(v []float64) (normal, whole float64) {
	return math.Abs(c.radial(v)), length(v) * c.perRadius
}

func (c *sphereChart) Project(y []float64) error { return normalize(y, c.radius) }

// radial returns y·v/r², the rate at which v stretches the centre.
func (c *sphereChart) radial(v []float64) float64 {
	if c.radius > 1e-100 && c.radius < 1e100 {
		return dot(c.y, v) * c.perRadius * c.perRadius
	}
	var sum float64
	for i, y := range c.y {
		sum += y * c.perRadius * v[i]
	}
	return sum * c.perRadius
}

// normalize gives y the length radius.
func normalize(y []float64, radius float64) error {
	size := length(y)
	switch factor := radius / size; {
	case !linalg.IsFinite(size):
		return errNotFinite
	case !linalg.IsFinite(factor):
		return errZeroVector
	case factor != 1:
		rescale(y, factor, y)
	}
	return nil
}
