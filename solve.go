package cartan

import (
	"context"
	"slices"

	"github.com/cartan/cartan/internal/solver/drive"
	"github.com/cartan/cartan/internal/solver/outcome"
)

// Solve runs a problem to the end of its span, or to a stopping event.
//
// Every error is an [*Error]. The Solution is never nil, and after a failure or
// a cancellation it holds what was computed until then.
func Solve(ctx context.Context, p Problem, o Options) (*Solution, error) {
	if o.Dense {
		return solveDense(ctx, p, o)
	}
	job, err := p.job(&o)
	c := &collector{job: job, all: make([]Solution, 1), onRow: o.OnRow}
	if err == nil {
		err = run(ctx, c)
	}
	s := &c.all[0]
	if s.Err == nil && err != nil {
		s.Err = err
	}
	if s.Final == nil {
		s.End = p.Span[0]
	}
	return s, s.Err
}

// run works through a collector's job. Its error is not that of any one member.
func run(ctx context.Context, c *collector) error {
	start := c.job.Span[0]
	runner, err := drive.NewRunner(c.job, c)
	if err != nil {
		return refused(start, err)
	}
	if err = ctx.Err(); err == nil {
		err = runner.Run(ctx)
	}
	if err == nil {
		return nil
	}
	progress := runner.Progress()
	for _, member := range progress.Running {
		c.interrupt(member, err)
	}
	for member := progress.Next; member < len(c.all); member++ {
		c.interrupt(outcome.Snapshot{Member: member, T: start}, err)
	}
	return interrupted(start, err)
}

func solveDense(ctx context.Context, p Problem, o Options) (*Solution, error) {
	in, err := NewIntegrator(p, o)
	if in == nil {
		return &Solution{End: p.Span[0], Err: err}, err
	}
	d := &dense{run: in.run, start: p.Span[0]}
	for err == nil && !in.Done() {
		pieces := in.run.Pieces()
		if err = in.Step(ctx); in.run.Pieces() > pieces {
			d.pieces = append(d.pieces, in.run.Keep())
		}
	}
	s := in.solution()
	s.End, s.Final, s.Stats, s.Err, s.dense = in.T(), slices.Clone(in.Y()), in.Stats(), err, d
	return s, err
}
