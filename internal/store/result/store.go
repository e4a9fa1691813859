package result

import (
	"sync"
	"sync/atomic"

	"github.com/cartan/cartan/internal/solver/outcome"
	"github.com/cartan/cartan/internal/store/result/wire"
)

// A Store is an outcome.Sink that keeps all it is given. For an ensemble with statistics it
// keeps tallies, which are filled through NewSink.
//
// Each running member fills a buffer of its own, without a lock. A buffer goes
// to the log when it is full, or with its neighbours' when they have all ended.
type Store struct {
	header    Header
	rowFloats int
	members   int
	groupBits int
	single    bool
	// bufferFloats is the most floats that a member's buffer holds before it goes to the log.
	bufferFloats int
	trace        tracer
	// flushNext says that a Tail waits for the next row.
	flushNext atomic.Bool

	// recent caches the open groups by index, so that most calls need no lock.
	recent [512]atomic.Pointer[group]
	mu     sync.Mutex
	open   map[int]*group
	spare  []*group

	// log's lock guards the chains and the totals too, which describe the log.
	log    spool
	chains []chain
	totals totals
	// tallies is nil without statistics. With them, the log lists the rows that quantiles need.
	tallies *tallies
}

// A chain is what the log holds of one group.
type chain struct {
	last  int64 // the link to its last frame
	ended int32
	// troubled says that a member has a failure or a notice.
	troubled bool
}

// A group is the buffers of neighbouring members.
type group struct {
	index     atomic.Int64
	buffers   []buffer
	directory []byte
	_         [64]byte // keeps the counter off the cache line that every call reads
	running   atomic.Int32
}

// A buffer is a piece that is not in the log yet.
type buffer struct {
	firstRow, rowCount, eventCount int
	rows, events, state            []float64
	// endRow waits for the outcome: see Header.KeepEnds.
	endRow []float64
	// outcome is encoded. stats, drift and troubled repeat what the totals need of it.
	outcome  []byte
	stats    outcome.Stats
	drift    []float64
	troubled bool
}

// New returns an empty store. A large result goes to a nameless file in dir,
// or in the system's folder for such files if dir is empty.
func New(h Header, dir string) *Store {
	s := &Store{
		header: h, rowFloats: h.RowFloats(), members: h.Members(), groupBits: groupBits(&h), single: h.IsSingle(),
		bufferFloats: groupBytes / 8, open: map[int]*group{}, log: spool{dir: dir},
	}
	s.totals.drift = make([]float64, len(h.Conserved))
	if s.single {
		s.bufferFloats = 1 << 17
	}
	if h.HasStatistics() {
		s.tallies = newTallies(&s.header)
	}
	return s
}

// Header returns the header, which must not be changed.
func (s *Store) Header() *Header { return &s.header }

// Close frees the store's memory and file. Its Result cannot be read afterwards.
func (s *Store) Close() error { return s.log.close() }

// Row implements outcome.Sink.
func (s *Store) Row(member, row int, _ float64, values []float64) error {
	g, i := s.find(member)
	b := &g.buffers[i]
	if row == s.header.Rows {
		b.endRow = append(b.endRow[:0], values...)
		return nil
	}
	if len(b.rows)+len(values) > s.bufferFloats {
		if len(values) > s.bufferFloats {
			// A row this long goes to the log without a copy.
			_, err := s.writeFrame(int(g.index.Load()), i, []buffer{{firstRow: row, rowCount: 1, rows: values}}, nil)
			return err
		}
		if err := s.writeMember(g, i); err != nil {
			return err
		}
	}
	if b.rowCount == 0 {
		b.firstRow = row
	}
	b.rowCount++
	b.rows = append(b.rows, values...)
	if s.flushNext.Load() {
		s.flushNext.Store(false)
		return s.writeMember(g, i)
	}
	return nil
}

// Event implements outcome.Sink.
func (s *Store) Event(member, event int, t float64, values []float64) error {
	g, i := s.find(member)
	b := &g.buffers[i]
	b.events = append(append(b.events, float64(event), t), values...)
	if b.eventCount++; len(b.events) < s.bufferFloats {
		return nil
	}
	return s.writeMember(g, i)
}

// Step implements outcome.Sink. Only a single run is traced.
func (s *Store) Step(_ int, t, h float64, drift []float64) error {
	if s.single {
		s.trace.add(t, h, drift)
	}
	return nil
}

// End implements outcome.Sink.
func (s *Store) End(member int, end *outcome.Outcome) error {
	g, i := s.find(member)
	b := &g.buffers[i]
	kept := *end
	if len(b.endRow) > 0 && end.Status == outcome.Done {
		kept.Values = b.endRow
	}
	b.outcome, b.endRow = AppendOutcome(b.outcome, &kept, s.single || s.header.KeepStops || s.header.KeepEnds), b.endRow[:0]
	b.stats, b.drift, b.troubled = end.Stats, append(b.drift[:0], end.Drift...), isTroubled(end)
	if s.single && len(end.State) == Offset(s.header.States, len(s.header.States)) {
		b.state = end.State // not copied, since it reaches the log before End returns
	}
	// One slow member must not keep all its neighbours' events in memory.
	const maxWaitingFloats = 128
	if s.groupBits > 0 && cap(b.events) > maxWaitingFloats {
		if err := s.writeMember(g, i); err != nil {
			return err
		}
		b.events = nil
	}
	if g.running.Add(-1) > 0 {
		return nil
	}
	return s.closeGroup(g)
}

