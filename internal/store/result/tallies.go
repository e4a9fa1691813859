package result

import (
	"cmp"
	"math"
	"slices"

	"github.com/cartan/cartan/internal/solver/outcome"
	"github.com/cartan/cartan/internal/store/result/tally"
	"github.com/cartan/cartan/internal/store/result/wire"
)

// tallies are all that is kept of an ensemble with statistics, but for the samples behind its
// quantiles. Neither their size nor their content depends on the order in which runs end.
type tallies struct {
	header *Header
	// rows has a key for each row of each member, firsts for each event, and ends for each status.
	rows, firsts, ends *tally.Table
	digest
	sketch Sketch
	// gatherers are the sinks that add to the tallies.
	gatherers []*gatherer
}

const statuses = int(outcome.Failed) + 1

func newTallies(h *Header) *tallies {
	members := h.Members()
	t := &tallies{
		header: h, sketch: newSketch(h),
		rows: tally.NewTable(members*h.Rows, h.RowFloats()), firsts: tally.NewTable(members*len(h.Events), 1), ends: tally.NewTable(members*statuses, 0),
	}
	t.drift = make([]float64, len(h.Conserved))
	return t
}

// A RunFailure is the failure of one of AllRuns.
type RunFailure struct {
	Number int
	*outcome.Failure
}

// KeptFailures is the most failures that statistics keep. They are those of the lowest runs.
const KeptFailures = 100

// A digest sums up how some runs ended.
type digest struct {
	totals
	// unstarted counts the runs that failed at their start.
	unstarted int
	// failures are in the order of their runs, and notices in that of their kinds and states.
	failures []RunFailure
	notices  []Notice
}

func (d *digest) addFailure(f RunFailure) {
	at, _ := slices.BinarySearchFunc(d.failures, f, func(a, b RunFailure) int { return a.Number - b.Number })
	if at < KeptFailures {
		d.failures = slices.Insert(d.failures[:min(len(d.failures), KeptFailures-1)], at, f)
	}
}

func (d *digest) addNotice(n Notice) {
	at, found := slices.BinarySearchFunc(d.notices, n, func(a, b Notice) int { return cmp.Or(int(a.Kind)-int(b.Kind), a.State-b.State) })
	if !found {
		d.notices = slices.Insert(d.notices, at, n)
		return
	}
	kept := &d.notices[at]
	if kept.Count += n.Count; n.Member < kept.Member {
		kept.Notice, kept.Member = n.Notice, n.Member
	}
}

func (d *digest) merge(other *digest) {
	d.addWork(other.stats, other.drift)
	d.ended, d.unstarted = d.ended+other.ended, d.unstarted+other.unstarted
	for _, f := range other.failures {
		d.addFailure(f)
	}
	for _, n := range other.notices {
		d.addNotice(n)
	}
}

// append encodes the tallies. Checkpoints and parts hold this, so it belongs to their formats.
func (t *tallies) append(b []byte) []byte {
	b = t.sketch.append(t.ends.Append(t.firsts.Append(t.rows.Append(b))))
	b = wire.AppendFloats(AppendStats(b, t.stats), t.drift)
	b = wire.AppendCount(wire.AppendCount(wire.AppendCount(b, t.ended), t.unstarted), len(t.failures))
	for _, f := range t.failures {
		b = appendAbout(b, f.Number, &outcome.Outcome{Status: outcome.Failed, Failure: f.Failure})
	}
	b = wire.AppendCount(b, len(t.notices))
	for _, n := range t.notices {
		b = appendAbout(wire.AppendCount(b, n.Count), n.Member, &outcome.Outcome{Status: outcome.Done, Notices: []outcome.Notice{n.Notice}})
	}
	return b
}

// appendAbout encodes a run's number, and an outcome that carries its failure or its notice.
func appendAbout(b []byte, number int, o *outcome.Outcome) []byte {
	return wire.AppendBlob(wire.AppendCount(b, number), AppendOutcome(nil, o, false))
}

// mergeEncoded adds what append wrote for the same problem.
func (t *tallies) mergeEncoded(b []byte) error {
	h, d := t.header, wire.NewDecoder(b)
	for _, table := range []*tally.Table{t.rows, t.firsts, t.ends} {
		table.Merge(&d, h.Ensemble.Runs)
	}
	t.sketch.mergeEncoded(&d)
	about := func() (number int, o outcome.Outcome) {
		if number = d.Count(h.AllRuns() - 1); DecodeOutcome(&o, d.Blob(), h) != nil {
			d.Fail()
		}
		return number, o
	}
	other := digest{totals: totals{stats: DecodeStats(&d), drift: d.Floats(nil)}}
	other.ended, other.unstarted = d.Count(h.Runs()-t.ended), d.Count(math.MaxInt32)
	for range d.Count(KeptFailures) {
		if number, o := about(); o.Failure != nil {
			other.failures = append(other.failures, RunFailure{number, o.Failure})
		}
	}
	for range d.Length(1) {
		count := d.Count(math.MaxInt32)
		if number, o := about(); len(o.Notices) == 1 {
			other.notices = append(other.notices, Notice{Notice: o.Notices[0], Member: number, Count: count})
		}
	}
	t.merge(&other)
	return d.Err()
}

// AppendSummary encodes what a store keeps beside its log: an ensemble's tallies, or else the
// trace. The store must have been flushed.
func (s *Store) AppendSummary(b []byte) []byte {
	if s.tallies != nil {
		return s.tallies.append(b)
	}
	return AppendTrace(b, s.Trace())
}

// AddSummary makes the store go on from what AppendSummary wrote. Tallies are added to those that it has.
func (s *Store) AddSummary(b []byte) error {
	if s.tallies != nil {
		return s.tallies.mergeEncoded(b)
	}
	d := wire.NewDecoder(b)
	s.SetTrace(DecodeTrace(&d, &s.header))
	return d.Err()
}
