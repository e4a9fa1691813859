package space

import (
	"fmt"
	"math"

	"github.com/cartan/cartan/internal/numeric/linalg"
)

// Grassmann returns the p-dimensional subspaces of ℝⁿ, each held as an n×p
// matrix with orthonormal columns. It is a [Quotient]: the part of a rate that
// only changes the basis is dropped, so a solution's basis solves Y′ = (I − YYᴴ)F.
// A step costs O(np²), and its error is that of the basis, in Frobenius's norm.
func Grassmann(n, p int) Space { return newGrassmann[float64]("Grassmann", n, p) }

// ComplexGrassmann returns the p-dimensional subspaces of ℂⁿ. See [Grassmann].
func ComplexGrassmann(n, p int) Space { return newGrassmann[complex128]("ComplexGrassmann", n, p) }

func newGrassmann[T scalar](constructor string, n, p int) Space {
	switch {
	case p < 1 || p > n:
		return invalidf("%s(%d, %d): a basis is n×p, one column for each dimension, so it needs 1 ≤ p ≤ n", constructor, n, p)
	case n > maxSize/p:
		return invalidf("%s(%d, %d): a point would not fit in memory", constructor, n, p)
	}
	return grassmann[T]{n: n, p: p}
}

type grassmann[T scalar] struct {
	n, p  int
	basis basisMotion
}

func (s grassmann[T]) String() string {
	return fmt.Sprintf("Grassmannian of %d-planes in %s^%d", s.p, byField[T]("R", "C"), s.n)
}

func (s grassmann[T]) Size() int      { return floatsIn[T](s.n * s.p) }
func (s grassmann[T]) ChartSize() int { return s.Size() }

func (s grassmann[T]) NewChart(terms int) Chart {
	p := s.p
	c := &grassmannChart[T]{
		grassmann: s, small: square[T]{p}, terms: terms, theta: make([]T, s.n*p), arcs: make([]arc, p),
		eigen: linalg.NewEigen[T](p), columns: newOrthonormalizer[T](s.n, p),
	}
	allocate(p*p, &c.vectors, &c.cosineChange, &c.sinc, &c.a, &c.b, &c.z, &c.work)
	allocate(p, &c.angles, &c.gains)
	if s.basis != alongGeodesic {
		return madeBy(s, terms, newBasisChart(c))
	}
	return madeBy(s, terms, c)
}

func (s grassmann[T]) Traits() (t spaceTraits) {
	if t.Brownian = withoutDrift; s.p > 1 || linalg.IsComplex[T]() {
		t.Horizontal = grassmann[T]{s.n, s.p, alongSolution}
	}
	if t.LaneChart = s.laneChart; s.p == 1 {
		t.NeedsTangent = func(bool) bool { return true }
	}
	if s.basis == alongSolution {
		t.Carrier = grassmann[T]{s.n, s.p, unconstrained}
	}
	return t
}

// Represent mirrors the basis in a plane that is oblique to all its vectors,
// and turns a complex one by a phase too.
func (s grassmann[T]) Represent(dst, y []float64) {
	turn := T(1)
	if linalg.IsComplex[T]() {
		turn = linalg.Of[T](0.6, 0.8)
	}
	normal := func(j int) T { return linalg.Of[T](math.Sqrt(float64(2*j+1)), 0) } // Its length is p.
	to, from := linalg.View[T](dst), linalg.View[T](y)
	for row := 0; row < len(from); row += s.p {
		var along T
		for j := range s.p {
			along += from[row+j] * normal(j)
		}
		along = linalg.Times(2/float64(s.p*s.p), along)
		for j := range s.p {
			to[row+j] = turn * (from[row+j] - along*normal(j))
		}
	}
}

func (s grassmann[T]) explain(y []float64) *PointError {
	return newOrthonormalizer[T](s.n, s.p).explain(linalg.View[T](y), "Y")
}

// inner sets the p×p matrix dst to xᴴy.
func (s grassmann[T]) inner(dst, x, y []T) { linalg.AdjMul(dst, x, y, s.p, s.n, s.p) }

// mix adds x·m to dst, for a p×p matrix m.
func (s grassmann[T]) mix(dst, x, m []T) { linalg.AddMul(dst, x, m, s.n, s.p, s.p) }