// Flush moves all buffers to the log. No Sink call may be under way.
func (s *Store) Flush() error {
	if s.tallies != nil {
		return s.tallies.flush()
	}
	for _, g := range s.open {
		if err := s.closeGroup(g); err != nil {
			return err
		}
	}
	return s.log.err
}

func (s *Store) groupMembers(index int) int { return min(1<<s.groupBits, s.members-index<<s.groupBits) }

// find returns a member's group and its place there. A group is not closed while
// one of its members runs, so a cached group with the right index is safe to use.
func (s *Store) find(member int) (*group, int) {
	index := member >> s.groupBits
	g := s.recent[uint(index)%uint(len(s.recent))].Load()
	if g == nil || g.index.Load() != int64(index) {
		g = s.openGroup(index)
	}
	return g, member - index<<s.groupBits
}

func (s *Store) openGroup(index int) *group {
	s.mu.Lock()
	defer s.mu.Unlock()
	g := s.open[index]
	if g == nil {
		if last := len(s.spare) - 1; last >= 0 {
			g, s.spare = s.spare[last], s.spare[:last]
		} else {
			g = s.newGroup()
		}
		s.log.Lock()
		g.running.Store(int32(s.groupMembers(index)) - s.chain(index).ended)
		s.log.Unlock()
		g.index.Store(int64(index))
		s.open[index] = g
	}
	s.recent[index%len(s.recent)].Store(g)
	return g
}

// newGroup lays the buffers side by side, with room for the usual member.
func (s *Store) newGroup() *group {
	const outcomeBytes = 40
	g := &group{buffers: make([]buffer, 1<<s.groupBits)}
	g.index.Store(-1)
	floats := min(min(s.header.Rows, s.bufferFloats)*s.rowFloats, s.bufferFloats)
	rows, outcomes := make([]float64, floats<<s.groupBits), make([]byte, outcomeBytes<<s.groupBits)
	for i := range g.buffers {
		g.buffers[i].rows = rows[i*floats:][:0:floats]
		g.buffers[i].outcome = outcomes[i*outcomeBytes:][:0:outcomeBytes]
	}
	return g
}

// chain returns a group's chain. The caller holds the log's lock.
func (s *Store) chain(index int) *chain {
	if missing := index + 1 - len(s.chains); missing > 0 {
		s.chains = append(s.chains, make([]chain, missing)...)
	}
	return &s.chains[index]
}

func (s *Store) closeGroup(g *group) (err error) {
	index := int(g.index.Load())
	g.directory, err = s.writeFrame(index, 0, g.buffers, g.directory[:0])
	s.mu.Lock()
	defer s.mu.Unlock()
	g.index.Store(-1)
	delete(s.open, index)
	s.spare = append(s.spare, g)
	return err
}

func (s *Store) writeMember(g *group, i int) error {
	var directory [128]byte
	_, err := s.writeFrame(int(g.index.Load()), i, g.buffers[i:i+1], directory[:0])
	return err
}

// writeFrame empties the buffers of a group's members from first on into one
// frame. It builds the directory in the given memory, and returns that.
func (s *Store) writeFrame(index, first int, buffers []buffer, directory []byte) ([]byte, error) {
	head := frameHead{group: int64(index)}
	for i := range buffers {
		b := &buffers[i]
		if b.rowCount+len(b.events)+len(b.outcome) == 0 {
			continue
		}
		directory = b.appendEntry(directory, first+i)
		head.payload += 8 * int64(len(b.rows)+len(b.events)+len(b.state))
	}
	if len(directory) == 0 {
		return directory, nil
	}
	head.directory = int64(len(directory))

	s.log.Lock()
	defer s.log.Unlock()
	c := s.chain(index)
	head.previous, c.last = c.last, s.log.size+1
	encoded := head.encode()
	s.log.write(encoded[:])
	s.log.write(directory)
	for i := range buffers {
		b := &buffers[i]
		s.log.write(wire.Canonical(b.rows))
		if len(b.events)+len(b.state) > 0 {
			s.log.write(wire.Canonical(b.events))
			s.log.write(wire.Canonical(b.state))
		}
		if len(b.outcome) > 0 {
			s.countEnd(c, b.stats, b.drift, b.troubled)
		}
		s.totals.events += b.eventCount
		b.firstRow, b.rowCount, b.eventCount = 0, 0, 0
		b.rows, b.events, b.outcome, b.state = b.rows[:0], b.events[:0], b.outcome[:0], nil
	}
	return directory, s.log.err
}
