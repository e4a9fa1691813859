package pace

import (
	"math"
	"sync"

	"github.com/cartan/cartan/internal/kernel"
	"github.com/cartan/cartan/internal/solver/drive/batch"
	"github.com/cartan/cartan/internal/solver/method"
)

// The arguments of the kernels: first the pacer's own rows, and then the batch's.
const (
	argStep = iota
	argMaxStep
	argEarliest
	argStands
	argRetrying
	argShortened
	argSteps
	argRejected
	argWholeSteps
	argRowTime
	argRowSlack
	argNextVisit
	argAppointment
	argAppointmentSlack
	argMarks
	argMarked
	argLive
	argSpan
	argT
	argH
	argEnd
	argFirstTime
	argLastTime
	argError2
	argGrowth
	argReach2
	argNormal2
	argAccepted
)

// PoleReach2 is the squared reach at which a fixed step has met the chart's pole.
// Rounding may leave a step to the very pole just short of it.
const PoleReach2 = 1 - 1e-9

func (p *Pacer) bindKernels() {
	b, span := p.b, p.b.Span
	if p.firstTime, p.lastTime = b.Low, b.High; span.Direction < 0 {
		p.firstTime, p.lastTime = b.High, b.Low
	}
	args := [][]float64{
		argLive: b.Live, argSpan: {span.From, span.To, batch.Slack(span.From, span.Goal)},
		argT: b.T, argH: b.H, argEnd: b.End, argFirstTime: p.firstTime, argLastTime: p.lastTime,
		argError2: b.Error2, argGrowth: b.Growth, argReach2: b.Reach2, argNormal2: b.Normal2, argAccepted: b.Accepted,
	}
	rows := []*[]float64{
		argStep: &p.Step, argMaxStep: &p.MaxStep, argEarliest: &p.Earliest,
		argStands: &p.Stands, argRetrying: &p.retrying, argShortened: &p.shortened,
		argSteps: &p.Steps, argRejected: &p.Rejected, argWholeSteps: &p.WholeSteps,
		argRowTime: &p.RowTime, argRowSlack: &p.rowSlack, argNextVisit: &p.NextVisit,
		argAppointment: &p.appointments.time, argAppointmentSlack: &p.appointments.slack, argMarks: &p.marks, argMarked: &p.marked,
	}
	method.AllotRows(b.Width, rows)
	for arg, row := range rows {
		args[arg] = *row
	}
	k := programsOf(kind{b.Fixed, b.Pieces() == 2, p.timed, span.Direction})
	p.proposal, p.verdict, p.arrival = k[0].Bind(args, b.Width), k[1].Bind(args, b.Width), k[2].Bind(args, b.Width)
}

// A kind is all that the kernels depend on.
type kind struct {
	fixed, halved, timed bool
	direction            float64
}

// programs maps each kind to its three kernels, once they have been needed.
var programs sync.Map

func programsOf(kind kind) (compiled [3]*kernel.Program) {
	if known, ok := programs.Load(kind); ok {
		return known.([3]*kernel.Program)
	}
	for i, write := range []func(*writer){(*writer).propose, (*writer).judge, (*writer).arrive} {
		compiled[i] = kernel.Trace(func(g *kernel.Graph) []kernel.Output {
			k := writer{Graph: g, kind: kind}
			write(&k)
			return k.out
		})
	}
	programs.Store(kind, compiled)
	return compiled
}

// A writer is one of the kernels as it is being written.
type writer struct {
	*kernel.Graph
	kind
	out []kernel.Output
}

// propose plans each lane's step as if nothing stood in its way, and marks those
// with a row within it. A step that would leave only a sliver of the span, or of the way
// to an appointment, takes all of it.
func (k *writer) propose() {
	start, last, slack := k.span()
	t, h := k.get(argT), k.get(argStep).CappedAt(k.get(argMaxStep))
	end := t.Add(h.Scale(k.direction))
	done := k.get(argWholeSteps)
	if k.halved {
		done = done.Scale(0.5).Floor()
	}
	if k.fixed {
		// Steps count from the start, so that their rounding does not add up.
		end = h.Scale(k.direction).MulAdd(done.Plus(1), start)
	}
	end = k.ahead(last, end).LessEq(h.Scale(1e-9).Add(slack)).Select(last, end)
	if k.halved {
		middle := h.Scale(k.direction).MulAdd(done, start).Add(end).Scale(0.5)
		end = done.Scale(2).Equal(k.get(argWholeSteps)).Select(middle, end)
	}
	shortened := k.Const(0)
	if k.timed {
		appointment, near := k.get(argAppointment), h.Scale(1e-9).Add(k.get(argAppointmentSlack))
		gap := k.ahead(appointment, end)
		end, shortened = gap.LessEq(near).Select(appointment, end), gap.Less(near.Neg()).Select(k.Const(1), shortened)
	}
	k.set(argStep, h)
	k.set(argEnd, end)
	k.set(argH, end.Sub(t))
	k.set(argFirstTime, k.get(argEarliest))
	k.set(argLastTime, end)
	k.set(argShortened, shortened)
	k.mark(k.get(argLive), k.get(argRowSlack).Less(k.ahead(end, k.get(argRowTime))))
}

