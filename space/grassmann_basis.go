package space

import "github.com/cartan/cartan/internal/numeric/linalg"

// A basisMotion says what the chart of a quotient does with the basis or phase
// that stands for a point.
type basisMotion int

const (
	// alongGeodesic carries it along the step's geodesic. It has no coordinates.
	alongGeodesic basisMotion = iota
	// alongSolution gives it coordinates, in which it solves Y′ = (I − YYᴴ)F.
	alongSolution
	// unconstrained has the same coordinates, but Pull keeps the part of a rate
	// that turns the basis, and so undoes Push.
	unconstrained
)

// A basisChart is a chart for the bases of subspaces. The basis of a solution is
// not that of the geodesic to the same subspace, but turned against it by a small
// unitary G. So the coordinates are θ + Y·Ω, with θ those of the subspace and Ω
// skew, and they stand for E·G with E = Exp θ and G = exp Ω.
type basisChart[T scalar] struct {
	*grassmannChart[T]
	// These are −Ω, exp(−Ω) − I = Gᴴ − I, and scratch.
	back, unturn, spin []T
	expm               *linalg.Expm[T]
	dExpInv            *dExpInverter[T]
}

func newBasisChart[T scalar](subspace *grassmannChart[T]) *basisChart[T] {
	p, turns := subspace.p, specialUnitary
	if linalg.IsComplex[T]() {
		turns = unitary
	}
	c := &basisChart[T]{grassmannChart: subspace, expm: linalg.NewExpm[T](p), dExpInv: newDExpInverter(newGroup[T](turns, p))}
	allocate(p*p, &c.back, &c.unturn, &c.spin)
	return c
}

// turn replaces the p×p matrix m by m·G.
func (c *basisChart[T]) turn(m []T) {
	linalg.MulAdj(c.work, m, c.unturn, c.p, c.p, c.p)
	linalg.Sum(m, 1, m, 1, c.work)
}

// turnBack replaces the p×p matrix m by m·Gᴴ.
func (c *basisChart[T]) turnBack(m []T) {
	copy(c.work, m)
	linalg.AddMul(m, c.work, c.unturn, c.p, c.p, c.p)
}

// exponentiate sets unturn. Ω is of third order in the step, so a few terms usually do.
func (c *basisChart[T]) exponentiate() {
	size := linalg.NormInf(c.back, c.p)
	if !(size < 1e-3) {
		_ = c.expm.MinusIdentity(c.unturn, c.back) // A failure spreads as NaN.
		return
	}
	copy(c.unturn, c.back)
	copy(c.spin, c.back)
	for k, term := 2.0, size*size/2; term > unitRoundoff/16; k, term = k+1, term*size/(k+1) {
		c.small.mul(c.work, c.spin, c.back)
		linalg.Scale(c.spin, 1/k, c.work)
		linalg.Sum(c.unturn, 1, c.unturn, 1, c.spin)
	}
}

func (c *basisChart[T]) Exp(dst, theta []float64) float64 {
	reach := c.moveTo(theta)
	linalg.Scale(c.back, -1, c.within)
	linalg.SkewPart(c.back, c.p)
	c.exponentiate()
	copy(c.a, c.cosineChange)
	copy(c.b, c.sinc)
	c.turn(c.a)
	c.turn(c.b)
	linalg.Adjoint(c.work, c.unturn, c.p, c.p)
	linalg.Sum(c.a, 1, c.a, 1, c.work)
	c.point(dst, c.a, c.b)
	return max(reach, c.dExpInv.move(c.back))
}

// Pull gives θ the rate that v·Gᴴ has at E, and Ω the rate that keeps E·G from
// turning within its own span: G′G⁻¹ = −EᴴE′.
func (c *basisChart[T]) Pull(dst, v []float64) {
	if !c.moved {
		if c.basis == unconstrained {
			copy(dst, v)
			c.Tangent(dst)
		} else {
			c.tangentPart(dst, v)
		}
		return
	}
	c.overlaps(v)
	c.turnBack(c.a)
	c.turnBack(c.b)
	if c.basis == unconstrained {
		copy(c.spin, c.a)
		linalg.AddMul(c.spin, c.cosineChange, c.a, c.p, c.p, c.p)
		linalg.AddMul(c.spin, c.sinc, c.b, c.p, c.p, c.p)
		linalg.SkewPart(c.spin, c.p)
	}
	if c.transportBack(); c.basis == alongSolution {
		c.counterSpin()
	}
	c.pullWeights()
	linalg.Sum(c.a, 1, c.a, 1, c.spin)
	copy(c.work, c.b)
	linalg.AddMul(c.b, c.unturn, c.work, c.p, c.p, c.p)
	c.weighted(dst, v, c.b, c.a, c.z)
}

// counterSpin sets spin to Ω′. In the eigenvectors of θᴴθ, with the principal
// angles s and b = θᴴΓ⁻¹v, entry i, j of EᴴE′ is
//
//	(sinc sᵢ · bᵢⱼ − sinc sⱼ · b̄ⱼᵢ)/(cos sᵢ + cos sⱼ).
func (c *basisChart[T]) counterSpin() {
	p := c.p
	for i, row := range c.arcs {
		for j, column := range c.arcs {
			c.spin[i*p+j] = linalg.Times(column.sinc, linalg.Conj(c.b[j*p+i])) - linalg.Times(row.sinc, c.b[i*p+j])
			// A real diagonal is 0, even at a right angle.
			if i != j || linalg.IsComplex[T]() {
				c.spin[i*p+j] = linalg.Times(1/(row.cos+column.cos), c.spin[i*p+j])
			}
		}
	}
	c.small.sandwich(c.spin, c.vectors, c.spin, c.work)
	c.dExpInv.exact(c.spin)
}

// Push carries the coordinates k + Y·ω to (Γk + E·ω)·G.
func (c *basisChart[T]) Push(dst, k []float64) {
	if !c.moved {
		copy(dst, k)
		return
	}
	c.overlaps(k)
	copy(c.spin, c.a)
	c.pushWeights()
	linalg.AddMul(c.a, c.cosineChange, c.spin, c.p, c.p, c.p)
	linalg.AddMul(c.z, c.sinc, c.spin, c.p, c.p, c.p)
	linalg.Identity(c.b, c.p)
	for _, m := range [...][]T{c.a, c.b, c.z} {
		c.turn(m)
	}
	c.weighted(dst, k, c.b, c.a, c.z)
}

// Tangent keeps the part of θ that turns the basis, and removes that which stretches it.
func (c *basisChart[T]) Tangent(theta []float64) {
	c.tall.Overlaps(overlapOf(c.work, c.y, linalg.View[T](theta)))
	linalg.HermitianPart(c.work, c.p)
	c.subtract(theta, theta, c.y, c.work)
}
