package drive

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/cartan/cartan/internal/solver/crossing"
	"github.com/cartan/cartan/internal/solver/outcome"
)

// fire reports a lane's hits in order, as far as until, and whether one has ended
// the step. Hits that the time cannot tell apart count as one moment.
func (w *worker) fire(l int, until float64) (ended bool) {
	b := w.b
	slices.SortStableFunc(w.hits, func(a, b hit) int { return cmp.Compare(a.at, b.at) })
	for hits := w.hits; len(hits) > 0 && hits[0].at <= until; {
		n := 1
		for n < len(hits) && hits[n].at-hits[n-1].at <= 4*w.resolution(l) {
			n++
		}
		moment, at := hits[:n], hits[n-1].at
		hits = hits[n:]
		for t := b.T[l] + at*b.H[l]; w.accepted[l] != 0 && w.err == nil && w.rowWithin(l, t); {
			w.times[l] = w.rowTime[l]
			w.rowsWithin(l, l+1)
		}
		if w.accepted[l] == 0 {
			return true
		}
		if w.moveTo(at, l, l+1); !w.checkOut(l) || w.act(l, moment) {
			return true
		}
	}
	return false
}

// act reports the events of one moment, whose state is in Out. If any stops or
// jumps, it ends the step there and returns true.
func (w *worker) act(l int, moment []hit) bool {
	b, ln, t := w.b, &w.lanes[l], w.times[l]
	slices.SortFunc(moment, func(a, b hit) int { return a.event - b.event })
	w.system.When(w.single, w.times, b.Out, l, l+1)
	jumped := false
	for _, h := range moment {
		w.save(b.Out, l, l+1)
		w.note(w.sink.Event(ln.member, h.event, t, w.saved(b.Out, l)))
		if ln.stopped = ln.stopped || w.Events[h.event].Stop; !ln.stopped && w.Events[h.event].Jumps {
			if jumped = true; !w.applyJump(l, h.event) {
				return true
			}
		}
	}
	if !jumped && !ln.stopped {
		return false
	}
	b.SetLane(b.Next, l, b.Lane(w.point, b.Out, l))
	if w.direction*(b.End[l]-t) > slack(b.T[l], b.End[l]) || ln.stopped {
		b.End[l], ln.nextEarly, w.shortened[l] = t, w.later(t, w.early[l]), 1
	}
	ln.jumps, w.alarm[l] = true, 0
	w.rewatch(l, moment)
	return true
}

// applyJump moves a lane's Out by an event's jump, and reports whether the run goes on.
func (w *worker) applyJump(l, event int) bool {
	b, t := w.b, w.times[l]
	failure := w.pileUp(l, event)
	if failure == nil {
		w.system.Jump(event, w.jumped, w.times, b.Out, l)
		y := b.Lane(w.point, w.jumped, l)
		i, err := w.admit(l, y, outcome.JumpMoved)
		if err == nil {
			b.SetLane(b.Out, l, y)
			return true
		}
		reason, remedy := pointError(err)
		what := fmt.Sprintf("at t = %s the event %s sets %s off its space: %s", outcome.TimeText(t), w.Events[event].Name, w.name(i), reason)
		failure = w.failure(l, i, outcome.ErrBadJump, what, remedy)
	}
	b.T[l], failure.T, failure.Event = t, t, event
	w.end(l, outcome.Failed, b.Out, failure)
	return false
}

// rewatch starts the watches anew after a jump. Their values before it are in single.
func (w *worker) rewatch(l int, fired []hit) {
	w.system.When(w.samples[0], w.times, w.b.Next, l, l+1)
	for e := range w.Events {
		wa, before := &w.lanes[l].watches[e], w.single[e*w.width+l]
		wa.value = w.samples[0][e*w.width+l]
		wa.sign, wa.birth = crossing.Sign(wa.value), settled
		own := slices.ContainsFunc(fired, func(h hit) bool { return h.event == e })
		switch {
		case wa.value == 0 || own && math.Abs(wa.value) <= 2*math.Abs(before):
			wa.birth = bornAtZero
		case wa.value != before:
			wa.birth = newborn
		}
	}
	w.findZeroBirths(w.times, w.b.Next, l, l+1)
}

// pileUp fails a run whose jumps close in on one time, well before rounding
// would let it slip through the next one.
func (w *worker) pileUp(l, event int) *outcome.Failure {
	wa, t := &w.lanes[l].watches[event], w.times[l]
	gap := math.Abs(t - wa.last)
	if wa.jumps++; wa.jumps == 1 {
		gap = math.Abs(t - w.Span[0])
	}
	if wa.closing++; gap >= wa.gap && gap > 1e3*ulp(t) {
		wa.closing = 0
	}
	if wa.closing == 2 && gap/wa.gap > 1e3*wa.gap/wa.widest {
		// The widest gap was a pause, and no term of this series.
		wa.widest = wa.gap
	}
	wa.last, wa.gap, wa.widest = t, gap, max(wa.widest, gap)
	if wa.closing < 2 || gap > 1e-6*wa.widest && gap > 1e4*ulp(t) {
		return nil
	}
	what := fmt.Sprintf("the event %s fires ever faster, and piles up at t = %s", w.Events[event].Name, outcome.TimeText(t))
	return w.failure(l, -1, outcome.ErrEventsPileUp, what, "End the run before that time, or add an event that stops it when the motion has died down.")
}