// across removes from v its part within the subspace y, and overwrites work.
func (s grassmann[T]) across(v, y, work []T) {
	s.inner(work, y, v)
	linalg.Scale(work, -1, work)
	s.mix(v, y, work)
}

// A grassmannChart writes every result as Y·A + θ·B + v·C, with p×p matrices
// that are diagonal or entrywise in the eigenvectors V of θᴴθ.
type grassmannChart[T scalar] struct {
	origin
	grassmann[T]
	small         square[T]
	terms         int
	y, theta      []T
	moved         bool
	arcs          []arc     // of the principal angles, ascending
	angles, gains []float64 // s and s/sin s
	// These are V, V·cos(s)·Vᴴ − I and V·sinc(s)·Vᴴ.
	vectors, cosineChange, sinc []T
	a, b, z, work               []T
	eigen                       *linalg.Eigen[T]
	columns                     *orthonormalizer[T]
}

func (c *grassmannChart[T]) Center(y []float64) error {
	c.y, c.moved = linalg.View[T](y), false
	if !linalg.Finite(y) {
		return errNotFinite
	}
	return nil
}

// Exp sets dst to Y·V·cos(s)·Vᴴ + θ·V·sinc(s)·Vᴴ.
func (c *grassmannChart[T]) Exp(dst, theta []float64) float64 {
	reach := c.moveTo(theta, c.work)
	c.point(dst, c.cosineChange, c.sinc)
	return reach
}

// point sets dst to Y + Y·a + θ·b.
func (c *grassmannChart[T]) point(dst []float64, a, b []T) {
	point := linalg.View[T](dst)
	linalg.Mul(point, c.y, a, c.n, c.p, c.p)
	c.mix(point, c.theta, b)
	linalg.Sum(point, 1, point, 1, c.y)
}

// moveTo moves the cursor to the part of θ across Y, and returns its reach. It
// sets removed to −Yᴴθ.
func (c *grassmannChart[T]) moveTo(theta []float64, removed []T) float64 {
	c.moved = true
	copy(c.theta, linalg.View[T](theta))
	c.across(c.theta, c.y, removed)
	c.inner(c.a, c.theta, c.theta)
	_ = c.eigen.Decompose(c.angles, c.vectors, c.a) // A failure spreads as NaN.
	for j, squared := range c.angles {
		squared = max(squared, 0)
		c.arcs[j], c.angles[j] = newArc(-squared), math.Sqrt(squared)
	}
	c.small.spectral(c.sinc, c.vectors, func(j int) float64 { return c.arcs[j].sinc }, c.work)
	c.small.spectral(c.cosineChange, c.vectors, func(j int) float64 { return c.arcs[j].x * c.arcs[j].cosTail }, c.work)

	// The pole is at sᵢ + sⱼ = π, where i = j counts only for complex subspaces.
	switch largest := c.angles[c.p-1]; {
	case linalg.IsComplex[T]():
		return 2 * largest / math.Pi
	case c.p > 1:
		return (largest + c.angles[c.p-2]) / math.Pi
	default:
		return largest / math.Pi
	}
}

// Pull scales the part of v beyond Y and θ by g(sⱼ) = sⱼ/sin sⱼ. Within θ's span
// it scales the Hermitian part by g(sᵢ − sⱼ), and the skew part by g(sᵢ + sⱼ).
func (c *grassmannChart[T]) Pull(dst, v []float64) {
	if !c.moved {
		copy(dst, v)
		c.Tangent(dst)
		return
	}
	c.overlaps(v)
	c.transportBack()
	c.pullWeights()
	c.weighted(dst, v, c.b, c.a, c.z)
}

// overlaps sets a to Yᴴv and b to θᴴv.
func (c *grassmannChart[T]) overlaps(v []float64) {
	c.inner(c.a, c.y, linalg.View[T](v))
	c.inner(c.b, c.theta, linalg.View[T](v))
}

// weighted sets dst to v·ofV + Y·ofY + θ·ofTheta.
func (c *grassmannChart[T]) weighted(dst, v []float64, ofV, ofY, ofTheta []T) {
	sum := linalg.View[T](dst)
	linalg.Mul(sum, linalg.View[T](v), ofV, c.n, c.p, c.p)
	c.mix(sum, c.y, ofY)
	c.mix(sum, c.theta, ofTheta)
}

