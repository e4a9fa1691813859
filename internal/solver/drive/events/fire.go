package events

import (
	"cmp"
	"math"
	"slices"

	"github.com/cartan/cartan/internal/solver/drive/events/crossing"
	"github.com/cartan/cartan/internal/solver/outcome"
)

// simultaneous is the distance, in units of the time's resolution, within which two hits are one moment.
const simultaneous = 4

// fire acts on a lane's hits in order, as far as until, and reports whether one has ended
// the step. Hits that the time cannot tell apart count as one moment, and so do the timed
// events at the end of the step.
func (w *Watcher) fire(l int, until float64) (ended bool) {
	b := w.b
	slices.SortStableFunc(w.hits, func(a, b hit) int { return cmp.Compare(a.At, b.At) })
	for hits := w.hits; len(hits) > 0 && hits[0].At <= until; {
		n := 1
		for n < len(hits) && hits[n].At-hits[n-1].At <= simultaneous*w.resolution(l) {
			n++
		}
		at := hits[n-1].At
		if w.pursueTo(l, at) || !w.approach(l, at) {
			return true
		}
		if w.moveTo(at, l, l+1); !w.recorder.Passes(l, w.recorder.Inspector.CheckOutput(l)) {
			return true
		}
		t := b.Times[l]
		if w.actOn(l, hits[:n], b.Out); w.cut(l, at, t) {
			return true
		}
		hits = hits[n:]
	}
	return false
}

// approach does what comes before a moment at a fraction of a lane's step, and reports whether the lane still runs.
func (w *Watcher) approach(l int, at float64) bool {
	b := w.b
	if w.recorder.RowsBefore(l, b.TimeAt(at, l)); b.Live[l] == 0 {
		return false
	}
	if scales := w.recorder.Scales; scales.AnyNeverLarge(l) {
		// A whole flight may lie in one step, with both ends on the floor.
		w.moveTo(at/2, l, l+1)
		scales.Glimpse(l, b.Out)
	}
	return true
}

// cut ends a lane's step at the moment that it has just had, at a fraction and a time t, if that has changed
// or stopped the lane. Its state is in Out. It reports whether the step has ended.
func (w *Watcher) cut(l int, at, t float64) (ended bool) {
	b := w.b
	if b.Live[l] == 0 || !w.moments[l].changed && !w.Stopped[l] {
		return b.Live[l] == 0
	}
	b.SetLane(b.Next, l, b.Point(b.Out, l))
	w.pacer.CutAt(l, at, t, w.Stopped[l])
	return true
}

// forgetBeyond undoes what a lane's watches have seen beyond a fraction of its step, where a jump cuts it.
func (w *Watcher) forgetBeyond(l int, at float64) {
	for i := range w.watches[l] {
		if wa := &w.watches[l][i]; wa.leftAt > at {
			wa.origin, wa.leftAt = wa.leftFrom, 0
		}
	}
}

// actOn carries out the hits of one moment in a lane, at its Times, with its state in points.
func (w *Watcher) actOn(l int, hits []hit, points []float64) {
	b, t := w.b, w.b.Times[l]
	jumps := false
	for _, h := range hits {
		e := w.watched[h.watch]
		w.tallies[l][e].crossed++
		jumps = jumps || w.events[e].ends()
	}
	if jumps {
		w.forgetBeyond(l, hits[len(hits)-1].At)
	}
	if jumps && w.arrival != nil {
		b.SetLane(w.arrival, l, b.Point(points, l))
	}
	if w.Tangents != nil && !w.meet(l, hits, points) {
		return
	}
	w.act(append(w.acting[:0], l), points)
	for _, h := range hits {
		if w.events[w.watched[h.watch]].ends() && b.Live[l] != 0 && !w.Stopped[l] {
			w.followJump(l, h, t, points)
		}
	}
	b.Times[l] = t
}

// evaluate sets dst to the event functions of some lanes, at their Times.
func (w *Watcher) evaluate(dst []float64, lanes []int, points []float64) {
	if len(w.watched) == 0 {
		return
	}
	for lo, hi := range w.b.Ranges(lanes, 0) {
		w.When(dst, w.b.Times, points, lo, hi)
	}
}

// Rewatch follows a change that a caller has made to a lane's state Y, or to its functions, at time T.
func (w *Watcher) Rewatch(l int) {
	for i := range w.watched {
		w.before[i*w.b.Width+l] = w.watches[l][i].value
	}
	w.b.Times[l] = w.b.T[l]
	w.rewatch(append(w.due[:0], l), w.b.Y)
}

// rewatch starts some lanes' watches anew after a jump. A jump across zero is no crossing,
// but one that passes a stopping event by earns a notice.
func (w *Watcher) rewatch(lanes []int, points []float64) {
	if len(w.watched) == 0 {
		return
	}
	b := w.b
	w.evaluate(w.values, lanes, points)
	for _, l := range lanes {
		w.unsettled[l] = true
		for i, e := range w.watched {
			wa, event, own := &w.watches[l][i], &w.events[e], w.tallies[l][e].occurred
			before, after := w.before[i*b.Width+l], w.values[i*b.Width+l]
			if !own && (after == before || wa.atZero(before) && wa.atZero(after)) {
				wa.value, wa.sign = after, crossing.Sign(after)
				if wa.disturb(b.Times[l]); wa.origin == settled && after == 0 {
					wa.set(0, setAtZero)
				}
				continue
			}
			passed := before != 0 && !wa.atZero(before) && before*crossing.Sign(after) <= 0 && before*float64(event.Direction) <= 0
			if passed && (event.Stop || event.StopsIf) && !own && !w.Stopped[l] {
				b.Notice(l, outcome.Notice{Kind: outcome.JumpedOver, State: e, Value: b.Times[l]})
			}
			if wa.set(after, justSet); after == 0 || own && math.Abs(after) <= 2*math.Abs(before) {
				wa.origin = setAtZero
			}
		}
	}
	for lo, hi := range b.Ranges(lanes, 0) {
		w.findZeros(b.Times, points, lo, hi)
	}
}
