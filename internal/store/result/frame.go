package result

import (
	"encoding/binary"
	"io"
	"math"
	"slices"

	"github.com/cartan/cartan/internal/solver/outcome"
	"github.com/cartan/cartan/internal/store/result/wire"
)

// A store keeps all output in a log: a list of frames that only grows. The members
// are split into groups of neighbours, and a frame holds pieces of the output of one
// group. Checkpoints hold the log as it is, so this file is part of their format.
//
//	head       the group, the link to its previous frame, and the sizes of the next two
//	directory  for each piece: its member within the group, its first row, its
//	           numbers of rows and events, its floats of final state, its outcome if any
//	payload    for each piece: its rows, its events (index, time, row), its final state
//
// A link is a frame's offset plus one, and zero ends the chain.
type frameHead struct {
	group, previous, directory, payload int64
}

const (
	frameHeadBytes = 32
	// groupBytes and maxGroupBits fix which members share a group, which a log does not record.
	groupBytes   = 32 << 10
	maxGroupBits = 8
	// eventHead is the number of floats before an event's values.
	eventHead = 2
)

// groupBits returns log₂ of the number of members in a group.
func groupBits(h *Header) int {
	memberBytes := 8 * float64(h.Rows) * float64(h.RowFloats())
	groupBits := 0
	for groupBits < maxGroupBits && 1<<groupBits < h.Members() && memberBytes*float64(int(2)<<groupBits) <= groupBytes {
		groupBits++
	}
	return groupBits
}

func (f frameHead) encode() (b [frameHeadBytes]byte) {
	for i, x := range [...]int64{f.group, f.previous, f.directory, f.payload} {
		binary.LittleEndian.PutUint64(b[8*i:], uint64(x))
	}
	return b
}

func (f frameHead) size() int64 { return frameHeadBytes + f.directory + f.payload }

// readFrameHead reads the head of the frame at offset, in a log of the given size.
func readFrameHead(log io.ReaderAt, offset, size int64) (frameHead, error) {
	var b [frameHeadBytes]byte
	if _, err := log.ReadAt(b[:], offset); err != nil {
		return frameHead{}, err
	}
	field := func(i int) int64 { return int64(binary.LittleEndian.Uint64(b[8*i:])) }
	f := frameHead{field(0), field(1), field(2), field(3)}
	if min(f.group, f.previous, f.directory, f.payload) < 0 || max(f.directory, f.payload) > size ||
		f.previous > offset || f.size() > size-offset {
		return frameHead{}, wire.ErrMalformed
	}
	return f, nil
}

// A piece is a contiguous part of one member's output.
type piece struct {
	member, firstRow, rows, events, stateFloats int
	outcome                                     []byte
	// offset is where its payload starts in the log, and frameEnd where its frame ends.
	offset, frameEnd int64
	// payload is set if the reader has it in memory.
	payload []byte
}

// appendEntry describes a member's buffer in a directory.
func (b *buffer) appendEntry(directory []byte, member int) []byte {
	directory = wire.AppendCount(directory, member)
	directory = wire.AppendCount(wire.AppendCount(directory, b.firstRow), b.rowCount)
	directory = wire.AppendCount(wire.AppendCount(directory, b.eventCount), len(b.state))
	return wire.AppendBlob(directory, b.outcome)
}

// readPieces reads the directory of the frame at offset, and decodes it into the memory of pieces.
func (s *Store) readPieces(pieces []piece, f frameHead, offset int64) ([]piece, error) {
	directory := make([]byte, f.directory)
	if _, err := s.log.ReadAt(directory, offset+frameHeadBytes); err != nil {
		return nil, err
	}
	return s.appendPieces(pieces[:0], f, offset, directory)
}

// appendPieces decodes the directory of the frame at offset.
func (s *Store) appendPieces(pieces []piece, f frameHead, offset int64, directory []byte) ([]piece, error) {
	at, end := offset+frameHeadBytes+f.directory, offset+f.size()
	d := wire.NewDecoder(directory)
	lastMember, maxRows, maxEvents := s.groupMembers(int(f.group))-1, int(f.payload/8)/max(s.rowFloats, 1), int(f.payload/8)/(eventHead+s.rowFloats)
	for d.More() {
		pieces = append(pieces, piece{offset: at, frameEnd: end})
		p := &pieces[len(pieces)-1]
		p.member = d.Count(lastMember)
		p.firstRow = d.Count(s.header.Rows)
		p.rows = d.Count(s.header.Rows - p.firstRow)
		p.events = d.Count(maxEvents)
		p.stateFloats = d.Count(int(f.payload / 8))
		p.outcome = d.Blob()
		at += 8 * int64(p.rows*s.rowFloats+p.events*(eventHead+s.rowFloats)+p.stateFloats)
		if at > end || s.rowFloats > 0 && p.rows > maxRows {
			d.Fail()
		}
	}
	if at != end {
		d.Fail()
	}
	return pieces, d.Err()
}

