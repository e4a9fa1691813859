package drive

import "github.com/cartan/cartan/internal/solver/outcome"

// arrive takes the accepted lanes to the ends of their steps, and marks those
// that are at a row, at the span's end or at their alarm.
func (k *paceKernel) arrive() {
	_, last, _ := k.span()
	accepted, end := k.get(argAccepted), k.get(argEnd)
	steps := k.get(argSteps).Add(accepted)
	k.set(argCommit, accepted)
	k.set(argT, accepted.Select(end, k.get(argT)))
	k.set(argEarly, accepted.Select(end, k.get(argEarly)))
	k.set(argSteps, steps)
	if k.fixed {
		k.set(argTicks, k.get(argTicks).Add(k.get(argShortened).Select(k.Const(0), accepted)))
	}
	k.mark(accepted, k.ahead(k.get(argRowTime), end).LessEq(k.get(argRowSlack)), end.Equal(last), k.get(argAlarm).LessEq(steps))
}

func (w *worker) arrive() {
	if len(w.Conserved) > 0 {
		w.trackDrift()
	}
	if w.mark(&w.arrival) {
		w.pickFlagged(w.marks)
		w.settle()
	}
}

// settle does the rarer work at the ends of the picked lanes' steps.
func (w *worker) settle() {
	b := w.b
	w.rowsAtPoint(b.Next)
	for _, l := range w.picked {
		ln, steps := &w.lanes[l], int64(w.steps[l])
		if ln.jumps {
			b.Fresh[l], ln.jumps, w.early[l] = true, false, w.later(b.T[l], ln.nextEarly)
		}
		if ln.anyQuiet {
			w.trackQuiet(l, b.Next)
		}
		if w.Trace {
			w.note(w.sink.Step(ln.member, b.T[l], b.H[l], ln.drift))
		}
		w.setAlarm(l)
		switch {
		case ln.stopped:
			w.end(l, outcome.Stopped, b.Next, nil)
		case b.T[l] == w.Span[1]:
			w.end(l, outcome.Done, b.Next, nil)
		case steps >= ln.maxSteps:
			w.end(l, outcome.Failed, b.Next, w.tooManySteps(l))
		case steps%checkupSteps == 0:
			if failure := w.checkup(l); failure != nil {
				w.end(l, outcome.Failed, b.Next, failure)
			}
		}
	}
}

// setAlarm names the step at which a lane is next to settle, unless it meets a
// row or a jump before.
func (w *worker) setAlarm(l int) {
	if ln := &w.lanes[l]; ln.anyQuiet || w.Trace {
		w.alarm[l] = 0
	} else {
		w.alarm[l] = float64(min(ln.maxSteps, (int64(w.steps[l])/checkupSteps+1)*checkupSteps))
	}
}
