package sparse

import (
	"cmp"
	"slices"
)

// An Entry is a value at its place.
type Entry struct {
	Row, Column int32
	Value       float64
}

// A compressed matrix lists its entries row by row, by rising column, and has no zeros among them. It never changes.
type compressed struct {
	rows, columns int
	// The entries of row i are those from starts[i] up to starts[i+1].
	starts, index []int32
	values        []float64
}

// compress makes a matrix of what add appends for each row, in any order. Entries at one place are summed.
func compress(rows, columns int, add func(dst []Entry, row int) []Entry) *compressed {
	c := &compressed{rows: rows, columns: columns, starts: make([]int32, rows+1)}
	var row []Entry
	for i := range rows {
		row = add(row[:0], i)
		slices.SortStableFunc(row, func(a, b Entry) int { return cmp.Compare(a.Column, b.Column) })
		for k := 0; k < len(row); {
			e := row[k]
			for k++; k < len(row) && row[k].Column == e.Column; k++ {
				e.Value += row[k].Value
			}
			if e.Value != 0 {
				c.index, c.values = append(c.index, e.Column), append(c.values, e.Value)
			}
		}
		c.starts[i+1] = int32(len(c.index))
	}
	return c
}

// compressEntries is compress for entries in any order.
func compressEntries(rows, columns int, entries []Entry) *compressed {
	ends, sorted := make([]int32, rows+1), make([]Entry, len(entries))
	for _, e := range entries {
		ends[e.Row+1]++
	}
	for i := range rows {
		ends[i+1] += ends[i]
	}
	next := slices.Clone(ends)
	for _, e := range entries {
		sorted[next[e.Row]] = e
		next[e.Row]++
	}
	return compress(rows, columns, func(dst []Entry, i int) []Entry { return append(dst, sorted[ends[i]:ends[i+1]]...) })
}

func (c *compressed) isNumber() bool { return c.rows == 1 && c.columns == 1 }

// isMultipleOfIdentity is false for a matrix of zeros.
func (c *compressed) isMultipleOfIdentity() bool {
	if c.rows != c.columns || len(c.values) != c.rows {
		return false
	}
	for i, x := range c.values {
		if int(c.starts[i]) != i || int(c.index[i]) != i || x != c.values[0] {
			return false
		}
	}
	return true
}

// A piece is the Kronecker product I ⊗ core ⊗ I, with identities of the sizes outer and inner.
// If the core is a number, inner is 1.
type piece struct {
	outer, inner int
	core         *compressed
}

func (p piece) rows() int    { return p.outer * p.core.rows * p.inner }
func (p piece) columns() int { return p.outer * p.core.columns * p.inner }

// without takes factors out of the two identities.
func (p piece) without(outer, inner int) piece {
	if p.core.isNumber() {
		return piece{p.outer / outer / inner, 1, p.core}
	}
	return piece{p.outer / outer, p.inner / inner, p.core}
}

// appendRows appends the entries of the rows from lo up to hi.
func (p piece) appendRows(dst []Entry, lo, hi int) []Entry {
	c := p.core
	block, r, within := lo/p.inner/c.rows, lo/p.inner%c.rows, lo%p.inner
	for i := lo; i < hi; i++ {
		first := block*c.columns*p.inner + within
		for k := c.starts[r]; k < c.starts[r+1]; k++ {
			dst = append(dst, Entry{int32(i), int32(first + int(c.index[k])*p.inner), c.values[k]})
		}
		if within++; within == p.inner {
			if within, r = 0, r+1; r == c.rows {
				block, r = block+1, 0
			}
		}
	}
	return dst
}

func (p piece) appendRow(dst []Entry, i int) []Entry { return p.appendRows(dst, i, i+1) }

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
