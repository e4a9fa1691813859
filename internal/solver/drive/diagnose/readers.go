package diagnose

import (
	"math"
	"slices"

	"github.com/cartan/cartan/internal/solver/equation"
)

// A Reader is a function of the state whose results are part of the answer. A value that
// has died away is not at rest if a reader needs its digits.
type Reader struct {
	// Func may be nil. It writes Floats numbers, of which the first Count are results.
	Func          equation.Func
	Count, Floats int
}

// mostRead is the most values whose readers are probed at the end of a run.
const mostRead = 32

// decidesEvent reports whether an event watches for a level of a value that is not zero,
// and yet so small that the value has no digit there.
func (s *Scales) decidesEvent(l int, v value, points []float64) bool {
	if s.Watched.Count == 0 {
		return false
	}
	atZero := s.readAt(0, s.Watched, l, v, points, 0)
	for _, tolerances := range [...]float64{10, -10} {
		for i, beyond := range s.readAt(1, s.Watched, l, v, points, tolerances) {
			if atZero[i] < 0 && beyond > 0 || atZero[i] > 0 && beyond < 0 {
				return true
			}
		}
	}
	return false
}

// decidesSaved reports whether a saved number changes as much with each further decade that
// a value falls, as its logarithm or its inverse does.
func (s *Scales) decidesSaved(l int, v value, points []float64) bool {
	if s.Saved.Func == nil {
		return false
	}
	for _, sign := range [...]float64{1, -1} {
		low, middle, high := s.readAt(0, s.Saved, l, v, points, sign/10), s.readAt(1, s.Saved, l, v, points, sign), s.readAt(2, s.Saved, l, v, points, sign*10)
		for i, x := range middle {
			if change := math.Abs(low[i] - x); change > math.Abs(high[i]-x)/2 && change > 1e-3*math.Abs(x) && math.Abs(x) > s.b.Tolerance[l]*s.scale(v, l) {
				return true
			}
		}
	}
	return false
}

// Jumped follows a jump that takes a factor of a lane from its state in before to that in after.
// One that multiplies a value without digits magnifies its error, as a rate may.
func (s *Scales) Jumped(l, factor int, jump equation.Func, before, after []float64) {
	if !s.inSpell[l] {
		return
	}
	b, probes := s.b, 0
	for i := s.firstValue(factor); i < len(s.values) && s.values[i].factor == factor && probes < probesPerLook; i++ {
		v, sp := s.values[i], &s.spells[l][i]
		if !sp.drainedAway() || sp.regrew || s.size(v, after[l:], b.Width, math.Inf(1)) <= regrowth*sp.trough {
			continue
		}
		probes++
		reader := Reader{jump, b.Size, b.Size}
		ofZero, ofOne := s.readAt(0, reader, l, v, before, 0)[v.lo], s.readAt(1, reader, l, v, before, 1)[v.lo]
		if ofZero == 0 && math.Abs(ofOne) > 1.5*b.Tolerance[l]*s.scale(v, l) {
			sp.regrew = true
			s.setBounds(l)
		}
	}
}

// readAt returns a reader's results, in the numbered buffer, for a lane's state in points with one
// value set to so many times tolerance × scale.
func (s *Scales) readAt(buffer int, r Reader, l int, v value, points []float64, tolerances float64) []float64 {
	b := s.b
	s.moved = slices.Grow(s.moved[:0], len(points))[:len(points)]
	b.SetLane(s.moved, l, b.Point(points, l))
	for i := v.lo; i < v.hi; i++ {
		s.moved[i*b.Width+l] = tolerances * b.Tolerance[l] * s.scale(v, l)
	}
	results := slices.Grow(s.readings[buffer][:0], r.Floats*b.Width)[:r.Floats*b.Width]
	r.Func(results, b.T, s.moved, l, l+1)
	for i := range r.Count {
		results[i] = results[i*b.Width+l]
	}
	s.readings[buffer] = results
	return results[:r.Count]
}
