package cartan

import (
	"context"

	"github.com/cartan/cartan/internal/solver/drive"
)

// An Integrator solves a problem one step at a time. The steps are those of
// [Solve], and after the first they allocate nothing but the record of an event.
// It keeps no rows, but does send them to [Options.OnRow].
type Integrator struct {
	run       *drive.Single
	collector *collector
	// err is the first error of OnRow.
	err error
}

// NewIntegrator checks the problem and its start. Its error is an [*Error], and
// where that is about the start the Integrator is done, rather than nil.
func NewIntegrator(p Problem, o Options) (*Integrator, error) {
	job, err := p.job(&o)
	if err != nil {
		return nil, err
	}
	if o.OnRow == nil && !o.Dense {
		job.Rows = 0
	}
	in := &Integrator{collector: &collector{job: job, all: make([]Solution, 1), onRow: o.OnRow}}
	if in.run, err = drive.NewSingle(job, in.collector, o.Dense); err != nil {
		return nil, refused(p.Span[0], err)
	}
	return in, in.solution().Err
}

func (in *Integrator) solution() *Solution { return &in.collector.all[0] }

// Step takes one step, which ends early at an event that stops or jumps. After
// a context's error it may be called again. Once the run is done it returns the
// error that ended it, if any.
func (in *Integrator) Step(ctx context.Context) error {
	if in.err != nil {
		return in.err
	}
	if err := in.run.Step(ctx); err != nil {
		wrapped := interrupted(in.T(), err)
		if ctx.Err() == nil {
			in.err = wrapped
		}
		return wrapped
	}
	return in.solution().Err
}

// Done reports whether the run has reached its end, stopped at an event, or failed.
func (in *Integrator) Done() bool { return in.run.Ended() || in.err != nil }

// T returns the time reached.
func (in *Integrator) T() float64 { return in.run.T() }

// Y returns the state at T. It is valid until the next Step, and must not be changed.
func (in *Integrator) Y() []float64 { return in.run.Y() }

// At sets dst, which may be nil, to the state at a time within the latest step,
// and returns it. For any other time it returns nil.
func (in *Integrator) At(dst []float64, t float64) []float64 {
	if from, to := in.run.From(), in.T(); !(min(from, to) <= t && t <= max(from, to)) {
		return nil
	}
	return append(dst[:0], in.run.At(t)...)
}

// Events returns the crossings so far.
func (in *Integrator) Events() []Crossing { return in.solution().Events }

// Stats returns the work so far.
func (in *Integrator) Stats() Stats { return Stats(in.run.Stats()) }
