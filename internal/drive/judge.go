package drive

import (
	"errors"
	"math"

	"github.com/cartan/cartan/internal/implicit"
)

// offMove is how far, over the span, the normal part of a rate may push a point.
const offMove = 1e-6

func (w *worker) pointsOff(l int) bool {
	return math.Sqrt(w.b.Off2[l])*w.length() > offMove
}

// judge accepts, rejects or fails each running lane's attempt, and sets the
// length of its next one.
func (w *worker) judge() {
	b, lanes := w.b, w.lanes
	if b.Err != nil && errors.Is(b.Err, implicit.ErrCancelled) {
		b.Evaluations[0], lanes[0].accepted = w.evaluations, false
		return
	}
	n := len(lanes)
	off2, error2, growths, lengths, starts := b.Off2[:n], b.Error2[:n], b.Growth[:n], b.H[:n], b.T[:n]
	for l := range lanes {
		ln := &lanes[l]
		if ln.phase != running {
			continue
		}
		ln.accepted = error2[l] <= 1
		if off2[l] != 0 && w.pointsOff(l) {
			w.fail(l, w.offSpace(l))
			continue
		}
		if w.Fixed {
			// Rounding may leave a step to the very pole just short of it.
			if !ln.accepted || b.Reach2[l] > 1-1e-9 {
				w.fail(l, w.fixedStepFailure(l))
			}
			continue
		}
		growth := growths[l]
		if !ln.accepted {
			ln.rejected++
		}
		if (ln.retrying || !ln.accepted) && growth > 1 {
			growth = 1
		}
		// A step that was cut short says nothing against the longer one.
		if h := w.direction * lengths[l] * growth; !ln.shortened || !ln.accepted || growth < 1 || h > ln.h {
			ln.h = h
		}
		ln.retrying = !ln.accepted
		if ln.h < minStepUlps*ulp(starts[l]) && (!ln.accepted || b.End[l] != w.Span[1]) {
			w.fail(l, w.vanishedStep(l))
		}
	}
}

// minStepUlps is the shortest adaptive step, in units of the time's rounding.
const minStepUlps = 8

// arrive takes the accepted lanes to the ends of their steps.
func (w *worker) arrive() {
	b := w.b
	if len(w.Conserved) > 0 {
		w.trackDrift()
	}
	lanes, last := w.lanes, w.Span[1]
	n := len(lanes)
	picked := w.picked[:0]
	accepted, starts, ends, fresh := b.Accepted[:n], b.T[:n], b.End[:n], b.Fresh[:n]
	for l := range lanes {
		ln := &lanes[l]
		if !ln.accepted {
			accepted[l] = 0
			continue
		}
		t := ends[l]
		accepted[l], starts[l], fresh[l], ln.early = 1, t, ln.jumps, ln.nextEarly
		if ln.steps++; !ln.shortened {
			ln.ticks++
		}
		if w.rowDue(ln, t) || t == last || ln.stopped || ln.steps >= ln.maxSteps || ln.steps%checkupSteps == 0 || ln.anyQuiet || w.Trace {
			picked = append(picked, l)
		}
	}
	if w.picked = picked; len(picked) > 0 {
		w.settle()
	}
}

// settle does the rarer work at the ends of the picked lanes' steps.
func (w *worker) settle() {
	b := w.b
	w.rowsAtPoint(b.Next)
	for _, l := range w.picked {
		ln := &w.lanes[l]
		if ln.anyQuiet {
			w.trackQuiet(l, b.Next)
		}
		if w.Trace {
			w.note(w.sink.Step(ln.member, b.T[l], b.H[l], ln.drift))
		}
		switch {
		case ln.stopped:
			w.end(l, Stopped, b.Next, nil)
		case b.T[l] == w.Span[1]:
			w.end(l, Done, b.Next, nil)
		case ln.steps >= ln.maxSteps:
			w.end(l, Failed, b.Next, w.tooManySteps(l))
		case ln.steps%checkupSteps == 0:
			if failure := w.checkup(l); failure != nil {
				w.end(l, Failed, b.Next, failure)
			}
		}
	}
}
