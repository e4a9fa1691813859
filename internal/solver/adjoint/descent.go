package adjoint

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/cartan/cartan/internal/numeric/linalg"
	"github.com/cartan/cartan/internal/solver/drive/batch"
	"github.com/cartan/cartan/internal/solver/outcome"
)

// reach is how many joints of pieces one step back may cross. So it passes over no pulse that the first run has resolved.
const reach = 2

// The reasons why the way back may not serve a member.
var (
	errNotRepeated = errors.New("the run does not repeat itself")
	errTooFine     = errors.New("some steps are shorter than the rounding of the time")
	errMovingIndex = errors.New("an index changes within a step")
	errNotFinite   = errors.New("the gradient is not finite")
)

// A descent takes the gradient of one saved number from its row back to the start.
type descent struct {
	*Problem
	tape *tape
	flow *flow
	// It is at time t of piece number at. If atJoint, the occurrences at the end of that piece are yet to be undone.
	t       float64
	at      int
	atJoint bool
	// undone counts those of them that have been.
	undone int
	// later is the first time of the rate beyond that joint, or NaN if the descent has begun there.
	later float64
	// lambda is λ, unless flowing says that the flow's run holds it. Entered has the places of that run's stretch.
	lambda  []float64
	flowing bool
	entered []float64
	// begun says that the flow's run belongs to this descent, and projected is the size of λ when it was last projected.
	begun     bool
	projected float64
	// rescales counts how often the flow has begun anew because λ had faded.
	rescales int
	// delay is the gradient by the time of the occurrence that is being undone.
	delay float64
	// books has λ and the ledger, as Gradient reads them.
	books, ledger, gradient []float64
	// evaluations counts those of the flow.
	evaluations int64
	// notices are the first of each kind that the member's descents have met.
	notices []outcome.Notice

	switches                           switching
	time                               [1]float64
	input, probe, output, rate, places []float64
}

func newDescent(p *Problem, t *tape) *descent {
	d := &descent{Problem: p, tape: t, flow: newFlow(t, p.Flow), books: make([]float64, t.n+p.Ledger), gradient: make([]float64, p.Parameters)}
	d.lambda, d.ledger = d.books[:t.n], d.books[t.n:]
	all, size, places, switches := []*Pullback{p.Flow, p.Saved, p.Nearest}, 0, 0, 0
	if p.Switches != nil {
		all, switches = append(all, p.Switches.OfLevels), len(p.Switches.HasMiddle)
		d.switches = newSwitching(switches)
	}
	if p.Rate != nil {
		d.probe = make([]float64, max(t.n, p.Offsets+switches))
	}
	for _, e := range p.Events {
		all = append(all, e.Jump, e.Trigger)
	}
	for _, pullback := range all {
		if pullback != nil {
			size, places = max(size, pullback.Size), max(places, pullback.PlaceCount)
		}
	}
	d.input, d.output, d.rate = make([]float64, t.n+max(t.n, p.Values, switches, 2)), make([]float64, size), make([]float64, t.n)
	d.places, d.entered = make([]float64, places), d.flow.input[2*t.n:]
	return d
}

// begin sets out from one value of a row, whose piece the tape holds.
func (d *descent) begin(r *row, value int) error {
	p, n := d.tape.piece(r.piece), d.tape.n
	d.retire()
	d.rescales = 0
	d.t, d.at, d.later, d.flowing, d.delay, d.undone = r.t, r.piece, math.NaN(), false, 0, 0
	if d.atJoint = r.after; d.atJoint {
		d.t = p.to
		d.visit(p, len(p.occurrences))
	} else {
		d.tape.dial.set(p.counters)
		d.tape.at(d.input, p, r.t)
	}
	clear(d.books)
	clear(d.input[n:][:d.Values])
	d.input[n+value] = 1
	if err := d.pull(d.Saved, r.t); err != nil || !r.stops {
		d.delay = 0
		return err
	}
	return d.undoStop(p)
}

// advance does one attempt's work, in a window that holds the piece at hand. It reports whether the gradient is complete.
func (d *descent) advance(ctx context.Context) (done bool, err error) {
	if !d.atJoint {
		return false, d.step(ctx)
	}
	return d.at == 0, d.undoJoint(d.tape.piece(d.at))
}

// finish returns the gradient of a descent that is complete.
func (d *descent) finish() ([]float64, error) {
	d.retire()
	d.tape.dial.set(d.tape.piece(0).counters)
	if d.Gradient(d.gradient, d.time[:], d.books, 0, 1); !linalg.Finite(d.gradient) {
		return nil, errNotFinite
	}
	return d.gradient, nil
}

func (d *descent) notice(kind outcome.NoticeKind, t float64) {
	if !slices.ContainsFunc(d.notices, func(n outcome.Notice) bool { return n.Kind == kind }) {
		d.notices = append(d.notices, outcome.Notice{Kind: kind, State: -1, Value: t})
	}
}

