package part

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"slices"

	"github.com/cartan/cartan/internal/solver/outcome"
	"github.com/cartan/cartan/internal/store/result"
	"github.com/cartan/cartan/internal/store/result/wire"
)

// A replay passes a part's rows, events and outcomes to a store, as the solver would.
type replay struct {
	*file
	store       *result.Store
	records     *bufio.Reader
	arrays      []*bufio.Reader
	record      []byte
	row, floats []float64
	outcome     outcome.Outcome
}

func (f *file) replay(store *result.Store) (err error) {
	p := &replay{file: f, store: store, arrays: make([]*bufio.Reader, len(f.Saved))}
	if p.records, err = f.stream(recordsEntry); err != nil {
		return err
	}
	for i, v := range f.Saved {
		if p.arrays[i], err = f.array(ArrayName(v)); err != nil {
			return err
		}
	}
	for i := range f.Members() {
		if err := p.member(f.Shard.Member(i)); err != nil {
			return err
		}
	}
	return f.verify()
}

func (p *replay) member(member int) error {
	size, err := binary.ReadUvarint(p.records)
	if err != nil || size > uint64(p.size) {
		return wire.ErrMalformed
	}
	p.record = slices.Grow(p.record[:0], int(size))[:size]
	if _, err := io.ReadFull(p.records, p.record); err != nil {
		return err
	}
	d := wire.NewDecoder(p.record)
	rows, events, stateFloats := d.Count(p.Rows), d.Count(int(p.size)), d.Count(int(p.size))
	if err := errors.Join(result.DecodeOutcome(&p.outcome, d.Blob(), &p.Header), d.Err(), p.store.SkipTo(member)); err != nil {
		return err
	}
	for row := range p.Rows {
		if err = p.readRow(); err == nil && row < rows {
			err = p.store.Row(member, row, 0, p.row)
		}
		if err != nil {
			return err
		}
	}
	for range events {
		if p.floats, err = p.readFloats(p.floats, p.records, 2+p.RowFloats()); err != nil {
			return err
		}
		if index := p.floats[0]; !(index >= 0 && index < float64(len(p.Events))) {
			return wire.ErrMalformed
		}
		if err := p.store.Event(member, int(p.floats[0]), p.floats[1], p.floats[2:]); err != nil {
			return err
		}
	}
	if p.outcome.State, err = p.readFloats(p.outcome.State, p.records, stateFloats); err != nil {
		return err
	}
	return p.store.End(member, &p.outcome)
}

func (p *replay) readRow() (err error) {
	p.row = p.row[:0]
	for i, v := range p.Saved {
		if p.floats, err = p.readFloats(p.floats, p.arrays[i], v.Floats()); err != nil {
			return err
		}
		p.row = append(p.row, p.floats...)
		if len(v.Grid) > 0 {
			result.Transpose(p.row[len(p.row)-len(p.floats):], p.floats, v.SiteFloats())
		}
	}
	return nil
}
