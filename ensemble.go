package cartan

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/cartan/cartan/internal/kernel"
	"github.com/cartan/cartan/internal/solver/drive"
	"github.com/cartan/cartan/internal/solver/equation"
	"github.com/cartan/cartan/space"
)

// An Ensemble is many problems on one space and span, numbered from 0. Members
// run side by side, each with its own steps and events, and a member's result
// does not depend on the others. Start, the rates and the events' functions may
// be called from several goroutines at once. If one of them panics, the run stops, and
// [SolveEnsemble] panics with the same value on the caller's goroutine.
type Ensemble struct {
	Space   space.Space
	Span    [2]float64
	Members int
	// Runs, if not zero, repeats each member, and Members may then be zero for one. All functions, the
	// Solutions and errors then count run r of member m as member m·Runs + r. Random numbers depend on
	// [Options.Seed] and r, so the members share them. Without Runs each member is a run of its own.
	Runs int
	// Start sets dst to a member's start.
	Start func(dst []float64, member int)
	// Rate is one member's, as in [Problem]. BlockRate is that of several at
	// once, which is faster. Give one of them.
	Rate      func(dst []float64, member int, t float64, y []float64)
	BlockRate func(dst []float64, b Block)

	// Project and Breaks are as in [Problem].
	Project bool
	Breaks  []float64
	Events  []MemberEvent
	// Noise and Diffusion are as in [Problem], and may be nil. Diffusion sets dst to a member's constants.
	Noise     *MemberNoise
	Diffusion func(dst []float64, member int)

	// OnEnd, if not nil, receives each member's Solution as it ends, in no fixed
	// order, so that memory does not grow with the members. Calls never overlap
	// each other or [Options.OnRow]. An error ends the run.
	OnEnd func(member int, s *Solution) error
}

// A Block is some members at once. The i-th is member Members[i], at its own time
// T[i], and its component c is at c·Stride + i, in Y and in the rate's dst. Y may
// hold NaN for a member whose trial step has failed.
type Block struct {
	Members []int
	T, Y    []float64
	Stride  int
}

// SolveEnsemble runs every member, and returns their Solutions unless
// [Ensemble.OnEnd] takes them. One member's failure is in its Solution and spoils
// no other. The error is that of the first member that failed, if the run as a
// whole has none.
func SolveEnsemble(ctx context.Context, e Ensemble, o Options) ([]Solution, error) {
	job, err := e.job(&o)
	if err != nil {
		return nil, err
	}
	c := &collector{job: job, onRow: o.OnRow, onEnd: e.OnEnd, running: map[int]*Solution{}}
	if e.OnEnd == nil {
		c.all = make([]Solution, job.Members)
	}
	if err := run(ctx, c); err != nil || c.failed == nil {
		return c.all, err
	}
	return c.all, c.failed
}

func (e *Ensemble) job(o *Options) (*drive.Job, error) {
	job, err := newJob(e.Space, e.Span, e.Project, e.Breaks, o)
	switch {
	case err != nil:
		return nil, err
	case e.Runs < 0 || e.Runs > math.MaxInt/max(e.Members, 1):
		return nil, badArgument(e.Span[0], fmt.Sprintf("Runs is %d. Give the number of runs of each member, or 0.", e.Runs))
	case e.Members < 0 || e.runs() == 0:
		return nil, badArgument(e.Span[0], "the ensemble has no members. Set Members.")
	case e.Start == nil:
		return nil, badArgument(e.Span[0], "Start is nil. Give each member's start.")
	case (e.Rate == nil) == (e.BlockRate == nil):
		return nil, badArgument(e.Span[0], "an ensemble needs one of Rate and BlockRate.")
	case o.Dense:
		return nil, badArgument(e.Span[0], "an ensemble does not keep its steps. List Times in place of Dense.")
	}
	runs := e.runs()
	job.Members, job.Lanes = max(e.Members, 1)*max(e.Runs, 1), true
	job.NewSystem = func(width, _ int) (*drive.System, error) {
		l := newLanes(width, e.Space.Size())
		calls := newEventCalls(l, e.Events)
		load := func(lane, member int, m *drive.Member) error {
			l.members[lane], m.Run = member, member%runs
			e.Start(m.Start, member)
			o.tune(m)
			calls.schedule(member, m)
			return nil
		}
		return &drive.System{Load: load, Equation: equation.Equation{Rate: e.rateIn(l)}, Functions: calls.functions()}, nil
	}
	return job, cmp.Or(addEvents(job, e.Events), chance{e.Noise, e.Diffusion}.addTo(job, e.Space, o))
}

// runs counts the runs that differ in their random numbers.
func (e *Ensemble) runs() int { return cmp.Or(e.Runs, e.Members) }

func (e *Ensemble) rateIn(l *lanes) equation.Func {
	if e.BlockRate != nil {
		return func(dst, t, y []float64, lo, hi int) {
			e.BlockRate(dst[lo:], Block{Members: l.members[lo:hi], T: t[lo:hi], Y: y[lo:], Stride: len(l.members)})
		}
	}
	return l.byMember(e.Rate)
}

// lanes hands one goroutine's lanes to functions that take a member at a time.
type lanes struct {
	members []int
	// point and result hold one lane, contiguous.
	point, result []float64
}

func newLanes(width, size int) *lanes {
	return &lanes{make([]int, width), make([]float64, size), make([]float64, size)}
}

// byMember calls a function of one member for each lane whose state is finite.
func (l *lanes) byMember(f func(dst []float64, member int, t float64, y []float64)) equation.Func {
	return func(dst, t, y []float64, lo, hi int) {
		for lane := lo; lane < hi; lane++ {
			if point := l.take(y, lane); finite(l.result, point) {
				f(l.result, l.members[lane], t[lane], point)
			}
			l.give(dst, lane)
		}
	}
}

// take returns a lane of y, contiguous.
func (l *lanes) take(y []float64, lane int) []float64 {
	if len(l.members) == 1 {
		return y
	}
	kernel.Collect(l.point, y[lane:], len(l.members))
	return l.point
}

// give copies the result to a lane of dst.
func (l *lanes) give(dst []float64, lane int) { kernel.Scatter(dst[lane:], l.result, len(l.members)) }
