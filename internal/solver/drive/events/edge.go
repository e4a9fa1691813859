package events

import (
	"math"
	"slices"

	"github.com/cartan/cartan/internal/numeric/linalg"
	"github.com/cartan/cartan/internal/solver/drive/events/crossing"
	"github.com/cartan/cartan/internal/solver/drive/pace"
	"github.com/cartan/cartan/internal/solver/outcome"
)

// MeetEdges looks for events at the edge of the rate's domain, as an empty tank is at that of √h. No step can cross
// one, so it happens where the steps toward it have shrunk to nothing. Given the lanes that may have failed in their
// attempts, it returns those that no such event has saved.
func (w *Watcher) MeetEdges(marked []int) []int {
	if len(marked) == 0 {
		return nil
	}
	b := w.b
	w.recall(marked)
	for l, error2 := range b.Error2 {
		// Where the state is too coarse to come any nearer, the steps never vanish.
		if math.IsNaN(error2) && b.Live[l] != 0 && w.fireAtEdge(l, b.H[l], false) {
			marked = slices.DeleteFunc(marked, func(other int) bool { return other == l })
		}
	}
	return slices.DeleteFunc(marked, func(l int) bool {
		if b.Fixed {
			return w.pacer.Stands[l] == 0 && w.foresee(l, stepsAhead*b.H[l], true) && (w.shortenFixedStep(l) || w.fireAtEdge(l, b.H[l], true))
		}
		return w.pacer.Vanished(l) && w.fireAtEdge(l, b.H[l], true)
	})
}

// A rate may fall toward its edge, so a crossing is looked for so many steps ahead, and so many that have vanished.
const stepsAhead, vanishedAhead = 4, 64

// negligible is the length at which a step toward an edge counts as vanished, where error control does not say so.
func (w *Watcher) negligible(l int) float64 {
	return max(2*pace.MinStep(w.b.T[l]), 0x1p-30*math.Abs(w.b.H[l]))
}

// fireAtEdge acts, at the start of a lane's step of length h, on the crossings that lie just ahead. That takes the
// place of the step. It reports whether the lane has ended or changed.
func (w *Watcher) fireAtEdge(l int, h float64, vanished bool) bool {
	b := w.b
	if !w.foresee(l, vanishedAhead*h, vanished) {
		return false
	}
	b.Times[l], w.pacer.Stands[l], w.unsettled[l] = b.T[l], 0, true
	for _, h := range w.hits {
		w.watches[l][h.watch].sign = 0
	}
	switch w.actOn(l, w.hits, b.Y); {
	case b.Live[l] == 0:
	case w.Stopped[l]:
		w.recorder.End(l, outcome.Stopped, b.Y, nil)
	case !w.moments[l].changed:
		return false
	case !b.Fixed:
		w.pacer.Step[l] = max(w.pacer.Step[l], 1e-6*math.Abs(b.T[l]-b.Span.From), vanishedAhead*pace.MinStep(b.T[l]))
	}
	return true
}

// stopShortOfEdge is for a step that stands, though its solution has no value beyond a fraction of it. If an event
// lies just ahead, it ends the step short of there, and reports that it has.
func (w *Watcher) stopShortOfEdge(l int, fraction float64) bool {
	b := w.b
	if w.moveTo(min(1, fraction+max(2*w.precision(l), 0x1p-49)), l, l+1); linalg.Finite(b.Point(b.Out, l)) || !w.foresee(l, stepsAhead*b.H[l], true) {
		return false
	}
	if fraction*math.Abs(b.H[l]) <= w.negligible(l) {
		return w.fireAtEdge(l, b.Span.Direction*w.negligible(l), true)
	}
	if w.recorder.RowsBefore(l, b.TimeAt(fraction, l)); b.Live[l] == 0 {
		return true
	}
	w.evaluateAt(w.values, l, fraction)
	for i := range w.watches[l] {
		wa := &w.watches[l][i]
		wa.value = w.values[i*b.Width+l]
		wa.sign = crossing.Sign(wa.value)
	}
	b.SetLane(b.Next, l, b.Point(b.Out, l))
	w.pacer.CutAt(l, fraction, b.TimeAt(fraction, l), true)
	return true
}

// foresee sets the hits to the crossings that a lane would have within a time h, if it went straight on from the start
// of its step. Unless all are wanted, it takes only functions that are already zero but for rounding.
func (w *Watcher) foresee(l int, h float64, all bool) (found bool) {
	b, t := w.b, w.b.T[l]
	w.hits = w.hits[:0]
	for i, e := range w.watched {
		wa := &w.watches[l][i]
		wa.leftAt = 0
		if wa.origin != settled || wa.sign == 0 || !w.events[e].wants(wa.sign < 0) || !all && math.Abs(wa.value) > 4*w.rounding(l, i, t, wa.value, b.Y) {
			continue
		}
		if w.measureRate(l, t, b.Y); wa.sign*w.ahead(l, i, t, h, b.Y) <= 0 {
			w.hits = append(w.hits, hit{crossing.Crossing{Up: wa.sign < 0}, i, math.Abs(wa.value)})
		}
	}
	return len(w.hits) > 0
}

// shortenFixedStep halves a lane's failed attempt until it stands short of the crossing, and reports whether it does before it has vanished.
func (w *Watcher) shortenFixedStep(l int) bool {
	b := w.b
	for shortest := w.negligible(l); math.Abs(b.H[l]) > shortest; {
		b.End[l] = b.T[l] + b.H[l]/2
		b.H[l] = b.End[l] - b.T[l]
		if w.foresee(l, b.H[l], true) {
			continue
		}
		if b.Stepper.Attempt(l, l+1, true); b.Error2[l] == 0 {
			w.pacer.Stands[l] = 1
			w.pacer.CutAt(l, 1, b.End[l], true)
			return true
		}
	}
	return false
}
