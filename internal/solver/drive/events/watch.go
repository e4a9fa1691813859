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
	// A function that was set at zero is taken to be there while it is within margin of zero.
	zero, margin float64
	rebound      rebound
	// leftAt is the fraction of this step at which it has left its origin, which was leftFrom.
	leftAt   float64
	leftFrom origin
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
	// leapt has jumped across zero and was turned back. It takes its sign when it has returned.
	leapt
)

// set gives a watch a value that no step has led to.
func (wa *watch) set(value float64, origin origin) {
	wa.value, wa.sign, wa.origin = value, crossing.Sign(value), origin
	wa.zero, wa.margin, wa.rebound, wa.leftAt = value, 2*math.Abs(value), rebound{}, 0
}

// hasSign reports whether the watch's sign holds for as long as its function keeps clear of zero.
func (wa *watch) hasSign() bool {
	return wa.sign != 0 && (wa.origin == settled || wa.origin == justSet && wa.rebound.side == 0)
}

// atZero reports whether a value is still the zero that the watch was set at.
func (wa *watch) atZero(value float64) bool {
	return wa.origin == setAtZero && math.Abs(value-wa.zero) <= wa.margin
}

// rememberZeros passes what a lane's watches know of the zeros that they were set at.
func (w *Watcher) rememberZeros(c *batch.Codec, l int) {
	present := c.Section("zeros")
	for i := range w.watches[l] {
		if wa := &w.watches[l][i]; present {
			c.Float(&wa.zero, &wa.margin, &wa.rebound.side, &wa.rebound.pull)
		} else {
			wa.zero, wa.margin, wa.rebound = wa.value, 2*math.Abs(wa.value), rebound{}
		}
	}
}

// Start begins to watch some lanes, at their starts, and acts on the timed events that they have there.
func (w *Watcher) Start(lanes []int) {
	if len(w.watched) > 0 {
		w.startWatches(lanes)
	}
	w.KeepAppointments(lanes, w.b.Y)
	w.checkHazards(lanes)
}

func (w *Watcher) startWatches(lanes []int) {
	b := w.b
	for lo, hi := range b.Ranges(lanes, 0) {
		w.When(w.values, b.T, b.Y, lo, hi)
		for l := lo; l < hi; l++ {
			for e := range w.watched {
				w.watches[l][e] = watch{}
				w.watches[l][e].set(w.values[e*b.Width+l], justSet)
			}
		}
		w.findZeros(b.T, b.Y, lo, hi)
	}
}

// To learn what the rounding of the state is worth to a function, the state is nudged by much more.
const nudge, stateRounding = 0x1p-30, 0x1p-51

// evaluateNudged sets values to the functions of some lanes at a nudged state.
func (w *Watcher) evaluateNudged(t, y []float64, lo, hi int) {
	// Neighbouring entries move apart, so that a difference of two feels the nudge too.
	pattern := [...]float64{2, -3, 5, -7, 3, -2, 7}
	for c := range w.b.Size {
		for at := c*w.b.Width + lo; at < c*w.b.Width+hi; at++ {
			w.changed[at] = y[at] * (1 + nudge*pattern[c%len(pattern)])
		}
	}
	w.When(w.values, t, w.changed, lo, hi)
}

// findZeros marks the values that were just set, and are zero but for the rounding of the state.
func (w *Watcher) findZeros(t, y []float64, lo, hi int) {
	w.evaluateNudged(t, y, lo, hi)
	for l := lo; l < hi; l++ {
		for e := range w.watched {
			wa := &w.watches[l][e]
			if wa.origin == justSet && wa.rebound.side == 0 && (wa.value == 0 || math.Abs(wa.value) <= stateRounding/nudge*math.Abs(w.values[e*w.b.Width+l]-wa.value)) {
				wa.origin = setAtZero
			}
		}
	}
}

