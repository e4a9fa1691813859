package cartan

import (
	"context"

	"github.com/cartan/cartan/internal/solver/drive"
	"github.com/cartan/cartan/internal/solver/drive/events"
	"github.com/cartan/cartan/internal/solver/equation"
	"github.com/cartan/cartan/space"
)

// An Ensemble is many problems on one space and span, numbered from 0. Members
// run side by side, each with its own steps and events, and a member's result
// does not depend on the others. Start, the rates and the events' functions may
// be called from several goroutines at once.
type Ensemble struct {
	Space   space.Space
	Span    [2]float64
	Members int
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

// A MemberEvent is an [Event] whose functions know their member.
type MemberEvent struct {
	Name      string
	When      func(member int, t float64, y []float64) float64
	Direction Direction
	Stop      bool
	Jump      func(dst []float64, member int, t float64, y []float64)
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
		c.all = make([]Solution, e.Members)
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
	case e.Members < 1:
		return nil, badArgument(e.Span[0], "the ensemble has no members. Set Members.")
	case e.Start == nil:
		return nil, badArgument(e.Span[0], "Start is nil. Give each member's start.")
	case (e.Rate == nil) == (e.BlockRate == nil):
		return nil, badArgument(e.Span[0], "an ensemble needs one of Rate and BlockRate.")
	case o.Dense:
		return nil, badArgument(e.Span[0], "an ensemble does not keep its steps. List Times in place of Dense.")
	}
	for _, event := range e.Events {
		if err := addEvent(job, event.Name, event.Direction, event.Stop, event.Jump != nil, event.When != nil); err != nil {
			return nil, err
		}
	}
	job.Members, job.Lanes = e.Members, true
	job.NewSystem = func(width, _ int) (*drive.System, error) {
		size := e.Space.Size()
		b := &block{Ensemble: e, options: o, members: make([]int, width), y: make([]float64, size), dst: make([]float64, size)}
		return &drive.System{Load: b.load, Equation: equation.Equation{Rate: b.rate}, Functions: events.Functions{When: b.when, Jump: b.jump}}, nil
	}
	return job, nil
}

// A block fits an ensemble's functions to one goroutine's lanes.
type block struct {
	*Ensemble
	options *Options
	members []int
	// y and dst hold one lane, contiguous.
	y, dst []float64
}

func (b *block) load(lane, member int, m *drive.Member) error {
	b.members[lane] = member
	b.Start(m.Start, member)
	b.options.tune(m)
	return nil
}

// take copies a lane of y to b.y, and reports whether it is finite.
func (b *block) take(y []float64, lane int) bool {
	for c := range b.y {
		b.y[c] = y[c*len(b.members)+lane]
	}
	return finite(b.dst, b.y)
}

// give copies b.dst to a lane of dst.
func (b *block) give(dst []float64, lane int) {
	for c, x := range b.dst {
		dst[c*len(b.members)+lane] = x
	}
}

func (b *block) rate(dst, t, y []float64, lo, hi int) {
	if b.BlockRate != nil {
		b.BlockRate(dst[lo:], Block{Members: b.members[lo:hi], T: t[lo:hi], Y: y[lo:], Stride: len(b.members)})
		return
	}
	for l := lo; l < hi; l++ {
		if b.take(y, l) {
			b.Rate(b.dst, b.members[l], t[l], b.y)
		}
		b.give(dst, l)
	}
}

func (b *block) when(dst, t, y []float64, lo, hi int) {
	for l := lo; l < hi; l++ {
		finite := b.take(y, l)
		for i := range b.Events {
			value := b.dst[0]
			if finite {
				value = b.Events[i].When(b.members[l], t[l], b.y)
			}
			dst[i*len(b.members)+l] = value
		}
	}
}

func (b *block) jump(event int, dst, t, y []float64, lane int) {
	b.take(y, lane)
	copy(b.dst, b.y)
	b.Events[event].Jump(b.dst, b.members[lane], t[lane], b.y)
	b.give(dst, lane)
}
