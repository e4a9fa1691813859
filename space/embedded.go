package space

import (
	"github.com/cartan/cartan/internal/geometry/lanes"
	"github.com/cartan/cartan/internal/geometry/traits"
	"github.com/cartan/cartan/internal/numeric/linalg"
)

// Embedded returns s with projection coordinates in place of normal ones: a
// step is classical Runge–Kutta on the arrays that hold the points, after which
// the chart's Project returns to s. Rates are then evaluated slightly off s.
//
// The solver's Options.Projection does this to a whole problem. Use Embedded for
// one factor of a [Product].
func Embedded(s Space) Space {
	if err := Validate(s); err != nil {
		return invalid{err}
	}
	return mapFactors(withoutEmbedding(s), func(f Space) Space { return embed(f, false) })
}

// embed is Embedded for one factor. With tangent, and always on a Quotient, only
// the part of a rate that is tangent at the nearest point of s counts.
func embed(s Space, tangent bool) Space {
	switch t := traits.Of(s); {
	case t.Flat:
		return s
	case t.Represent != nil:
		if _, declared := s.(Quotient); !declared {
			s = traits.Unwrap(s)
		}
		return embeddedQuotient{embedded{s, true}}
	}
	return embedded{s, tangent}
}

// withoutEmbedding returns s with normal coordinates on every factor.
func withoutEmbedding(s Space) Space {
	return mapFactors(s, func(f Space) Space {
		if intrinsic := traits.Of(f).Intrinsic; intrinsic != nil {
			return intrinsic
		}
		return f
	})
}

type embedded struct {
	inner   Space
	tangent bool
}

func (s embedded) String() string { return s.inner.String() }
func (s embedded) Size() int      { return s.inner.Size() }
func (s embedded) ChartSize() int { return s.inner.Size() }

func (s embedded) Traits() spaceTraits {
	inner := traits.Of(s.inner)
	t := spaceTraits{Flat: true, Intrinsic: s.inner, Tangential: embed(s.inner, true), Snap: inner.Snap, NewScreen: inner.NewScreen}
	t.HasEdge, t.NewCrossingTest = inner.HasEdge, inner.NewCrossingTest
	if s.tangent {
		t.Carrier = euclidean{size: s.Size()}
	}
	if inner.HasUnit {
		t.Unit, t.Extent = inner.Unit, inner.Extent
		t.WithUnit = func(unit float64) Space { return embed(inner.WithUnit(unit), s.tangent) }
	}
	t.LaneChart = func(int) lanes.Chart {
		if chart := traits.Of(inner.Horizontal).LaneChart(0); chart != nil {
			return lanes.Embedded(chart, lanes.Embedding{Size: s.Size(), Tangent: s.tangent, Quotient: inner.Represent != nil})
		}
		return nil
	}
	return t
}

func (s embedded) NewChart(terms int) Chart { return madeBy(s, terms, s.newChart()) }

func (s embedded) newChart() *embeddedChart {
	c := &embeddedChart{Chart: s.inner.NewChart(0), k: make([]float64, s.inner.ChartSize())}
	if s.tangent {
		c.cursor, c.nearest = s.inner.NewChart(0), make([]float64, s.Size())
	}
	return c
}

// An embeddedQuotient is still a [Quotient].
type embeddedQuotient struct{ embedded }

func (s embeddedQuotient) Represent(dst, y []float64) { s.inner.(Quotient).Represent(dst, y) }

func (s embeddedQuotient) NewChart(terms int) Chart {
	c := s.newChart()
	c.quotient = true
	return madeBy(s, terms, c)
}

// An embeddedChart has for coordinates the difference from its centre. Normal
// and Project are those of the inner chart, whose cursor stays at 0.
type embeddedChart struct {
	origin
	Chart
	y, theta, k []float64
	quotient    bool
	// For taking tangent parts: a chart at the point nearest to the cursor.
	cursor  Chart
	nearest []float64
}

func (c *embeddedChart) Center(y []float64) error {
	c.y, c.theta = y, nil
	return c.Chart.Center(y)
}

func (c *embeddedChart) Exp(dst, theta []float64) float64 {
	c.theta = theta
	combine2(dst, 1, c.y, 1, theta)
	return 0
}

func (c *embeddedChart) Pull(dst, v []float64) {
	switch {
	case c.cursor == nil:
		copy(dst, v)
	case c.theta == nil:
		tangentPart(c.Chart, dst, v, c.k)
	default:
		combine2(c.nearest, 1, c.y, 1, c.theta)
		c.PullAt(dst, v, c.nearest)
	}
}

func (c *embeddedChart) KeepsRates() bool { return c.cursor == nil }

// A nearTangent chart can do without the nearest point.
type nearTangent interface {
	// tangentNear sets dst, which may be v, to the part of v that is tangent at the point of the space nearest to
	// point. It may decline, and change nothing, if that is far off.
	tangentNear(dst, v, point []float64) (ok bool)
}

func (c *embeddedChart) PullAt(dst, v, point []float64) {
	if c.cursor == nil {
		copy(dst, v)
		return
	}
	if near, ok := c.cursor.(nearTangent); ok && near.tangentNear(dst, v, point) {
		return
	}
	copy(c.nearest, point)
	if c.cursor.Project(c.nearest) != nil || c.cursor.Center(c.nearest) != nil {
		linalg.FillNaN(dst)
		return
	}
	tangentPart(c.cursor, dst, v, c.k)
}

func (*embeddedChart) Push(dst, k []float64) { copy(dst, k) }
func (*embeddedChart) Tangent([]float64)     {}

// Norm also counts the part of θ that is not tangent at the centre. An error
// estimate can lie wholly there, as it does for a rotation.
func (c *embeddedChart) Norm(theta []float64) float64 {
	if plain, ok := c.Chart.(interface{ keepsLengths() bool }); ok && plain.keepsLengths() {
		return length(theta) // The metric is that of the arrays.
	}
	normal, whole := c.Normal(theta)
	if c.quotient {
		return whole
	}
	c.Chart.Pull(c.k, theta)
	return modulus(c.Chart.Norm(c.k), normal)
}

func (c *embeddedChart) Rounding() float64 { return traits.Rounding(c.Chart) }

// tangentPart sets dst to the part of the rate v that is tangent at the centre
// of c, whose cursor is at 0. It overwrites the coordinates k. dst may be v.
func tangentPart(c Chart, dst, v, k []float64) {
	if c, ok := c.(interface{ tangentPart(dst, v []float64) }); ok {
		c.tangentPart(dst, v)
		return
	}
	c.Pull(k, v)
	c.Push(dst, k)
}