// valueAt returns a lane's watched function i at time t, with its state in points.
func (w *Watcher) valueAt(l, i int, t float64, points []float64) float64 {
	w.b.Times[l] = t
	w.When(w.values, w.b.Times, points, l, l+1)
	return w.values[i*w.b.Width+l]
}

// rounding returns how much that value, which is given, changes with the rounding of the state and of t.
func (w *Watcher) rounding(l, i int, t, value float64, points []float64) float64 {
	const floats = 1024
	b := w.b
	ofTime := math.Abs(w.valueAt(l, i, b.Span.Earlier(t+b.Span.Direction*floats*batch.ULP(t), b.Span.To), points)-value) / floats
	b.Times[l] = t
	w.evaluateNudged(b.Times, points, l, l+1)
	if sum := ofTime + stateRounding/nudge*math.Abs(w.values[i*b.Width+l]-value); linalg.IsFinite(sum) {
		return sum
	}
	return 0
}

// measureRate sets rate to a lane's at time t, with its state in points.
func (w *Watcher) measureRate(l int, t float64, points []float64) {
	b := w.b
	b.Times[l] = b.Clamp(t, l)
	b.Equation.Rate(w.rate, b.Times, points, l, l+1)
	b.Evaluations[l]++
}

// ahead returns a lane's watched function i a time h after t, if its state in points moves straight on at that rate.
func (w *Watcher) ahead(l, i int, t, h float64, points []float64) float64 {
	for at := l; at < len(points); at += w.b.Width {
		w.changed[at] = points[at] + float64(h*w.rate[at])
	}
	return w.valueAt(l, i, t+h, w.changed)
}

// startsClearOfZero reports whether a function that was just set, where times are coarse, has a sign that
// their rounding cannot change. A crossing within the next few floats of time is then a true one.
func (w *Watcher) startsClearOfZero(wa *watch, l int) bool {
	b := w.b
	if !b.Span.Far || wa.rebound.side != 0 {
		return false
	}
	return math.Abs(wa.zero) > 4096*w.rounding(l, w.searched.watch, b.T[l], wa.zero, b.Y)
}

// leaveZero settles a watch's sign within a piece, just after its value was set, and returns that point. A function
// that has not left zero by the piece's end stays unsettled. Lost says that it has left on the wrong side of a rebound.
func (w *Watcher) leaveZero(wa *watch, piece *crossing.Piece, l int) (p crossing.Point, lost bool) {
	b, first := w.b, 1e-10
	if wa.jumps > 1 || wa.rebound.side != 0 {
		// Jumps in quick succession set a finer scale than the step.
		first *= min(1, 1e3*wa.gap/math.Abs(b.H[l]))
	}
	if w.pacer.Earliest[l] != b.T[l] {
		wa.disturb(b.T[l])
	}
	soonest := max(first, piece.From)
	first = max(soonest, 16*w.resolution(l))
	for s, left := first, false; !left; s *= 8 {
		p.At = min(s, piece.To)
		p.Value = w.searchedAt(p.At)
		moved, wrongSide := math.Abs(p.Value-wa.zero), p.Value*wa.rebound.side < 0
		switch wa.origin {
		case setAtZero:
			left = !wa.atZero(p.Value)
			elapsed := math.Abs(b.T[l] - wa.last + p.At*b.H[l])
			if b.Fixed {
				// A method of first order does not move the function at all in the first step.
				elapsed = max(0, elapsed-w.pacer.Step[l])
			}
			lost = left && wrongSide && wa.sinks(moved, elapsed, s == first)
		case leapt:
			lost = wrongSide && p.At == 1
			left = lost || !wrongSide && p.Value != 0
		default:
			if left, lost = true, wrongSide; p.Value*wa.zero < 0 && w.startsClearOfZero(wa, l) {
				p = crossing.Point{At: soonest, Value: w.searchedAt(soonest)}
			}
		}
		if !left && p.At == piece.To {
			return p, false
		}
	}
	wa.leftAt, wa.leftFrom, wa.origin, wa.sign = p.At, wa.origin, settled, crossing.Sign(p.Value)
	return p, lost
}
