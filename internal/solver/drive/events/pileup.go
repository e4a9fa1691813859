package events

import (
	"fmt"
	"math"
	"slices"

	"github.com/cartan/cartan/internal/solver/drive/batch"
	"github.com/cartan/cartan/internal/solver/outcome"
)

// Jumps that pile up show in two ways. Their gaps shrink toward nothing, or a jump turns its
// function back from zero by so little that it sinks on through, with no crossing to be found.

const pileUpRemedy = `End the run before that time, or stop it when the motion has died down, as stop = "abs(v) < 0.01" in this event does for a speed v.`

// pileUp fails a run whose jumps close in on one time, well before rounding
// would let it slip through the next one.
func (w *Watcher) pileUp(l, event int) *outcome.Failure {
	if !w.events[event].ends() || w.events[event].Random {
		return nil
	}
	i, _ := slices.BinarySearch(w.watched, event)
	wa, t := &w.watches[l][i], w.b.Times[l]
	gap := math.Abs(t - wa.last)
	if wa.jumps++; wa.jumps == 1 {
		gap = math.Abs(t - w.b.Span.From)
	}
	if wa.shrinking++; gap >= wa.gap && gap > w.leastGap(t)/10 {
		wa.shrinking = 0
	}
	if wa.shrinking == 2 && gap/wa.gap > 1e3*wa.gap/wa.widest {
		// The widest gap was a pause, and no term of this series.
		wa.widest = wa.gap
	}
	wa.last, wa.gap, wa.widest = t, gap, max(wa.widest, gap)
	if len(w.events[event].Sets) == 0 || wa.shrinking < 2 || gap > 1e-6*wa.widest && gap > w.leastGap(t) {
		return nil
	}
	return w.piledUp(l, i)
}

// leastGap is the shortest time between jumps that is followed near time t. Far from 0 jumps
// act between the floats of time, and so need only a few of them.
func (w *Watcher) leastGap(t float64) float64 {
	if w.b.Span.Far {
		return 64 * batch.ULP(t)
	}
	return 1e4 * batch.ULP(t)
}

// piledUp describes the failure of a lane's watch i at its latest jump.
func (w *Watcher) piledUp(l, i int) *outcome.Failure {
	e, wa, remedy := w.watched[i], &w.watches[l][i], pileUpRemedy
	what := fmt.Sprintf("the event %s fires ever faster, and piles up at t = %s", w.events[e].Name, outcome.TimeText(wa.last))
	if wa.shrinking == 0 {
		what = fmt.Sprintf("the event %s piles up at t = %s: its jump does not turn its function back far enough to keep it from sinking through zero", w.events[e].Name, outcome.TimeText(wa.last))
		remedy += " If it is meant to go on across zero, let the jump put it just beyond."
	}
	if w.b.Span.Far && wa.gap <= w.leastGap(wa.last) {
		remedy += " If it is only too fast for the rounding of time, count time from the start of the run."
	}
	failure := w.b.Failure(l, -1, outcome.ErrEventsPileUp, what, remedy)
	failure.Event = e
	return failure
}

// A rebound is a jump that has left its function at zero, and has halted or reversed its course.
type rebound struct {
	// side is the sign that the function came from, or 0 if there is no rebound.
	side float64
	// pull is the scale of its second derivative: its slope before the jump, over the time that it took to come.
	pull float64
}

// sinks reports whether a function that has moved so far across zero, so long after its rebound, was pressed across from
// the start. One that has rested meanwhile has moved too little for that time, or too much since the probe before.
func (wa *watch) sinks(moved, elapsed float64, firstProbe bool) bool {
	return moved >= 1e-9*wa.rebound.pull*elapsed*elapsed && (firstProbe || moved <= 1e7*wa.margin)
}

// disturb tells a watch of a jump in the state or the rate at time t. If its function has had the time
// to leave zero since its rebound, it is at rest, and free to go where this jump sends it.
func (wa *watch) disturb(t float64) {
	if elapsed := math.Abs(t - wa.last); elapsed > 1e-3*wa.widest && wa.rebound.pull*elapsed*elapsed >= 1e3*wa.margin {
		wa.rebound = rebound{}
	}
}

// followJump tells a watch what to expect after its own jump at time t, which took its lane's state from arrival to points.
func (w *Watcher) followJump(l int, h hit, t float64, points []float64) {
	wa, side := &w.watches[l][h.watch], 1.0
	if h.Up {
		side = -1
	}
	lifted := wa.origin == justSet && side*wa.value > 0 && side*wa.value < 1e-6*h.scale
	if wa.origin != setAtZero && !lifted {
		return
	}
	// A function that has jumped across zero is far from it, and has no zero to leave.
	noise := w.rounding(l, h.watch, t, wa.value, points)
	leap := min(math.Abs(h.Value), math.Abs(wa.value)) > max(4*noise, min(0.5, max(1e-9, 1e3*w.resolution(l)))*h.scale)
	if leap {
		wa.origin = justSet
	}
	if len(w.events[w.watched[h.watch]].Sets) == 0 {
		return
	}
	before, after, doubt := w.slopes(l, h.watch, t, noise, points)
	switch onward := after * math.Copysign(1, before); {
	case after == before:
	case leap && onward < 0:
		wa.origin, wa.rebound = leapt, rebound{side: side}
	case !leap && onward <= 1e-7*math.Abs(before)+doubt:
		wa.rebound = rebound{side, math.Abs(before) / wa.widest}
		wa.margin += 4*noise + batch.ULP(before*wa.widest)
	}
}

// slopes returns the slope of a watched function before a jump and after it, with the error of the latter. They are
// central differences along the rates, since the solution within a step is not exact enough near its ends.
// The differences are taken over a time that is just long enough for the function's rounding, noise.
func (w *Watcher) slopes(l, i int, t, noise float64, points []float64) (before, after, doubt float64) {
	const growth, digits = 16, 0x1p24
	b := w.b
	slope := func(h float64, points []float64) float64 {
		return (w.ahead(l, i, t, h, points) - w.ahead(l, i, t, -h, points)) / (2 * h)
	}
	longest := min(math.Abs(b.H[l]), math.Abs(t-b.Span.From), math.Abs(b.Span.To-t))
	h := t + min(longest, max(1e-6*min(longest, w.watches[l][i].widest), 64*batch.ULP(t))) - t
	if h == 0 {
		return 0, 0, 0
	}
	w.measureRate(l, t, w.arrival)
	for before = slope(h, w.arrival); math.Abs(before)*h < digits*noise && growth*h <= longest; {
		// A longer time is no better once the function bends within it.
		longer := slope(growth*h, w.arrival)
		if !(math.Abs(longer-before)*h <= noise) {
			break
		}
		before, h = longer, growth*h
	}
	w.measureRate(l, t, points)
	if after = slope(h, points); after == before {
		return before, after, 0
	}
	return before, after, noise/h + 2*math.Abs(slope(h/2, points)-after)
}
