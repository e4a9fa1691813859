package part

import (
	"errors"
	"io"
	"os"
	"sync"

	"github.com/cartan/cartan/internal/store/result/wire"
	"github.com/cartan/cartan/internal/store/safefile"
)

// pageRows is the most output times that a merge keeps in memory.
const pageRows = 1 << 16

// times are a run's output times. A long list stays in a nameless file, with
// one page of it in memory.
type times struct {
	mu    sync.Mutex
	rows  int
	first int
	page  []float64
	file  *os.File
	err   error
}

func keepTimes(r io.Reader, rows int, dir string) (t *times, err error) {
	t = &times{rows: rows, page: make([]float64, min(rows, pageRows))}
	if rows <= pageRows {
		_, err := io.ReadFull(r, wire.Bytes(t.page))
		return t, err
	}
	if t.file, err = safefile.Scratch(dir); err != nil {
		return nil, err
	}
	if _, err := io.CopyN(t.file, r, 8*int64(rows)); err != nil {
		if _, writing := errors.AsType[*os.PathError](err); writing {
			err = safefile.ExplainScratch(dir, err)
		}
		return nil, errors.Join(err, t.close())
	}
	t.first = -pageRows
	return t, nil
}

func (t *times) at(row int) float64 {
	if t.file == nil {
		return t.page[row]
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if first := row - row%pageRows; first != t.first {
		t.first = first
		if _, err := t.file.ReadAt(wire.Bytes(t.page[:min(pageRows, t.rows-first)]), 8*int64(first)); err != nil {
			t.err = err
		}
	}
	return t.page[row-t.first]
}

// close also reports a time that could not be read.
func (t *times) close() error {
	if t.file == nil {
		return nil
	}
	return errors.Join(t.err, t.file.Close())
}
