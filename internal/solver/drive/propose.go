package drive

import (
	"math"
	"slices"
)

// horizon is a worker's scratch for asking how far its steps may go.
type horizon struct {
	from, until []float64
	jump        []bool
	// evaluations is the first lane's count ahead of its attempt, to go back to
	// if that is cancelled.
	evaluations int64
}

func newHorizon(width int) horizon {
	return horizon{from: make([]float64, width), until: make([]float64, width), jump: make([]bool, width)}
}

// slack is the distance within which two times of a step are one but for rounding.
func slack(t, end float64) float64 { return 4 * (ulp(t) + ulp(end)) }

// propose plans each lane's step as if nothing stood in its way, and marks those
// with a row within it.
func (k *paceKernel) propose() {
	start, last, slack := k.span()
	t, h := k.get(argT), k.get(argStep).CappedAt(k.get(argMaxStep))
	end := t.Add(h.Scale(k.direction))
	if k.fixed {
		// Steps count from the start, so that their rounding does not add up.
		end = h.Scale(k.direction).MulAdd(k.get(argTicks).Plus(1), start)
	}
	end = k.ahead(last, end).LessEq(h.Scale(1e-9).Add(slack)).Select(last, end)
	k.set(argStep, h)
	k.set(argEnd, end)
	k.set(argH, end.Sub(t))
	k.set(argFirstTime, k.get(argEarly))
	k.set(argLastTime, end)
	k.set(argShortened, k.Const(0))
	k.mark(k.get(argLive), k.get(argRowSlack).Less(k.ahead(end, k.get(argRowTime))))
}

// propose chooses the step of every running lane. It reports whether
// the solution within any of them may be needed.
func (w *worker) propose() (dense bool) {
	dense = w.mark(&w.proposal)
	if w.system.Horizon != nil || len(w.breaks) > 0 {
		dense = w.heedHorizons()
	}
	w.evaluations, w.prepared = w.b.Evaluations[0], false
	return dense || len(w.Events) > 0 || w.inspected
}

// heedHorizons shortens the planned steps, and reports whether a row lies within any.
func (w *worker) heedHorizons() (dense bool) {
	b := w.b
	w.pickFlagged(w.live)
	for lo, hi := range w.runs(0) {
		w.lookAhead(lo, hi)
		for l := lo; l < hi; l++ {
			w.lastTime[l] = w.shorten(l)
			b.H[l], w.firstTime[l] = b.End[l]-b.T[l], w.early[l]
			dense = dense || w.rowWithin(l, b.End[l])
		}
	}
	return dense
}

// lookAhead finds what first stands in the way of each lane's step.
func (w *worker) lookAhead(lo, hi int) {
	for l := lo; l < hi; l++ {
		until := w.b.End[l]
		if w.Fixed {
			until = w.earlier(until+w.direction*slack(w.b.T[l], until), w.Span[1])
		}
		w.from[l], w.until[l], w.jump[l] = w.early[l], until, false
		next, exact := slices.BinarySearch(w.breaks, w.direction*w.from[l])
		for exact && next < len(w.breaks) && w.breaks[next] == w.direction*w.from[l] {
			next++
		}
		if next < len(w.breaks) && w.breaks[next] <= w.direction*until {
			w.until[l] = w.direction * w.breaks[next]
		}
	}
	if w.system.Horizon != nil {
		w.system.Horizon(w.from, w.b.Y, w.until, w.jump, !w.Fixed, lo, hi)
	}
	for l := lo; l < hi && len(w.breaks) > 0; l++ {
		_, listed := slices.BinarySearch(w.breaks, w.direction*w.until[l])
		w.jump[l] = w.jump[l] || listed
	}
}

// maxSlivers bounds the jumps that are passed at once for lying within rounding
// of a step's start.
const maxSlivers = 16

// shorten ends a lane's step at its horizon, and returns the last time at which
// its rate may be evaluated. A jump's own time is on neither side of it.
func (w *worker) shorten(l int) (late float64) {
	b, ln := w.b, &w.lanes[l]
	near := slack(b.T[l], b.End[l])
	for range maxSlivers {
		if !w.jump[l] || math.Abs(w.until[l]-b.T[l]) > min(near, math.Abs(b.End[l]-b.T[l])/4) {
			break
		}
		w.early[l], b.Fresh[l] = w.after(w.until[l]), true
		w.lookAhead(l, l+1)
	}
	until, pinned := w.until[l], w.Fixed || b.End[l] == w.Span[1]
	if !w.jump[l] {
		until = w.later(until, b.T[l]+w.direction*minStepUlps*ulp(b.T[l]))
	}
	if w.before(until, b.End[l]) && (!pinned || math.Abs(b.End[l]-until) > near) {
		b.End[l], w.shortened[l] = until, 1
	}
	late, ln.nextEarly = b.End[l], b.End[l]
	if ln.jumps = w.jump[l]; ln.jumps {
		late = w.earlier(late, math.Nextafter(until, math.Inf(-int(w.direction))))
		ln.nextEarly = w.later(ln.nextEarly, w.after(until))
		w.alarm[l] = 0
	}
	return w.later(late, w.early[l])
}

// after returns the float that follows t, within the span.
func (s *setup) after(t float64) float64 { return math.Nextafter(s.earlier(t, s.Span[1]), s.Span[1]) }

func (s *setup) earlier(a, b float64) float64 {
	if s.before(b, a) {
		return b
	}
	return a
}

func (s *setup) later(a, b float64) float64 {
	if s.before(a, b) {
		return b
	}
	return a
}
