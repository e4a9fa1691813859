package space

import (
	"math"

	"github.com/cartan/cartan/internal/numeric/linalg"
)

// A cholesky holds y = L·Lᴴ.
type cholesky[T scalar] struct {
	n                 int
	y, lower, inverse []T
	// deviations are the roots of y's diagonal.
	deviations []float64
	// rounding is ε·trace(H⁻¹), where H is y scaled to a unit diagonal: the
	// length of the change that rounding each of y's entries makes.
	rounding float64
	valid    bool
}

func newCholesky[T scalar](n int) *cholesky[T] {
	f := &cholesky[T]{n: n, deviations: make([]float64, n)}
	allocate(n*n, &f.y, &f.lower, &f.inverse)
	return f
}

func (f *cholesky[T]) holds(y []T) bool { return f.valid && linalg.SameBits(f.y, y) }

func (f *cholesky[T]) factor(y []T) error {
	n := f.n
	copy(f.y, y)
	err := linalg.Cholesky(f.lower, y, n)
	linalg.InvertLower(f.inverse, f.lower, n)
	var trace float64
	for i := range n {
		f.deviations[i] = math.Sqrt(linalg.Re(y[i*n+i]))
		var sum float64
		for j, x := range f.inverse[i*n:][:i+1] {
			sum += linalg.Abs2(linalg.Times(f.deviations[j], x))
		}
		trace += sum
	}
	f.rounding = linalg.Epsilon * trace
	switch f.valid = err == nil && f.rounding < lostRounding; {
	case f.valid:
		return nil
	case linalg.Finite(y):
		return errNotDefinite
	}
	return errNotFinite
}

// A cursorForm says how a definiteChart holds its cursor.
type cursorForm int

const (
	atCenter cursorForm = iota
	asSeries
	// inEigenvectors is V·diag(values)·Vᴴ.
	inEigenvectors
)

// leastSeries is the fewest rows for which series are quicker than the eigenproblem.
const leastSeries = 5

// A definiteChart is the paper's Algorithm 4 with y = L·Lᴴ: Exp = L·exp(θ)·Lᴴ.
type definiteChart[T scalar] struct {
	origin
	square[T]
	terms int
	// trial is the latest point that Project made, which is usually the next centre.
	center, trial *cholesky[T]
	cursor        cursorForm
	series        *hermitianSeries[T] // nil for a small matrix

	eigen                  *linalg.Eigen[T]
	values, growth, scales []float64 // λ, exp(λ/2) and scratch
	vectors                []T
	frame, coframe, work   []T
}

func newDefiniteChart[T scalar](n, terms int) *definiteChart[T] {
	c := &definiteChart[T]{square: square[T]{n}, terms: terms, center: newCholesky[T](n), trial: newCholesky[T](n), eigen: linalg.NewEigen[T](n)}
	if n >= leastSeries {
		c.series = newHermitianSeries[T](n)
	}
	allocate(n*n, &c.vectors, &c.frame, &c.work, &c.coframe)
	allocate(n, &c.values, &c.growth, &c.scales)
	return c
}

func (c *definiteChart[T]) Center(y []float64) error {
	c.cursor = atCenter
	switch point := linalg.View[T](y); {
	case c.trial.holds(point):
		c.center, c.trial = c.trial, c.center
	case !c.center.holds(point):
		return c.center.factor(point)
	}
	return nil
}

// Exp adds the change to y where it can, which keeps the factor's rounding out of a short step.
func (c *definiteChart[T]) Exp(dst, theta []float64) float64 {
	point := linalg.View[T](dst)
	var isChange bool
	if c.series != nil && c.series.move(linalg.View[T](theta)) {
		c.cursor, isChange = asSeries, c.series.exp(point)
		linalg.Congruence(point, c.center.lower, point, c.work, c.n)
	} else {
		c.cursor, isChange = inEigenvectors, c.spectralExp(point, linalg.View[T](theta))
	}
	if isChange {
		linalg.Sum(point, 1, point, 1, c.center.y)
	}
	linalg.HermitianPart(point, c.n)
	return 0
}

