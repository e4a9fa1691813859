package space

import (
	"math"

	"github.com/cartan/cartan/internal/numeric/linalg"
)

// definiteRadius is the bound on the eigenvalues of θ, less their mean, up to which series are quicker than the eigenproblem.
const definiteRadius = 1.5

// These are the coefficients of x, x², … in cosh √x and in sinh √x/√x. They reach rounding at √x = definiteRadius/2.
var coshSeries, sinhcSeries = func() (cosh, sinhc [9]float64) {
	factorial := 1.0
	for k := range cosh {
		cosh[k] = 1 / (factorial * float64(2*k+2))
		factorial *= float64((2*k + 2) * (2*k + 3))
		sinhc[k] = 1 / factorial
	}
	return cosh, sinhc
}()

// A hermitianSeries is the cursor of a [definiteChart] after a short step. It holds θ = μI + 2A, with A of trace 0,
// and needs only matrix products.
type hermitianSeries[T scalar] struct {
	square[T]
	mean, radius float64 // μ, and a bound on the eigenvalues of 2A
	theta        []T     // 2A
	sinh, cosh   []T     // sinh A and cosh A − I
	a, b         []T
	powers       *linalg.Powers[T]
	ad           adSeries[T]
}

func newHermitianSeries[T scalar](n int) *hermitianSeries[T] {
	s := &hermitianSeries[T]{square: square[T]{n}, powers: linalg.NewPowers[T](n, true), ad: newAdSeries[T](n, hermitianMatrices)}
	s.theta = s.ad.theta
	allocate(n*n, &s.sinh, &s.cosh, &s.a, &s.b)
	return s
}

// move takes θ, and reports whether it is short enough.
func (s *hermitianSeries[T]) move(theta []T) (short bool) {
	n := s.n
	copy(s.theta, theta)
	linalg.HermitianPart(s.theta, n)
	s.mean = linalg.Re(linalg.Trace(s.theta, n)) / float64(n)
	linalg.AddDiagonal(s.theta, linalg.Of[T](-s.mean, 0), n)
	if !(linalg.Norm(s.theta) <= definiteRadius*math.Sqrt(float64(n))) {
		return false
	}
	linalg.Scale(s.b, 0.5, s.theta)
	linalg.MulHermitian(s.a, s.b, s.b, n)
	if s.radius = 2 * math.Sqrt(math.Cbrt(s.powers.Set(s.a))); s.radius > definiteRadius {
		return false
	}
	terms := 3
	for _, limit := range [...]float64{0.03, 0.7} { // The first term left out is below ε/2 of A.
		if s.radius > limit {
			terms += 3
		}
	}
	s.powers.Sum(s.cosh, coshSeries[:terms])
	s.powers.Sum(s.a, sinhcSeries[:terms])
	linalg.MulHermitian(s.sinh, s.a, s.b, n)
	linalg.Sum(s.sinh, 1, s.sinh, 1, s.b)
	return true
}

// half sets dst to exp(sign·A).
func (s *hermitianSeries[T]) half(dst []T, sign float64) {
	linalg.Sum(dst, 1, s.cosh, sign, s.sinh)
	linalg.AddDiagonal(dst, 1, s.n)
}

// exp sets dst to exp θ − I, or to exp θ if that may shrink something by far. It uses exp 2A − I = 2 sinh A · exp A.
func (s *hermitianSeries[T]) exp(dst []T) (isChange bool) {
	s.half(s.a, 1)
	linalg.MulHermitian(dst, s.sinh, s.a, s.n)
	growth := math.Exp(s.mean)
	linalg.Scale(dst, 2*growth, dst)
	if isChange = s.mean-s.radius > -1; isChange {
		growth = math.Expm1(s.mean)
	}
	linalg.AddDiagonal(dst, linalg.Of[T](growth, 0), s.n)
	return isChange
}

// carry replaces the Hermitian k by exp(sign·θ/2)·k·exp(sign·θ/2).
func (s *hermitianSeries[T]) carry(k []T, sign float64) {
	s.half(s.a, sign)
	s.mul(s.b, k, s.a)
	linalg.Scale(s.a, math.Exp(sign*s.mean), s.a)
	linalg.MulHermitian(k, s.a, s.b, s.n)
}

// pull replaces k by dExp⁻¹ of its transport back.
func (s *hermitianSeries[T]) pull(k []T, terms int) {
	s.carry(k, -1)
	s.ad.radius = s.radius
	s.ad.cut(k, terms)
}
