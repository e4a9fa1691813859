package space

import (
	"fmt"
	"math"
	"slices"

	"github.com/cartan/cartan/internal/geometry/traits"
	"github.com/cartan/cartan/internal/numeric/linalg"
)

// Involution returns the symmetric subspace {x : S(x) = x⁻¹} of a matrix group such
// as [U] or [GL]. With S(x) = x̄ on U(n), these are the symmetric unitary matrices.
//
// S must be an involutive automorphism: S(xy) = S(x)S(y) and S(S(x)) = x. That is
// tried on a few elements, and [Validate] reports a failure. S is only given
// elements of the group, to rounding. It must not keep or change them, and must
// be safe for concurrent use.
func Involution(g Space, S func(dst, x []float64)) Space {
	if err := Validate(g); err != nil {
		return invalid{err}
	}
	if S == nil {
		return invalidf("Involution: the function S is nil")
	}
	switch g := traits.Unwrap(g).(type) {
	case group[float64]:
		return newInvolution(g, S)
	case group[complex128]:
		return newInvolution(g, S)
	}
	return invalidf("an involution needs a matrix group, and the %v is none", g)
}

type involution[T scalar] struct {
	group[T]
	*automorphism
}

func newInvolution[T scalar](g group[T], apply func(dst, x []float64)) Space {
	s := involution[T]{g, &automorphism{apply: apply, serial: automorphisms.Add(1)}}
	d := newDifferential(s)
	if fault := d.fault(); fault != "" {
		return invalidf("the involution S is no involutive automorphism of the %v: %s", g, fault)
	}
	s.table = d.tabulate()
	return s
}

func (s involution[T]) String() string {
	return fmt.Sprintf("subspace of an involution in the %v", s.group)
}

func (s involution[T]) NewChart(terms int) Chart { return madeBy(s, terms, s.newSubchart(terms)) }

// Traits are mostly the group's.
func (s involution[T]) Traits() spaceTraits {
	t := s.group.Traits()
	if t.LaneChart = s.laneChart; !s.compact() {
		t.Brownian = nil // The chart's Tangent is an oblique projection there.
	}
	if withScale := t.WithUnit; withScale != nil {
		t.WithUnit = func(scale float64) Space { return involution[T]{withScale(scale).(group[T]), s.automorphism} }
	}
	return t
}

func (s involution[T]) newSubchart(terms int) *involutionChart[T] {
	c := &involutionChart[T]{groupChart: s.newChart(terms), differential: newDifferential(s)}
	allocate(s.n*s.n, &c.image, &c.defect)
	allocate(s.n*s.n, &c.noise, &c.sizes, &c.otherSizes)
	return c
}

func (s involution[T]) explain(y []float64) *PointError {
	element := slices.Clone(y)
	if _, refusal := admitFactor(s.group, 1, element); refusal != nil {
		return refusal
	}
	off, _ := s.newSubchart(0).measure(element)
	return &PointError{
		Reason: fmt.Sprintf("it is not in the subspace of the involution S: S(X) @ X is off the identity by %.3g", off),
		Remedy: "Start where S(X) is the inverse of X, such as at the identity or at A @ inv(S(A)), or check the involution.",
	}
}

func (s involution[T]) log(dst, x, y []float64) error {
	c := s.newSubchart(0)
	return c.logWithin(c.restrict, dst, x, y)
}

func (s involution[T]) distance(x, y []float64) (float64, error) { return s.lengthOf(s.log, x, y) }

// An involutionChart is the group's chart, on the θ with y⁻¹·dS(θ)·y = −θ. The
// map x ↦ S(x)⁻¹ fixes every geodesic of the subspace, so that condition can
// be imposed at the centre, after the group's Pull.
type involutionChart[T scalar] struct {
	*groupChart[T]
	differential             *differential[T]
	image, defect            []T
	noise, sizes, otherSizes []float64
}

// restrict projects an element of the Lie algebra.
func (c *involutionChart[T]) restrict(theta []float64) {
	a := linalg.View[T](theta)
	c.differential.of(c.image, a)
	c.mul(c.defect, c.inverse, c.image)
	c.mul(c.image, c.defect, c.y)
	linalg.Sum(a, 0.5, a, -0.5, c.image)
}

func (c *involutionChart[T]) Pull(dst, v []float64) {
	c.groupChart.Pull(dst, v)
	c.restrict(dst)
}

func (c *involutionChart[T]) Tangent(theta []float64) {
	c.groupChart.Tangent(theta)
	c.restrict(theta)
}

func (c *involutionChart[T]) Normal(v []float64) (normal, whole float64) {
	c.trivialize(v)
	c.restrict(linalg.Floats(c.b))
	return c.split()
}

// measure sets defect to S(y)·y − I. It returns its length, and whether rounding explains it.
func (c *involutionChart[T]) measure(y []float64) (off float64, explained bool) {
	c.differential.apply(linalg.Floats(c.image), y)
	return productDefect(c.defect, c.image, linalg.View[T](y), c.noise, c.sizes, c.otherSizes, c.n)
}

var errOffSubspace = &PointError{
	Reason: "the matrix is too far from the subspace of its involution to be moved back",
	Remedy: "Take shorter steps.",
}

// Project alternates the group's projection with y ← y(3I − S(y)y)/2.
func (c *involutionChart[T]) Project(y []float64) error {
	point, previous := linalg.View[T](y), math.Inf(1)
	for range maxCorrections {
		if err := c.groupChart.Project(y); err != nil || previous < 1e-8 {
			return err
		}
		off, explained := c.measure(y)
		if explained && !c.compact() {
			return nil
		}
		if !(off < previous) { // S may add rounding of its own, as much as an inverse does.
			if noise := length(c.noise); off <= min(noise*noise/linalg.Epsilon, lostRounding) {
				return nil
			}
			break
		}
		c.mul(c.image, point, c.defect)
		linalg.Sum(point, 1, point, -0.5, c.image)
		previous = off
	}
	return errOffSubspace
}
