package space

import (
	"math"

	"github.com/cartan/cartan/internal/numeric/linalg"
)

// A sphereGridChart is a sphereChart for every site of a grid. It reads the
// sites where they lie, and keeps nothing per site.
type sphereGridChart struct {
	origin
	radius, perRadius float64
	count, terms      int
	y, theta          []float64
}

func (s sphere) newGridChart(count, terms int) builtinChart {
	return &sphereGridChart{radius: s.radius, perRadius: 1 / s.radius, count: count, terms: terms}
}

// dot returns (scale·x)·y at one site.
func (c *sphereGridChart) dot(site int, scale float64, x, y []float64) (sum float64) {
	for i := site; i < len(x); i += c.count {
		sum += scale * x[i] * y[i]
	}
	return sum
}

// radial returns y·v/r² at one site.
func (c *sphereGridChart) radial(site int, v []float64) float64 {
	return c.dot(site, c.perRadius, c.y, v) * c.perRadius
}

// relativeLength returns |v|/r at one site.
func (c *sphereGridChart) relativeLength(site int, v []float64) float64 {
	return math.Sqrt(c.dot(site, c.perRadius, v, v) * c.perRadius)
}

func (c *sphereGridChart) Center(y []float64) error {
	c.y, c.theta = y, nil
	return checkFinite(y)
}

func (c *sphereGridChart) Exp(dst, theta []float64) float64 {
	c.theta = theta
	var longest float64
	for site := range c.count {
		phi2 := c.dot(site, 1, theta, theta)
		a := newArc(-phi2)
		for i := site; i < len(dst); i += c.count {
			dst[i] = a.cos*c.y[i] + c.radius*a.sinc*theta[i]
		}
		longest = max(longest, phi2)
	}
	return math.Sqrt(longest) * (1 / math.Pi)
}

func (c *sphereGridChart) Pull(dst, v []float64) {
	if c.theta == nil {
		rescale(dst, c.perRadius, v)
		c.Tangent(dst)
		return
	}
	for site := range c.count {
		a, radial := newArc(-c.dot(site, 1, c.theta, c.theta)), c.radial(site, v)
		g, b, d := a.spherePull(c.terms, radial)
		along := b*c.dot(site, c.perRadius, c.theta, v) + d
		for i := site; i < len(dst); i += c.count {
			dst[i] = g*c.perRadius*(v[i]-radial*c.y[i]) + along*c.theta[i]
		}
	}
}

func (c *sphereGridChart) Push(dst, k []float64) {
	if c.theta == nil {
		rescale(dst, c.radius, k)
		return
	}
	for site := range c.count {
		a, along := newArc(-c.dot(site, 1, c.theta, c.theta)), c.dot(site, 1, c.theta, k)
		for i := site; i < len(dst); i += c.count {
			dst[i] = c.radius*(k[i]-along*a.cosTail*c.theta[i]) - along*a.sinc*c.y[i]
		}
	}
}

func (c *sphereGridChart) Tangent(theta []float64) {
	for site := range c.count {
		radial := c.radial(site, theta)
		for i := site; i < len(theta); i += c.count {
			theta[i] -= radial * c.y[i]
		}
	}
}

func (c *sphereGridChart) Norm(theta []float64) float64 {
	var longest float64
	for site := range c.count {
		longest = max(longest, c.dot(site, 1, theta, theta))
	}
	return math.Sqrt(longest)
}

func (c *sphereGridChart) Normal(v []float64) (normal, whole float64) {
	var worst offSpace
	for site := range c.count {
		worst.consider(math.Abs(c.radial(site, v)), c.relativeLength(site, v))
	}
	return worst.normal, worst.whole
}

func (c *sphereGridChart) Project(y []float64) error {
	for site := range c.count {
		size := c.relativeLength(site, y)
		switch {
		case size == 0:
			return errZeroVector
		case !linalg.IsFinite(size):
			return errNotFinite
		}
		factor := 1 / size
		for i := site; i < len(y); i += c.count {
			y[i] *= factor
		}
	}
	return nil
}
