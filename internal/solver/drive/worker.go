package drive

import (
	"math"

	"github.com/cartan/cartan/internal/solver/outcome"
	"github.com/cartan/cartan/internal/solver/step"
)

// A lane is what the driver knows of one member beside its pace and the stepper's Block.
type lane struct {
	// jumps says that the rate or the state jumps at the step's end, and nextEarly
	// is then the first time at which the next step's rate may be evaluated.
	jumps     bool
	nextEarly float64
	// stopped says that an event ends the run there.
	stopped bool
	// anyQuiet says that some factor has stayed below its scale so far.
	anyQuiet bool
	// row is the number of the next row.
	row      int
	maxSteps int64
	member   int

	units   []float64
	quiet   []quietness
	drift   []float64
	watches []watch
	notices []outcome.Notice
}

// A worker is one goroutine's block of lanes.
type worker struct {
	*setup
	runner  *Runner
	index   int
	sink    outcome.Sink
	system  *System
	stepper step.Stepper
	b       *step.Block
	lanes   []lane
	// running counts the live lanes.
	running int
	// picked lists in order the lanes for the next operation on several of them.
	picked []int
	// times holds each lane's time for the system's functions.
	times []float64
	// err is the sink's first error.
	err error

	pace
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
		Width: r.width, Threads: r.threads, Rate: system.Rate, Point: system.Point, Timeless: system.Timeless,
		Combined: system.Combined, Keeps: r.keeps, Cancelled: r.cancelled,
	}
	if system.Stencil != nil {
		config.NewStencil, config.Reach = system.Stencil.New, system.Stencil.Reach
	}
	w := &worker{setup: r.setup, runner: r, index: index, sink: r.sink, system: system, lanes: make([]lane, r.width)}
	w.stepper, w.b = step.New(config)
	w.pace = newPace(r.setup, w.b)
	w.picked, w.times = make([]int, 0, r.width), make([]float64, r.width)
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
	for l, live := range w.live {
		if live != 0 {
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
		w.pickFlagged(w.live)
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

// fail ends a lane's member at the start of its step.
func (w *worker) fail(l int, failure *outcome.Failure) { w.end(l, outcome.Failed, w.b.Y, failure) }

// note keeps the sink's error, which ends the job.
func (w *worker) note(err error) {
	if err != nil && w.err == nil {
		w.err = err
		w.runner.broken.Store(true)
	}
}
