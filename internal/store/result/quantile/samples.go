// Package quantile finds exact quantiles of more numbers than memory holds.
//
// The numbers belong to cells, and come in rows of neighbouring cells. A Writer lists them
// in any order, and Find reads the list as often as it must.
package quantile

import (
	"bufio"
	"errors"
	"io"
	"math"

	"github.com/cartan/cartan/internal/store/result/wire"
)

// A list is a series of records. A record is a head of 64 bits, with the first cell and the
// number of rows, and then those rows. Checkpoints and parts hold such lists.
const (
	countBits = 20
	// bufferFloats keeps the rows of a record below 2^countBits.
	bufferFloats = 8 << 10
)

// A Writer lists rows. Each Write that it makes holds whole records, so several
// writers may share an output whose writes do not interleave.
type Writer struct {
	out    io.Writer
	buffer []float64
	// head is the place in the buffer of the latest record, which has rows from the given cell on.
	head, cell, rows int
}

// NewWriter returns a writer to out.
func NewWriter(out io.Writer) *Writer { return &Writer{out: out} }

// Add lists the numbers of some cells, from the given one on.
func (w *Writer) Add(cell int, row []float64) error {
	if w.rows == 0 || cell != w.cell {
		w.head, w.cell, w.rows = len(w.buffer), cell, 0
		w.buffer = append(w.buffer, 0)
	}
	w.rows++
	w.buffer[w.head] = math.Float64frombits(uint64(cell)<<countBits | uint64(w.rows))
	if w.buffer = append(w.buffer, row...); len(w.buffer) < bufferFloats {
		return nil
	}
	return w.Flush()
}

// Flush writes what is buffered.
func (w *Writer) Flush() error {
	_, err := w.out.Write(wire.Bytes(w.buffer))
	w.buffer, w.rows = w.buffer[:0], 0
	return err
}

// A list holds the numbers of the cells from lo to hi−1. Its rows are cut to those cells.
type list struct {
	*io.SectionReader
	lo, hi int
}

// each passes all records to visit, with the first cell and the length of their rows. A whole row has so many cells.
func (l list) each(cells int, visit func(cell, width int, rows []float64) error) error {
	in := bufio.NewReaderSize(io.NewSectionReader(l, 0, l.Size()), 256<<10)
	head, rows := make([]float64, 1), make([]float64, bufferFloats+cells)
	for {
		if _, err := io.ReadFull(in, wire.Bytes(head)); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		raw := math.Float64bits(head[0])
		cell, count := int(raw>>countBits), int(raw&(1<<countBits-1))
		width := min(cells-cell%cells, l.hi-cell)
		if cell < l.lo || cell >= l.hi || count*width > len(rows) {
			return wire.ErrMalformed
		}
		if _, err := io.ReadFull(in, wire.Bytes(rows[:count*width])); err != nil {
			return err
		}
		if err := visit(cell, width, rows[:count*width]); err != nil {
			return err
		}
	}
}
