package drive

import (
	"context"
	"math"

	"github.com/cartan/cartan/internal/solver/equation"
	"github.com/cartan/cartan/internal/solver/outcome"
)

// This file has what an [Escort] needs of a single: to run it again, and to look closely at its steps.

// Begin puts a member at its start, in place of the run so far.
func (s *Single) Begin(member int) {
	s.abandon()
	if w := s.w; w.recorder.Passes(0, w.load(0, member)) {
		w.begin(append(w.lanes[:0], 0))
	}
	s.from = s.T()
}

func (s *Single) abandon() {
	b := s.w.b
	s.open, b.Accepted[0], b.Live[0], b.Running = false, 0, 0, 0
}

// Mark closes the open step of a run that has not ended, and returns a place to come back to.
func (s *Single) Mark() outcome.Snapshot {
	s.close()
	return s.w.snapshot(0)
}

// Return goes back to a mark. The steps that follow have the bits that they had before.
func (s *Single) Return(mark *outcome.Snapshot) error {
	s.abandon()
	s.from = mark.T
	return s.w.restore(0, mark)
}

// Attempt tries one step of a run that has not ended, and reports whether it stands. An escort's single heeds the
// context of its job's run instead.
func (s *Single) Attempt(ctx context.Context) bool {
	if s.w.escort == nil {
		s.runner.ctx = ctx
	}
	if s.open {
		s.close()
	}
	s.w.advance()
	s.open = s.w.b.Accepted[0] != 0
	return s.open
}

// Stopped reports whether an event has ended the run.
func (s *Single) Stopped() bool { return s.w.stopped(0) }

// PauseAt lets no step go beyond time t.
func (s *Single) PauseAt(t float64) { s.w.pacer.PauseAt(t) }

// Before returns the state at the start of the open step.
func (s *Single) Before() []float64 { return s.w.b.Y }

// Within returns the state at a share of the way from From to T, until the next call. At the end, that is the state before any jump.
func (s *Single) Within(share float64) []float64 {
	b := s.w.b
	s.w.prepare()
	end := b.T[0]
	b.T[0] = s.from
	b.Fraction[0] = share * b.FractionAt(end, 0)
	b.Stepper.At(0, 1)
	b.T[0] = end
	return b.Out
}

// Clamps returns the first and the last time at which the open step could evaluate the rate. Beside a jump
// they lie just inside the step.
func (s *Single) Clamps() (first, last float64) {
	b := s.w.b
	if first, last = b.Low[0], b.High[0]; b.Span.Direction < 0 {
		first, last = last, first
	}
	return first, b.Span.Later(first, b.Span.Earlier(last, b.T[0]))
}

// BetweenFloats reports whether the open step begins or ends at a time that no float holds.
func (s *Single) BetweenFloats() bool { return s.w.b.Lag[0] != 0 || s.w.pacer.Lags(0) }

// Settings returns the member's tolerance and its limit on steps.
func (s *Single) Settings() (tolerance float64, maxSteps int64) {
	return s.w.b.Tolerance[0], s.w.b.Members[0].MaxSteps
}

// Factors returns those of the state, and the member's units.
func (s *Single) Factors() (factors equation.Factors, units []float64) {
	return s.w.b.Factors, s.w.b.Members[0].Units
}

// Threads is the most goroutines that one step may use.
func (s *Single) Threads() int { return s.runner.threads }

// Share is how much of the span lies before time t.
func (s *Single) Share(t float64) float64 {
	span := &s.w.b.Span
	return math.Abs(t-span.From) / max(span.Length(), math.SmallestNonzeroFloat64)
}
