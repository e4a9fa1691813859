package run

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"sync/atomic"

	"github.com/cartan/cartan/internal/solver/drive"
	"github.com/cartan/cartan/internal/store/result"
	"github.com/cartan/cartan/space"
)

const (
	// gain is how much more accurate the second run is.
	gain = 100
	// tightest is the tolerance below which rounding has the last word.
	tightest = 1e-15
)

// verify solves the problem again, more accurately, and sets the first result's
// Errors to the differences.
func (s *Session) verify(ctx context.Context, first *result.Result) error {
	if first.Status == result.Interrupted || first.Status == result.Failed && !first.IsSweep() {
		return errors.New("the run did not reach its end")
	}
	var capped atomic.Bool
	second, err := (&pass{s, "verifying", func(job *drive.Job) { refine(job, &capped) }}).solve(ctx)
	switch {
	case err != nil:
		return err
	case second.Status == result.Interrupted:
		first.Status, first.Message = result.Interrupted, "interrupted while verifying"
		return errors.New("the second run was interrupted")
	case second.Status == result.Failed && !second.IsSweep():
		return fmt.Errorf("a run %d times as accurate fails: %s", gain, second.Message)
	}
	if first.Errors, err = result.Difference(first, second); err != nil {
		return err
	}

	for _, v := range first.Saved {
		if v.HasBasis() {
			s.notify("the error of %s leaves out its phase or basis, which is no part of the point and depends on the steps.", v.Name)
		}
	}
	if capped.Load() {
		s.notify("rounding does not allow a tolerance %d times tighter. The second run had %g, so the error is only a rough guide.", gain, tightest)
	}
	if second.Failures != first.Failures {
		s.notify("%d members failed in the second run and %d in the first. The error covers the rows that both runs reached.", second.Failures, first.Failures)
	}
	if second.EventCount != first.EventCount {
		s.notify("the second run had %d events and the first %d, so the events cannot be trusted. Tighten the tolerance or shorten the step.", second.EventCount, first.EventCount)
	} else if first.EventCount > 0 {
		s.notify("the times of the second run's events differ by up to %.2g.", eventShift(first, second))
	}
	for i, found := range second.Found {
		s.notify("the second search found a value of %s that differs by %.2g.", found.Name, math.Abs(found.Value-first.Found[i].Value))
	}
	return nil
}

// eventShift is the largest difference in time between the events of two runs, taken in order.
func eventShift(a, b *result.Result) (shift float64) {
	next, stop := iter.Pull2(b.NewReader().AllEvents())
	defer stop()
	for _, event := range a.NewReader().AllEvents() {
		_, other, _ := next()
		shift = max(shift, math.Abs(event.T-other.T))
	}
	return shift
}

// refine makes a job gain times as accurate, and sets capped if rounding forbids it.
func refine(job *drive.Job, capped *atomic.Bool) {
	job.Terms = space.Exact
	// The error goes with the step to the method's order. The longest step shrinks
	// too, since a run that it holds back does not heed the tolerance.
	split := math.Ceil(math.Pow(gain, 1/float64(max(job.Method.Order, 1))) - 1e-9)
	span, fixed := math.Abs(job.Span[1]-job.Span[0]), job.Fixed
	Adjust(job, func(m *drive.Member) {
		m.MaxSteps = int64(min(float64(cmp.Or(m.MaxSteps, drive.DefaultMaxSteps))*split*2, 1<<62))
		if fixed {
			m.Step, m.MaxStep = min(m.Step, cmp.Or(span, m.Step))/split, m.MaxStep/split
			return
		}
		m.MaxStep = min(cmp.Or(m.MaxStep, span/10), span) / split
		tolerance := cmp.Or(m.Tolerance, drive.DefaultTolerance)
		m.Tolerance = min(tolerance, max(tolerance/gain, tightest))
		if tolerance/gain < 0.99*tightest {
			capped.Store(true)
		}
	})
}
