package space

import (
	"fmt"
	"math"

	"github.com/cartan/cartan/internal/numeric/linalg"
)

// SO returns the rotations of ℝⁿ: the n×n matrices with xᵀx = I and determinant 1.
//
// On every matrix group x·y = xy⁻¹x, a step costs O(n³), and the length of a rate
// v at y is Frobenius's norm of y⁻¹v. So a turn by φ in one plane has length φ√2.
func SO(n int) Space { return ifOrder("SO", n, newGroup[float64](specialUnitary, n)) }

// SU returns the unitary n×n matrices with determinant 1. See [SO].
func SU(n int) Space { return ifOrder("SU", n, newGroup[complex128](specialUnitary, n)) }

// U returns the unitary n×n matrices. See [SO].
func U(n int) Space { return ifOrder("U", n, newGroup[complex128](unitary, n)) }

// SE returns the rigid motions of ℝⁿ: the (n+1)×(n+1) matrices [R p; 0 1] with R in
// [SO](n). The error of the translation is measured against scale + |p|: see
// [WithScale].
func SE(n int) Space { return ifOrder("SE", n, newGroup[float64](rigid, n+1)) }

// SL returns the real n×n matrices with determinant 1. See [SO].
func SL(n int) Space { return ifOrder("SL", n, newGroup[float64](specialLinear, n)) }

// ComplexSL returns the complex n×n matrices with determinant 1. See [SO].
func ComplexSL(n int) Space { return ifOrder("ComplexSL", n, newGroup[complex128](specialLinear, n)) }

// GL returns the invertible real n×n matrices. See [SO].
func GL(n int) Space { return ifOrder("GL", n, newGroup[float64](generalLinear, n)) }

// ComplexGL returns the invertible complex n×n matrices. See [SO].
func ComplexGL(n int) Space { return ifOrder("ComplexGL", n, newGroup[complex128](generalLinear, n)) }

// Sp returns the real 2n×2n matrices with xᵀJx = J, for J = [0 I; −I 0]. See [SO].
func Sp(n int) Space { return ifOrder("Sp", n, newGroup[float64](symplectic, 2*n)) }

// ComplexSp returns the complex 2n×2n matrices with xᵀJx = J. See [Sp].
func ComplexSp(n int) Space { return ifOrder("ComplexSp", n, newGroup[complex128](symplectic, 2*n)) }

// Lorentz returns the (n+1)×(n+1) matrices with xᵀJx = J, for J = diag(1, …, 1, −1):
// time is last. Reflections of space and of time are among them. See [SO].
func Lorentz(n int) Space { return ifOrder("Lorentz", n, newGroup[float64](lorentz, n+1)) }

// A family is a kind of matrix group. With real entries, specialUnitary is SO.
type family int

const (
	generalLinear family = iota
	specialLinear
	unitary
	specialUnitary
	rigid
	symplectic
	lorentz
)

type group[T scalar] struct {
	square[T]
	family family
	scale  float64 // of a rigid motion's translation, 0 until it is set
}

func newGroup[T scalar](f family, n int) group[T] { return group[T]{square: square[T]{n}, family: f} }

func (g group[T]) String() string {
	switch field := byField[T]("", ", C"); g.family {
	case generalLinear:
		return fmt.Sprintf("group GL(%d%s)", g.n, field)
	case specialLinear:
		return fmt.Sprintf("group SL(%d%s)", g.n, field)
	case unitary:
		return fmt.Sprintf("group U(%d)", g.n)
	case specialUnitary:
		return fmt.Sprintf("group %s(%d)", byField[T]("SO", "SU"), g.n)
	case rigid:
		return fmt.Sprintf("group SE(%d)", g.n-1)
	case symplectic:
		return fmt.Sprintf("group Sp(%d, %s)", g.n, byField[T]("R", "C"))
	default:
		return fmt.Sprintf("Lorentz group O(%d, 1)", g.n-1)
	}
}

func (g group[T]) Size() int                { return floatsIn[T](g.n * g.n) }
func (g group[T]) ChartSize() int           { return g.Size() }
func (g group[T]) NewChart(terms int) Chart { return madeBy(g, terms, g.newChart(terms)) }

func (g group[T]) Traits() spaceTraits {
	t := spaceTraits{NewScreen: g.newScreen, HasEdge: !g.compact() && g.family != rigid, Brownian: withoutDrift, LaneChart: g.laneChart}
	switch g.family {
	case generalLinear:
		t.NewCrossingTest = g.newCrossingTest
	case rigid:
		t.Unit, t.Extent = g.scale, g.longestShift
		t.WithUnit = func(scale float64) Space { return group[T]{g.square, rigid, scale} }
	}
	return t
}