// causes numbers the causes of failure from 1. New ones go at the end.
var causes = []error{
	outcome.ErrBadStart, outcome.ErrOffSpace, outcome.ErrRepresentative, outcome.ErrNotFinite,
	outcome.ErrStepTooSmall, outcome.ErrStepTooLong, outcome.ErrMaxSteps, outcome.ErrLeftSpace,
	outcome.ErrNoConvergence, outcome.ErrBadJump, outcome.ErrEventsPileUp, outcome.ErrBadSetting,
}

// AppendStats encodes a run's work.
func AppendStats(b []byte, s outcome.Stats) []byte {
	return wire.AppendCount(wire.AppendCount(wire.AppendCount(b, s.Steps), s.Rejected), s.Evaluations)
}

// DecodeStats undoes AppendStats.
func DecodeStats(d *wire.Decoder) outcome.Stats {
	return outcome.Stats{Steps: d.Int64(), Rejected: d.Int64(), Evaluations: d.Int64()}
}

// AppendOutcome encodes all of an outcome but its State, and its Values only if asked.
func AppendOutcome(b []byte, o *outcome.Outcome, values bool) []byte {
	b = wire.AppendFloat(append(b, byte(o.Status)), o.T)
	b = wire.AppendFloats(AppendStats(b, o.Stats), o.Drift)
	if values {
		b = wire.AppendFloats(b, o.Values)
	} else {
		b = append(b, 0)
	}
	b = wire.AppendCount(b, len(o.Notices))
	for _, n := range o.Notices {
		b = wire.AppendFloat(wire.AppendCount(wire.AppendCount(b, int(n.Kind)), n.State+1), n.Value)
		if n.Kind.NamesEntry() {
			b = wire.AppendCount(b, n.Entry)
		}
	}
	if o.Status != outcome.Failed {
		return b
	}
	f, atStart := o.Failure, 0
	if f.AtStart {
		atStart = 1
	}
	b = wire.AppendFloat(b, f.T)
	for _, n := range [...]int{f.State + 1, f.Event + 1, atStart, slices.Index(causes, f.Cause) + 1} {
		b = wire.AppendCount(b, n)
	}
	return wire.AppendBlob(wire.AppendBlob(b, f.What), f.Remedy)
}

// DecodeOutcome undoes AppendOutcome, and reuses o's slices.
func DecodeOutcome(o *outcome.Outcome, b []byte, h *Header) error {
	const maxIndex = 1 << 30
	d := wire.NewDecoder(b)
	o.Status = outcome.Status(d.Count(int(outcome.Failed)))
	o.T = d.Float()
	o.Stats = DecodeStats(&d)
	o.Drift = d.Floats(o.Drift)
	o.Values = d.Floats(o.Values)
	o.Notices, o.Failure = o.Notices[:0], nil
	for range d.Length(10) {
		n := outcome.Notice{Kind: outcome.NoticeKind(d.Count(255)), State: d.Count(maxIndex) - 1, Value: d.Float()}
		if n.Kind.NamesEntry() {
			n.Entry = d.Count(math.MaxInt)
		}
		o.Notices = append(o.Notices, n)
	}
	if o.Status == outcome.Failed {
		f := &outcome.Failure{T: d.Float(), State: d.Count(maxIndex) - 1, Event: d.Count(len(h.Events)) - 1, AtStart: d.Count(1) == 1}
		if cause := d.Count(len(causes)); cause > 0 {
			f.Cause = causes[cause-1]
		}
		f.What, f.Remedy = string(d.Blob()), string(d.Blob())
		o.Failure = f
	}
	if o.Status == outcome.Running || len(o.Drift) > len(h.Conserved) || len(o.Values) > 0 && len(o.Values) != h.RowFloats() {
		d.Fail()
	}
	return d.Err()
}
