package events

import (
	"math"

	"github.com/cartan/cartan/internal/numeric/linalg"
	"github.com/cartan/cartan/internal/solver/drive/batch"
	"github.com/cartan/cartan/internal/solver/drive/events/crossing"
)

// A watch follows one event function in one lane.
type watch struct {
	// value is the function at the step's start.
	value float64
	// sign is that of the value, as of the latest crossing.
	sign   float64
	origin origin
	// last is the time of the event's latest jump, gap the time since the one before,
	// and widest the largest gap. shrinking counts the gaps that shrank in a row.
	last, gap, widest float64
	jumps, shrinking  int
}

// An origin says where a function's value comes from. A zero that a start or a jump
// has set is no crossing, so the sign is then taken a little later.
type origin int

const (
	// settled is a value that the solution has reached, with a sign that holds.
	settled origin = iota
	// justSet takes its sign once the time is past its rounding.
	justSet
	// setAtZero takes its sign once the function has left its own rounding.
	setAtZero
)

// A hit is a crossing at a fraction of the step.
type hit struct {
	at    float64
	watch int
}

// Start begins to watch some lanes, at their starts, and acts on the timed events that they have there.
func (w *Watcher) Start(lanes []int) {
	if w.Searches() {
		w.startWatches(lanes)
	}
	w.KeepAppointments(lanes, w.b.Y)
}

func (w *Watcher) startWatches(lanes []int) {
	b := w.b
	for lo, hi := range b.Ranges(lanes, 0) {
		w.When(w.values, b.T, b.Y, lo, hi)
		for l := lo; l < hi; l++ {
			for e := range w.watched {
				w.watches[l][e] = watch{value: w.values[e*b.Width+l], origin: justSet}
			}
		}
		w.findZeros(b.T, b.Y, lo, hi)
	}
}

// findZeros marks the values that were just set, and are zero but for the rounding of
// the state. To learn what that rounding is worth, it nudges the state by much more.
func (w *Watcher) findZeros(t, y []float64, lo, hi int) {
	const nudge, rounding = 0x1p-30, 0x1p-51
	// Neighbouring entries move apart, so that a difference of two feels the nudge too.
	pattern := [...]float64{2, -3, 5, -7, 3, -2, 7}
	for c := range w.b.Size {
		for at := c*w.b.Width + lo; at < c*w.b.Width+hi; at++ {
			w.changed[at] = y[at] * (1 + nudge*pattern[c%len(pattern)])
		}
	}
	w.When(w.values, t, w.changed, lo, hi)
	for l := lo; l < hi; l++ {
		for e := range w.watched {
			wa := &w.watches[l][e]
			if wa.origin == justSet && (wa.value == 0 || math.Abs(wa.value) <= rounding/nudge*math.Abs(w.values[e*w.b.Width+l]-wa.value)) {
				wa.origin = setAtZero
			}
		}
	}
}

// moveTo sets the time and the dense output of some lanes to a fraction of their steps.
func (w *Watcher) moveTo(s float64, lo, hi int) {
	b := w.b
	for l := lo; l < hi; l++ {
		b.Fraction[l], w.b.Times[l] = s, b.Span.Earlier(b.TimeAt(s, l), b.End[l])
	}
	if s < 1 {
		b.Stepper.At(lo, hi)
		return
	}
	for l := lo; l < hi; l++ {
		w.b.Times[l] = b.End[l]
		b.SetLane(b.Out, l, b.Point(b.Next, l))
	}
}

