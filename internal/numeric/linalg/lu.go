package linalg

import (
	"errors"
	"math"
)

// panel is the most columns that LU eliminates without matrix products.
const panel = 8

// LU factors n×n matrices by Gaussian elimination with partial pivoting.
type LU[T Scalar] struct {
	n       int
	factors []T   // U, and −L below the diagonal
	pivots  []int // step k swapped rows k and pivots[k]
	err     error
}

// NewLU returns a workspace for n×n matrices.
func NewLU[T Scalar](n int) *LU[T] {
	return &LU[T]{n: n, factors: make([]T, n*n), pivots: make([]int, n), err: ErrSingular}
}

// Factor factors a copy of a. After an error Solve and Inverse give NaN.
func (f *LU[T]) Factor(a []T) error {
	n, lu := f.n, f.factors
	copy(lu, a[:n*n])
	if !Finite(lu) {
		f.err = ErrNotFinite
		return f.err
	}
	f.err = f.factorColumns(0, n)
	return f.err
}

// factorColumns factors the columns from lo to hi, one half after the other.
func (f *LU[T]) factorColumns(lo, hi int) error {
	if hi-lo <= panel {
		return f.eliminate(lo, hi)
	}
	n, k := f.n, halve(hi-lo)
	mid, all := lo+k, MatrixOf(f.factors, n, n)
	if err := f.factorColumns(lo, mid); err != nil {
		return err
	}
	upper := all.Block(lo, mid, k, hi-mid)
	triangle[T]{Matrix: all.Block(lo, lo, k, k), negatedUnit: true}.solve(upper)
	// Rows with nothing to eliminate are common: Jacobians are often banded.
	end := n
	for end > mid && MaxAbs(f.factors[(end-1)*n+lo:][:k]) == 0 {
		end--
	}
	AddProduct(all.Block(mid, mid, end-mid, hi-mid), all.Block(mid, lo, end-mid, k), upper)
	return f.factorColumns(mid, hi)
}

// eliminate factors the columns from lo to hi.
func (f *LU[T]) eliminate(lo, hi int) error {
	n, lu := f.n, f.factors
	for k := lo; k < hi; k++ {
		pivot, largest := k, abs1(lu[k*n+k])
		for i := k + 1; i < n; i++ {
			if size := abs1(lu[i*n+k]); size > largest {
				pivot, largest = i, size
			}
		}
		if largest == 0 {
			return ErrSingular
		}
		f.pivots[k] = pivot
		swapRows(lu, k, pivot, n)
		above := lu[k*n+k : k*n+hi]
		for i := k + 1; i < n; i++ {
			if row := lu[i*n+k:][:len(above)]; row[0] != 0 {
				factor := row[0] / -above[0]
				row[0] = factor
				for j := 1; j < len(above); j++ {
					row[j] += factor * above[j]
				}
			}
		}
	}
	return nil
}

func swapRows[T Scalar](a []T, i, j, n int) {
	if i == j {
		return
	}
	x, y := a[i*n:][:n], a[j*n:][:n]
	for k := range x {
		x[k], y[k] = y[k], x[k]
	}
}

// Solve sets the n×cols matrix dst to a⁻¹·b. dst may be b.
func (f *LU[T]) Solve(dst, b []T, cols int) {
	n, lu := f.n, f.factors
	dst = dst[:n*cols]
	if f.err != nil {
		FillNaN(dst)
		return
	}
	copy(dst, b)
	for k, pivot := range f.pivots {
		swapRows(dst, k, pivot, cols)
	}
	if cols == 1 {
		for i := range n {
			dst[i] += sumProducts(lu[i*n:i*n+i], dst)
		}
		for i := n - 1; i >= 0; i-- {
			dst[i] = (dst[i] - sumProducts(lu[i*n+i+1:(i+1)*n], dst[i+1:])) / lu[i*n+i]
		}
		return
	}
	if n > smallTriangle {
		triangle[T]{Matrix: MatrixOf(lu, n, n), negatedUnit: true}.solve(MatrixOf(dst, n, cols))
		triangle[T]{Matrix: MatrixOf(lu, n, n), upper: true}.solve(MatrixOf(dst, n, cols))
		return
	}
	for i := range n {
		addRows(dst[i*cols:(i+1)*cols], lu[i*n:i*n+i], dst, cols)
	}
	for i := n - 1; i >= 0; i-- {
		substitute(dst[i*cols:(i+1)*cols], lu[i*n+i+1:(i+1)*n], dst[(i+1)*cols:], lu[i*n+i])
	}
}

// substitute sets row to (row − Σ w_k·known_k)/pivot, for the rows of known.
func substitute[T Scalar](row, w, known []T, pivot T) {
	for j := range row {
		row[j] = -row[j]
	}
	addRows(row, w, known, len(row))
	for j := range row {
		row[j] /= -pivot
	}
}

// sumProducts returns Σ x_i·y_i, with no conjugate.
func sumProducts[T Scalar](x, y []T) (sum T) {
	if !IsComplex[T]() {
		return Dot(x, y)
	}
	y = y[:len(x)]
	for i := range x {
		sum += x[i] * y[i]
	}
	return sum
}

// Inverse sets dst to a⁻¹.
func (f *LU[T]) Inverse(dst []T) {
	Identity(dst, f.n)
	f.Solve(dst, dst, f.n)
}

// Det returns the determinant: 0 for a singular matrix, NaN for one that is not finite.
func (f *LU[T]) Det() T {
	switch {
	case errors.Is(f.err, ErrSingular):
		return 0
	case f.err != nil:
		return Of[T](math.NaN(), math.NaN())
	}
	det, exponent := T(1), 0
	for k, pivot := range f.pivots {
		if det *= f.factors[k*f.n+k]; pivot != k {
			det = -det
		}
		// A partial product may overflow where the whole does not.
		if size := abs1(det); size > 1e30 || size < 1e-30 {
			_, e := math.Frexp(size)
			det, exponent = ldexp(det, -e), exponent+e
		}
	}
	return ldexp(det, exponent)
}

// LogDet returns det/|det| and log|det|, which never overflow. Both are NaN
// after an error.
func (f *LU[T]) LogDet() (sign T, log float64) {
	if f.err != nil {
		return Of[T](math.NaN(), math.NaN()), math.NaN()
	}
	sign = 1
	for k, pivot := range f.pivots {
		u := f.factors[k*f.n+k]
		if sign *= phase(u); pivot != k {
			sign = -sign
		}
		log += math.Log(Abs(u))
	}
	return sign, log
}

func ldexp[T Scalar](x T, exponent int) T {
	if exponent == 0 {
		return x
	}
	return Of[T](math.Ldexp(Re(x), exponent), math.Ldexp(Im(x), exponent))
}