// retire counts the work of the flow's run.
func (d *descent) retire() {
	if d.begun {
		d.evaluations += d.flow.run.Stats().Evaluations
	}
	d.begun = false
}

// step attempts a step back, which ends at the next jump at the latest.
func (d *descent) step(ctx context.Context) error {
	tape, f := d.tape, d.flow
	earliest := d.at
	for d.at-earliest < reach && !tape.piece(earliest).broken && !f.job.Fixed {
		earliest--
	}
	goal := tape.piece(earliest).from
	if f.aim(earliest, d.at); math.Abs(d.t-goal) <= 2*batch.Slack(d.t, goal) {
		d.t = goal
	} else if moves, err := d.enter(); err != nil {
		return err
	} else if !moves {
		d.t = goal
	} else {
		f.run.PauseAt(goal)
		if stands := f.run.Attempt(ctx); !stands || f.failure != nil {
			return f.check()
		}
		d.t = f.run.T()
	}
	for d.at > earliest && (d.t-tape.piece(d.at).from)*(goal-tape.piece(d.at).to) >= 0 {
		d.at--
	}
	p := tape.piece(d.at)
	if d.t == goal {
		p, d.at = tape.piece(earliest), earliest-1
		d.atJoint, d.later = p.broken, p.first
	}
	if !d.flowing {
		return nil
	}
	// The first run has ended a step wherever it has seen an index change, but a routine can hide that.
	if d.findPlaces(d.places, p.clamp(d.t)); !slices.EqualFunc(d.places[:len(d.entered)], d.entered, same) {
		return errMovingIndex
	}
	if d.atJoint || f.run.Ended() || d.outgrown() {
		return d.leave()
	}
	return nil
}

func same(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }

// findPlaces sets dst to those of the flow at time t.
func (d *descent) findPlaces(dst []float64, t float64) {
	if d.time[0] = t; d.Flow.Places != nil {
		d.Flow.Places(dst, d.time[:], d.input, 0, 1)
	}
}

// outgrown reports whether the flow should leave its stretch early. Off the space λ may grow without bound, and
// near 0 the time has digits that a run from far away does not use.
func (d *descent) outgrown() bool {
	lambda := d.flow.run.Y()[:d.tape.n]
	return d.Nearest != nil && largest(lambda) > 4*d.projected || d.needsFinerTime() || d.hasFaded(lambda)
}

// hasFaded reports whether λ has fallen so far below its scales that it needs new ones to keep its digits. It is
// followed down to about 1e-18 of its first size.
func (d *descent) hasFaded(lambda []float64) bool {
	const share, mostRescales = 0.01, 9
	for i, x := range lambda {
		if !(math.Abs(x) < share*d.flow.scales[i]) {
			return false
		}
	}
	return d.rescales < mostRescales && !d.flow.job.Fixed
}

func (d *descent) needsFinerTime() bool {
	span := d.flow.job.Span
	return max(math.Abs(d.t), math.Abs(span[1])) < 1e-7*math.Abs(span[0])
}

// enter gives λ to the flow, unless that has it. It reports whether λ moves, which it does not if it is 0.
func (d *descent) enter() (moves bool, err error) {
	f, p, n := d.flow, d.tape.piece(d.at), d.tape.n
	if d.flowing {
		return true, nil
	}
	if !linalg.Finite(d.lambda) {
		return false, errNotFinite
	}
	if d.begun && d.hasFaded(d.lambda) {
		d.rescales++
		d.retire()
	} else if d.begun && (f.run.Ended() || d.needsFinerTime()) {
		d.retire()
	}
	d.findPlaces(d.entered, p.clamp(d.t))
	// A projection is due at the start, and whenever λ has grown since the last.
	projects := d.Nearest != nil && (!d.begun || largest(d.lambda) > 2*d.projected)
	if projects || !d.begun {
		d.tape.at(d.input, p, d.t)
	}
	if projects {
		copy(d.input[n:], d.lambda)
		if err := d.pull(d.Nearest, p.clamp(d.t)); err != nil {
			return false, err
		}
		d.projected = largest(d.lambda)
	}
	copy(f.start, d.lambda)
	switch {
	case d.begun:
		f.failure = f.run.SetY(f.start)
	case !d.tape.gauge.scales(f.scales, f.start[:n], d.input[:n]):
		return false, nil
	default:
		if err := f.begin(d.t); err != nil {
			return false, err
		}
	}
	d.begun, d.flowing = true, true
	return true, f.check()
}

// leave takes λ back from the flow, and books the integrals of its stretch.
func (d *descent) leave() error {
	state := d.flow.run.Y()
	copy(d.lambda, state)
	if d.flowing = false; !d.Flow.book(d.ledger, 1, state, d.entered) {
		return errNotFinite
	}
	return nil
}
