package drive

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/cartan/cartan/internal/solver/outcome"
)

// A Runner works through a job, and can be paused between any two steps.
type Runner struct {
	*setup
	sink    outcome.Sink
	workers []*worker

	// next is the first member that no worker has claimed, and ended counts
	// those that are over.
	next, ended atomic.Int64
	// resumed holds the members of a Progress that are yet to be taken up.
	resumed struct {
		sync.Mutex
		snapshots []outcome.Snapshot
		any       atomic.Bool
	}
	// ctx is that of the latest Run, and broken says that the sink has failed.
	ctx    context.Context
	broken atomic.Bool
	// partial holds the bits of each worker's progress on its running members.
	partial []atomic.Uint64
}

// NewRunner checks a job's settings. Its error is a [*SettingError], or that of
// the job's NewSystem.
func NewRunner(job *Job, sink outcome.Sink) (*Runner, error) { return newRunner(job, sink, false) }

func newRunner(job *Job, sink outcome.Sink, keeps bool) (*Runner, error) {
	s, err := newSetup(job)
	if err != nil {
		return nil, err
	}
	s.keeps = keeps
	r := &Runner{setup: s, sink: sink, ctx: context.Background(), partial: make([]atomic.Uint64, s.workers)}
	for i := range s.workers {
		w, err := newWorker(r, i)
		if err != nil {
			return nil, err
		}
		r.workers = append(r.workers, w)
	}
	return r, nil
}

// Check tries a member's start before any Run: it must lie on the space, with a
// rate that is finite, tangent, and the same for every representative.
func (r *Runner) Check(member int) *outcome.Failure {
	w := r.workers[0]
	if failure := w.load(0, member); failure != nil || r.length() == 0 {
		return failure
	}
	w.stepper.Gauge(0, 1)
	return w.checkStart(0)
}

// Run returns nil once all members have ended, failed ones too. If the context
// ends first it returns that error, and may be called again to go on. A call
// takes at least one step, unless a cancellation cuts a long solve short.
func (r *Runner) Run(ctx context.Context) error {
	r.ctx = ctx
	var others sync.WaitGroup
	for _, w := range r.workers[1:] {
		others.Go(w.work)
	}
	r.workers[0].work()
	others.Wait()
	for _, w := range r.workers {
		if w.err != nil {
			return w.err
		}
	}
	if r.ended.Load() < int64(r.Members) {
		return ctx.Err()
	}
	return nil
}

// pausing reports whether the work should end after this step.
func (r *Runner) pausing() bool { return r.broken.Load() || r.ctx.Err() != nil }

// cancelled reports whether it should end even within a long step. A deadline
// does not, so that a run paused for each checkpoint always gets on.
func (r *Runner) cancelled() bool { return errors.Is(r.ctx.Err(), context.Canceled) }

// Fraction is the share of the job that is done. It may be called during Run.
func (r *Runner) Fraction() float64 {
	done := float64(r.ended.Load())
	for i := range r.partial {
		done += math.Float64frombits(r.partial[i].Load())
	}
	return min(1, done/float64(max(r.Members, 1)))
}

// claim hands out up to n new members.
func (r *Runner) claim(n int) (first, end int) {
	for {
		next := r.next.Load()
		after := min(next+int64(n), int64(r.Members))
		if after == next || r.next.CompareAndSwap(next, after) {
			return int(next), int(after)
		}
	}
}

// claimResumed hands out a member that an earlier run left unfinished.
func (r *Runner) claimResumed() (outcome.Snapshot, bool) {
	if !r.resumed.any.Load() {
		return outcome.Snapshot{}, false
	}
	r.resumed.Lock()
	defer r.resumed.Unlock()
	if len(r.resumed.snapshots) == 0 {
		r.resumed.any.Store(false)
		return outcome.Snapshot{}, false
	}
	first := r.resumed.snapshots[0]
	r.resumed.snapshots = r.resumed.snapshots[1:]
	return first, true
}

// Progress describes a paused job.
func (r *Runner) Progress() outcome.Progress {
	p := outcome.Progress{Next: int(r.next.Load()), Running: slices.Clone(r.resumed.snapshots)}
	for _, w := range r.workers {
		for l := range w.lanes {
			if w.live[l] != 0 {
				p.Running = append(p.Running, w.snapshot(l))
			}
		}
	}
	slices.SortFunc(p.Running, func(a, b outcome.Snapshot) int { return a.Member - b.Member })
	return p
}

// ErrForeignProgress reports progress that does not fit the job.
var ErrForeignProgress = errors.New("the saved progress belongs to another problem")

// Resume makes the first Run go on from a Progress of the same job.
func (r *Runner) Resume(p outcome.Progress) error {
	foreign := func(s outcome.Snapshot) bool {
		return s.Member < 0 || s.Member >= p.Next || len(s.State) != r.size || len(s.Drift) != len(r.Conserved)
	}
	if p.Next > r.Members || len(p.Running) > p.Next || slices.ContainsFunc(p.Running, foreign) {
		return ErrForeignProgress
	}
	r.next.Store(int64(p.Next))
	r.ended.Store(int64(p.Next - len(p.Running)))
	r.resumed.snapshots = p.Running
	r.resumed.any.Store(true)
	return nil
}
