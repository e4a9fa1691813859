package space

import (
	"math"

	"github.com/cartan/cartan/internal/numeric/linalg"
)

// maxCorrections bounds the Newton steps toward a group.
const maxCorrections = 40

var errOffGroup = &PointError{
	Reason: "the matrix is too far from its group to be moved back",
	Remedy: "Take shorter steps.",
}

// A restorer moves matrices back onto a group. If that is not compact, rounding an element of
// size γ leaves a defect of εγ² in its equations, and the usual corrections, y(3I − J⁻¹yᵀJy)/2
// and y/ⁿ√det y, would change it by εγ³. So there it takes the least change that removes the
// defect, and leaves alone what rounding explains.
type restorer[T scalar] struct {
	group[T]
	defect, basis, work []T
	lu                  *linalg.LU[T]
	columns             *orthonormalizer[T] // for the compact groups and SE

	// For the groups of a form.
	svd                      *linalg.SVD[T]
	eigen                    *linalg.Eigen[T]
	values                   []float64
	noise, sizes, otherSizes []float64
}

func newRestorer[T scalar](g group[T]) *restorer[T] {
	n := g.n
	r := &restorer[T]{group: g, lu: linalg.NewLU[T](n)}
	allocate(n*n, &r.defect, &r.basis, &r.work)
	switch g.family {
	case unitary, specialUnitary:
		r.columns = newOrthonormalizer[T](n, n)
	case rigid:
		r.columns = newOrthonormalizer[T](n-1, n-1)
	case symplectic, lorentz:
		r.svd, r.eigen, r.values = linalg.NewSVD[T](n, n), linalg.NewEigen[T](n), make([]float64, n)
		allocate(n*n, &r.noise, &r.sizes, &r.otherSizes)
	}
	return r
}

func (r *restorer[T]) project(y []T) error {
	if !linalg.Finite(y) {
		return errNotFinite
	}
	switch n := r.n; r.family {
	case generalLinear:
		if r.lu.Factor(y) != nil {
			return errIllConditioned
		}
		return nil
	case specialLinear:
		return r.toUnitDeterminant(y)
	case symplectic, lorentz:
		return r.toForm(y)
	case rigid:
		rotation := r.work[:(n-1)*(n-1)]
		r.rotationOf(rotation, y)
		if r.columns.project(rotation) != nil {
			return errOffGroup
		}
		r.setRotation(y, rotation)
		clear(y[(n-1)*n:])
		y[n*n-1] = 1
		return nil
	default:
		return r.toUnitary(y)
	}
}

func (r *restorer[T]) toUnitary(y []T) error {
	if r.columns.project(y) != nil {
		return errOffGroup
	}
	if r.family == specialUnitary && linalg.IsComplex[T]() {
		det := r.determinant(y)
		sin, cos := math.Sincos(-math.Atan2(linalg.Im(det), linalg.Re(det)) / float64(r.n))
		for i := range y {
			y[i] *= linalg.Of[T](cos, sin)
		}
	}
	return nil
}

func (r *restorer[T]) determinant(y []T) T {
	if r.n == 2 {
		return y[0]*y[3] - y[1]*y[2]
	}
	_ = r.lu.Factor(y) // A singular matrix has determinant 0.
	return r.lu.Det()
}

// logDeterminant returns log det y, and the factor Σ|yᵢⱼ||y⁻¹ⱼᵢ| by which that
// magnifies a relative change of the entries. It sets basis to y⁻ᴴ, the gradient.
func (r *restorer[T]) logDeterminant(y []T) (log T, condition float64, ok bool) {
	if r.lu.Factor(y) != nil {
		return 0, 0, false
	}
	sign, size := r.lu.LogDet()
	r.lu.Inverse(r.work)
	linalg.Adjoint(r.basis, r.work, r.n, r.n)
	for i, x := range y {
		condition += linalg.Abs(x * r.basis[i])
	}
	log = linalg.Of[T](size, math.Atan2(linalg.Im(sign), linalg.Re(sign)))
	return log, condition, linalg.IsFinite(condition) && (linalg.IsComplex[T]() || sign == 1)
}

func (r *restorer[T]) toUnitDeterminant(y []T) error {
	for range maxCorrections {
		log, condition, ok := r.logDeterminant(y)
		off := linalg.Abs(log)
		if !ok {
			break
		}
		if off <= linalg.Epsilon*condition {
			return nil
		}
		steepness := linalg.Norm(r.basis)
		step := linalg.Times(1/steepness/steepness/max(1, 2*off), log)
		for i := range y {
			y[i] -= step * r.basis[i]
		}
		if off <= max(1e-8, 16*linalg.Epsilon*condition) {
			return nil
		}
	}
	return errOffGroup
}