func (g group[T]) compact() bool { return g.family == unitary || g.family == specialUnitary }

// orthogonal reports whether the group keeps a symmetric bilinear form.
func (g group[T]) orthogonal() bool {
	return g.family == rigid || g.family == lorentz || g.family == specialUnitary && !linalg.IsComplex[T]()
}

// form returns the place and the value of the one entry in row i of J, on a
// symplectic or Lorentz group.
func (g group[T]) form(i int) (column int, sign float64) {
	switch half := g.n / 2; {
	case g.family == symplectic && i < half:
		return i + half, 1
	case g.family == symplectic:
		return i - half, -1
	case i == g.n-1:
		return i, -1
	}
	return i, 1
}

// formAdjoint sets dst to J⁻¹aᵀJ, which inverts the group's elements.
func (g group[T]) formAdjoint(dst, a []T) {
	n, half := g.n, g.n/2
	if g.family == lorentz {
		linalg.Transpose(dst, a, n, n)
		for i := range n - 1 {
			dst[i*n+n-1], dst[(n-1)*n+i] = -dst[i*n+n-1], -dst[(n-1)*n+i]
		}
		return
	}
	// [A B; C D] becomes [Dᵀ −Bᵀ; −Cᵀ Aᵀ].
	for i := range half {
		top, bottom := dst[i*n:][:n], dst[(half+i)*n:][:n]
		for j := range half {
			upper, lower := j*n+i, (half+j)*n+i
			top[j], top[half+j], bottom[j], bottom[half+j] = a[lower+half], -a[upper+half], -a[lower], a[upper]
		}
	}
}

// toAlgebra replaces a by the nearest element of the Lie algebra, and overwrites work.
func (g group[T]) toAlgebra(a, work []T) {
	n := g.n
	switch g.family {
	case unitary, specialUnitary:
		linalg.SkewPart(a, n)
	case rigid:
		for i := range n - 1 {
			a[(n-1)*n+i] = -a[i*n+n-1]
		}
		linalg.SkewPart(a, n)
		clear(a[(n-1)*n:])
	case symplectic, lorentz:
		g.formAdjoint(work, a)
		linalg.Sum(a, 0.5, a, -0.5, work)
	}
	if g.family == specialLinear || g.family == specialUnitary && linalg.IsComplex[T]() {
		g.removeTrace(a)
	}
}

func (g group[T]) removeTrace(a []T) {
	linalg.AddDiagonal(a, linalg.Times(-1/float64(g.n), linalg.Trace(a, g.n)), g.n)
}

// invert sets dst to the inverse of the group's element y, or to NaN.
func (g group[T]) invert(dst, y []T, lu *linalg.LU[T]) {
	switch n := g.n; {
	case g.compact():
		linalg.Adjoint(dst, y, n, n)
	case g.family == rigid:
		linalg.Adjoint(dst, y, n, n)
		for i := range n - 1 {
			dst[i*n+n-1] = -linalg.Dot(dst[i*n:i*n+n-1], dst[(n-1)*n:])
		}
		clear(dst[(n-1)*n : n*n-1])
	case g.family == symplectic || g.family == lorentz:
		g.formAdjoint(dst, y)
	case g.family == specialLinear && n == 2:
		dst[0], dst[1], dst[2], dst[3] = y[3], -y[1], -y[2], y[0]
	default:
		_ = lu.Factor(y) // A failure shows as NaN.
		lu.Inverse(dst)
	}
}

// rotationOf copies the rotation of a rigid motion, or of its rate, to dst.
func (g group[T]) rotationOf(dst, y []T) {
	m := g.n - 1
	for i := range m {
		copy(dst[i*m:(i+1)*m], y[i*g.n:])
	}
}

// setRotation is the reverse of rotationOf.
func (g group[T]) setRotation(y, rotation []T) {
	m := g.n - 1
	for i := range m {
		copy(y[i*g.n:], rotation[i*m:(i+1)*m])
	}
}

// longestShift returns the largest entry of a rigid motion's translation.
func (g group[T]) longestShift(y []float64) (peak float64) {
	for i := range g.n - 1 {
		peak = max(peak, math.Abs(y[i*g.n+g.n-1]))
	}
	return peak
}
