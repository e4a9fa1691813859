package run

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/cartan/cartan/internal/file/source"
	"github.com/cartan/cartan/internal/solver/outcome"
	"github.com/cartan/cartan/internal/store/checkpoint"
	"github.com/cartan/cartan/internal/store/result"
)

var errInterrupted = errors.New("interrupted")

// search carries out [find]. Its result is the run at the value found, or at
// the one where the search ended.
func (p *pass) search(ctx context.Context) (*result.Result, error) {
	name, between := p.model.Search.Name, p.model.Search.Between
	zero, failure := findZero(func(x float64) (float64, error) { return p.shoot(ctx, x) }, between)

	keeper := p.keeper
	switch run, runFailed := errors.AsType[*outcome.Failure](failure); {
	case runFailed && run.AtStart && zero.x == between[0]:
		err := p.blame(run)
		if mistake, ok := errors.AsType[*source.Error](err); ok {
			mistake.Message = fmt.Sprintf("for %s = %v, %s", name, zero.x, mistake.Message)
		}
		return nil, err
	case errors.Is(failure, errInterrupted):
		// What is recorded now is not the answer, and must stay out of the checkpoint.
		keeper, _ = checkpoint.Open(checkpoint.Options{})
	case failure != nil && !runFailed && !errors.Is(failure, errNoZero):
		return nil, failure
	}

	r, err := p.record(ctx, keeper, p.model.JobAt(zero.x))
	switch {
	case err != nil:
		return nil, err
	case errors.Is(failure, errInterrupted):
		r.Status, r.Message = result.Interrupted, fmt.Sprintf("interrupted while trying %s = %v", name, zero.x)
	case failure != nil:
		r.Status, r.Message = result.Failed, explain(failure, name, zero)
	default:
		r.Found = []result.Named{{Name: name, Value: zero.x}}
		if zero.jumps() {
			p.notify("at %s = %v the formula zero changes sign in a jump, and comes no nearer to 0 than %.3g. The value is a threshold, not a zero.",
				name, zero.x, math.Abs(zero.f))
		}
	}
	return r, nil
}

// shoot returns the formula zero at the end of the run for one value.
func (p *pass) shoot(ctx context.Context, x float64) (float64, error) {
	task := fmt.Sprintf("%s for %s = %v", p.task, p.model.Search.Name, x)
	if zero, ok := p.keeper.Recall(task); ok {
		return zero, nil
	}
	job, header := p.model.JobAt(x), p.Header
	job.Rows, header.Rows, header.Shard = 0, 0, result.Shard{}
	store := result.New(header, p.options.Spool)
	p.stores = append(p.stores, store)
	r, err := p.integrate(ctx, p.keeper.Try, task, job, store)
	switch {
	case err != nil:
		return 0, err
	case r.Status == result.Interrupted:
		return 0, errInterrupted
	case r.Status == result.Failed:
		return 0, r.FirstFailure
	}
	reader := r.NewReader()
	t, state, ok := reader.LastState()
	if !ok {
		return 0, fmt.Errorf("cannot read the end of the run: %w", reader.Err())
	}
	zero := p.model.Zero(x, t, state)
	p.keeper.Remember(task, zero)
	p.stores = p.stores[:len(p.stores)-1]
	return zero, store.Close()
}

// explain says why a search failed.
func explain(failure error, name string, at crossing) string {
	switch {
	case errors.Is(failure, errOneSign):
		a, b := at.ends[0], at.ends[1]
		return fmt.Sprintf("the formula zero has the same sign at both ends: it is %.6g for %s = %v, and %.6g for %[2]s = %[5]v. "+
			"Choose between so that it holds one change of sign. A sweep over %[2]s shows where there is one.", a.f, name, a.x, b.f, b.x)
	case errors.Is(failure, errPole):
		return fmt.Sprintf("near %s = %v the formula zero changes sign through infinity, not through 0. "+
			"Choose between so that it leaves this value out, or clear the formula's denominator.", name, at.x)
	case errors.Is(failure, errNotANumber):
		return fmt.Sprintf("the formula zero is not a number for %s = %v. Check the formula, or narrow between.", name, at.x)
	}
	return fmt.Sprintf("the search ended because the run for %s = %v failed: %v", name, at.x, failure)
}
