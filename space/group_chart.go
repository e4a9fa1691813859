package space

import (
	"math"

	"github.com/cartan/cartan/internal/numeric/linalg"
)

// A groupChart is the paper's Algorithm 4 by left translation: Exp = y·exp(θ), with θ a matrix
// of the Lie algebra. It needs no square root, so half turns are points like any other.
type groupChart[T scalar] struct {
	origin
	group[T]
	terms      int
	y, inverse []T
	rounding   float64
	rowSums    []float64
	unit       float64 // what a translation's length is measured against

	moved        bool
	theta, point []T // the cursor and its Exp
	closed       closedForm[T]
	inClosedForm bool // whether closed holds the cursor, rather than general
	general      *dExpInverter[T]

	a, b, work []T
	expm       *linalg.Expm[T]
	lu         *linalg.LU[T]
	restorer   *restorer[T]
}

func (g group[T]) newChart(terms int) *groupChart[T] {
	c := &groupChart[T]{
		group: g, terms: terms, rowSums: make([]float64, g.n), closed: g.closedForm(terms), general: newDExpInverter(g),
		expm: linalg.NewExpm[T](g.n), lu: linalg.NewLU[T](g.n), restorer: newRestorer(g),
	}
	allocate(g.n*g.n, &c.inverse, &c.theta, &c.point, &c.a, &c.b, &c.work)
	return c
}

var errIllConditioned = &PointError{
	Reason: "the matrix is singular to working precision",
	Remedy: `If it grows or shrinks this unevenly, use space = "euclidean".`,
}

func (c *groupChart[T]) Center(y []float64) error {
	c.y, c.moved = linalg.View[T](y), false
	c.invert(c.inverse, c.y, c.lu)
	switch {
	case !linalg.Finite(y):
		return errNotFinite
	case c.family == rigid:
		if c.unit = c.scale; c.unit == 0 {
			c.unit = 1
		}
		c.unit += c.translation(c.y)
	case !c.compact():
		if c.rounding = linalg.Epsilon * c.condition(); !(c.rounding < lostRounding) {
			return errIllConditioned
		}
	}
	return nil
}

// condition is Skeel's ‖|y⁻¹|·|y|‖, the factor by which y⁻¹v magnifies the rounding in v.
func (c *groupChart[T]) condition() (worst float64) {
	n, sizes := c.n, linalg.Floats(c.work)
	magnitudes(sizes, c.y)
	for i := range n {
		var sum float64
		for _, size := range sizes[i*n:][:n] {
			sum += size
		}
		c.rowSums[i] = sum
	}
	magnitudes(sizes, c.inverse)
	for i := range n {
		worst = max(worst, dot(c.rowSums, sizes[i*n:]))
	}
	return worst
}

// translation is the length of a's last column, but for its last entry.
func (c *groupChart[T]) translation(a []T) float64 {
	column := c.rowSums[:c.n-1]
	for i := range column {
		column[i] = linalg.Re(a[i*c.n+c.n-1])
	}
	return length(column)
}

func (c *groupChart[T]) Exp(dst, theta []float64) (reach float64) {
	c.moved, c.inClosedForm = true, false
	copy(c.theta, linalg.View[T](theta))
	c.toAlgebra(c.theta, c.work)
	if c.closed != nil {
		reach, c.inClosedForm = c.closed.move(c.a, c.theta)
	}
	// y + y·(exp θ − I) rounds least, unless exp θ shrinks something by far.
	isChange := c.inClosedForm || c.compact() && c.n >= largeGroup || linalg.NormInf(c.theta, c.n) <= 1
	if !c.inClosedForm {
		reach = c.general.move(c.theta)
		if isChange {
			_ = c.expm.MinusIdentity(c.a, c.theta) // Here and below a failure spreads as NaN.
		} else {
			_ = c.expm.Apply(c.a, c.theta)
		}
	}
	if c.mul(c.point, c.y, c.a); isChange {
		linalg.Sum(c.point, 1, c.point, 1, c.y)
	}
	copy(linalg.View[T](dst), c.point)
	return reach
}

// Pull starts from A, the tangent part of Exp(θ)⁻¹v. Then Γ⁻¹v = exp(θ/2)·A·exp(−θ/2).
func (c *groupChart[T]) Pull(dst, v []float64) {
	k := linalg.View[T](dst)
	c.divide(k, linalg.View[T](v))
	c.toAlgebra(k, c.work)
	switch {
	case !c.moved:
		return
	case c.inClosedForm:
		c.closed.pull(k)
	case c.terms < 0:
		c.general.exact(k)
	default:
		c.halfway(c.a)
		c.invert(c.b, c.a, c.lu)
		c.mul(c.work, c.a, k)
		c.mul(k, c.work, c.b)
		c.toAlgebra(k, c.work)
		c.general.near.cut(k, c.terms)
	}
	c.toAlgebra(k, c.work)
}

// divide sets dst to the inverse of the cursor's point times v.
func (c *groupChart[T]) divide(dst, v []T) {
	switch {
	case !c.moved:
		c.mul(dst, c.inverse, v)
	case c.compact():
		linalg.AdjMul(dst, c.point, v, c.n, c.n, c.n)
	case c.n >= largeGroup && (c.family == generalLinear || c.family == specialLinear):
		_ = c.lu.Factor(c.point) // A failure shows as NaN.
		c.lu.Solve(dst, v, c.n)
	default:
		c.invert(c.a, c.point, c.lu)
		c.mul(dst, c.a, v)
	}
}

// halfway sets dst to exp(θ/2).
func (c *groupChart[T]) halfway(dst []T) {
	linalg.Scale(dst, 0.5, c.theta)
	_ = c.expm.Apply(dst, dst)
}

// Push sets dst to y·exp(θ/2)·k·exp(θ/2).
func (c *groupChart[T]) Push(dst, k []float64) {
	carried := linalg.View[T](k)
	if c.moved {
		c.halfway(c.a)
		c.mul(c.work, c.a, carried)
		c.mul(c.b, c.work, c.a)
		carried = c.b
	}
	c.mul(linalg.View[T](dst), c.y, carried)
}

func (c *groupChart[T]) Tangent(theta []float64)   { c.toAlgebra(linalg.View[T](theta), c.work) }
func (c *groupChart[T]) Rounding() float64         { return c.rounding }
func (c *groupChart[T]) Project(y []float64) error { return c.restorer.project(linalg.View[T](y)) }

func (c *groupChart[T]) keepsLengths() bool { return c.compact() }

func (c *groupChart[T]) Norm(theta []float64) float64 {
	if c.family != rigid {
		return length(theta)
	}
	weighted := linalg.Floats(c.work)
	copy(weighted, theta)
	for i := range c.n - 1 {
		weighted[i*c.n+c.n-1] /= c.unit
	}
	return length(weighted)
}

func (c *groupChart[T]) Normal(v []float64) (normal, whole float64) {
	c.trivialize(v)
	return c.split()
}

// trivialize sets a to y⁻¹v, and b to its tangent part.
func (c *groupChart[T]) trivialize(v []float64) {
	c.mul(c.a, c.inverse, linalg.View[T](v))
	copy(c.b, c.a)
	c.toAlgebra(c.b, c.work)
}

// split returns the lengths of a − b, less what rounding explains, and of a.
func (c *groupChart[T]) split() (normal, whole float64) {
	linalg.Sum(c.b, 1, c.a, -1, c.b)
	normal, whole = c.Norm(linalg.Floats(c.b)), c.Norm(linalg.Floats(c.a))
	return math.Max(0, normal-math.Min(8*c.rounding, 0.5)*whole), whole
}
