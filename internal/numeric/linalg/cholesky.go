package linalg

import "math"

// smallCholesky is the most rows that are factored or inverted without matrix products.
const smallCholesky = 16

// Cholesky sets dst to the lower triangular L with a = L·Lᴴ and a positive
// diagonal. It reads the lower triangle of the n×n matrix a. dst may be a.
func Cholesky[T Scalar](dst, a []T, n int) error {
	if !Finite(a[:n*n]) {
		return fail(dst[:n*n], ErrNotFinite)
	}
	copy(dst, a[:n*n])
	if !factorLower(MatrixOf(dst, n, n)) {
		return fail(dst[:n*n], ErrNotDefinite)
	}
	for i := range n {
		clear(dst[i*n+i+1 : (i+1)*n])
	}
	return nil
}

// factorLower replaces the lower triangle of a by Cholesky's factor, and overwrites the rest.
func factorLower[T Scalar](a Matrix[T]) (definite bool) {
	if a.Rows <= smallCholesky {
		return factorRows(&a)
	}
	k := halve(a.Rows)
	m := a.Rows - k
	first, below, beside, last := a.Block(0, 0, k, k), a.Block(k, 0, m, k), a.Block(0, k, k, m), a.Block(k, k, m, m)
	if !factorLower(first) {
		return false
	}
	// L₂₁ᴴ = L₁₁⁻¹A₂₁ᴴ is found above the diagonal, where its rows are contiguous.
	beside.setAdjoint(&below)
	triangle[T]{Matrix: first}.solve(beside)
	below.setAdjoint(&beside)
	(&blocked[T]{dst: &last, a: &below, b: &beside, sign: -1, add: true, lower: true}).run()
	return factorLower(last)
}

func factorRows[T Scalar](a *Matrix[T]) (definite bool) {
	var reciprocals [smallCholesky]float64
	for i := range a.Rows {
		row := a.row(i)
		pivot := Re(row[i])
		for j := range i {
			x := row[j]
			for k, known := range a.row(j)[:j] {
				x -= Conj(known) * row[k]
			}
			row[j] = Times(reciprocals[j], x)
			pivot -= Abs2(row[j])
		}
		if !(pivot > 0) {
			return false
		}
		root := math.Sqrt(pivot)
		row[i], reciprocals[i] = Of[T](root, 0), 1/root
	}
	return true
}

// InvertLower sets dst to the inverse of Cholesky's n×n factor l.
func InvertLower[T Scalar](dst, l []T, n int) {
	clear(dst[:n*n])
	invertLower(MatrixOf(dst, n, n), MatrixOf(l, n, n))
}

func invertLower[T Scalar](x, l Matrix[T]) {
	if l.Rows <= smallCholesky {
		for i := range l.Rows {
			row, inverse := x.row(i), 1/Re(l.row(i)[i])
			addRows(row[:i], l.row(i)[:i], x.data, x.rowStep)
			Scale(row, -inverse, row[:i])
			row[i] = Of[T](inverse, 0)
		}
		return
	}
	k := halve(l.Rows)
	m := l.Rows - k
	first, below := x.Block(0, 0, k, k), x.Block(k, 0, m, k)
	invertLower(first, l.Block(0, 0, k, k))
	invertLower(x.Block(k, k, m, m), l.Block(k, k, m, m))
	SubProduct(below, l.Block(k, 0, m, k), first)
	triangle[T]{Matrix: l.Block(k, k, m, m)}.solve(below)
}
