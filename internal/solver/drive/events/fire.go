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

// fire acts on a lane's hits in order, as far as until, and reports whether one has ended
// the step. Hits that the time cannot tell apart count as one moment, and so do the timed
// events at the end of the step.
func (w *Watcher) fire(l int, until float64) (ended bool) {
	b := w.b
	slices.SortStableFunc(w.hits, func(a, b hit) int { return cmp.Compare(a.at, b.at) })
	for hits := w.hits; len(hits) > 0 && hits[0].at <= until; {
		n := 1
		for n < len(hits) && hits[n].at-hits[n-1].at <= 4*w.resolution(l) {
			n++
		}
		at := hits[n-1].at
		if w.recorder.RowsBefore(l, b.TimeAt(at, l)); b.Live[l] == 0 {
			return true
		}
		if w.moveTo(at, l, l+1); !w.recorder.Passes(l, w.recorder.Inspector.CheckOutput(l)) {
			return true
		}
		for _, h := range hits[:n] {
			w.tallies[l][w.watched[h.watch]].crossed++
		}
		t := b.Times[l]
		if w.act(append(w.acting[:0], l), b.Out); b.Live[l] == 0 {
			return true
		}
		if w.moments[l].changed || w.Stopped[l] {
			b.SetLane(b.Next, l, b.Point(b.Out, l))
			w.pacer.CutAt(l, at, t, w.Stopped[l])
			return true
		}
		hits = hits[n:]
	}
	return false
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
		for i, e := range w.watched {
			wa, event, own := &w.watches[l][i], &w.events[e], w.tallies[l][e].occurred
			before, after := w.before[i*b.Width+l], w.values[i*b.Width+l]
			if after == before && after == wa.value && !own {
				continue
			}
			atZero := wa.origin == setAtZero && before == wa.value
			passed := before != 0 && !atZero && before*crossing.Sign(after) <= 0 && before*float64(event.Direction) <= 0
			if passed && (event.Stop || event.StopsIf) && !own && !w.Stopped[l] {
				b.Notice(l, outcome.Notice{Kind: outcome.JumpedOver, State: e, Value: b.Times[l]})
			}
			wa.value, wa.sign, wa.origin = after, crossing.Sign(after), settled
			switch {
			case after == 0 || own && math.Abs(after) <= 2*math.Abs(before):
				wa.origin = setAtZero
			case after != before:
				wa.origin = justSet
			}
		}
	}
	for lo, hi := range b.Ranges(lanes, 0) {
		w.findZeros(b.Times, points, lo, hi)
	}
}

// pileUp fails a run whose jumps close in on one time, well before rounding
// would let it slip through the next one.
func (w *Watcher) pileUp(l, event int) *outcome.Failure {
	if w.events[event].Timed || len(w.events[event].Sets) == 0 {
		return nil
	}
	i, _ := slices.BinarySearch(w.watched, event)
	wa, t := &w.watches[l][i], w.b.Times[l]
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
