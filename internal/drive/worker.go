package drive

import (
	"errors"
	"iter"
	"math"

	"github.com/cartan/cartan/internal/implicit"
	"github.com/cartan/cartan/internal/step"
)

// A phase says what a lane is doing.
type phase uint8

const (
	idle phase = iota
	starting
	running
)

// A lane is what the driver knows of one member beside the stepper's Block.
type lane struct {
	phase phase
	// accepted says that this round's attempt stands, retrying that the one
	// before did not, and shortened that it is shorter than h.
	accepted, retrying, shortened bool
	// jumps says that the rate or the state jumps at the step's end.
	jumps bool
	// stopped says that an event ends the run there.
	stopped bool
	// anyQuiet says that some factor has stayed below its scale so far.
	anyQuiet bool
	// h is the length of the next step, at most maxStep.
	h, maxStep float64
	// early is the first time at which this step's rate may be evaluated, and
	// nextEarly that of the step after it.
	early, nextEarly float64
	// rowTime is the time of the next row, which is number row, and rowSlack its rounding.
	rowTime, rowSlack float64
	row               int
	// ticks counts the whole fixed steps that lie behind.
	ticks                     int64
	steps, rejected, maxSteps int64
	member                    int

	units   []float64
	quiet   []quietness
	drift   []float64
	watches []watch
	notices []Notice
}

// A worker is one goroutine's block of lanes.
type worker struct {
	*setup
	runner  *Runner
	index   int
	sink    Sink
	system  *System
	stepper step.Stepper
	b       *step.Block
	lanes   []lane
	// running counts the lanes in that phase.
	running int
	// marked picks the lanes for the next operation on several of them.
	marked []bool
	// times holds each lane's time for the system's functions.
	times []float64
	// err is the sink's first error.
	err error

	starter
	horizon
	outputs
	watcher
	probe *probe
}

func newWorker(r *Runner, index int) (*worker, error) {
	system, err := r.NewSystem(r.width, r.threads)
	if err != nil {
		return nil, err
	}
	config := step.Config{
		Factors: r.factors, Method: r.method, Terms: r.Terms, Adaptive: !r.Fixed, MidpointBase: r.MidpointBase,
		Width: r.width, Threads: r.threads, Rate: system.Rate, Point: system.Point, Keeps: r.keeps, Cancelled: r.cancelled,
	}
	if system.Stencil != nil {
		config.NewStencil, config.Reach = system.Stencil.New, system.Stencil.Reach
	}
	w := &worker{setup: r.setup, runner: r, index: index, sink: r.sink, system: system, lanes: make([]lane, r.width)}
	w.stepper, w.b = step.New(config)
	w.marked, w.times = make([]bool, r.width), make([]float64, r.width)
	w.starter, w.horizon, w.outputs, w.watcher = newStarter(r.setup), newHorizon(r.width), newOutputs(r.setup, system), newWatcher(r.setup)
	for l := range w.lanes {
		ln := &w.lanes[l]
		ln.units, ln.quiet = make([]float64, len(r.factors)), make([]quietness, len(r.factors))
		ln.drift, ln.watches = make([]float64, len(r.Conserved)), make([]watch, len(r.Events))
	}
	return w, w.checkMethod()
}

// checkMethod asks an implicit method whether it works on the space.
func (w *worker) checkMethod() error {
	if w.method.Explicit() {
		return nil
	}
	units := w.lanes[0].units
	for i := range units {
		units[i] = 1
	}
	w.b.Tolerance[0] = DefaultTolerance
	if err := w.stepper.Start(0, units); err != nil {
		return &SettingError{"method", err.Error(), "Choose another method, such as gauss4."}
	}
	return nil
}

// work is the driver's loop.
func (w *worker) work() {
	for round := 0; w.refill(); round++ {
		w.advance()
		w.stepper.Commit()
		if round%64 == 0 || w.size > 1000 {
			w.reportProgress()
		}
		if w.runner.pausing() {
			break
		}
	}
	w.reportProgress()
}

func (w *worker) reportProgress() {
	done := 0.0
	for l := range w.lanes {
		if w.lanes[l].phase == running {
			done += math.Abs(w.b.T[l]-w.Span[0]) / w.length()
		}
	}
	w.runner.partial[w.index].Store(math.Float64bits(done))
}

// advance attempts one step in every running lane, and does all that follows
// from it but the commit.
func (w *worker) advance() {
	dense := w.propose()
	if w.running == w.width {
		w.stepper.Attempt(0, w.width, dense)
	} else {
		for lo, hi := range w.runs(0) {
			w.stepper.Attempt(lo, hi, dense)
		}
	}
	w.judge()
	if dense {
		w.lookWithin()
	}
	w.arrive()
}

