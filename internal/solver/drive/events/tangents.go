package events

import (
	"math"

	"github.com/cartan/cartan/internal/solver/drive/events/crossing"
)

// This file has the watcher's part in carrying derivatives across events.

// FindUntil is Find for one lane, whose step is to end at a switch of its rate, at some fraction. It returns the
// fraction up to which it has searched, and whether an event has ended the step.
//
// An event may watch the same level as the switch, and be found a rounding later. So the search goes on a little if
// that reaches a zero.
func (w *Watcher) FindUntil(l int, fraction float64) (until float64, ended bool) {
	further := min(1, fraction+1e-6+simultaneous*w.resolution(l))
	w.evaluateAt(w.samples[0], l, fraction)
	w.evaluateAt(w.values, l, further)
	until = fraction
	for i, e := range w.watched {
		if at := i*w.b.Width + l; w.events[e].ends() && crossing.Sign(w.samples[0][at])*crossing.Sign(w.values[at]) <= 0 {
			until = further
		}
	}
	w.recall(append(w.acting[:0], l))
	return until, w.search(l, until, true)
}

// meet finds how the variables move the crossings that end a lane's step, and reports whether the lane goes on.
func (w *Watcher) meet(l int, hits []hit, points []float64) bool {
	t, arrived := w.b.Times[l], false
	for _, h := range hits {
		e := w.watched[h.watch]
		if event := &w.events[e]; !event.ends() && !event.StopsIf {
			continue
		}
		if !arrived {
			w.Tangents.Arrive(l, points)
		}
		arrived = true
		value := w.valueAt(l, h.watch, t, points)
		excess := math.Abs(value) - 1e-6*h.scale - 64*w.rounding(l, h.watch, t, value, points)
		if w.b.Times[l] = t; !w.passes(l, e, points, w.Tangents.Meet(l, e, h.watch, excess, points)) {
			return false
		}
	}
	return true
}

// enter makes the tangents of some lanes follow the time of an event's latest occurrence.
func (w *Watcher) enter(e int, lanes []int, points []float64) {
	for _, l := range lanes {
		switch t := &w.tallies[l][e]; {
		case w.Stopped[l]:
		case w.events[e].Timed:
			w.Tangents.EnterTimed(l, e, t.latest, t.Every > 0, points)
		default:
			w.Tangents.Enter(l, e, points)
		}
	}
}

// leave undoes enter, unless the run has stopped: its last row is the value at the event.
func (w *Watcher) leave(lanes []int, points []float64) {
	for _, l := range lanes {
		if !w.Stopped[l] && w.b.Live[l] != 0 {
			w.Tangents.Leave(l, points)
		}
	}
}
