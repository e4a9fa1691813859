package linalg

import "github.com/cartan/cartan/internal/numeric/parallel"

// A Turn says how a factor of a product differs from the matrix that is stored.
type Turn struct{ Transpose, Conjugate bool }

// A ProductPlan describes a product of M×K by K×N that is computed many times.
type ProductPlan struct {
	M, K, N     int
	Left, Right Turn
	// Complex is said of all three matrices, unless RealLeft makes an exception. The right factor then has no turn.
	Complex, RealLeft bool
	// SameMatrix says that both factors are turns of one matrix.
	SameMatrix bool
}

// New returns a function that sets dst to the product of the stored matrices a and b, each given as floats.
// Only one goroutine may call it. It shares a large product among threads, which changes no bits.
func (p ProductPlan) New(threads int) func(dst, a, b []float64) {
	switch {
	case p.RealLeft:
		// A real matrix acts alike on real and imaginary parts, which stand side by side as columns.
		p.N *= 2
	case p.Complex:
		return newProduct[complex128](p, threads)
	}
	return newProduct[float64](p, threads)
}

func turned[T Scalar](stored []float64, rows, columns int, turn Turn) Matrix[T] {
	a := MatrixOf(View[T](stored), rows, columns)
	if turn.Transpose {
		a = MatrixOf(View[T](stored), columns, rows).T()
	}
	a.conjugated = turn.Conjugate
	return a
}

// A task of a thread is at least taskWork multiply-adds, and a multiple of taskRows rows.
const taskWork, taskRows = 1 << 18, 48

// tallColumns is the most columns for which AᴴB is left to [Tall].
const tallColumns = 32

func newProduct[T Scalar](p ProductPlan, threads int) func(dst, a, b []float64) {
	var dst, a, b Matrix[T]
	multiply := func() { Product(dst, a, b) }
	switch height := taskRows * (1 + taskWork/(taskRows*p.K*p.N)); {
	case p.N == 1 && p.Left.Transpose:
		multiply = func() { rowTimes(dst.data, b.T(), a.T()) }
	case p.M == 1 && !p.Right.Transpose:
		multiply = func() { rowTimes(dst.data, a, b) }
	case p.N == 1 && p.K*parts[T]() >= longDot:
		dots := newRowDots[T](p.K)
		multiply = func() { dots(dst.data, a, b) }
	case p.M == p.N && p.N <= tallColumns && p.K >= 8*p.N && p.Left.Transpose && !p.Right.Transpose &&
		(!p.Complex || p.Left.Conjugate && !p.Right.Conjugate):
		tall := NewTall[T](p.K, p.N)
		multiply = func() { tall.Overlaps(Overlap[T]{dst.data, a.data, b.data}) }
	case p.SameMatrix && p.Left.Transpose != p.Right.Transpose && (p.Left.Conjugate != p.Right.Conjugate || !p.Complex):
		multiply = func() { HermitianProduct(dst, a, b) }
	case threads > 1 && p.M >= 2*height:
		task := func(_, i int) {
			rows := min(height, p.M-i*height)
			Product(dst.Block(i*height, 0, rows, p.N), a.Block(i*height, 0, rows, p.K), b)
		}
		multiply = func() { parallel.For(threads, (p.M+height-1)/height, task) }
	}
	return func(product, left, right []float64) {
		dst, a, b = turned[T](product, p.M, p.N, Turn{}), turned[T](left, p.M, p.K, p.Left), turned[T](right, p.K, p.N, p.Right)
		multiply()
	}
}

// rowTimes sets dst to a row times a matrix whose own rows are contiguous.
func rowTimes[T Scalar](dst []T, row, b Matrix[T]) {
	// A tile of one row waits for its own sums, so whole blocks of columns go to the long-vector kernel.
	done := 0
	if !row.conjugated && !b.conjugated && row.Columns >= 4 {
		done = len(dst) - len(dst)%(block/parts[T]())
		clear(dst[:done])
		addRows(dst[:done], row.data[:row.Columns], b.data, b.rowStep)
	}
	Product(MatrixOf(dst[done:], 1, len(dst)-done), row, b.Block(0, done, b.Rows, len(dst)-done))
}

// newRowDots returns a function that sets dst to a matrix times a column of k entries, by a dot product for each row.
func newRowDots[T Scalar](k int) func(dst []T, a, column Matrix[T]) {
	if !IsComplex[T]() {
		return func(dst []T, a, column Matrix[T]) { Mul(dst, a.data, column.data, len(dst), k, 1) }
	}
	// As floats, Re(w·z) is the dot product of w with conj(z), and Im(w·z) that with i·conj(z).
	re, im := make([]float64, 2*k), make([]float64, 2*k)
	return func(dst []T, a, column Matrix[T]) {
		sign := 1.0
		if a.conjugated {
			sign = -1
		}
		for l := range k {
			z := column.At(l, 0)
			re[2*l], re[2*l+1], im[2*l], im[2*l+1] = Re(z), -sign*Im(z), Im(z), sign*Re(z)
		}
		for i := range dst {
			row := Floats(a.data[i*k:][:k])
			dst[i] = Of[T](Dot(row, re), Dot(row, im))
		}
	}
}