// spectralExp sets dst to Exp θ − y, or to Exp θ if that shrinks something by far.
func (c *definiteChart[T]) spectralExp(dst, theta []T) (isChange bool) {
	_ = c.eigen.Decompose(c.values, c.vectors, theta) // A failure spreads as NaN.
	c.mul(c.frame, c.center.lower, c.vectors)
	isChange = c.values[0] > -1
	c.spectral(dst, c.frame, func(j int) float64 {
		if isChange {
			half := math.Expm1(c.values[j] / 2)
			c.growth[j] = 1 + half
			return half * (2 + half)
		}
		c.growth[j] = math.Exp(c.values[j] / 2)
		return c.growth[j] * c.growth[j]
	}, c.work)
	return isChange
}

func (c *definiteChart[T]) Pull(dst, v []float64) {
	k := linalg.View[T](dst)
	copy(dst, v)
	linalg.HermitianPart(k, c.n)
	if c.cursor == inEigenvectors {
		c.spectralPull(k)
		return
	}
	if linalg.Congruence(k, c.center.inverse, k, c.work, c.n); c.cursor == asSeries {
		c.series.pull(k, c.terms)
	}
}

// spectralPull divides entry i, j of B⁻¹kB⁻ᴴ, with B = L·V·exp(λ/2), by sinhc((λᵢ − λⱼ)/2).
func (c *definiteChart[T]) spectralPull(k []T) {
	n := c.n
	linalg.AdjMul(c.coframe, c.vectors, c.center.inverse, n, n, n)
	c.sandwich(k, c.coframe, k, c.work)
	for i := range n {
		for j := range i + 1 {
			half := (c.values[i] - c.values[j]) / 2
			x := linalg.Times(dExpInv(half*half, c.terms)/(c.growth[i]*c.growth[j]), k[i*n+j])
			k[j*n+i], k[i*n+j] = linalg.Conj(x), x
		}
	}
	c.sandwich(k, c.vectors, k, c.work)
	linalg.HermitianPart(k, n)
}

func (c *definiteChart[T]) Push(dst, k []float64) {
	n, v := c.n, linalg.View[T](dst)
	if c.cursor == inEigenvectors {
		c.unsandwich(v, c.vectors, linalg.View[T](k), c.work)
		for i := range v {
			v[i] = linalg.Times(c.growth[i/n]*c.growth[i%n], v[i])
		}
		c.sandwich(v, c.frame, v, c.work)
		linalg.HermitianPart(v, n)
		return
	}
	c.tangentPart(dst, k)
	if c.cursor == asSeries {
		c.series.carry(v, 1)
	}
	linalg.Congruence(v, c.center.lower, v, c.work, n)
}

// tangentPart is the Hermitian part, which is the same at every point.
func (c *definiteChart[T]) tangentPart(dst, v []float64) {
	copy(dst, v)
	c.Tangent(dst)
}

func (c *definiteChart[T]) tangentNear(dst, v, _ []float64) (ok bool) {
	c.tangentPart(dst, v)
	return true
}

func (c *definiteChart[T]) Tangent(theta []float64)      { linalg.HermitianPart(linalg.View[T](theta), c.n) }
func (c *definiteChart[T]) Norm(theta []float64) float64 { return length(theta) }
func (c *definiteChart[T]) Rounding() float64            { return c.center.rounding }

// Normal measures entry i, j against √(yᵢᵢyⱼⱼ). The space's own metric would
// magnify the rounding in v until it looked like a mistake.
func (c *definiteChart[T]) Normal(v []float64) (normal, whole float64) {
	n := c.n
	for i, deviation := range c.center.deviations {
		c.scales[i] = 1 / deviation
	}
	for i, ofRow := range c.scales {
		to, from := c.work[i*n:][:n], linalg.View[T](v)[i*n:][:n]
		for j, ofColumn := range c.scales[:n] {
			to[j] = linalg.Times(ofRow*ofColumn, from[j])
		}
	}
	whole = linalg.Norm(c.work)
	linalg.SkewPart(c.work, n)
	return linalg.Norm(c.work), whole
}

func (c *definiteChart[T]) Project(y []float64) error {
	if !linalg.Finite(y) {
		return errNotFinite
	}
	c.Tangent(y)
	return c.trial.factor(linalg.View[T](y))
}
