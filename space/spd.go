package space

import (
	"fmt"
	"math"

	"github.com/cartan/cartan/internal/numeric/linalg"
)

// SPD returns the symmetric positive definite n×n matrices, with x·y = xy⁻¹x. A
// step costs O(n³), and its error is relative: ‖y^(−1/2) δ y^(−1/2)‖ in
// Frobenius's norm.
func SPD(n int) Space { return ifOrder("SPD", n, definite[float64]{square[float64]{n}}) }

// HPD returns the Hermitian positive definite n×n matrices. See [SPD].
func HPD(n int) Space { return ifOrder("HPD", n, definite[complex128]{square[complex128]{n}}) }

type definite[T scalar] struct{ square[T] }

func (s definite[T]) String() string {
	return fmt.Sprintf("space of %s positive definite %d×%[2]d matrices", byField[T]("symmetric", "Hermitian"), s.n)
}

func (s definite[T]) Size() int      { return floatsIn[T](s.n * s.n) }
func (s definite[T]) ChartSize() int { return s.Size() }

func (s definite[T]) NewChart(terms int) Chart {
	n := s.n
	c := &definiteChart[T]{square: s.square, terms: terms, center: newCholesky[T](n), trial: newCholesky[T](n)}
	c.eigen = linalg.NewEigen[T](n)
	allocate(n*n, &c.vectors, &c.frame, &c.work, &c.coframe)
	allocate(n, &c.values, &c.growth)
	return madeBy(s, terms, c)
}

func (s definite[T]) Traits() (t spaceTraits) {
	t.HasEdge, t.Brownian, t.LaneChart = true, s.brownian, s.laneChart
	return t
}

var errNotDefinite = &PointError{
	Reason: "the matrix is no longer positive definite to working precision",
	Remedy: `If it tends to a singular matrix, use space = "euclidean". If not, take shorter steps.`,
}

func (s definite[T]) explain(y []float64) *PointError {
	a, skew := linalg.View[T](y), s.matrix()
	copy(skew, a)
	linalg.SkewPart(skew, s.n)
	if share := linalg.Norm(skew) / linalg.Norm(a); share > admitLimit/2 {
		return &PointError{
			Reason: fmt.Sprintf("it is not %s: its skew part is %.3g%% of it", byField[T]("symmetric", "Hermitian"), 100*share),
			Remedy: `Check its entries, or take (A + A') / 2. For a general matrix, use space = "euclidean".`,
		}
	}
	remedy := `For a matrix that is singular or indefinite, such as a pure state, use space = "euclidean".`
	// Beside entries that are not zero, a tiny eigenvalue would let rounding set the steps.
	if linalg.Norm(a) == 0 {
		remedy += fmt.Sprintf(" A covariance that noise makes definite can also start from a small multiple of the identity, such as 1e-9 * eye(%d).", s.n)
	}
	values := make([]float64, s.n)
	_ = linalg.NewEigen[T](s.n).Decompose(values, nil, a) // A failure shows as NaN.
	return &PointError{
		Reason: fmt.Sprintf("it is not positive definite to working precision: its eigenvalues run from %.3g to %.3g",
			values[0], values[s.n-1]),
		Remedy: remedy,
	}
}

// A cholesky holds y = L·Lᴴ.
type cholesky[T scalar] struct {
	n              int
	lower, inverse []T
	// rounding is ε·trace(H⁻¹), where H is y scaled to a unit diagonal: the
	// length of the change that rounding each of y's entries makes.
	rounding float64
}

func newCholesky[T scalar](n int) *cholesky[T] {
	return &cholesky[T]{n: n, lower: make([]T, n*n), inverse: make([]T, n*n)}
}

