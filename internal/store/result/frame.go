package result

import (
	"encoding/binary"
	"io"
	"slices"

	"github.com/cartan/cartan/internal/solver/outcome"
	"github.com/cartan/cartan/internal/store/result/wire"
)

// A store's log is a list of frames, each about one group of neighbouring
// members. Checkpoints hold the log as it is, so this file is part of their format.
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
	// groupBytes and mostGroupShift fix which members share a group, which a log does not say.
	groupBytes     = 32 << 10
	mostGroupShift = 8
	// eventHead is the number of floats before an event's values.
	eventHead = 2
)

// groupShift returns log₂ of the number of members in a group.
func groupShift(h *Header) int {
	memberBytes := 8 * float64(h.Rows) * float64(h.RowFloats())
	shift := 0
	for shift < mostGroupShift && 1<<shift < h.Members() && memberBytes*float64(int(2)<<shift) <= groupBytes {
		shift++
	}
	return shift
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

// A piece is a stretch of one member's output.
type piece struct {
	member, firstRow, rows, events, stateFloats int
	outcome                                     []byte
	// offset is where its payload starts in the log, and frameEnd where its frame ends.
	offset, frameEnd int64
	// payload is set if a reader has it at hand.
	payload []byte
}

// appendEntry describes a member's buffer in a directory.
func (b *buffer) appendEntry(directory []byte, member int) []byte {
	directory = wire.AppendCount(directory, member)
	directory = wire.AppendCount(wire.AppendCount(directory, b.firstRow), b.rowCount)
	directory = wire.AppendCount(wire.AppendCount(directory, b.eventCount), len(b.state))
	return wire.AppendBlob(directory, b.outcome)
}

// appendPieces decodes the directory of the frame at offset.
func (s *Store) appendPieces(pieces []piece, f frameHead, offset int64, directory []byte) ([]piece, error) {
	at, end := offset+frameHeadBytes+f.directory, offset+f.size()
	d := wire.NewDecoder(directory)
	lastMember, mostRows, mostEvents := s.groupMembers(int(f.group))-1, int(f.payload/8)/max(s.rowFloats, 1), int(f.payload/8)/(eventHead+s.rowFloats)
	for d.More() {
		pieces = append(pieces, piece{offset: at, frameEnd: end})
		p := &pieces[len(pieces)-1]
		p.member = d.Count(lastMember)
		p.firstRow = d.Count(s.header.Rows)
		p.rows = d.Count(s.header.Rows - p.firstRow)
		p.events = d.Count(mostEvents)
		p.stateFloats = d.Count(int(f.payload / 8))
		p.outcome = d.Blob()
		at += 8 * int64(p.rows*s.rowFloats+p.events*(eventHead+s.rowFloats)+p.stateFloats)
		if at > end || s.rowFloats > 0 && p.rows > mostRows {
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
	const mostIndex = 1 << 30
	d := wire.NewDecoder(b)
	o.Status = outcome.Status(d.Count(int(outcome.Failed)))
	o.T = d.Float()
	o.Stats = DecodeStats(&d)
	o.Drift = d.Floats(o.Drift)
	o.Values = d.Floats(o.Values)
	o.Notices, o.Failure = o.Notices[:0], nil
	for range d.Length(10) {
		o.Notices = append(o.Notices, outcome.Notice{Kind: outcome.NoticeKind(d.Count(255)), State: d.Count(mostIndex) - 1, Value: d.Float()})
	}
	if o.Status == outcome.Failed {
		f := &outcome.Failure{T: d.Float(), State: d.Count(mostIndex) - 1, Event: d.Count(len(h.Events)) - 1, AtStart: d.Count(1) == 1}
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
