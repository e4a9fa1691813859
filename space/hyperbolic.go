package space

import (
	"fmt"
	"math"

	"github.com/cartan/cartan/internal/geometry/lanes"
	"github.com/cartan/cartan/internal/geometry/traits"
)

// hyperbolic is Hⁿ in one of its models. The charts of all three carry their
// centre to the model's origin by an isometry, and share the coordinates there:
// ℝⁿ, orthonormal.
type hyperbolic struct {
	n     int
	model model
}

// A model is a layout for the points of Hⁿ.
type model interface {
	explainer
	name() string
	size(n int) int
	newChart(n, terms int) modelChart
	laneChart(terms int) lanes.Chart
	// place sets dst to the point whose spatial part on the hyperboloid is z.
	place(dst, z []float64)
	brownian(u, y []float64, d float64)
}

type modelChart interface {
	builtinChart
	// locate sets z to sinh φ · θ/φ for the θ that reaches y: the spatial part of
	// y on a hyperboloid with the centre at its origin.
	locate(z, y []float64)
}

func (s hyperbolic) String() string                  { return fmt.Sprintf("%s H^%d", s.model.name(), s.n) }
func (s hyperbolic) Size() int                       { return s.model.size(s.n) }
func (s hyperbolic) ChartSize() int                  { return s.n }
func (s hyperbolic) NewChart(terms int) Chart        { return madeBy(s, terms, s.model.newChart(s.n, terms)) }
func (s hyperbolic) explain(y []float64) *PointError { return s.model.explain(y) }

func (s hyperbolic) Traits() (t spaceTraits) {
	if t.HasEdge, t.Brownian = true, s.model.brownian; s.n == 2 {
		t.Curvature = -1
	}
	if s.Size() <= maxLaneFloats {
		t.LaneChart = s.model.laneChart
	}
	return t
}

// toward returns a chart at x and the coordinates of y in it.
func (s hyperbolic) toward(x, y []float64) (Chart, []float64, error) {
	c, theta := s.model.newChart(s.n, Exact), make([]float64, s.n)
	if err := c.Center(x); err != nil {
		return nil, nil, err
	}
	c.locate(theta, y)
	if sinh := length(theta); sinh > 0 {
		rescale(theta, math.Asinh(sinh)/sinh, theta)
	}
	return c, theta, nil
}

func (s hyperbolic) reflect(dst, x, y []float64) error { return chartLog(s.toward).reflect(dst, x, y) }
func (s hyperbolic) log(dst, x, y []float64) error     { return chartLog(s.toward).log(dst, x, y) }
func (s hyperbolic) distance(x, y []float64) (float64, error) {
	return chartLog(s.toward).distance(x, y)
}

// bracket is [u, v, w] = (v·w) u − (u·w) v in the coordinates: minus the sphere's.
func (s hyperbolic) bracket(dst, x, u, v, w []float64) error {
	c := s.NewChart(Exact)
	if err := c.Center(x); err != nil {
		return err
	}
	u, v, w = coordinates(s, c, u), coordinates(s, c, v), coordinates(s, c, w)
	combine2(u, dot(v, w), u, -dot(u, w), v)
	c.Push(dst, u)
	return nil
}

// Convert sets dst to the point y of one model of hyperbolic space, written in
// another. Both to and from are [Hyperbolic], [PoincareBall] or [HalfSpace], of
// one dimension. The map is the isometry that matches their origins, which are
// (0, …, 0, 1), the ball's centre and (0, …, 0, 1), and their axes there.
func Convert(dst []float64, to, from Space, y []float64) error {
	if err := checkResult(to, dst); err != nil {
		return err
	}
	points, err := checkedPoints(from, y)
	if err != nil {
		return err
	}
	source, _ := traits.Unwrap(withoutEmbedding(from)).(hyperbolic)
	target, _ := traits.Unwrap(withoutEmbedding(to)).(hyperbolic)
	if source.n == 0 || source.n != target.n {
		return fmt.Errorf("space: cannot convert from %v to %v; both must be models of the same hyperbolic space", from, to)
	}
	z, origin, result := make([]float64, source.n), make([]float64, from.Size()), make([]float64, len(dst))
	source.model.place(origin, z)
	c := source.model.newChart(source.n, Exact)
	if err := c.Center(origin); err != nil {
		return err
	}
	c.locate(z, points[0])
	target.model.place(result, z)
	if err := target.NewChart(Exact).Project(result); err != nil {
		return fmt.Errorf("space: the point is too far out for the %v: %w", to, err)
	}
	copy(dst, result)
	return nil
}

// A hyperbolicCursor is what the three charts have in common.
type hyperbolicCursor struct {
	origin
	terms int
	theta []float64 // nil at the centre
	arc   arc
}

func (c *hyperbolicCursor) moveTo(theta []float64) {
	c.theta, c.arc = theta, newArc(dot(theta, theta))
}

// applyDExpInv shrinks the part of k across θ by φ/sinh φ.
func (c *hyperbolicCursor) applyDExpInv(k []float64) {
	g, tail := c.arc.dExpInv(c.terms)
	combine2(k, g, k, -tail*dot(c.theta, k), c.theta)
}

func (*hyperbolicCursor) Tangent([]float64)            {}
func (*hyperbolicCursor) Norm(theta []float64) float64 { return length(theta) }

// unitRoundoff is the largest relative error of one rounding.
const unitRoundoff = 0x1p-53
