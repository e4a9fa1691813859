package linalg

// A Matrix is a view of some entries, which can be turned or cut without a copy.
type Matrix[T Scalar] struct {
	Rows, Columns int
	// Entry (i, j) is data[i·rowStep + j·columnStep], or its conjugate.
	data                []T
	rowStep, columnStep int
	conjugated          bool
}

// MatrixOf views entries that are stored row by row.
func MatrixOf[T Scalar](data []T, rows, columns int) Matrix[T] {
	return Matrix[T]{Rows: rows, Columns: columns, data: data[:rows*columns], rowStep: columns, columnStep: 1}
}

// T returns the transpose.
func (a Matrix[T]) T() Matrix[T] {
	a.Rows, a.Columns, a.rowStep, a.columnStep = a.Columns, a.Rows, a.columnStep, a.rowStep
	return a
}

// Conj returns the complex conjugate.
func (a Matrix[T]) Conj() Matrix[T] {
	a.conjugated = !a.conjugated
	return a
}

// H returns the conjugate transpose.
func (a Matrix[T]) H() Matrix[T] { return a.T().Conj() }

// Block returns the part that starts at entry (i, j), with so many rows and columns.
func (a Matrix[T]) Block(i, j, rows, columns int) Matrix[T] {
	a.data, a.Rows, a.Columns = a.data[min(len(a.data), i*a.rowStep+j*a.columnStep):], rows, columns
	return a
}

// At returns entry (i, j).
func (a Matrix[T]) At(i, j int) T {
	x := a.data[i*a.rowStep+j*a.columnStep]
	if a.conjugated {
		return Conj(x)
	}
	return x
}
