package space

import (
	"math"

	"github.com/cartan/cartan/internal/numeric/linalg"
)

// A Definition gives a symmetric space by its canonical operations. Points and
// tangent vectors all have Size floats; y is a point, and u, v and w are tangent
// at y. The functions must be safe for concurrent use, and no dst that they are
// given overlaps another argument.
type Definition struct {
	// Name stands for the space in messages.
	Name string
	Size int
	// Exp sets dst to the end of the geodesic that leaves y with velocity v.
	Exp func(dst, y, v []float64)
	// Transport sets dst to w, carried parallel along that geodesic to its end.
	Transport func(dst, y, v, w []float64)
	// Bracket sets dst to the triple bracket [u, v, w]. On the unit sphere that
	// is (u·w) v − (v·w) u.
	Bracket func(dst, y, u, v, w []float64)
	// Norm is the length of v, which measures the error of a step.
	Norm func(y, v []float64) float64
	// Tangent sets dst to the tangent part of any array a. It is nil if every
	// array is tangent.
	Tangent func(dst, y, a []float64)
	// Project moves y from near the space onto it, or returns why it cannot. It
	// is nil if every array is a point.
	Project func(y []float64) error
}

// Custom returns the space that d defines. A step on it is the paper's
// Algorithm 3, with dExp⁻¹ summed as its Bernoulli series in [·, θ, θ]. That
// series limits the length of a step whatever the sign of the curvature.
// Package spacetest checks a definition.
func Custom(d Definition) Space {
	if d.Name == "" {
		d.Name = "custom space"
	}
	switch {
	case d.Size < 1 || d.Size > maxSize:
		return invalidf("the Size of %s must be the number of floats in a point, not %d", d.Name, d.Size)
	case d.Exp == nil:
		return invalidf("the definition of %s lacks Exp", d.Name)
	case d.Transport == nil:
		return invalidf("the definition of %s lacks Transport", d.Name)
	case d.Bracket == nil:
		return invalidf("the definition of %s lacks Bracket", d.Name)
	case d.Norm == nil:
		return invalidf("the definition of %s lacks Norm", d.Name)
	}
	if d.Tangent == nil {
		d.Tangent = func(dst, _, a []float64) { copy(dst, a) }
	}
	if d.Project == nil {
		d.Project = func([]float64) error { return nil }
	}
	return custom{&d}
}

type custom struct{ define *Definition }

func (s custom) String() string { return s.define.Name }
func (s custom) Size() int      { return s.define.Size }
func (s custom) ChartSize() int { return s.define.Size }

func (s custom) NewChart(terms int) Chart {
	c := &customChart{define: s.define, terms: terms}
	for _, array := range []*[]float64{&c.end, &c.back, &c.generic, &c.a, &c.b} {
		*array = make([]float64, s.Size())
	}
	c.curvature = func(dst, k []float64) { c.define.Bracket(dst, c.y, k, c.theta, c.theta) }
	return madeBy(s, terms, c)
}

func (custom) Traits() spaceTraits { return spaceTraits{} }

func (s custom) reflect(dst, x, y []float64) error        { return derive(s).reflect(dst, x, y) }
func (s custom) log(dst, x, y []float64) error            { return derive(s).log(dst, x, y) }
func (s custom) distance(x, y []float64) (float64, error) { return derive(s).distance(x, y) }

func (s custom) bracket(dst, x, u, v, w []float64) error {
	s.define.Bracket(dst, x, u, v, w)
	return nil
}

// A customChart has for coordinates the tangent vectors at its centre. It hands
// the user's functions nothing that is not finite, on which they might hang.
type customChart struct {
	origin
	define    *Definition
	terms     int
	y, theta  []float64
	end, back []float64 // the cursor's point, and the geodesic from there to y
	generic   []float64 // a tangent vector at y in no special direction
	a, b      []float64
	curvature func(dst, k []float64) // [k, θ, θ]
	// centered says that the centre is finite, and sound that the cursor is too.
	centered, sound bool
}

func (c *customChart) Center(y []float64) error {
	c.y, c.theta = y, nil
	c.centered = linalg.Finite(y)
	if c.sound = c.centered; !c.centered {
		return errNotFinite
	}
	for i := range c.a {
		_, fraction := math.Modf(float64((i+1)*(i+1)) * math.Phi)
		c.a[i] = fraction - 0.5
	}
	c.define.Tangent(c.generic, y, c.a)
	return nil
}

func (c *customChart) Exp(dst, theta []float64) float64 {
	c.theta = theta
	if c.sound = c.centered && linalg.Finite(theta); !c.sound {
		linalg.FillNaN(dst)
		return math.NaN()
	}
	c.define.Exp(c.end, c.y, theta)
	c.define.Transport(c.back, c.y, theta, theta)
	rescale(c.back, -1, c.back)
	c.sound = linalg.Finite(c.end) && linalg.Finite(c.back)
	copy(dst, c.end)
	return math.Sqrt(c.spectralRadius()) / math.Pi
}

// spectralRadius estimates the largest |eigenvalue| of [·, θ, θ] by power iteration.
func (c *customChart) spectralRadius() float64 {
	const iterations = 4
	copy(c.a, c.generic)
	size := length(c.a)
	for i := 0; i < iterations && size > 1e-300 && linalg.IsFinite(size); i++ {
		rescale(c.b, 1/size, c.a)
		c.curvature(c.a, c.b)
		size = length(c.a)
	}
	return size
}

func (c *customChart) Pull(dst, v []float64) {
	switch {
	case !c.sound || !linalg.Finite(v):
		linalg.FillNaN(dst)
	case c.theta == nil:
		c.define.Tangent(dst, c.y, v)
	default:
		c.define.Tangent(c.a, c.end, v)
		c.define.Transport(dst, c.end, c.back, c.a)
		if linalg.Finite(dst) {
			sumDExpInv(dst, c.terms, c.curvature, c.a, c.b)
		}
	}
}

func (c *customChart) Push(dst, k []float64) {
	switch {
	case !c.sound || !linalg.Finite(k):
		linalg.FillNaN(dst)
	case c.theta == nil:
		copy(dst, k)
	default:
		c.define.Transport(dst, c.y, c.theta, k)
	}
}

func (c *customChart) Tangent(theta []float64) {
	if !c.centered || !linalg.Finite(theta) {
		linalg.FillNaN(theta)
		return
	}
	copy(c.a, theta)
	c.define.Tangent(theta, c.y, c.a)
}

func (c *customChart) Norm(theta []float64) float64 {
	if !c.centered || !linalg.Finite(theta) {
		return math.NaN()
	}
	return c.define.Norm(c.y, theta)
}

func (c *customChart) Normal(v []float64) (normal, whole float64) {
	copy(c.b, v)
	c.Tangent(c.b)
	size := length(c.y)
	if size == 0 {
		size = 1
	}
	return linalg.Distance(v, c.b) / size, length(v) / size
}

func (c *customChart) Project(y []float64) error {
	if !linalg.Finite(y) {
		return errNotFinite
	}
	return c.define.Project(y)
}
