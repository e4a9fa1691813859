package linalg

import "math"

// Cholesky sets dst to the lower triangular L with a = L·Lᴴ and a positive
// diagonal. It reads the lower triangle of the n×n matrix a. dst may be a.
func Cholesky[T Scalar](dst, a []T, n int) error {
	if !Finite(a[:n*n]) {
		return fail(dst[:n*n], ErrNotFinite)
	}
	for i := range n {
		row := dst[i*n : (i+1)*n]
		pivot := Re(a[i*n+i])
		for j := range i {
			row[j] = Times(1/Re(dst[j*n+j]), a[i*n+j]-Dot(dst[j*n:j*n+j], row))
			pivot -= Abs2(row[j])
		}
		if !(pivot > 0) {
			return fail(dst[:n*n], ErrNotDefinite)
		}
		row[i] = Of[T](math.Sqrt(pivot), 0)
		clear(row[i+1:])
	}
	return nil
}

// InvertLower sets dst to the inverse of Cholesky's n×n factor l.
func InvertLower[T Scalar](dst, l []T, n int) {
	clear(dst[:n*n])
	for i := range n {
		row, inverse := dst[i*n:i*n+i], 1/Re(l[i*n+i])
		addRows(row, l[i*n:i*n+i], dst, n)
		Scale(row, -inverse, row)
		dst[i*n+i] = Of[T](inverse, 0)
	}
}
