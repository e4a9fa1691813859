package drive

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/cartan/cartan/internal/solver/outcome"
	"github.com/cartan/cartan/internal/solver/step"
)

// starter is a worker's scratch for taking up members.
type starter struct {
	member Member
	// point holds one lane's state, contiguous, in a block of several.
	point []float64
	// exhausted says that no member is left to claim.
	exhausted bool
	doors     []door
	// move is the first move for the tolerance moveOf.
	move, moveOf float64
}

func newStarter(s *setup) starter {
	st := starter{member: Member{Units: make([]float64, len(s.States))}, doors: make([]door, len(s.factors))}
	if s.width > 1 {
		st.point = make([]float64, s.size)
	}
	return st
}

// refill gives members to idle lanes, and reports whether there is work to do.
// Members that end at their start leave their lanes to the next ones.
func (w *worker) refill() bool {
	for w.err == nil && w.running < w.width && !w.exhausted {
		w.takeResumed()
		first, end := w.runner.claim(w.width - w.running)
		w.exhausted = end == w.Members && !w.runner.resumed.any.Load()
		w.picked = w.picked[:0]
		for l, member := 0, first; member < end; l++ {
			if w.live[l] != 0 {
				continue
			}
			if failure := w.load(l, member); failure != nil {
				w.fail(l, failure)
			} else {
				w.picked = append(w.picked, l)
			}
			member++
		}
		w.begin()
		if w.running > 0 || w.runner.pausing() {
			break
		}
	}
	return w.err == nil && w.running > 0
}

// load gives a lane a member's start and settings.
func (w *worker) load(l, member int) *outcome.Failure {
	b, ln, m := w.b, &w.lanes[l], &w.member
	ln.member, ln.nextEarly, ln.notices = member, w.Span[0], ln.notices[:0]
	ln.jumps, ln.stopped, ln.anyQuiet = false, false, false
	w.h[l], w.early[l], w.retrying[l], w.steps[l], w.rejected[l], w.ticks[l] = 0, w.Span[0], 0, 0, 0, 0
	clear(ln.drift)
	w.setRow(l, 0)
	b.T[l], w.times[l], b.Evaluations[l], b.Err = w.Span[0], w.Span[0], 0, nil
	if _, listed := slices.BinarySearch(w.breaks, w.direction*w.early[l]); listed {
		w.early[l] = w.after(w.early[l])
	}
	b.Low[l], b.High[l] = w.early[l], w.early[l]

	*m = Member{Start: w.point, Units: m.Units}
	if w.width == 1 {
		m.Start = b.Y
	}
	start := m.Start
	clear(start)
	clear(m.Units)
	if err := w.system.Load(l, member, m); err != nil {
		return &outcome.Failure{T: b.T[l], State: -1, Event: -1, AtStart: true, Cause: fmt.Errorf("%w: %w", outcome.ErrBadStart, err), What: err.Error(), Remedy: "Check this member's values."}
	}
	copy(start, m.Start)
	failure := cmp.Or(w.takeSettings(l), w.takeStart(l, start))
	b.SetLane(b.Y, l, start)
	if failure != nil {
		failure.AtStart = true
		return failure
	}
	if err := w.stepper.Start(l, ln.units); err != nil {
		return w.badSetting(l, err.Error(), "Choose another method.")
	}
	return nil
}

func (w *worker) badSetting(l int, what, remedy string) *outcome.Failure {
	return &outcome.Failure{T: w.b.T[l], State: -1, Event: -1, AtStart: true, Cause: outcome.ErrBadSetting, What: what, Remedy: remedy}
}

