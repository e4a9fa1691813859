package space

import (
	"math"

	"github.com/cartan/cartan/internal/numeric/linalg"
)

// A grassmannChart writes every result as Y·A + θ·B + v·C, with p×p matrices
// that are diagonal or entrywise in the eigenvectors V of θᴴθ. Only those
// sums and the overlaps of Y, θ and v pass over the n×p matrices, each in one pass.
type grassmannChart[T scalar] struct {
	origin
	grassmann[T]
	small square[T]
	terms int
	// The cursor is θ + Y·within, with θ across Y. That θ is never formed.
	y, cursor, within []T
	moved             bool
	arcs              []arc     // of the principal angles, ascending
	angles, gains     []float64 // s and s/sin s
	raisedGains       []float64 // the same for the angles that curve raises
	// These are V, V·cos(s)·Vᴴ − I and V·sinc(s)·Vᴴ.
	vectors, cosineChange, sinc []T
	a, b, z, work               []T
	eigen                       *linalg.Eigen[T]
	lu                          *linalg.LU[T]
	tall                        *linalg.Tall[T]
	columns                     *orthonormalizer[T]
}

func newGrassmannChart[T scalar](s grassmann[T], terms int) *grassmannChart[T] {
	p := s.p
	c := &grassmannChart[T]{
		grassmann: s, small: square[T]{p}, terms: terms, arcs: make([]arc, p),
		eigen: linalg.NewEigen[T](p), lu: linalg.NewLU[T](p), columns: newOrthonormalizer[T](s.n, p),
	}
	c.tall = c.columns.tall
	allocate(p*p, &c.within, &c.vectors, &c.cosineChange, &c.sinc, &c.a, &c.b, &c.z, &c.work)
	allocate(p, &c.angles, &c.gains, &c.raisedGains)
	return c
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
	reach := c.moveTo(theta)
	copy(c.a, c.cosineChange)
	c.point(dst, c.a, c.sinc)
	return reach
}

// point sets dst to Y + Y·ofY + θ·ofTheta, and overwrites ofY.
func (c *grassmannChart[T]) point(dst []float64, ofY, ofTheta []T) {
	c.forCursor(ofY, ofTheta)
	c.tall.Mix(linalg.View[T](dst), c.y, termOf(c.y, ofY), termOf(c.cursor, ofTheta))
}

// forCursor changes the weight of Y so that the cursor can stand in for θ.
func (c *grassmannChart[T]) forCursor(ofY, ofTheta []T) {
	c.small.mul(c.work, c.within, ofTheta)
	linalg.Sum(ofY, 1, ofY, -1, c.work)
}

// forTheta changes an overlap with the cursor into that with θ, given the overlap with Y.
func (c *grassmannChart[T]) forTheta(withCursor, withY []T) {
	linalg.AdjMul(c.work, c.within, withY, c.p, c.p, c.p)
	linalg.Sum(withCursor, 1, withCursor, -1, c.work)
}

// moveTo moves the cursor, and returns the reach of its part across Y.
func (c *grassmannChart[T]) moveTo(cursor []float64) float64 {
	c.moved, c.cursor = true, linalg.View[T](cursor)
	c.tall.Overlaps(overlapOf(c.within, c.y, c.cursor), overlapOf(c.a, c.cursor, c.cursor))
	c.forTheta(c.a, c.within)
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
		c.tangentPart(dst, v)
		return
	}
	c.overlaps(v)
	c.transportBack()
	c.pullWeights()
	c.weighted(dst, v, c.b, c.a, c.z)
}

// overlaps sets a to Yᴴv and b to θᴴv.
func (c *grassmannChart[T]) overlaps(v []float64) {
	c.tall.Overlaps(overlapOf(c.a, c.y, linalg.View[T](v)), overlapOf(c.b, c.cursor, linalg.View[T](v)))
	c.forTheta(c.b, c.a)
}

