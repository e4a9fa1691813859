package space

import (
	"math"

	"github.com/cartan/cartan/internal/numeric/linalg"
)

// scalar is the type of a matrix space's entries.
type scalar = linalg.Scalar

// maxOrder bounds the rows of a square matrix, so that its size cannot overflow.
const maxOrder = 1 << 17

// lostRounding is the rounding, relative to a point, at which none of its
// digits can be trusted.
const lostRounding = 1.0 / 64

// ifOrder returns s if its constructor's argument n is a usable number of rows.
func ifOrder(constructor string, n int, s Space) Space {
	if n > maxOrder {
		return invalidf("%s(%d): a point would not fit in memory", constructor, n)
	}
	return ifDimension(constructor, n, s)
}

// floatsIn is the number of floats in the given number of entries.
func floatsIn[T scalar](entries int) int {
	if linalg.IsComplex[T]() {
		return 2 * entries
	}
	return entries
}

// byField chooses the word for real or for complex entries.
func byField[T scalar](forReal, forComplex string) string {
	if linalg.IsComplex[T]() {
		return forComplex
	}
	return forReal
}

// allocate gives each matrix the same number of entries.
func allocate[T scalar](entries int, matrices ...*[]T) {
	all := make([]T, entries*len(matrices))
	for i, m := range matrices {
		*m = all[i*entries : (i+1)*entries : (i+1)*entries]
	}
}

// A square is the order n of n×n matrices, with their products.
type square[T scalar] struct{ n int }

func (s square[T]) matrix() []T       { return make([]T, s.n*s.n) }
func (s square[T]) mul(dst, a, b []T) { linalg.Mul(dst, a, b, s.n, s.n, s.n) }

// times returns a·b in a new matrix.
func (s square[T]) times(a, b []T) []T {
	dst := s.matrix()
	s.mul(dst, a, b)
	return dst
}

// sandwich sets dst to q·a·qᴴ, and overwrites work. dst may be a.
func (s square[T]) sandwich(dst, q, a, work []T) {
	s.mul(work, q, a)
	linalg.MulAdj(dst, work, q, s.n, s.n, s.n)
}

// unsandwich sets dst to qᴴ·a·q, and overwrites work. dst may be a.
func (s square[T]) unsandwich(dst, q, a, work []T) {
	s.mul(work, a, q)
	linalg.AdjMul(dst, q, work, s.n, s.n, s.n)
}

// spectral sets dst to v·diag(f)·vᴴ, and overwrites work.
func (s square[T]) spectral(dst, v []T, f func(j int) float64, work []T) {
	for j := range s.n {
		fj := f(j)
		for i := j; i < len(work); i += s.n {
			work[i] = linalg.Times(fj, v[i])
		}
	}
	linalg.MulAdj(dst, work, v, s.n, s.n, s.n)
}

// commutator sets dst to ab − ba, and overwrites work.
func (s square[T]) commutator(dst, a, b, work []T) {
	s.mul(dst, a, b)
	s.mul(work, b, a)
	linalg.Sum(dst, 1, dst, -1, work)
}

// leftBracket sets dst to x·¼[[U, V], W], with U = x⁻¹u and so on: the triple
// bracket wherever x·y = xy⁻¹x.
func (s square[T]) leftBracket(dst, x, inverse []T, u, v, w []float64) {
	left := func(u []float64) []T { return s.times(inverse, linalg.View[T](u)) }
	inner, outer := s.matrix(), s.matrix()
	s.commutator(inner, left(u), left(v), dst)
	s.commutator(outer, inner, left(w), dst)
	s.mul(dst, x, outer)
	linalg.Scale(dst, 0.25, dst)
}

// magnitudes sets dst to the sizes of a's entries, within √2.
func magnitudes[T scalar](dst []float64, a []T) {
	for i, x := range a {
		dst[i] = math.Abs(linalg.Re(x)) + math.Abs(linalg.Im(x))
	}
}
