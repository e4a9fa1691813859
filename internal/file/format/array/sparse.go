package array

import "fmt"

// Places has the row and the column of each entry of a sparse matrix. Entries at one place add up.
type Places struct{ Row, Column []int32 }

// CheckSparse returns an *Error unless a sparse matrix with so many entries is within the limits.
func CheckSparse(rows, columns, entries int) error {
	switch {
	case rows <= 0 || columns <= 0:
		return &Error{Message: "the matrix is empty", Remedy: "Save one that has rows and columns."}
	case max(rows, columns, entries) > MaxEntries:
		return &Error{Message: fmt.Sprintf("a matrix of %d×%d with %d entries is above the limit of %d for each of these", rows, columns, entries, MaxEntries),
			Remedy: "Save a smaller one."}
	}
	return nil
}

// NewSparse returns a matrix of zeros, with room for some entries.
func NewSparse(rows, columns int, isComplex bool, room int) *Array {
	a := &Array{Shape: []int{rows, columns}, Complex: isComplex, Places: &Places{make([]int32, 0, room), make([]int32, 0, room)}}
	a.Data = make([]float64, 0, room*a.Parts())
	return a
}

// Parts counts the floats of one entry.
func (a *Array) Parts() int {
	if a.Complex {
		return 2
	}
	return 1
}

// At returns entry i of Data.
func (a *Array) At(i int) complex128 {
	if a.Complex {
		return complex(a.Data[2*i], a.Data[2*i+1])
	}
	return complex(a.Data[i], 0)
}

// Add adds z to a place of a sparse matrix.
func (a *Array) Add(row, column int, z complex128) {
	if z == 0 {
		return
	}
	a.Places.Row, a.Places.Column = append(a.Places.Row, int32(row)), append(a.Places.Column, int32(column))
	if a.Data = append(a.Data, real(z)); a.Complex {
		a.Data = append(a.Data, imag(z))
	}
}

// Dense returns a sparse matrix with all its zeros. The caller sees to it that they are not too many.
func (a *Array) Dense() *Array {
	parts := a.Parts()
	dense := &Array{Shape: a.Shape, Complex: a.Complex, Data: make([]float64, a.Shape[0]*a.Shape[1]*parts)}
	for i, x := range a.Data {
		entry := int(a.Places.Row[i/parts])*a.Shape[1] + int(a.Places.Column[i/parts])
		dense.Data[entry*parts+i%parts] += x
	}
	return dense
}
