package events

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/cartan/cartan/internal/solver/drive/batch"
	"github.com/cartan/cartan/internal/solver/drive/events/crossing"
	"github.com/cartan/cartan/internal/solver/outcome"
)

// fire reports a lane's hits in order, as far as until, and whether one has ended
// the step. Hits that the time cannot tell apart count as one moment.
func (w *Watcher) fire(l int, until float64) (ended bool) {
	b := w.b
	slices.SortStableFunc(w.hits, func(a, b hit) int { return cmp.Compare(a.at, b.at) })
	for hits := w.hits; len(hits) > 0 && hits[0].at <= until; {
		n := 1
		for n < len(hits) && hits[n].at-hits[n-1].at <= 4*w.resolution(l) {
			n++
		}
		moment, at := hits[:n], hits[n-1].at
		hits = hits[n:]
		if w.recorder.RowsBefore(l, b.T[l]+at*b.H[l]); b.Live[l] == 0 {
			return true
		}
		if w.moveTo(at, l, l+1); !w.recorder.Passes(l, w.recorder.Inspector.CheckOutput(l)) || w.act(l, moment) {
			return true
		}
	}
	return false
}

// act reports the events of one moment, whose state is in Out. If any stops or
// jumps, it ends the step there and returns true.
func (w *Watcher) act(l int, moment []hit) bool {
	b, t := w.b, w.b.Times[l]
	slices.SortFunc(moment, func(a, b hit) int { return a.event - b.event })
	w.When(w.values, w.b.Times, b.Out, l, l+1)
	jumped := false
	for _, h := range moment {
		w.recorder.Event(l, h.event, b.Out)
		if w.Stopped[l] = w.Stopped[l] || w.events[h.event].Stop; !w.Stopped[l] && w.events[h.event].Jumps {
			if jumped = true; !w.applyJump(l, h.event) {
				return true
			}
		}
	}
	if !jumped && !w.Stopped[l] {
		return false
	}
	b.SetLane(b.Next, l, b.Point(b.Out, l))
	w.pacer.CutAt(l, t, w.Stopped[l])
	w.rewatch(l, moment)
	return true
}

// applyJump moves a lane's Out by an event's jump, and reports whether the run goes on.
func (w *Watcher) applyJump(l, event int) bool {
	b, t := w.b, w.b.Times[l]
	failure := w.pileUp(l, event)
	if failure == nil {
		w.Jump(event, w.changed, w.b.Times, b.Out, l)
		y := b.Point(w.changed, l)
		i, err := b.Admit(l, y, outcome.JumpMoved)
		if err == nil {
			b.SetLane(b.Out, l, y)
			return true
		}
		lead := fmt.Sprintf("at t = %s the event %s sets %s off its space", outcome.TimeText(t), w.events[event].Name, b.Factors.Name(i))
		failure = b.Refused(l, i, outcome.ErrBadJump, lead, err)
	}
	b.T[l], failure.T, failure.Event = t, t, event
	w.recorder.End(l, outcome.Failed, b.Out, failure)
	return false
}

// rewatch starts the watches anew after a jump. Their values before it are in values.
func (w *Watcher) rewatch(l int, fired []hit) {
	w.When(w.samples[0], w.b.Times, w.b.Next, l, l+1)
	for e := range w.events {
		wa, before := &w.watches[l][e], w.values[e*w.b.Width+l]
		wa.value = w.samples[0][e*w.b.Width+l]
		wa.sign, wa.origin = crossing.Sign(wa.value), settled
		own := slices.ContainsFunc(fired, func(h hit) bool { return h.event == e })
		switch {
		case wa.value == 0 || own && math.Abs(wa.value) <= 2*math.Abs(before):
			wa.origin = setAtZero
		case wa.value != before:
			wa.origin = justSet
		}
	}
	w.findZeros(w.b.Times, w.b.Next, l, l+1)
}

// pileUp fails a run whose jumps close in on one time, well before rounding
// would let it slip through the next one.
func (w *Watcher) pileUp(l, event int) *outcome.Failure {
	wa, t := &w.watches[l][event], w.b.Times[l]
	gap := math.Abs(t - wa.last)
	if wa.jumps++; wa.jumps == 1 {
		gap = math.Abs(t - w.b.Span.From)
	}
	if wa.shrinking++; gap >= wa.gap && gap > 1e3*batch.ULP(t) {
		wa.shrinking = 0
	}
	if wa.shrinking == 2 && gap/wa.gap > 1e3*wa.gap/wa.widest {
		// The widest gap was a pause, and no term of this series.
		wa.widest = wa.gap
	}
	wa.last, wa.gap, wa.widest = t, gap, max(wa.widest, gap)
	if wa.shrinking < 2 || gap > 1e-6*wa.widest && gap > 1e4*batch.ULP(t) {
		return nil
	}
	what := fmt.Sprintf("the event %s fires ever faster, and piles up at t = %s", w.events[event].Name, outcome.TimeText(t))
	return w.b.Failure(l, -1, outcome.ErrEventsPileUp, what, "End the run before that time, or add an event that stops it when the motion has died down.")
}
