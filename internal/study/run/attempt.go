package run

import (
	"cmp"
	"context"

	"github.com/cartan/cartan/internal/solver/drive"
	"github.com/cartan/cartan/internal/store/result"
)

// Attempt runs a job whose rows have so many floats, and lets read look at its result, which is then
// dropped. The label names it in a checkpoint while it runs. A failed run's error is a *outcome.Failure.
func (p Pass) Attempt(ctx context.Context, label string, job *drive.Job, read func(*result.Result) error) error {
	p.Task += " " + label
	header := result.Header{
		Saved: []result.Variable{{Shape: []int{job.Saved}}}, States: p.Header.States,
		Events: p.Header.Events, Conserved: p.Header.Conserved, KeepStops: true, Rows: job.Rows, Time: job.Time,
	}
	store := p.newStore(header)
	r, err := p.integrate(ctx, p.keeper.Try, job, store)
	switch {
	case err != nil:
		return err
	case r.Status == result.Interrupted:
		return ErrInterrupted
	case r.Status == result.Failed:
		err = r.FirstFailure
	default:
		err = read(r)
	}
	p.keeper.Forget(p.Task)
	p.stores = p.stores[:len(p.stores)-1]
	return cmp.Or(store.Close(), err)
}

// Note makes the checkpoint keep the numbers from which the pass's search can resume. They may only grow.
func (p Pass) Note(numbers []float64) { p.keeper.Note(p.Task+" notes", numbers) }

// Notes returns the numbers that an earlier command noted.
func (p Pass) Notes() []float64 { return p.keeper.Notes(p.Task + " notes") }