// measure sets defect to J⁻¹yᵀJy − I and noise to a bound on its rounding. It
// returns the defect's length, and whether rounding explains every entry.
func (r *restorer[T]) measure(y []T) (off float64, explained bool) {
	r.formAdjoint(r.work, y)
	return productDefect(r.defect, r.work, y, r.noise, r.sizes, r.otherSizes, r.n)
}

// productDefect sets defect to a·b − I and noise to 4ε|a|·|b|, and overwrites the
// sizes. It returns the defect's length, and whether no entry exceeds its noise.
func productDefect[T scalar](defect, a, b []T, noise, sizesA, sizesB []float64, n int) (off float64, explained bool) {
	linalg.Mul(defect, a, b, n, n, n)
	linalg.AddDiagonal(defect, -1, n)
	magnitudes(sizesA, a)
	magnitudes(sizesB, b)
	linalg.Mul(noise, sizesA, sizesB, n, n, n)
	rescale(noise, 4*linalg.Epsilon, noise)
	explained = true
	for i, x := range defect {
		explained = explained && linalg.Abs(x) <= noise[i]
	}
	return linalg.Norm(defect), explained
}

func (r *restorer[T]) toForm(y []T) error {
	for range maxCorrections {
		off, explained := r.measure(y)
		switch size := linalg.Norm(y); {
		case !linalg.IsFinite(off):
			return errIllConditioned
		case explained:
			return nil
		case off < 0.5 && size*size < 4*float64(r.n): // Too small to magnify rounding.
			r.mul(r.work, y, r.defect)
			linalg.Sum(y, 1, y, -0.5, r.work)
		case !r.leastChange(y):
			return nil
		}
		if off < 1e-8 {
			return nil
		}
	}
	return errOffGroup
}

// leastChange takes a Gauss–Newton step on E = yᵀJy − J, and reports whether any
// of E stood out from rounding. The step is −Jᵀ·ȳ·V̄·S·Vᴴ, where V holds y's right
// singular vectors and Sᵢⱼ = (VᵀEV)ᵢⱼ/(σᵢ² + σⱼ²).
func (r *restorer[T]) leastChange(y []T) (changed bool) {
	n, v, s := r.n, r.basis, r.defect
	r.rightSingular(y)
	for i := range n {
		k, sign := r.form(i)
		linalg.Scale(r.work[i*n:(i+1)*n], sign, r.defect[k*n:(k+1)*n])
		copy(r.otherSizes[i*n:(i+1)*n], r.noise[k*n:])
	}
	magnitudes(r.sizes, v)
	copy(r.noise, r.otherSizes)
	square[float64]{n}.unsandwich(r.noise, r.sizes, r.noise, r.otherSizes)
	r.mul(s, r.work, v)
	conjugate(s)
	linalg.AdjMul(r.work, v, s, n, n, n) // The conjugate of VᵀEV.
	for i, ofRow := range r.values {
		for j, ofColumn := range r.values {
			if ij := i*n + j; linalg.Abs(r.work[ij]) <= r.noise[ij] {
				s[ij] = 0
			} else {
				s[ij], changed = linalg.Times(1/(ofRow+ofColumn), r.work[ij]), true
			}
		}
	}
	r.mul(r.work, v, s)
	r.mul(s, y, r.work)
	conjugate(s)
	linalg.MulAdj(r.work, s, v, n, n, n)
	for i := range n {
		k, sign := r.form(i)
		row := y[k*n : (k+1)*n]
		linalg.Sum(row, 1, row, -sign, r.work[i*n:(i+1)*n])
	}
	return changed
}

// rightSingular sets basis to the right singular vectors of y, and values to the squares of their values.
func (r *restorer[T]) rightSingular(y []T) {
	// Up to this size the eigenproblem of yᴴy, which is far quicker, leaves six digits of the smallest value.
	const moderate = 250
	if r.n >= largeGroup && linalg.Norm(y) <= moderate {
		linalg.AdjMul(r.basis, y, y, r.n, r.n, r.n)
		_ = r.eigen.Decompose(r.values, r.basis, r.basis) // Here and below a failure spreads as NaN.
		return
	}
	_ = r.svd.Decompose(r.values, r.basis, y)
	for i, value := range r.values {
		r.values[i] = value * value
	}
}

func conjugate[T scalar](a []T) {
	for i, x := range a {
		a[i] = linalg.Conj(x)
	}
}
