package result

import (
	"fmt"
	"math"
	"slices"

	"github.com/cartan/cartan/internal/solver/outcome"
)

// A Status says how a whole run ended.
type Status string

// The statuses, as the outputs spell them.
const (
	Done        Status = "done"
	Stopped     Status = "stopped"
	Failed      Status = "failed"
	Interrupted Status = "interrupted"
)

// A Named is a number with a name.
type Named struct {
	Name  string
	Value float64
}

// An Ending is what Finish must be told of a run, beyond the output in the store.
type Ending struct {
	// Seconds is the time that the integration took.
	Seconds float64
	// Paused is the runner's progress if the run was interrupted, else nil.
	Paused *outcome.Progress
}

// A Result is a run that has ended. Its rows and events stay in the store.
type Result struct {
	// Header's Rows and Time are those of the output: a single run has the rows
	// that it reached, and a last one at an event that stopped it.
	Header
	// Status and Message may be changed before writing, as by a search that failed.
	Status  Status
	Message string
	Seconds float64
	// Stats is the sum over the members, and Drift the largest for each conserved name.
	Stats outcome.Stats
	Drift []float64
	// EventCount counts all events, Failures the failed members, and Ended those
	// that ran to their end, to a stop or to a failure.
	EventCount, Failures, Ended int
	// FirstFailure is that of the lowest failed member, FirstFailed.
	FirstFailure *outcome.Failure
	FirstFailed  int
	Notices      []Notice
	// Trace sums up a single run's steps, if the job asked for it.
	Trace []Span

	// Found and Errors are for the caller to set: the outcome of a search, and
	// each saved name's global error.
	Found, Errors []Named

	store   *Store
	running []outcome.Snapshot
	// stopRow is the row at a single run's stopping event, which is row Rows−1.
	stopRow []float64
}

// A Notice stands for all notices of one kind about one state.
type Notice struct {
	// Notice is that of the lowest member, Member, of the Count that have one.
	outcome.Notice
	Member, Count int
	// Text is from Header.Describe.
	Text string
}

// Finish sums up the run. No Sink call may be under way.
func (s *Store) Finish(e Ending) (*Result, error) {
	if err := s.Flush(); err != nil {
		return nil, err
	}
	r := &Result{Header: s.header, Status: Done, Seconds: e.Seconds, Trace: s.trace.spans, store: s}
	if e.Paused != nil {
		r.running = e.Paused.Running
	}
	sum := s.totals
	sum.drift = slices.Clone(sum.drift)
	for _, snapshot := range r.running {
		sum.addWork(snapshot.Stats, snapshot.Drift)
	}
	r.Stats, r.Drift, r.EventCount, r.Ended = sum.stats, sum.drift, sum.events, sum.ended
	reader := r.NewReader()
	for group, c := range s.chains {
		for i := 0; c.troubled && i < s.groupMembers(group); i++ {
			member := group<<s.groupBits + i
			r.addTrouble(r.Shard.Member(member), reader.Member(member))
		}
	}
	if s.single && s.members == 1 {
		r.endSingle(reader.Member(0))
	}
	for i, n := range r.Notices {
		if r.Describe != nil {
			r.Notices[i].Text = r.Describe(n.Notice)
		}
	}
	r.setStatus()
	return r, reader.Err()
}

// NoticeTexts returns the text of each notice, with the members that it concerns.
func (r *Result) NoticeTexts() (texts []string) {
	for _, n := range r.Notices {
		switch {
		case n.Count > 1:
			n.Text = fmt.Sprintf("in %d members, first in member %d, %s", n.Count, n.Member, n.Text)
		case r.IsSweep():
			n.Text = fmt.Sprintf("in member %d, %s", n.Member, n.Text)
		}
		texts = append(texts, n.Text)
	}
	return texts
}

// Drifts returns Drift with the conserved names.
func (r *Result) Drifts() []Named {
	named := make([]Named, len(r.Conserved))
	for i, name := range r.Conserved {
		named[i] = Named{name, r.Drift[i]}
	}
	return named
}

func (r *Result) addTrouble(member int, m *Member) {
	if m.Status == outcome.Failed {
		if r.Failures++; r.Failures == 1 {
			r.FirstFailure, r.FirstFailed = m.Failure, member
		}
	}
	for _, n := range m.Notices {
		i := slices.IndexFunc(r.Notices, func(seen Notice) bool { return seen.Kind == n.Kind && seen.State == n.State })
		if i < 0 {
			r.Notices = append(r.Notices, Notice{Notice: n, Member: member, Count: 1})
		} else {
			r.Notices[i].Count++
		}
	}
}

// endSingle cuts the output times to those reached, and adds that of a stop.
func (r *Result) endSingle(m *Member) {
	r.Rows = m.Rows
	if m.Status != outcome.Stopped {
		return
	}
	r.Status = Stopped
	planned, stop := r.Time, m.T
	if len(m.Values) == 0 && r.RowFloats() > 0 || r.Rows > 0 && sameTime(planned(r.Rows-1), stop) {
		return
	}
	last := r.Rows
	r.Rows++
	r.stopRow = append([]float64{}, m.Values...)
	r.Time = func(row int) float64 {
		if row == last {
			return stop
		}
		return planned(row)
	}
}

// sameTime allows for the few units of rounding with which an event is located.
func sameTime(a, b float64) bool { return math.Abs(a-b) <= 0x1p-49*math.Abs(a) }

func (r *Result) setStatus() {
	switch members := r.Members(); {
	case r.Ended < members:
		r.Status, r.Message = Interrupted, "interrupted"
		if r.IsSweep() {
			r.Message = fmt.Sprintf("interrupted after %d of %d members", r.Ended, members)
		} else if len(r.running) > 0 {
			r.Message = fmt.Sprintf("interrupted at t = %g", r.running[0].T)
		}
	case r.Failures > 0 && r.IsSweep():
		r.Status = Failed
		r.Message = fmt.Sprintf("%d of %d members failed. Member %d: %v", r.Failures, members, r.FirstFailed, r.FirstFailure)
	case r.Failures > 0:
		r.Status, r.Message = Failed, r.FirstFailure.Error()
	}
}
