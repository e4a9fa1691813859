package linalg

import "github.com/cartan/cartan/internal/kernel"

// Adjoint sets the n×m matrix dst to aᴴ, for an m×n matrix a.
func Adjoint[T Scalar](dst, a []T, m, n int) {
	to, from := MatrixOf(dst, n, m), MatrixOf(a, m, n)
	to.setAdjoint(&from)
}

// setAdjoint sets a to bᴴ. The rows of both are contiguous.
func (a *Matrix[T]) setAdjoint(b *Matrix[T]) {
	if !IsComplex[T]() && b.Columns >= tileWidth {
		kernel.Transpose(strided(Floats(a.data), a.rowStep), strided(Floats(b.data), b.rowStep), b.Rows, b.Columns)
		return
	}
	to, step, i := a.data, a.rowStep, 0
	for ; i+4 <= b.Rows; i += 4 {
		w, x, y, z := b.row(i), b.row(i+1), b.row(i+2), b.row(i+3)
		for j := range w {
			four := (*[4]T)(to[j*step+i:])
			four[0], four[1], four[2], four[3] = Conj(w[j]), Conj(x[j]), Conj(y[j]), Conj(z[j])
		}
	}
	for ; i < b.Rows; i++ {
		for j, x := range b.row(i) {
			to[j*step+i] = Conj(x)
		}
	}
}

// mirrorLower makes a Hermitian matrix of a's lower triangle.
func (a *Matrix[T]) mirrorLower() {
	data, step := a.data, a.rowStep
	for top := 0; top < a.Rows; top += 4 {
		bottom := min(top+4, a.Rows)
		if top > 0 {
			above, beside := a.Block(0, top, top, bottom-top), a.Block(top, 0, bottom-top, top)
			above.setAdjoint(&beside)
		}
		for i := top; i < bottom; i++ {
			for j := top; j < i; j++ {
				data[j*step+i] = Conj(data[i*step+j])
			}
			data[i*step+i] = Of[T](Re(data[i*step+i]), 0)
		}
	}
}

// HermitianPart replaces the n×n matrix a by (a + aᴴ)/2.
func HermitianPart[T Scalar](a []T, n int) {
	if !IsComplex[T]() && n >= tileWidth {
		kernel.Mirror(Floats(a), n, 1)
		return
	}
	for i := range n {
		row, above := a[i*n:][:i], i
		for j, x := range row {
			x = Times(0.5, x) + Times(0.5, Conj(a[above]))
			row[j], a[above] = x, Conj(x)
			above += n
		}
		a[above] = Of[T](Re(a[above]), 0)
	}
}

// SkewPart replaces the n×n matrix a by (a − aᴴ)/2.
func SkewPart[T Scalar](a []T, n int) {
	if !IsComplex[T]() && n >= tileWidth {
		kernel.Mirror(Floats(a), n, -1)
		return
	}
	for i := range n {
		row, above := a[i*n:][:i+1], i
		for j, x := range row {
			x = Times(0.5, x-Conj(a[above]))
			a[above], row[j] = -Conj(x), x
			above += n
		}
	}
}
