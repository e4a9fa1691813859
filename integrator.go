package cartan

import (
	"cmp"
	"context"
	"fmt"

	"github.com/cartan/cartan/internal/solver/drive"
)

// An Integrator solves a problem a step or a stretch of time at a time, as a control
// loop or a simulator needs it. The end of the problem's span may be infinite.
//
// [Integrator.Step] takes the steps of [Solve]. After the first step no method allocates
// anything but the record of an event. It keeps no rows, but does send them to [Options.OnRow].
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
	return in.conclude(ctx, in.run.Step(ctx))
}

// AdvanceTo takes steps until one ends exactly at time t, or the run is done. Events at t
// have then acted. It begins with a [Integrator.Refresh], so whatever the rate reads may
// change between two calls. A t before T, or beyond the span, is an error that does no harm.
func (in *Integrator) AdvanceTo(ctx context.Context, t float64) error {
	switch {
	case in.Done():
		return cmp.Or(in.err, in.solution().Err)
	case !in.run.CanReach(t):
		return badArgument(in.T(), fmt.Sprintf("the time %v does not lie between the time reached, %v, and the end of the span. Give a later one, or widen Span.", t, in.T()))
	}
	in.run.Refresh()
	return in.conclude(ctx, in.run.AdvanceTo(ctx, t))
}

// conclude wraps the error of the context or of OnRow, and otherwise returns that of the run.
func (in *Integrator) conclude(ctx context.Context, err error) error {
	if err == nil {
		return in.solution().Err
	}
	wrapped := interrupted(in.T(), err)
	if ctx.Err() == nil {
		in.err = wrapped
	}
	return wrapped
}

// Refresh makes the next step read the rate and the event functions afresh. Call it before
// Step if an input of theirs has changed, since a step otherwise starts from the last rate
// of the one before. The latest step is then closed to [Integrator.At].
func (in *Integrator) Refresh() {
	if !in.Done() {
		in.run.Refresh()
	}
}

// SetY replaces the state at T, as an event's jump does, and then acts as Refresh. It refuses
// a y that is more than 1e-3 off the space with [ErrBadJump], and the run goes on unchanged.
func (in *Integrator) SetY(y []float64) error {
	switch {
	case in.Done():
		return badArgument(in.T(), "the run is done, so it takes no new state. Make a new Integrator.")
	case len(y) != len(in.Y()):
		return badArgument(in.T(), fmt.Sprintf("the new state has %d floats, and a point of the space has %d.", len(y), len(in.Y())))
	}
	if f := in.run.SetY(y); f != nil {
		return &Error{T: f.T, Factor: f.State, Cause: f.Cause, message: f.Error()}
	}
	return nil
}

// Done reports whether the run has reached its end, stopped at an event, or failed.
func (in *Integrator) Done() bool { return in.run.Ended() || in.err != nil }

// T returns the time reached.
func (in *Integrator) T() float64 { return in.run.T() }

// Y returns the state at T. It is valid until the run moves on, and must not be changed.
func (in *Integrator) Y() []float64 { return in.run.Y() }

// At sets dst, which may be nil, to the state at a time within the latest step,
// and returns it. For any other time it returns nil.
func (in *Integrator) At(dst []float64, t float64) []float64 {
	if from, to := in.run.From(), in.T(); !(min(from, to) <= t && t <= max(from, to)) {
		return nil
	}
	return append(dst[:0], in.run.At(t)...)
}

// Notices returns those so far, as in [Solution.Notices].
func (in *Integrator) Notices() (texts []string) {
	for _, n := range in.run.Notices() {
		texts = append(texts, in.collector.job.Describe(n))
	}
	return texts
}

// Events returns the recorded occurrences so far.
func (in *Integrator) Events() []Crossing { return in.solution().Events }

// Stats returns the work so far.
func (in *Integrator) Stats() Stats { return Stats(in.run.Stats()) }
