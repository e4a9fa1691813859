// Package sparse holds real matrices that are mostly zeros, and multiplies vectors by them.
//
// A matrix is a sum of pieces I ⊗ C ⊗ I, in which only the core C is stored. So the operator of one site among many,
// a sum of these, and the action of a matrix on one side of another take little memory and time to build.
package sparse

import (
	"crypto/sha256"
	"encoding/binary"
	"slices"
)

// A Matrix never changes. It has fewer than 2³¹ rows and columns.
type Matrix struct {
	Rows, Columns int
	// No two pieces have the same identities, and none is empty.
	pieces []piece
}

// Zeros returns a matrix with no entries.
func Zeros(rows, columns int) Matrix { return Matrix{Rows: rows, Columns: columns} }

// New returns the matrix of some entries, in any order. Those at one place are summed.
func New(rows, columns int, entries []Entry) Matrix {
	return ofPiece(piece{1, 1, compressEntries(rows, columns, entries)})
}

// FromDense takes every stride-th float of data for an entry, row by row.
func FromDense(rows, columns int, data []float64, stride int) Matrix {
	return byRows(rows, columns, func(dst []Entry, i int) []Entry {
		for j := range columns {
			if x := data[(i*columns+j)*stride]; x != 0 {
				dst = append(dst, Entry{Column: int32(j), Value: x})
			}
		}
		return dst
	})
}

// Identity returns that of n rows.
func Identity(n int) Matrix { return FromDense(1, 1, []float64{1}, 1).Widen(n, 1) }

// Band has values(0), values(1) and so on along the diagonal that lies k above the main one.
func Band(rows, columns, k int, values func(i int) float64) Matrix {
	return byRows(rows, columns, func(dst []Entry, i int) []Entry {
		if j := i + k; 0 <= j && j < columns {
			dst = append(dst, Entry{Column: int32(j), Value: values(min(i, j))})
		}
		return dst
	})
}

// Eye has ones along that diagonal.
func Eye(rows, columns, k int) Matrix {
	if rows == columns && k == 0 {
		return Identity(rows)
	}
	return Band(rows, columns, k, func(int) float64 { return 1 })
}

func byRows(rows, columns int, add func(dst []Entry, row int) []Entry) Matrix {
	return ofPiece(piece{1, 1, compress(rows, columns, add)})
}

// ofPiece writes a multiple of the identity in one way, with a number for its core.
func ofPiece(p piece) Matrix {
	m := Zeros(p.rows(), p.columns())
	if c := p.core; c.isMultipleOfIdentity() {
		m.pieces = []piece{{m.Rows, 1, &compressed{1, 1, []int32{0, 1}, []int32{0}, []float64{c.values[0]}}}}
	} else if len(c.values) > 0 {
		m.pieces = []piece{p}
	}
	return m
}

// Entries counts the entries that are not zero. A place at which several pieces meet counts for each.
func (m Matrix) Entries() (n int) {
	for _, p := range m.pieces {
		n += p.outer * len(p.core.values) * p.inner
	}
	return n
}

// A Tally measures the memory of matrices that may share their cores.
type Tally map[*compressed]bool

// Add returns the floats that some more matrices take.
func (t Tally) Add(matrices ...Matrix) (floats int) {
	for _, m := range matrices {
		for _, p := range m.pieces {
			if !t[p.core] {
				t[p.core], floats = true, floats+(3*len(p.core.values)+p.core.rows)/2
			}
		}
	}
	return floats
}

// appendRows appends the entries of the rows from lo up to hi, piece by piece.
func (m Matrix) appendRows(dst []Entry, lo, hi int) []Entry {
	for _, p := range m.pieces {
		dst = p.appendRows(dst, lo, hi)
	}
	return dst
}

// Row returns the entries of a row, by rising column.
func (m Matrix) Row(i int) []Entry {
	c := compress(1, m.Columns, func(dst []Entry, _ int) []Entry { return m.appendRows(dst, i, i+1) })
	return piece{1, 1, c}.appendRow(nil, 0)
}

// visit passes all entries to f, a few rows at a time. Those at one place are not yet summed.
func (m Matrix) visit(f func([]Entry)) {
	const rowsAtOnce = 64
	var entries []Entry
	for lo := 0; lo < m.Rows; lo += rowsAtOnce {
		entries = m.appendRows(entries[:0], lo, min(m.Rows, lo+rowsAtOnce))
		f(entries)
	}
}

// AddTo adds m to a dense matrix that has every stride-th float of dst.
func (m Matrix) AddTo(dst []float64, stride int) {
	m.visit(func(entries []Entry) {
		for _, e := range entries {
			dst[(int(e.Row)*m.Columns+int(e.Column))*stride] += e.Value
		}
	})
}

// Key is the same for two matrices only if they are equal, and were built alike.
func (m Matrix) Key() string {
	h := sha256.New()
	_ = binary.Write(h, binary.LittleEndian, []int64{int64(m.Rows), int64(m.Columns)}) // A hash takes every write.
	for _, p := range m.pieces {
		_ = binary.Write(h, binary.LittleEndian, slices.Concat([]int32{int32(p.outer), int32(p.inner)}, p.core.starts, p.core.index))
		_ = binary.Write(h, binary.LittleEndian, p.core.values)
	}
	return string(h.Sum(nil))
}