// runs yields ranges that cover the marked lanes. A range may bridge a gap of
// running lanes, as one long kernel costs less than two short ones.
func (w *worker) runs(gap int) iter.Seq2[int, int] {
	return func(yield func(lo, hi int) bool) {
		for lo := 0; lo < w.width; lo++ {
			if !w.marked[lo] {
				continue
			}
			hi := lo + 1
			for l := hi; l < w.width && l <= hi+gap && (w.marked[l] || w.lanes[l].phase == running); l++ {
				if w.marked[l] {
					hi = l + 1
				}
			}
			for l := lo; gap > 0 && l < hi; l++ {
				w.b.Bystander[l] = !w.marked[l]
			}
			more := yield(lo, hi)
			if clear(w.b.Bystander[lo:hi]); !more {
				return
			}
			lo = hi
		}
	}
}

// offMove is how far, over the span, the normal part of a rate may push a point.
const offMove = 1e-6

func (w *worker) pointsOff(l int) bool {
	return math.Sqrt(w.b.Off2[l])*w.length() > offMove
}

// judge accepts, rejects or fails each running lane's attempt, and sets the
// length of its next one.
func (w *worker) judge() {
	b, lanes := w.b, w.lanes
	if b.Err != nil && errors.Is(b.Err, implicit.ErrCancelled) {
		b.Evaluations[0], lanes[0].accepted = w.evaluations, false
		return
	}
	n := len(lanes)
	off2, error2, growths, lengths, starts := b.Off2[:n], b.Error2[:n], b.Growth[:n], b.H[:n], b.T[:n]
	for l := range lanes {
		ln := &lanes[l]
		if ln.phase != running {
			continue
		}
		ln.accepted = error2[l] <= 1
		if off2[l] != 0 && w.pointsOff(l) {
			w.fail(l, w.offSpace(l))
			continue
		}
		if w.Fixed {
			// Rounding may leave a step to the very pole just short of it.
			if !ln.accepted || b.Reach2[l] > 1-1e-9 {
				w.fail(l, w.fixedStepFailure(l))
			}
			continue
		}
		growth := growths[l]
		if !ln.accepted {
			ln.rejected++
		}
		if (ln.retrying || !ln.accepted) && growth > 1 {
			growth = 1
		}
		// A step that was cut short says nothing against the longer one.
		if h := w.direction * lengths[l] * growth; !ln.shortened || !ln.accepted || growth < 1 || h > ln.h {
			ln.h = h
		}
		ln.retrying = !ln.accepted
		if ln.h < minStepUlps*ulp(starts[l]) && (!ln.accepted || b.End[l] != w.Span[1]) {
			w.fail(l, w.vanishedStep(l))
		}
	}
}

// minStepUlps is the shortest adaptive step, in units of the time's rounding.
const minStepUlps = 8

// arrive takes the accepted lanes to the ends of their steps.
func (w *worker) arrive() {
	b := w.b
	if len(w.Conserved) > 0 {
		w.trackDrift()
	}
	due, lanes, last := false, w.lanes, w.Span[1]
	n := len(lanes)
	accepted, marked, starts, ends, fresh := b.Accepted[:n], w.marked[:n], b.T[:n], b.End[:n], b.Fresh[:n]
	for l := range lanes {
		ln := &lanes[l]
		if !ln.accepted {
			accepted[l], marked[l] = 0, false
			continue
		}
		t := ends[l]
		accepted[l], starts[l], fresh[l], ln.early = 1, t, ln.jumps, ln.nextEarly
		if ln.steps++; !ln.shortened {
			ln.ticks++
		}
		marked[l] = w.rowDue(ln, t) || ln.stopped || t == last || ln.steps >= ln.maxSteps || ln.steps%checkupSteps == 0
		due = due || marked[l] || ln.anyQuiet
	}
	if due || w.Trace {
		w.settle()
	}
}

// settle does the rarer work at a step's end.
func (w *worker) settle() {
	b := w.b
	w.rowsAtPoint(b.Next)
	for l := range w.lanes {
		ln := &w.lanes[l]
		if !ln.accepted {
			continue
		}
		if ln.anyQuiet {
			w.trackQuiet(l, b.Next)
		}
		if w.Trace {
			w.note(w.sink.Step(ln.member, b.T[l], b.H[l], ln.drift))
		}
		switch {
		case ln.stopped:
			w.end(l, Stopped, b.Next, nil)
		case b.T[l] == w.Span[1]:
			w.end(l, Done, b.Next, nil)
		case ln.steps >= ln.maxSteps:
			w.end(l, Failed, b.Next, w.tooManySteps(l))
		case ln.steps%checkupSteps == 0:
			if failure := w.checkup(l); failure != nil {
				w.end(l, Failed, b.Next, failure)
			}
		}
	}
}

// fail ends a lane's member at the start of its step.
func (w *worker) fail(l int, failure *Failure) { w.end(l, Failed, w.b.Y, failure) }

// note keeps the sink's error, which ends the job.
func (w *worker) note(err error) {
	if err != nil && w.err == nil {
		w.err = err
		w.runner.broken.Store(true)
	}
}
