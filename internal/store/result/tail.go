package result

import (
	"slices"

	"github.com/cartan/cartan/internal/store/result/wire"
)

// A Tail reads a single run's rows while another goroutine makes or restores them.
type Tail struct {
	store *Store
	// offset is that of the first frame that has not been read.
	offset int64
	pieces []piece
	floats []float64
}

// NewTail returns a tail that starts at the first row.
func (s *Store) NewTail() *Tail { return &Tail{store: s} }

// Hurry makes the store write its next row to the log at once, without waiting for a full buffer.
func (t *Tail) Hurry() { t.store.flushNext.Store(true) }

// Next passes the rows of the next frame to use, which only borrows them. It
// returns false if the log has no further whole frame yet.
func (t *Tail) Next(use func(row []float64)) (bool, error) {
	s := t.store
	s.log.Lock()
	size := s.log.size
	s.log.Unlock()
	head, err := readFrameHead(&s.log, t.offset, size)
	if err != nil {
		return false, nil // if the frame is damaged and not just unfinished, a Reader reports that
	}
	if t.pieces, err = s.readPieces(t.pieces, head, t.offset); err != nil {
		return false, err
	}
	for _, p := range t.pieces {
		t.floats = slices.Grow(t.floats[:0], p.rows*s.rowFloats)[:p.rows*s.rowFloats]
		if _, err := s.log.ReadAt(wire.Bytes(t.floats), p.offset); err != nil {
			return false, err
		}
		for row := range p.rows {
			use(t.floats[row*s.rowFloats:][:s.rowFloats])
		}
	}
	t.offset += head.size()
	return true, nil
}