// Find acts on the events within some lanes' prepared steps. It samples the functions
// in all of them, and takes a closer look wherever one comes near zero.
func (w *Watcher) Find(lanes []int) {
	const last = crossing.Nodes - 1
	for lo, hi := range w.b.Ranges(lanes, batch.VectorLanes) {
		for node := 1; node < last; node++ {
			w.moveTo(crossing.Node(node), lo, hi)
			w.When(w.samples[node], w.b.Times, w.b.Out, lo, hi)
		}
		w.When(w.samples[last], w.b.End, w.b.Next, lo, hi)
	}
	for _, l := range lanes {
		w.hits = w.hits[:0]
		// A function may turn NaN beyond a moment that ends the step.
		fault := hit{at: math.Inf(1)}
		for e := range w.watched {
			if until := w.scan(l, e); until < fault.at {
				fault = hit{until, e}
			}
		}
		ended := len(w.hits) > 0 && w.fire(l, fault.at)
		if !ended && fault.at <= 1 {
			w.recorder.Passes(l, w.recorder.Inspector.EventNotFinite(l, w.watched[fault.watch], w.events[w.watched[fault.watch]].Name))
		}
	}
}

// scan adds the crossings of a lane's watch e to the hits, and moves that watch to the step's end.
// It returns where its function turns NaN, or +Inf.
func (w *Watcher) scan(l, e int) (until float64) {
	wa := &w.watches[l][e]
	values := crossing.Samples{wa.value}
	for node := 1; node < crossing.Nodes; node++ {
		values[node] = w.samples[node][e*w.b.Width+l]
	}
	wa.value = values[crossing.Nodes-1]
	if wa.origin == settled && wa.sign*values[0] > 0 && values.Clear() {
		return math.Inf(1)
	}
	w.searched.watch, w.searched.lane = e, l
	from := crossing.Point{Value: values[0]}
	if wa.origin != settled {
		if from = w.leaveZero(wa, values[0], l); wa.origin != settled {
			return math.Inf(1)
		}
	}
	var crossings []crossing.Crossing
	crossings, wa.sign, until = w.finder.Find(w.function, &values, from, wa.sign, w.precision(l))
	for _, c := range crossings {
		if direction := w.events[w.watched[e]].Direction; direction == 0 || direction > 0 == c.Up {
			w.hits = append(w.hits, hit{c.At, e})
		}
	}
	return until
}

// resolution is the fraction of a lane's step that its times can tell apart.
func (w *Watcher) resolution(l int) float64 {
	return (batch.ULP(w.b.T[l]) + batch.ULP(w.b.End[l])) / math.Abs(w.b.H[l]) / 2
}

// searchedAt returns the searched function at a fraction of its lane's step. Where an event
// may lie between two floats of time, it takes the straight line through the values at both.
func (w *Watcher) searchedAt(fraction float64) float64 {
	b, l := w.b, w.searched.lane
	w.moveTo(fraction, l, l+1)
	at := func(t float64) float64 {
		b.Times[l] = t
		w.When(w.values, b.Times, b.Out, l, l+1)
		return w.values[w.searched.watch*b.Width+l]
	}
	if fraction == 1 || !w.pacer.KeepsLag(l) {
		return at(b.Times[l])
	}
	bracket := b.ExactBracket(fraction*b.H[l], l)
	near, other := at(bracket.Near), at(bracket.Other)
	if !linalg.IsFinite(other - near) {
		return near
	}
	return near + float64(bracket.Weight*(other-near))
}

// precision is the fraction of a lane's step to which a crossing is found.
func (w *Watcher) precision(l int) float64 {
	if w.pacer.KeepsLag(l) {
		return batch.ULP(1)
	}
	return w.resolution(l)
}

// leaveZero settles a watch's sign just after its value was set, and returns that
// point. A function that has not left zero by the step's end stays unsettled.
func (w *Watcher) leaveZero(wa *watch, initial float64, l int) crossing.Point {
	first := 1e-10
	if wa.jumps > 1 {
		// Jumps in quick succession set a finer scale than the step.
		first *= min(1, 1e3*wa.gap/math.Abs(w.b.H[l]))
	}
	for s := max(first, 16*w.resolution(l)); ; s *= 8 {
		p := crossing.Point{At: min(s, 1), Value: w.function(min(s, 1))}
		if wa.origin == justSet || !(math.Abs(p.Value-initial) <= 2*math.Abs(initial)) {
			wa.origin, wa.sign = settled, crossing.Sign(p.Value)
		}
		if wa.origin == settled || p.At == 1 {
			return p
		}
	}
}
