package result

import (
	"io"

	"github.com/cartan/cartan/internal/solver/outcome"
	"github.com/cartan/cartan/internal/store/result/wire"
)

// Log flushes the store and returns all that it holds, but the summary. A later
// log starts with the same bytes, and these may be read while the run goes on.
func (s *Store) Log() (*io.SectionReader, error) {
	err := s.Flush()
	return io.NewSectionReader(&s.log, 0, s.log.size), err
}

// Restore fills an empty store from the Log of one with the same header. Bytes
// that are no such log give wire.ErrMalformed or io.ErrUnexpectedEOF.
func (s *Store) Restore(log io.Reader) error {
	if _, err := io.Copy(&s.log, log); err != nil || s.tallies != nil {
		return err
	}
	var pieces []piece
	var end outcome.Outcome
	for offset := int64(0); offset < s.log.size; {
		head, err := readFrameHead(&s.log, offset, s.log.size)
		if err != nil {
			return err
		}
		if head.group > int64((s.members-1)>>s.groupBits) {
			return wire.ErrMalformed
		}
		if pieces, err = s.readPieces(pieces, head, offset); err != nil {
			return err
		}
		c := s.chain(int(head.group))
		for _, p := range pieces {
			if s.totals.events += p.events; len(p.outcome) == 0 {
				continue
			}
			if err := DecodeOutcome(&end, p.outcome, &s.header); err != nil {
				return err
			}
			s.countEnd(c, end.Stats, end.Drift, isTroubled(&end))
		}
		if head.previous != c.last || int(c.ended) > s.groupMembers(int(head.group)) {
			return wire.ErrMalformed
		}
		c.last = offset + 1
		offset += head.size()
	}
	return nil
}

// SkipTo flushes the store unless the member's group is open. A merge calls it before
// each member, since those of one shard lie far apart and would keep every group open.
func (s *Store) SkipTo(member int) error {
	if s.open[member>>s.groupBits] != nil {
		return nil
	}
	return s.Flush()
}
