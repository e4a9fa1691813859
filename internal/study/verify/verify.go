// Package verify estimates the error of a result, by solving its problem again more accurately.
package verify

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
	"github.com/cartan/cartan/internal/study/run"
	"github.com/cartan/cartan/space"
)

const (
	// gain is how much more accurate the second run is.
	gain = 100
	// tightest is the least tolerance that gains anything in double precision.
	tightest = 1e-15
)

// Estimate solves the problem again, and sets the first result's Errors to the
// differences. Its error says why there is no estimate.
func Estimate(ctx context.Context, s *run.Session, solve run.Solver, first *result.Result) error {
	if first.Status == result.Interrupted || first.Status == result.Failed && !first.IsSweep() {
		return errors.New("the run did not reach its end")
	}
	var capped atomic.Bool
	second, err := solve(ctx, run.Pass{Session: s, Task: "verifying", Prepare: func(job *drive.Job) { refine(job, &capped) }})
	switch {
	case err != nil:
		return err
	case second.Status == result.Interrupted:
		first.Status, first.Message = result.Interrupted, "interrupted while verifying"
		return errors.New("the second run was interrupted")
	case second.Status == result.Failed && !second.IsSweep():
		return fmt.Errorf("a run %d times as accurate fails: %s", gain, second.Message)
	}
	if first.Errors, err = difference(first, second); err != nil {
		return err
	}

	for _, v := range first.Saved {
		if v.HasBasis() {
			s.Notifyf("the error of %s leaves out its phase or basis, which is no part of the point and depends on the steps.", v.Name)
		}
	}
	if capped.Load() {
		s.Notifyf("rounding does not allow a tolerance %d times tighter. The second run had %g, so the error is only a rough guide.", gain, tightest)
	}
	if second.Failures != first.Failures {
		s.Notifyf("%d members failed in the second run and %d in the first. The error covers the rows that both runs reached.", second.Failures, first.Failures)
	}
	if second.EventCount != first.EventCount {
		s.Notifyf("the second run had %d events and the first %d, so the events cannot be trusted. Tighten the tolerance or shorten the step.", second.EventCount, first.EventCount)
	} else if first.EventCount > 0 {
		s.Notifyf("the times of the second run's events differ by up to %.2g.", eventShift(first, second))
	}
	for i, found := range second.Found {
		s.Notifyf("the second search found a value of %s that differs by %.2g.", found.Name, math.Abs(found.Value-first.Found[i].Value))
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
	// The error is proportional to step^order. MaxStep shrinks too, since a tighter
	// tolerance changes nothing in a run whose steps are limited by MaxStep.
	split := math.Ceil(math.Pow(gain, 1/float64(max(job.Method.Properties().Order, 1))) - 1e-9)
	span, fixed := math.Abs(job.Span[1]-job.Span[0]), job.Fixed
	run.Adjust(job, func(m *drive.Member) {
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

// difference returns each saved name's largest difference between two runs of
// one problem, over the rows that both reached. A complex entry counts by its
// modulus. Two rows at stopping events are compared although their times differ.
func difference(a, b *result.Result) ([]result.Named, error) {
	largest := make([]result.Named, len(a.Saved))
	for i, v := range a.Saved {
		largest[i].Name = v.Name
	}
	compare := func(x, y []float64) {
		for i, v := range a.Saved {
			n := v.Floats()
			largest[i].Value = max(largest[i].Value, largestDifference(v, v.Aligned(x[:n], y[:n]), y[:n]))
			x, y = x[n:], y[n:]
		}
	}
	ra, rb := a.NewReader(), b.NewReader()
	for member := range a.Members() {
		for row := range min(ra.Member(member).Rows, rb.Member(member).Rows) {
			x, okX := ra.Row(member, row)
			y, okY := rb.Row(member, row)
			if okX && okY {
				compare(x, y)
			}
		}
	}
	if !a.IsSweep() && a.Members() == 1 && a.Rows > ra.Member(0).Rows && b.Rows > rb.Member(0).Rows {
		compare(ra.Member(0).Values, rb.Member(0).Values)
	}
	return largest, cmp.Or(ra.Err(), rb.Err())
}

func largestDifference(v result.Variable, x, y []float64) (largest float64) {
	// Where both runs have the same infinity, or both have NaN, they agree.
	gap := func(i int) float64 {
		if x[i] == y[i] || math.IsNaN(x[i]) && math.IsNaN(y[i]) {
			return 0
		}
		return math.Abs(x[i] - y[i])
	}
	sites := v.Sites()
	for i := range x {
		switch {
		case !v.Complex:
			largest = max(largest, gap(i))
		case i/sites%2 == 0:
			largest = max(largest, math.Hypot(gap(i), gap(i+sites)))
		}
	}
	return largest
}
