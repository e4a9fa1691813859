package drive

import (
	"math"

	"github.com/cartan/cartan/internal/solver/outcome"
	"github.com/cartan/cartan/internal/solver/step"
)

// outputs is a worker's scratch for rows and drift.
type outputs struct {
	// values holds the saved values of all lanes, and line those of one.
	values, line []float64
	// conserved holds the conserved values now, and reference those at the start.
	conserved, reference []float64
	outcome              outcome.Outcome
	// due is the memory of the lists that withRows returns.
	due []int
	// prepared says that this round has readied dense output.
	prepared bool
}

func newOutputs(s *setup, system *System) outputs {
	o := outputs{due: make([]int, 0, s.width)}
	saved := s.size
	if system.Saved != nil {
		saved = s.Saved
		o.values = make([]float64, saved*s.width)
	}
	if s.width > 1 {
		o.line = make([]float64, saved)
	}
	floats := 0
	for _, n := range s.Conserved {
		floats += n
	}
	o.conserved, o.reference = make([]float64, floats*s.width), make([]float64, floats*s.width)
	return o
}

func (w *worker) setRow(l, row int) {
	w.lanes[l].row, w.rowTime[l], w.rowSlack[l] = row, math.Inf(int(w.direction)), 0
	if row < w.Rows {
		w.rowTime[l] = w.Time(row)
		w.rowSlack[l] = 2 * ulp(w.rowTime[l])
	}
}

// rowDue reports whether a lane's next row is at t but for rounding, or before it.
func (w *worker) rowDue(l int, t float64) bool { return w.direction*(w.rowTime[l]-t) <= w.rowSlack[l] }

// rowWithin reports whether a lane's next row comes before t by more than rounding.
func (w *worker) rowWithin(l int, t float64) bool {
	return w.direction*(t-w.rowTime[l]) > w.rowSlack[l]
}

// save computes the saved values of some lanes at w.times.
func (w *worker) save(points []float64, lo, hi int) {
	if w.system.Saved != nil {
		w.system.Saved(w.values, w.times, points, lo, hi)
	}
}

// saved returns one lane's part of what save computed.
func (w *worker) saved(points []float64, l int) []float64 {
	if w.system.Saved != nil {
		points = w.values
	}
	return w.b.Lane(w.line, points, l)
}

func (w *worker) sendRow(points []float64, l int) {
	ln := &w.lanes[l]
	w.note(w.sink.Row(ln.member, ln.row, w.rowTime[l], w.saved(points, l)))
	w.setRow(l, ln.row+1)
}

// withRows lists those of some lanes whose next row is at their time T, or else
// within their step, and sets their times to it.
func (w *worker) withRows(from []int, within bool) []int {
	due := w.due[:0]
	for _, l := range from {
		if w.err == nil && (within && w.live[l] != 0 && w.rowWithin(l, w.b.End[l]) || !within && w.rowDue(l, w.b.T[l])) {
			w.times[l], due = w.rowTime[l], append(due, l)
		}
	}
	return due
}

// rowsAtPoint sends the rows that the picked lanes have at their time T.
func (w *worker) rowsAtPoint(points []float64) {
	for due := w.withRows(w.picked, false); len(due) > 0; due = w.withRows(due, false) {
		for lo, hi := range w.runsOf(due, vectorLanes) {
			w.save(points, lo, hi)
		}
		for _, l := range due {
			w.sendRow(points, l)
		}
	}
}

// lookWithin finds the events and sends the rows within the accepted steps.
func (w *worker) lookWithin() {
	if w.pickFlagged(w.accepted); len(w.Events) == 0 {
		w.keepPicked(func(l int) bool { return w.rowWithin(l, w.b.End[l]) })
	}
	for lo, hi := range w.runs(vectorLanes) {
		w.stepper.Prepare(lo, hi)
		w.prepared = true
	}
	if len(w.Events) > 0 {
		w.findEvents()
	}
	for due := w.withRows(w.picked, true); len(due) > 0; due = w.withRows(due, true) {
		for lo, hi := range w.runsOf(due, vectorLanes) {
			w.rowsWithin(lo, hi)
		}
	}
}

// rowsWithin sends the next row of each lane in a range but its bystanders, at w.times.
func (w *worker) rowsWithin(lo, hi int) {
	b := w.b
	for l := lo; l < hi; l++ {
		if !b.Bystander[l] {
			b.Fraction[l] = (w.times[l] - b.T[l]) / b.H[l]
		}
	}
	w.stepper.At(lo, hi)
	w.save(b.Out, lo, hi)
	for l := lo; l < hi; l++ {
		if !b.Bystander[l] && w.checkOut(l) {
			w.sendRow(b.Out, l)
		}
	}
}

// checkOut reports whether a lane's dense output is finite, and fails it if not.
func (w *worker) checkOut(l int) bool {
	finite := step.Finite(w.b.Lane(w.point, w.b.Out, l))
	if !finite {
		w.fail(l, w.faultyOutput(l))
	}
	return finite
}

func (w *worker) startDrift() {
	if len(w.Conserved) > 0 {
		for lo, hi := range w.runs(0) {
			w.system.Conserved(w.reference, w.b.T, w.b.Y, lo, hi)
		}
	}
}

func (w *worker) trackDrift() {
	w.pickFlagged(w.accepted)
	for lo, hi := range w.runs(vectorLanes) {
		w.system.Conserved(w.conserved, w.b.End, w.b.Next, lo, hi)
	}
	for _, l := range w.picked {
		at := l
		for i, floats := range w.Conserved {
			drift := &w.lanes[l].drift[i]
			for range floats {
				*drift = max(*drift, math.Abs(w.conserved[at]-w.reference[at]))
				at += w.width
			}
		}
	}
}

func (w *worker) stats(l int) outcome.Stats {
	return outcome.Stats{Steps: int64(w.steps[l]), Rejected: int64(w.rejected[l]), Evaluations: w.b.Evaluations[l]}
}

// end hands the sink a lane's outcome, at time T, and frees the lane.
func (w *worker) end(l int, status outcome.Status, points []float64, failure *outcome.Failure) {
	ln := &w.lanes[l]
	for i, q := range ln.quiet {
		if ln.anyQuiet && q.quiet && q.moved {
			ln.notice(outcome.Notice{Kind: outcome.BelowScale, State: w.stateOf[i], Value: ln.units[i]})
		}
	}
	w.outcome = outcome.Outcome{
		Status: status, T: w.b.T[l], State: w.b.Lane(w.point, points, l),
		Stats: w.stats(l), Drift: ln.drift, Notices: ln.notices, Failure: failure,
	}
	if status == outcome.Stopped {
		w.times[l] = w.b.T[l]
		w.save(points, l, l+1)
		w.outcome.Values = w.saved(points, l)
	}
	w.note(w.sink.End(ln.member, &w.outcome))
	if w.live[l] != 0 {
		w.running--
	}
	w.live[l], w.accepted[l] = 0, 0
	w.runner.ended.Add(1)
}