// judge accepts or rejects each attempt, sets the length of the next one, and
// marks the lanes that may have failed. A step does not grow just after a rejection.
func (k *writer) judge() {
	zero, one, live := k.Const(0), k.Const(1), k.get(argLive)
	accepted := k.get(argError2).LessEq(one).Select(live, zero)
	rejected, offSpace := live.Sub(accepted), k.get(argNormal2)
	k.set(argStands, accepted)
	if k.fixed {
		k.mark(live, offSpace, rejected, k.Const(PoleReach2).Less(k.get(argReach2)))
		return
	}
	growth := k.get(argGrowth)
	growth = growth.CappedAt(rejected.Add(k.get(argRetrying)).Select(one, k.Const(math.Inf(1))))
	// A step that was cut short says nothing against the longer one.
	kept := growth.Less(one).Select(zero, accepted.Mul(k.get(argShortened)).Mul(k.get(argStep)))
	h := k.get(argH).Scale(k.direction).Mul(growth).RaisedTo(kept)
	k.set(argStep, h)
	k.set(argRetrying, rejected)
	k.set(argRejected, k.get(argRejected).Add(rejected))
	k.mark(live, offSpace, k.get(argError2).NotEqual(k.get(argError2)), h.Less(k.get(argT).Abs().Scale(WatchedULPs*batch.ULPShare).Plus(WatchedULPs*batch.LeastULP)))
}

// arrive takes the accepted lanes to the ends of their steps, and marks those
// that are at a row, at an appointment, at the span's end or due for a visit.
func (k *writer) arrive() {
	_, last, _ := k.span()
	accepted, end := k.get(argStands), k.get(argEnd)
	steps := k.get(argSteps).Add(accepted)
	k.set(argAccepted, accepted)
	k.set(argT, accepted.Select(end, k.get(argT)))
	k.set(argEarliest, accepted.Select(end, k.get(argEarliest)))
	k.set(argSteps, steps)
	if k.fixed {
		k.set(argWholeSteps, k.get(argWholeSteps).Add(k.get(argShortened).Select(k.Const(0), accepted)))
	}
	conditions := []kernel.Expr{k.ahead(k.get(argRowTime), end).LessEq(k.get(argRowSlack)), end.Equal(last), k.get(argNextVisit).LessEq(steps)}
	if k.timed {
		conditions = append(conditions, k.ahead(k.get(argAppointment), end).LessEq(k.get(argAppointmentSlack)))
	}
	k.mark(accepted, conditions...)
}

func (k *writer) get(arg int) kernel.Expr { return k.Load(kernel.Ref{Arg: arg}) }

func (k *writer) set(arg int, e kernel.Expr) {
	k.out = append(k.out, kernel.Store(kernel.Ref{Arg: arg}, e))
}

// span returns the start, the end, and the rounding of a time that should be the end.
func (k *writer) span() (start, last, slack kernel.Expr) {
	entry := func(i int) kernel.Expr { return k.Uniform(kernel.Ref{Arg: argSpan, Offset: i}) }
	return entry(0), entry(1), entry(2)
}

// ahead is how far time a lies beyond time b.
func (k *writer) ahead(a, b kernel.Expr) kernel.Expr { return a.Sub(b).Scale(k.direction) }

// mark flags those of some lanes for which any of the conditions holds.
func (k *writer) mark(lanes kernel.Expr, conditions ...kernel.Expr) {
	marks := k.Const(0)
	for _, condition := range conditions {
		marks = condition.Select(lanes, marks)
	}
	k.set(argMarks, marks)
	k.out = append(k.out, kernel.Sum(kernel.Ref{Arg: argMarked}, marks))
}