// transportBack turns the overlaps of v into those of K = Γ⁻¹v, in the eigenvectors.
// Then b is θᴴK, and a and z are the weights of Y and θ in K·g.
func (c *grassmannChart[T]) transportBack() {
	p, a, b, z := c.p, c.a, c.b, c.z
	c.small.unsandwich(a, c.vectors, a, c.work)
	c.small.unsandwich(b, c.vectors, b, c.work)
	for j := range p {
		c.gains[j], _ = c.arcs[j].dExpInv(c.terms)
	}
	for i, arc := range c.arcs {
		for j, gain := range c.gains {
			ij := i*p + j
			z[ij] = linalg.Times(-gain, linalg.Times(arc.cosTail, b[ij])+linalg.Times(arc.sinc, a[ij]))
			b[ij] = linalg.Times(arc.cos, b[ij]) + linalg.Times(arc.x*arc.sinc, a[ij])
			a[ij] = linalg.Times(-gain, a[ij])
		}
	}
}

// pullWeights goes on from there to the weights b, a and z of v, Y and θ in Pull v.
func (c *grassmannChart[T]) pullWeights() {
	a, b, z := c.a, c.b, c.z
	c.curve(z, b)
	c.small.sandwich(a, c.vectors, a, c.work)
	c.small.sandwich(z, c.vectors, z, c.work)
	c.small.spectral(b, c.vectors, func(j int) float64 { return c.gains[j] }, c.work)
}

// curve adds to z what dExp⁻¹ does within θ's span beyond g(sⱼ), given b = θᴴK.
func (c *grassmannChart[T]) curve(z, b []T) {
	// The quotients below are smooth in the angles, and multiply terms of their order. So raising
	// an angle to this avoids 0/0, and changes the result by its cube.
	const least = 1e-6
	p := c.p
	g := func(s float64) float64 { return dExpInv(-s*s, c.terms) }
	for i := range p {
		for j := range i + 1 {
			si, sj := max(c.angles[i], least), max(c.angles[j], least)
			hermitian, skew := g(si-sj), 1.0
			if i != j || linalg.IsComplex[T]() {
				skew = g(si + sj)
			}
			mean, cross := (hermitian+skew)/2, (hermitian-skew)/(2*si*sj)
			z[i*p+j] += linalg.Times((mean-g(sj))/(si*si), b[i*p+j]) + linalg.Times(cross, linalg.Conj(b[j*p+i]))
			if i != j {
				z[j*p+i] += linalg.Times((mean-g(si))/(sj*sj), b[j*p+i]) + linalg.Times(cross, linalg.Conj(b[i*p+j]))
			}
		}
	}
}

// Push sets dst to k − (Y·sinc s + θ·(1 − cos s)/s²)·θᴴk.
func (c *grassmannChart[T]) Push(dst, k []float64) {
	copy(dst, k)
	if !c.moved {
		return
	}
	c.pushWeights(k)
	c.mix(linalg.View[T](dst), c.y, c.a)
	c.mix(linalg.View[T](dst), c.theta, c.z)
}

// pushWeights sets a and z to the weights of Y and θ in Push k.
func (c *grassmannChart[T]) pushWeights(k []float64) {
	c.inner(c.b, c.theta, linalg.View[T](k))
	linalg.Scale(c.b, -1, c.b)
	c.small.spectral(c.a, c.vectors, func(j int) float64 { return c.arcs[j].cosTail }, c.work)
	c.small.mul(c.z, c.a, c.b)
	c.small.mul(c.a, c.sinc, c.b)
}

func (c *grassmannChart[T]) Tangent(theta []float64)      { c.across(linalg.View[T](theta), c.y, c.work) }
func (c *grassmannChart[T]) Norm(theta []float64) float64 { return length(theta) }
func (c *grassmannChart[T]) Project(y []float64) error    { return c.columns.project(linalg.View[T](y)) }

// Normal finds nothing off the space: every rate of a basis moves its span.
func (c *grassmannChart[T]) Normal(v []float64) (normal, whole float64) {
	whole = length(v)
	return 0 * whole, whole
}
