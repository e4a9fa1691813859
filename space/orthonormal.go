package space

import (
	"fmt"
	"math"
	"slices"

	"github.com/cartan/cartan/internal/numeric/linalg"
)

// An orthonormalizer moves an n×p matrix to the nearest with orthonormal
// columns, at a cost of O(np²).
type orthonormalizer[T scalar] struct {
	square[T]
	rows                int
	tall                *linalg.Tall[T]
	defect, basis, work []T
	values              []float64
	eigen               *linalg.Eigen[T]
}

func newOrthonormalizer[T scalar](n, p int) *orthonormalizer[T] {
	o := &orthonormalizer[T]{square: square[T]{p}, rows: n, tall: linalg.NewTall[T](n, p)}
	o.values, o.eigen = make([]float64, p), linalg.NewEigen[T](p)
	allocate(p*p, &o.defect, &o.basis, &o.work)
	return o
}

var errDependent = &PointError{
	Reason: "its columns are not independent",
	Remedy: "Give independent columns, and make them orthonormal (orth(…) in a problem file).",
}

// explain says why y has no orthonormal columns.
func (o *orthonormalizer[T]) explain(y []T, name string) *PointError {
	if o.project(slices.Clone(y)) != nil {
		return errDependent
	}
	return &PointError{
		Reason: fmt.Sprintf("its columns are not orthonormal: %s' @ %[1]s is off the identity by %.3g", name, o.measure(y)),
		Remedy: "Take the nearest orthonormal columns, which have the same span (orth(…) in a problem file).",
	}
}

// measure sets the defect to yᴴy − I and returns its length.
func (o *orthonormalizer[T]) measure(y []T) float64 {
	// From so many columns on, it pays to compute only one triangle.
	const wide = 32
	if columns := linalg.MatrixOf(y, o.rows, o.n); o.n >= wide {
		linalg.HermitianProduct(linalg.MatrixOf(o.defect, o.n, o.n), columns.H(), columns)
	} else {
		o.tall.Overlaps(overlapOf(o.defect, y, y))
	}
	linalg.AddDiagonal(o.defect, -1, o.n)
	return linalg.Norm(o.defect)
}

// project takes y ← y(yᴴy)^(−1/2) until the defect is rounding. Near the end a few terms of the root's series do.
func (o *orthonormalizer[T]) project(y []T) error {
	for range 12 {
		off := o.measure(y)
		switch {
		case !linalg.IsFinite(off):
			return errNotFinite
		case off < 1e-8:
			linalg.Scale(o.defect, -0.5, o.defect)
		case off < 0.5:
			o.cubicRoot()
		default:
			if o.eigen.Decompose(o.values, o.basis, o.defect) != nil || 1+o.values[0] < 1e-12*(2+o.values[o.n-1]) {
				return errDependent
			}
			o.spectral(o.defect, o.basis, func(j int) float64 { return 1/math.Sqrt(1+o.values[j]) - 1 }, o.work)
		}
		if o.tall.Mix(y, y, termOf(y, o.defect)); off < 1e-4 {
			return nil
		}
	}
	return errDependent
}

// cubicRoot replaces the defect D by −D/2 + 3D²/8 − 5D³/16, which is (I + D)^(−1/2) − I but for D⁴.
func (o *orthonormalizer[T]) cubicRoot() {
	linalg.MulHermitian(o.basis, o.defect, o.defect, o.n)
	linalg.MulHermitian(o.work, o.basis, o.defect, o.n)
	combine3(linalg.Floats(o.defect), -5.0/16, linalg.Floats(o.work), 3.0/8, linalg.Floats(o.basis), -0.5, linalg.Floats(o.defect))
}

func overlapOf[T scalar](dst, x, y []T) linalg.Overlap[T] {
	return linalg.Overlap[T]{Dst: dst, X: x, Y: y}
}
func termOf[T scalar](x, weights []T) linalg.Term[T] { return linalg.Term[T]{X: x, Weights: weights} }
