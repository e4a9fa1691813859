// Package find carries out [find]: it seeks the value of a name for which a formula is zero at the end of the run.
package find

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/cartan/cartan/internal/file/source"
	"github.com/cartan/cartan/internal/solver/outcome"
	"github.com/cartan/cartan/internal/store/result"
	"github.com/cartan/cartan/internal/study/run"
)

// Search is the run.Solver of a problem with [find]. Its result is the run at the
// value found, or at the one where the search ended.
func Search(ctx context.Context, p run.Pass) (*result.Result, error) {
	name, between := p.Model.Search.Name, p.Model.Search.Between
	s := search{between: between, f: func(x float64) (float64, error) {
		job, atEnd := p.Model.Trial(x)
		return p.Trial(ctx, fmt.Sprintf("for %s = %v", name, x), job, atEnd)
	}}
	zero, kind, failure := s.findZero()

	record := p.Record
	switch trial, trialFailed := errors.AsType[*outcome.Failure](failure); {
	case trialFailed && trial.AtStart && zero.x == between[0]:
		err := p.BlameStart(trial)
		if mistake, ok := errors.AsType[*source.Error](err); ok {
			mistake.Message = fmt.Sprintf("for %s = %v, %s", name, zero.x, mistake.Message)
		}
		return nil, err
	case errors.Is(failure, run.ErrInterrupted):
		record = p.Preview
	case failure != nil && !trialFailed && !errors.Is(failure, errNoZero):
		return nil, failure
	}

	r, err := record(ctx, p.Model.JobAt(zero.x))
	switch {
	case err != nil:
		return nil, err
	case errors.Is(failure, run.ErrInterrupted):
		r.Status, r.Message = result.Interrupted, fmt.Sprintf("interrupted while trying %s = %v", name, zero.x)
	case failure != nil:
		r.Status, r.Message = result.Failed, s.explain(failure, name, zero)
	default:
		r.Found = []result.Named{{Name: name, Value: zero.x}}
		switch kind {
		case flat:
			r.Remarkf("the formula zero is 0 at %s = %v, but also beside it, so it does not fix the value. If it underflows there, narrow between.", name, zero.x)
		case jump:
			r.Remarkf("at %s = %v the formula zero changes sign in a jump, and comes no nearer to 0 than %.3g. The value is a threshold, not a zero.",
				name, zero.x, math.Abs(zero.f))
		}
	}
	return r, nil
}

// explain says why a search failed.
func (s *search) explain(failure error, name string, at point) string {
	switch {
	case errors.Is(failure, errOneSign):
		a, b := s.tried[0], s.tried[1]
		return fmt.Sprintf("the formula zero has the same sign at both ends: it is %.6g for %s = %v, and %.6g for %[2]s = %[5]v. "+
			"Choose between so that it holds one change of sign. To see how the run depends on %[2]s, add --set find= --set 'sweep.%[2]s=linspace(%[3]v, %[5]v, 8)'", a.f, name, a.x, b.f, b.x)
	case errors.Is(failure, errPole):
		return fmt.Sprintf("near %s = %v the formula zero changes sign through infinity, not through 0. "+
			"Choose between so that it leaves this value out, or clear the formula's denominator.", name, at.x)
	case errors.Is(failure, errNotANumber):
		return fmt.Sprintf("the formula zero is not a number for %s = %v. Check the formula, or narrow between.", name, at.x)
	}
	return fmt.Sprintf("the search ended because the run for %s = %v failed: %v", name, at.x, failure)
}
