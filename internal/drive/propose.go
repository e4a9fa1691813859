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

// propose chooses the step of every running lane. It reports whether
// the solution within any of them may be needed.
func (w *worker) propose() (dense bool) {
	b, lanes, direction, last := w.b, w.lanes, w.direction, w.Span[1]
	n := len(lanes)
	starts, ends, lengths, early, late := b.T[:n], b.End[:n], b.H[:n], b.Low[:n], b.High[:n]
	if direction < 0 {
		early, late = late, early
	}
	for l := range lanes {
		ln := &lanes[l]
		if ln.phase != running {
			continue
		}
		if ln.h > ln.maxStep {
			ln.h = ln.maxStep
		}
		t := starts[l]
		end := t + direction*ln.h
		if w.Fixed {
			// Steps count from the start, so that their rounding does not add up.
			end = w.Span[0] + direction*ln.h*float64(ln.ticks+1)
		}
		if direction*(last-end) <= 1e-9*ln.h+w.lastSlack {
			end = last
		}
		ends[l], lengths[l], early[l], late[l] = end, end-t, ln.early, end
		ln.shortened, ln.jumps, ln.nextEarly = false, false, end
		dense = dense || direction*(end-ln.rowTime) > ln.rowSlack
	}
	if w.system.Horizon != nil || len(w.breaks) > 0 {
		dense = false
		w.pickPhase(running)
		for lo, hi := range w.runs(0) {
			w.lookAhead(lo, hi)
			for l := lo; l < hi; l++ {
				late[l] = w.shorten(&lanes[l], l)
				lengths[l], early[l] = ends[l]-starts[l], lanes[l].early
				dense = dense || w.rowWithin(&lanes[l], ends[l])
			}
		}
	}
	w.evaluations, w.prepared = b.Evaluations[0], false
	return dense || len(w.Events) > 0 || w.inspected
}

// lookAhead finds what first stands in the way of each lane's step.
func (w *worker) lookAhead(lo, hi int) {
	for l := lo; l < hi; l++ {
		until := w.b.End[l]
		if w.Fixed {
			until = w.earlier(until+w.direction*slack(w.b.T[l], until), w.Span[1])
		}
		w.from[l], w.until[l], w.jump[l] = w.lanes[l].early, until, false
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
func (w *worker) shorten(ln *lane, l int) (late float64) {
	b := w.b
	near := slack(b.T[l], b.End[l])
	for range maxSlivers {
		if !w.jump[l] || math.Abs(w.until[l]-b.T[l]) > min(near, math.Abs(b.End[l]-b.T[l])/4) {
			break
		}
		ln.early, b.Fresh[l] = w.after(w.until[l]), true
		w.lookAhead(l, l+1)
	}
	until, pinned := w.until[l], w.Fixed || b.End[l] == w.Span[1]
	if !w.jump[l] {
		until = w.later(until, b.T[l]+w.direction*minStepUlps*ulp(b.T[l]))
	}
	if w.before(until, b.End[l]) && (!pinned || math.Abs(b.End[l]-until) > near) {
		b.End[l], ln.shortened = until, true
	}
	late, ln.nextEarly = b.End[l], b.End[l]
	if ln.jumps = w.jump[l]; ln.jumps {
		late = w.earlier(late, math.Nextafter(until, math.Inf(-int(w.direction))))
		ln.nextEarly = w.later(ln.nextEarly, w.after(until))
	}
	return w.later(late, ln.early)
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
