package implicit

import (
	"slices"

	"github.com/cartan/cartan/internal/geometry"
	"github.com/cartan/cartan/internal/numeric/linalg"
	"github.com/cartan/cartan/space"
)

// A pointFunc computes dst from a time and one point.
type pointFunc = func(dst []float64, t float64, y []float64)

// A Derivative gives the exact Jacobian J of a rate, in one of the forms of [equation.Equation], or in neither.
type Derivative struct{ Jacobian, Product pointFunc }

// A fieldMode says what a field answers with.
type fieldMode int

const (
	// evaluating gives the rate F.
	evaluating fieldMode = iota
	// anchoring gives it too, and makes each point p that it is asked for an anchor.
	anchoring
	// expanding gives F(p) + J(p)·(y − p) at the anchors in turn.
	expanding
	// multiplying gives J(p)·θ at the anchors in turn, with no chart between.
	multiplying
)

// A vectorField is the rate as the charts see it, or its expansion to first order.
//
// The map whose Jacobian Newton's method needs is made of charts and of a few calls of the rate. With
// the expansions in place of those calls it has the same Jacobian, and no more trace of the rate's own
// curvature, scales or kinks. In plain coordinates it is then linear, and can be applied as it is. In
// others a difference remains to be taken, but only of the charts, which are smooth on the scale of 1.
type vectorField struct {
	rate pointFunc
	// derive compiles the derivative. It is nil if there is none, and once it has been called.
	derive func() Derivative
	Derivative

	// plain says that a chart's Exp is y + θ, and that its Pull changes nothing.
	plain bool

	mode    fieldMode
	anchors []*anchor
	// next counts the calls since the mode was set.
	next int
}

// An anchor is a point at which the rate is expanded.
type anchor struct {
	t float64
	// Both holds the point p and then a direction v, as a product takes them.
	both, p, v     []float64
	rate, jacobian []float64
}

func newVectorField(c Config) *vectorField {
	curved := func(f space.Factor) bool {
		traits := geometry.Of(f.Space)
		return !traits.Flat || traits.Carrier != nil
	}
	return &vectorField{rate: c.Rate, derive: c.Derive, plain: !slices.ContainsFunc(space.Factors(c.Space), curved)}
}

// hasDerivative may compile it.
func (f *vectorField) hasDerivative() bool {
	if f.derive != nil {
		f.Derivative, f.derive = f.derive(), nil
	}
	return f.Jacobian != nil || f.Product != nil
}

// in calls a map that evaluates the field, which meanwhile has the given mode.
func (f *vectorField) in(mode fieldMode, apply func(dst, x []float64), dst, x []float64) {
	f.mode, f.next = mode, 0
	apply(dst, x)
	f.mode = evaluating
}

// nextAnchor returns the anchor of this call.
func (f *vectorField) nextAnchor(size int) *anchor {
	if f.next++; f.next > len(f.anchors) {
		a := &anchor{both: make([]float64, 2*size)}
		if a.p, a.v = a.both[:size], a.both[size:]; f.Jacobian != nil {
			a.jacobian = make([]float64, size*size)
		}
		f.anchors = append(f.anchors, a)
	}
	return f.anchors[f.next-1]
}

// anchor expands the rate at y. Plain coordinates have no use for its value there, and get zeros.
func (f *vectorField) anchor(dst []float64, t float64, y []float64) {
	a := f.nextAnchor(len(y))
	a.t = t
	if copy(a.p, y); f.Jacobian != nil {
		f.Jacobian(a.jacobian, t, y)
	}
	if f.plain {
		clear(dst)
		return
	}
	f.rate(dst, t, y)
	a.rate = append(a.rate[:0], dst...)
}

func (f *vectorField) expand(dst, y []float64) {
	a := f.nextAnchor(len(y))
	linalg.Sum(a.v, 1, y, -1, a.p)
	f.product(dst, a)
	linalg.Sum(dst, 1, dst, 1, a.rate)
}

func (f *vectorField) multiply(dst, v []float64) {
	a := f.nextAnchor(len(v))
	copy(a.v, v)
	f.product(dst, a)
}

// product sets dst to J·v at an anchor. A column that is not finite harms no direction that lacks it.
func (f *vectorField) product(dst []float64, a *anchor) {
	if f.Jacobian == nil {
		f.Product(dst, a.t, a.both)
		return
	}
	clear(dst)
	for j, weight := range a.v {
		if weight != 0 {
			add(dst, dst, weight, a.jacobian[j*len(dst):])
		}
	}
}
