// Package verify estimates the error of a result, by solving its problem again more accurately.
package verify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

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
// differences. What else the two runs show goes into its Remarks. The error says why
// there is no estimate.
func Estimate(ctx context.Context, s *run.Session, solve run.Solver, first *result.Result) error {
	if first.Status == result.Interrupted || first.Status == result.Failed && first.IsSingle() {
		return errors.New("the run did not reach its end")
	}
	if first.HasStatistics() || first.Ensemble != nil && s.Model.Job().Noisy {
		return estimateMeans(ctx, s, first)
	}
	if s.Model.Job().Noisy {
		return errors.New("with noise or diffusion a shorter step follows another path. Add an [ensemble] with many runs, whose means can be verified")
	}
	r := newRefinement(s.Model.Job())
	again := func(task string) (*result.Result, error) {
		second, err := solve(ctx, run.Pass{Session: s, Task: task, Prepare: r.apply})
		switch {
		case err != nil:
			return nil, err
		case second.Status == result.Interrupted:
			first.Status, first.Message = result.Interrupted, "interrupted while verifying"
			return nil, errors.New("the second run was interrupted")
		case second.Status == result.Failed && !second.IsSweep():
			return nil, fmt.Errorf("a run %d times as accurate fails: %s", gain, second.Message)
		}
		return second, nil
	}
	second, err := again("verifying")
	if err == nil && r.limitUnchangedSteps(first, second) {
		second, err = again("verifying with shorter steps")
	}
	if err != nil {
		return err
	}
	if err := compare(first, second); err != nil {
		return err
	}

	if r.capped.Load() {
		first.Remarkf("rounding does not allow a tolerance %d times tighter. The second run had %g, so the error is only a rough guide.", gain, tightest)
	}
	for i, found := range second.Found {
		first.Remarkf("the second search found a value of %s that differs by %.2g.", found.Name, math.Abs(found.Value-first.Found[i].Value))
	}
	if second.Fit != nil {
		for i, u := range second.Fit.Unknowns {
			first.Remarkf("the second search found a value of %s that differs by %.2g.", u.Name, floats.Distance(u.Values, first.Fit.Unknowns[i].Values, math.Inf(1)))
		}
	}
	return nil
}

// Refine makes a job of one member far more accurate than it was in a run of so many steps.
func Refine(job *drive.Job, steps float64) {
	r := newRefinement(job)
	// The ticks of an event or the points of a table may have set those steps, whatever the tolerance.
	if !r.fixed && steps > 0 {
		r.longest[0] = math.Abs(r.span[1]-r.span[0]) / steps
	}
	r.apply(job)
}

// A refinement makes a job gain times as accurate.
type refinement struct {
	span  [2]float64
	fixed bool
	// split is the factor by which the steps must shrink, since the error is proportional to step^order.
	split float64
	// longest holds a limit on the steps for some members, before it is divided by split.
	longest map[int]float64
	// capped is set if rounding does not allow some member's tolerance.
	capped atomic.Bool
}

func newRefinement(job *drive.Job) *refinement {
	split := math.Ceil(math.Pow(gain, 1/float64(max(job.Method.Properties().Order, 1))) - 1e-9)
	return &refinement{span: job.Span, fixed: job.Fixed, split: split, longest: map[int]float64{}}
}

func (r *refinement) apply(job *drive.Job) {
	job.Terms = space.Exact
	span := math.Abs(r.span[1] - r.span[0])
	run.Adjust(job, func(member int, m *drive.Member) {
		longest := cmp.Or(r.longest[member], span)
		m.MaxSteps = int64(min(float64(cmp.Or(m.MaxSteps, drive.DefaultMaxSteps))*r.split*2, 1<<62))
		if r.fixed {
			m.Step, m.MaxStep = min(m.Step, cmp.Or(longest, m.Step))/r.split, m.MaxStep/r.split
			return
		}
		// MaxStep shrinks too, since a tighter tolerance changes nothing in a run whose steps it limits.
		m.MaxStep = min(cmp.Or(m.MaxStep, span/10), longest) / r.split
		tolerance := cmp.Or(m.Tolerance, drive.DefaultTolerance)
		m.Tolerance = min(tolerance, max(tolerance/gain, tightest))
		if tolerance/gain < 0.99*tightest {
			r.capped.Store(true)
		}
	})
}

// limitUnchangedSteps finds the members whose second run took hardly more steps than
// their first, and reports whether there are any. Something else then sets the steps, such
// as the ticks of an event or the points of a table, and the two runs share their error.
// From now on these members' steps are limited by the mean of their first run.
func (r *refinement) limitUnchangedSteps(first, second *result.Result) bool {
	growth := 1.1
	if r.fixed {
		growth = max(growth, 0.6*r.split)
	}
	a, b := first.NewReader(), second.NewReader()
	for member := range first.Members() {
		before, after := a.Member(member), b.Member(member)
		steps := float64(before.Stats.Steps)
		// Runs that end at different times are compared by their steps per unit of time.
		length, lengthAfter := math.Abs(before.T-r.span[0]), math.Abs(after.T-r.span[0])
		if before.Failure == nil && after.Failure == nil && float64(after.Stats.Steps)*length < growth*steps*lengthAfter {
			r.longest[member] = length / steps
		}
	}
	return len(r.longest) > 0
}
