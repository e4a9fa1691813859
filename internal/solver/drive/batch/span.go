package batch

import "math"

// A Span is the time of a run, which may go backward.
type Span struct {
	From, To float64
	// Direction is 1, or −1 where time runs backward.
	Direction float64
}

// NewSpan returns the span from one time to another.
func NewSpan(from, to float64) Span {
	if to < from {
		return Span{from, to, -1}
	}
	return Span{from, to, 1}
}

// Length is never negative.
func (s *Span) Length() float64 { return math.Abs(s.To - s.From) }

// Before reports whether the run reaches time a before time b.
func (s *Span) Before(a, b float64) bool { return s.Direction*a < s.Direction*b }

// Earlier returns the time that the run reaches first.
func (s *Span) Earlier(a, b float64) float64 {
	if s.Before(b, a) {
		return b
	}
	return a
}

// Later returns the time that the run reaches last.
func (s *Span) Later(a, b float64) float64 {
	if s.Before(a, b) {
		return b
	}
	return a
}

// After returns the float that follows t, within the span.
func (s *Span) After(t float64) float64 { return math.Nextafter(s.Earlier(t, s.To), s.To) }

// The terms of [ULP].
const ULPShare, LeastULP = 0x1p-52, 0x1p-1000

// ULP is the spacing of the floats near x, to within a factor of two.
func ULP(x float64) float64 { return math.Abs(x)*ULPShare + LeastULP }

// Slack is the distance within which two times of a step from t to end are one but for rounding.
func Slack(t, end float64) float64 { return 4 * (ULP(t) + ULP(end)) }
