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
	// Seconds is the time that the integration took, without the CompileSeconds that went into generating code.
	Seconds, CompileSeconds float64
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
	// Seconds and CompileSeconds are the Ending's.
	Seconds, CompileSeconds float64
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
	// Statistics is nil unless the header has them. The result then has no rows and no events.
	Statistics *Statistics
	// Repeat is the ensemble that CompareMeans was given, if any.
	Repeat *Result
	// Trace sums up a single run's steps, if the job asked for it.
	Trace []Span

	// Found, Errors and Remarks are for the caller to set: the outcome of a search,
	// each saved name's global error (NaN if it is not known), and what to say of those.
	Found, Errors []Named
	Remarks       []Remark
	// Fit takes the place of Found for a search from a guess.
	Fit *Fit

	store   *Store
	running []outcome.Snapshot
	// stopRow is the row at a single run's stopping event, which is row Rows−1.
	stopRow []float64
	// verdict is what CompareMeans has to say.
	verdict []string
}

// Finish sums up the run. No Sink call may be under way.
func (s *Store) Finish(e Ending) (*Result, error) {
	if err := s.Flush(); err != nil {
		return nil, err
	}
	r := &Result{Header: s.header, Status: Done, Seconds: e.Seconds, CompileSeconds: e.CompileSeconds, Trace: s.trace.spans, store: s}
	if e.Paused != nil {
		r.running = e.Paused.Running
	}
	sum := s.totals
	if s.tallies != nil {
		sum = s.tallies.totals
		if err := r.finishStatistics(); err != nil {
			return nil, err
		}
	}
	sum.drift = slices.Clone(sum.drift)
	for _, snapshot := range r.running {
		sum.addWork(snapshot.Stats, snapshot.Drift)
	}
	r.Stats, r.Drift, r.EventCount, r.Ended = sum.stats, sum.drift, sum.events, sum.ended
	reader, noticed := r.NewReader(), map[outcome.Notice]int{}
	for group, c := range s.chains {
		for i := 0; c.troubled && i < s.groupMembers(group); i++ {
			member := group<<s.groupBits + i
			r.addTrouble(r.Shard.Member(member), reader.Member(member), noticed)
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

// Drifts returns Drift with the conserved names.
func (r *Result) Drifts() []Named {
	named := make([]Named, len(r.Conserved))
	for i, name := range r.Conserved {
		named[i] = Named{name, r.Drift[i]}
	}
	return named
}

// addTrouble counts a member's failure and notices. noticed has the index in Notices of each kind and state.
func (r *Result) addTrouble(member int, m *Member, noticed map[outcome.Notice]int) {
	if m.Status == outcome.Failed {
		if r.Failures++; r.Failures == 1 {
			r.FirstFailure, r.FirstFailed = m.Failure, member
		}
	}
	for _, n := range m.Notices {
		key := outcome.Notice{Kind: n.Kind, State: n.State}
		if i, seen := noticed[key]; seen {
			r.Notices[i].Count++
		} else {
			noticed[key], r.Notices = len(r.Notices), append(r.Notices, Notice{Notice: n, Member: member, Count: 1})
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
	switch members := r.Runs(); {
	case r.Ended < members:
		r.Status, r.Message = Interrupted, "interrupted"
		if !r.IsSingle() {
			r.Message = fmt.Sprintf("interrupted after %d of %d %ss", r.Ended, members, r.noun())
		} else if len(r.running) > 0 {
			r.Message = fmt.Sprintf("interrupted at t = %g", r.running[0].T)
		}
	case r.Failures > 0 && r.HasStatistics():
		r.Status = Failed
		r.Message = fmt.Sprintf("%d of %d runs failed, and count only in the rows that they reached. The first is %s: %v", r.Failures, members, r.nameRun(r.FirstFailed), r.FirstFailure)
	case r.Failures > 0 && r.IsSweep():
		r.Status = Failed
		r.Message = fmt.Sprintf("%d of %d members failed. Member %d: %v", r.Failures, members, r.FirstFailed, r.FirstFailure)
	case r.Failures > 0:
		r.Status, r.Message = Failed, r.FirstFailure.Error()
	}
}
