package result

import (
	"cmp"
	"iter"
	"slices"

	"github.com/cartan/cartan/internal/store/result/wire"
)

// Columns gives a result's rows, or the rows at its events, one saved name at a time.
//
// A store keeps whole rows, so a pass over it for each name would take time in the
// square of their number. Many small names are therefore copied first, in blocks of
// rows. A block has a 1 or 0 for each row, which says whether it was reached, and then
// each name's values in all of its rows.
type Columns struct {
	reader *Reader
	// source yields the n floats from first on of each row, or nil for one that was not reached.
	source  func(first, n int) iter.Seq[[]float64]
	offsets []int

	// blocks is nil if each name is read from the store.
	blocks          *spool
	rows, blockRows int
	err             error
}

const (
	// A pass over the store for each name is quick enough up to fewNames, or if a name has largeName floats on average.
	fewNames  = 16
	largeName = windowBytes / 8 / 8
	// blockFloats is the size of a block, unless one row is larger.
	blockFloats = 1 << 19
)

// RowColumns returns the Rows rows of each member in turn. The caller must close them.
func (r *Result) RowColumns() *Columns {
	reader := r.NewReader()
	return newColumns(reader, r.Members()*r.Rows, func(first, n int) iter.Seq[[]float64] {
		return func(yield func([]float64) bool) {
			for member := range r.Members() {
				for row := range r.Rows {
					if x, _ := reader.RowPart(member, row, first, n); !yield(x) {
						return
					}
				}
			}
		}
	})
}

// EventColumns returns the saved values at all events. The caller must close them.
func (r *Result) EventColumns() *Columns {
	reader := r.NewReader()
	return newColumns(reader, r.EventCount, func(first, n int) iter.Seq[[]float64] {
		return func(yield func([]float64) bool) {
			for _, e := range reader.AllEvents() {
				if !yield(e.Values[first:][:n]) {
					return
				}
			}
		}
	})
}

func newColumns(reader *Reader, rows int, source func(first, n int) iter.Seq[[]float64]) *Columns {
	c := &Columns{reader: reader, source: source, offsets: Offsets(reader.result.Saved), rows: rows}
	names := len(reader.result.Saved)
	if rowFloats := c.offsets[names]; names > fewNames && rowFloats < largeName*names {
		c.blocks, c.blockRows = &spool{dir: reader.store.log.dir}, max(1, blockFloats/(1+rowFloats))
		if c.copyToBlocks(rowFloats) != nil {
			_ = c.blocks.close() // the disk has no room for the copy, but the slow way needs none
			c.blocks = nil
		}
	}
	return c
}

func (c *Columns) copyToBlocks(rowFloats int) error {
	block, done := make([]float64, min(c.rows, c.blockRows)*(1+rowFloats)), 0
	for x := range c.source(0, rowFloats) {
		row := done % c.blockRows
		rows := min(c.blockRows, c.rows-(done-row))
		if block[row] = 0; x != nil {
			block[row] = 1
			for i, first := range c.offsets[:len(c.offsets)-1] {
				n := c.offsets[i+1] - first
				copy(block[rows*(1+first)+row*n:], x[first:][:n])
			}
		}
		if done++; row == rows-1 {
			if _, err := c.blocks.Write(wire.Bytes(block[:rows*(1+rowFloats)])); err != nil {
				return err
			}
		}
	}
	return nil
}

// Of yields the floats of saved name i in each row, or nil for a row that was not
// reached. They are valid until the next row.
func (c *Columns) Of(i int) iter.Seq[[]float64] {
	first, n := c.offsets[i], c.offsets[i+1]-c.offsets[i]
	if c.blocks == nil {
		return c.source(first, n)
	}
	return func(yield func([]float64) bool) {
		var reached, values []float64
		read := func(dst []float64, at, n int) []float64 {
			dst = slices.Grow(dst[:0], n+1)[:n]
			_, err := c.blocks.ReadAt(wire.Bytes(dst), 8*int64(at))
			c.err = cmp.Or(c.err, err)
			return dst
		}
		for done := 0; done < c.rows && c.err == nil; done += c.blockRows {
			rows, start := min(c.blockRows, c.rows-done), done*(1+c.offsets[len(c.offsets)-1])
			reached, values = read(reached, start, rows), read(values, start+rows*(1+first), rows*n)
			for row := range rows {
				x := values[row*n:][:n]
				if reached[row] == 0 {
					x = nil
				}
				if !yield(x) {
					return
				}
			}
		}
	}
}

// Close frees the copy, and returns the first error in reading.
func (c *Columns) Close() error {
	if c.blocks != nil {
		c.err = cmp.Or(c.err, c.blocks.close())
	}
	return cmp.Or(c.reader.Err(), c.err)
}