func (f *cholesky[T]) factor(y []T) error {
	n := f.n
	err := linalg.Cholesky(f.lower, y, n)
	linalg.InvertLower(f.inverse, f.lower, n)
	var trace float64
	for j := range n {
		deviation := math.Sqrt(linalg.Re(y[j*n+j]))
		for i := j; i < n; i++ {
			trace += linalg.Abs2(linalg.Times(deviation, f.inverse[i*n+j]))
		}
	}
	switch f.rounding = linalg.Epsilon * trace; {
	case err == nil && f.rounding < lostRounding:
		return nil
	case linalg.Finite(y):
		return errNotDefinite
	}
	return errNotFinite
}

// A definiteChart is the paper's Algorithm 4 with y = L·Lᴴ: Exp = L·exp(θ)·Lᴴ.
type definiteChart[T scalar] struct {
	origin
	square[T]
	terms         int
	y             []T
	center, trial *cholesky[T]
	eigen         *linalg.Eigen[T]
	// Away from the centre the cursor is V·diag(values)·Vᴴ.
	moved                bool
	values, growth       []float64 // λ and exp(λ/2)
	vectors              []T
	frame, coframe, work []T
}

func (c *definiteChart[T]) Center(y []float64) error {
	c.y, c.moved = linalg.View[T](y), false
	return c.center.factor(c.y)
}

func (c *definiteChart[T]) Exp(dst, theta []float64) float64 {
	n, point := c.n, linalg.View[T](dst)
	c.moved = true
	_ = c.eigen.Decompose(c.values, c.vectors, linalg.View[T](theta)) // A failure spreads as NaN.
	c.mul(c.frame, c.center.lower, c.vectors)
	if c.values[0] > -1 {
		// Adding the change to y keeps the factor's rounding out of a short step.
		c.spectral(point, c.frame, func(j int) float64 {
			half := math.Expm1(c.values[j] / 2)
			c.growth[j] = 1 + half
			return half * (2 + half)
		}, c.work)
		linalg.Sum(point, 1, point, 1, c.y)
	} else {
		c.spectral(point, c.frame, func(j int) float64 {
			c.growth[j] = math.Exp(c.values[j] / 2)
			return c.growth[j] * c.growth[j]
		}, c.work)
	}
	linalg.HermitianPart(point, n)
	return 0
}

// Pull divides entry i, j of B⁻¹vB⁻ᴴ, with B = L·V·exp(λ/2), by sinhc((λᵢ − λⱼ)/2).
func (c *definiteChart[T]) Pull(dst, v []float64) {
	n, k := c.n, linalg.View[T](dst)
	copy(dst, v)
	linalg.HermitianPart(k, n)
	if !c.moved {
		c.sandwich(k, c.center.inverse, k, c.work)
		linalg.HermitianPart(k, n)
		return
	}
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
	if c.moved {
		c.unsandwich(v, c.vectors, linalg.View[T](k), c.work)
		for i := range v {
			v[i] = linalg.Times(c.growth[i/n]*c.growth[i%n], v[i])
		}
		c.sandwich(v, c.frame, v, c.work)
	} else {
		c.sandwich(v, c.center.lower, linalg.View[T](k), c.work)
	}
	linalg.HermitianPart(v, n)
}

func (c *definiteChart[T]) Tangent(theta []float64)      { linalg.HermitianPart(linalg.View[T](theta), c.n) }
func (c *definiteChart[T]) Norm(theta []float64) float64 { return length(theta) }
func (c *definiteChart[T]) Rounding() float64            { return c.center.rounding }

// Normal measures entry i, j against √(yᵢᵢyⱼⱼ). The space's own metric would
// magnify the rounding in v until it looked like a mistake.
func (c *definiteChart[T]) Normal(v []float64) (normal, whole float64) {
	n := c.n
	for i, x := range linalg.View[T](v) {
		row, column := linalg.Re(c.y[i/n*(n+1)]), linalg.Re(c.y[i%n*(n+1)])
		c.work[i] = linalg.Times(1/(math.Sqrt(row)*math.Sqrt(column)), x)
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