func (w *worker) takeSettings(l int) *outcome.Failure {
	ln, m := &w.lanes[l], &w.member
	tolerance := cmp.Or(m.Tolerance, DefaultTolerance)
	shortest := minStepUlps * ulp(max(math.Abs(w.Span[0]), math.Abs(w.Span[1])))
	w.b.Tolerance[l], ln.maxSteps = tolerance, cmp.Or(m.MaxSteps, DefaultMaxSteps)
	w.maxStep[l] = cmp.Or(m.MaxStep, max(w.length()/10, shortest))
	if w.Fixed {
		w.h[l], w.maxStep[l] = m.Step, m.Step
	}
	switch {
	case !(tolerance >= MinTolerance && tolerance <= math.MaxFloat64):
		return w.badSetting(l, fmt.Sprintf("the tolerance is %g", tolerance), fmt.Sprintf("Give a number of at least %g, such as 1e-9.", MinTolerance))
	case !(w.maxStep[l] > 0) || w.Fixed && math.IsInf(w.h[l], 0):
		return w.badSetting(l, fmt.Sprintf("a step of %g is not possible", w.maxStep[l]), "Give step and max_step as positive numbers, also when time runs backward.")
	case w.maxStep[l] < shortest:
		return w.badSetting(l, fmt.Sprintf("a step of %g is lost in the rounding of the time", w.maxStep[l]), "Take a longer step, or count time from the start of the run.")
	case ln.maxSteps < 0:
		return w.badSetting(l, fmt.Sprintf("max_steps is %d", ln.maxSteps), "Give a positive count.")
	}
	return nil
}

// takeStart sets a lane's units, and moves its start onto the space.
func (w *worker) takeStart(l int, start []float64) *outcome.Failure {
	ln := &w.lanes[l]
	for i, f := range w.factors {
		unit := cmp.Or(w.member.Units[w.stateOf[i]], step.Unit(f.Space))
		extent, scaled := w.extent(i, start, math.Inf(1))
		if unit == 0 {
			if unit = 1; extent > 0 && extent < 1 {
				unit = extent
			}
		}
		if !(unit > 0 && unit <= math.MaxFloat64) {
			return w.badSetting(l, fmt.Sprintf("the radius or scale of %s is %g", w.name(i), unit), "Give a positive number.")
		}
		ln.units[i] = unit
		ln.quiet[i] = quietness{first: extent, quiet: scaled && !w.Fixed && extent < w.quietBelow(l, i)}
		ln.anyQuiet = ln.anyQuiet || ln.quiet[i].quiet
	}
	if i, err := w.admit(l, start, outcome.StartMoved); err != nil {
		reason, remedy := pointError(err)
		return w.failure(l, i, outcome.ErrBadStart, fmt.Sprintf("the start of %s is not on its space: %s", w.name(i), reason), remedy)
	}
	return nil
}

// begin sets the picked lanes running, which have just been loaded.
func (w *worker) begin() {
	b := w.b
	if w.length() > 0 {
		for lo, hi := range w.runs(0) {
			w.stepper.Gauge(lo, hi)
		}
		w.keepPicked(w.chooseFirstStep)
	}
	w.startDrift()
	w.startWatching()
	w.rowsAtPoint(b.Y)
	for _, l := range w.picked {
		if w.length() == 0 {
			w.end(l, outcome.Done, b.Y, nil)
		} else {
			w.setRunning(l)
		}
	}
}

func (w *worker) setRunning(l int) {
	w.live[l] = 1
	w.running++
	w.setAlarm(l)
}

// chooseFirstStep takes the step over which a solution that turns as fast as it
// moves would make an error of the tolerance. A slow start may be the calm
// before something fast, so that step is a small share of the span.
// It reports whether the lane goes on.
func (w *worker) chooseFirstStep(l int) bool {
	if failure := w.checkStart(l); failure != nil {
		w.fail(l, failure)
		return false
	}
	if w.Fixed {
		return true
	}
	if w.h[l] = 1e-6 * w.length(); w.b.Speed2[l] > 0 {
		w.h[l] = min(w.firstMove(w.b.Tolerance[l])/math.Sqrt(w.b.Speed2[l]), w.length()/50)
	}
	w.h[l] = max(w.h[l], 4*minStepUlps*ulp(w.Span[0]))
	return true
}

// firstMove is tolerance^(1/order), which a sweep rarely has to compute again.
func (w *worker) firstMove(tolerance float64) float64 {
	if tolerance != w.moveOf {
		w.moveOf, w.move = tolerance, math.Pow(tolerance, 1/float64(w.method.ErrorOrder))
	}
	return w.move
}

// checkStart judges the rate at a gauged lane's start.
func (w *worker) checkStart(l int) *outcome.Failure {
	var failure *outcome.Failure
	if !(w.b.Speed2[l] <= math.MaxFloat64) {
		failure = w.faultyRate(l)
	}
	if failure == nil && w.pointsOff(l) {
		failure = w.offSpace(l)
	}
	if failure == nil {
		failure = w.dependsOnRepresentative(l)
	}
	if failure != nil {
		failure.AtStart = true
	}
	return failure
}