// weighted sets dst to v·ofV + Y·ofY + θ·ofTheta, and overwrites ofY.
func (c *grassmannChart[T]) weighted(dst, v []float64, ofV, ofY, ofTheta []T) {
	c.forCursor(ofY, ofTheta)
	c.tall.Mix(linalg.View[T](dst), nil, termOf(c.y, ofY), termOf(c.cursor, ofTheta), termOf(linalg.View[T](v), ofV))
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
		c.raisedGains[i] = g(max(c.angles[i], least))
		for j := range i + 1 {
			si, sj := max(c.angles[i], least), max(c.angles[j], least)
			hermitian, skew := g(si-sj), 1.0
			if i != j || linalg.IsComplex[T]() {
				skew = g(si + sj)
			}
			mean, cross := (hermitian+skew)/2, (hermitian-skew)/(2*si*sj)
			z[i*p+j] += linalg.Times((mean-c.raisedGains[j])/(si*si), b[i*p+j]) + linalg.Times(cross, linalg.Conj(b[j*p+i]))
			if i != j {
				z[j*p+i] += linalg.Times((mean-c.raisedGains[i])/(sj*sj), b[j*p+i]) + linalg.Times(cross, linalg.Conj(b[i*p+j]))
			}
		}
	}
}

// Push sets dst to k − (Y·sinc s + θ·(1 − cos s)/s²)·θᴴk.
func (c *grassmannChart[T]) Push(dst, k []float64) {
	if !c.moved {
		copy(dst, k)
		return
	}
	c.overlaps(k)
	c.pushWeights()
	c.forCursor(c.a, c.z)
	c.tall.Mix(linalg.View[T](dst), linalg.View[T](k), termOf(c.y, c.a), termOf(c.cursor, c.z))
}

// pushWeights sets a and z to the weights of Y and θ in Push k, given b = θᴴk.
func (c *grassmannChart[T]) pushWeights() {
	linalg.Scale(c.b, -1, c.b)
	c.small.spectral(c.a, c.vectors, func(j int) float64 { return c.arcs[j].cosTail }, c.work)
	c.small.mul(c.z, c.a, c.b)
	c.small.mul(c.a, c.sinc, c.b)
}

// tangentPart sets dst, which may be v, to v − YYᴴv.
func (c *grassmannChart[T]) tangentPart(dst, v []float64) {
	c.tall.Overlaps(overlapOf(c.work, c.y, linalg.View[T](v)))
	c.subtract(dst, v, c.y, c.work)
}

// tangentNear is v − E(EᴴE)⁻¹Eᴴv, since a basis E near the space has the span of the nearest point.
func (c *grassmannChart[T]) tangentNear(dst, v, point []float64) (ok bool) {
	basis := linalg.View[T](point)
	c.tall.Overlaps(overlapOf(c.a, basis, basis), overlapOf(c.work, basis, linalg.View[T](v)))
	_ = c.lu.Factor(c.a) // The test below fails too.
	linalg.AddDiagonal(c.a, -1, c.p)
	if ok = linalg.Bound(c.a, c.p) < 0.75; ok {
		c.lu.Solve(c.work, c.work, c.p)
		c.subtract(dst, v, basis, c.work)
	}
	return ok
}

// subtract sets dst, which may be v, to v − basis·weights. It overwrites the weights.
func (c *grassmannChart[T]) subtract(dst, v []float64, basis, weights []T) {
	linalg.Scale(weights, -1, weights)
	if &dst[0] == &v[0] {
		c.tall.Add(linalg.View[T](dst), termOf(basis, weights))
	} else {
		c.tall.Mix(linalg.View[T](dst), linalg.View[T](v), termOf(basis, weights))
	}
}

func (*grassmannChart[T]) keepsLengths() bool             { return true }
func (c *grassmannChart[T]) Tangent(theta []float64)      { c.tangentPart(theta, theta) }
func (c *grassmannChart[T]) Norm(theta []float64) float64 { return length(theta) }
func (c *grassmannChart[T]) Project(y []float64) error    { return c.columns.project(linalg.View[T](y)) }

// Normal finds nothing off the space: every rate of a basis moves its span.
func (c *grassmannChart[T]) Normal(v []float64) (normal, whole float64) {
	whole = length(v)
	return 0 * whole, whole
}
