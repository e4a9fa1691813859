package batch

import "math"

// A Span is the time of a run, which may go backward.
type Span struct {
	From, To float64
	// Direction is 1, or −1 where time runs backward.
	Direction float64
	// Goal is To, or in an endless span the farthest time that a caller has asked for.
	Goal float64
	// Far says that the span is short beside its distance from 0, as one of Unix time
	// stamps is. Its times then have far fewer digits than those of a run from 0.
	Far bool
}

// never stands for the end of an endless span, and leaves room to add a step to it.
const never = 1e300

// NewSpan returns the span from one time to another, which may be infinite. The goal
// of an endless span is at first one unit of time.
func NewSpan(from, to float64) Span {
	s := Span{From: from, To: to, Direction: 1, Goal: to}
	if to < from {
		s.Direction = -1
	}
	if math.IsInf(to, 0) {
		s.To, s.Goal = s.Direction*never, from+s.Direction*max(1, 1e3*ULP(from))
	}
	s.Far = math.Abs(from) > 1024*s.Length()
	return s
}

// Endless reports whether the run has no end.
func (s *Span) Endless() bool { return s.Goal != s.To }

// Length is the distance from the start to the goal.
func (s *Span) Length() float64 { return math.Abs(s.Goal - s.From) }

// Farthest is the size of the time that is farthest from 0, as far as the goal.
func (s *Span) Farthest() float64 { return max(math.Abs(s.From), math.Abs(s.Goal)) }

// Rounding is how far from t a time may lie that is meant to be the same, as 10 × 0.01
// is 0.1. Both may have been counted from the start.
func (s *Span) Rounding(t float64) float64 { return 2*ULP(t) + 4*ULP(t-s.From) }

// Coincide reports whether two times differ only by rounding.
func (s *Span) Coincide(a, b float64) bool { return math.Abs(a-b) <= s.Rounding(b) && b-b == 0 }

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
