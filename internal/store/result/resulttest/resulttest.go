// Package resulttest has a runner that solves nothing, for testing what comes
// after an outcome.Sink. Its output is a function of the member and the row alone.
package resulttest

import (
	"context"
	"fmt"
	"slices"
	"testing"

	"github.com/cartan/cartan/internal/solver/outcome"
	"github.com/cartan/cartan/internal/store/result"
)

// Header describes a sweep with a number, and complex vectors on a grid. With
// no members it is a single run, which stops at an event.
func Header(members, rows int) result.Header {
	h := result.Header{
		Title: "test", Fingerprint: "test",
		Saved:  []result.Variable{{Name: "x"}, {Name: "z", Shape: []int{2}, Complex: true, Grid: []int{3}}},
		States: []result.Variable{{Name: "m", Shape: []int{2}, Grid: []int{3}}},
		Events: []string{"up", "down"}, Conserved: []string{"energy"},
		Rows: rows, Time: func(row int) float64 { return float64(row) / 2 },
		Describe: func(n outcome.Notice) string { return fmt.Sprint("noticed ", n.Value) },
	}
	if members > 0 {
		axis := result.Axis{Variable: result.Variable{Name: "a"}, Count: members}
		for i := range members {
			axis.Values = append(axis.Values, float64(i)/4)
		}
		h.Sweep = []result.Axis{axis}
	}
	return h
}

// Values returns a member's n floats at a time.
func Values(member int, t float64, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = float64(member) + t/1024 + float64(i)/3
	}
	return x
}

// Fate says how a member ends, and after how many rows.
func Fate(member, rows int) (outcome.Status, int) {
	switch member % 7 {
	case 0:
		return outcome.Stopped, (rows + 1) / 2
	case 3:
		return outcome.Failed, rows / 3
	}
	return outcome.Done, rows
}

// HasEvent reports whether a member has an event just after a row.
func HasEvent(member, row int) bool { return (member+row)%3 == 0 }

// A Runner moves a few members at a time, each by one row a step.
type Runner struct {
	Store *result.Store
	// BeforeStep, if set, is called before each round of steps.
	BeforeStep func()
	progress   outcome.Progress
}

const lanes = 5

// Run is like drive.Runner's.
func (r *Runner) Run(ctx context.Context) error {
	p := &r.progress
	for {
		for len(p.Running) < lanes && p.Next < r.Store.Header().Members() {
			p.Running = append(p.Running, outcome.Snapshot{Member: p.Next, State: Values(0, 0, 6), Drift: []float64{0}})
			p.Next++
		}
		if len(p.Running) == 0 {
			return nil
		}
		if r.BeforeStep != nil {
			r.BeforeStep()
		}
		for i := len(p.Running) - 1; i >= 0; i-- {
			ended, err := r.step(&p.Running[i])
			if err != nil {
				return err
			}
			if ended {
				p.Running = slices.Delete(p.Running, i, i+1)
			}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
}

func (r *Runner) step(s *outcome.Snapshot) (ended bool, err error) {
	h := r.Store.Header()
	member, row, n := h.Shard.Member(s.Member), int(s.Stats.Steps), h.RowFloats()
	status, rows := Fate(member, h.Rows)
	if row >= rows {
		o := outcome.Outcome{Status: status, T: s.T + 0.25, State: s.State, Stats: s.Stats, Drift: s.Drift}
		switch status {
		case outcome.Stopped:
			o.Values = Values(member, o.T, n)
		case outcome.Failed:
			o.Failure = &outcome.Failure{T: o.T, Event: -1, Cause: outcome.ErrNotFinite, What: fmt.Sprint("θ of ", member), Remedy: `Mend "it".`}
			o.Notices = []outcome.Notice{{Kind: outcome.Stiff, State: -1, Value: float64(member)}}
		}
		return true, r.Store.End(s.Member, &o)
	}
	s.T = h.Time(row)
	s.State, s.Drift = Values(member, s.T, 6), []float64{float64(member%11) + s.T}
	s.Stats = outcome.Stats{Steps: int64(row + 1), Evaluations: int64(3 * (row + 1))}
	if err = r.Store.Row(s.Member, row, s.T, Values(member, s.T, n)); err == nil && HasEvent(member, row) {
		err = r.Store.Event(s.Member, row%2, s.T+0.125, Values(member, s.T+0.125, n))
	}
	if err == nil {
		err = r.Store.Step(s.Member, s.T, 0.5, s.Drift)
	}
	return false, err
}

// Progress is like drive.Runner's.
func (r *Runner) Progress() outcome.Progress {
	return outcome.Progress{Next: r.progress.Next, Running: slices.Clone(r.progress.Running)}
}

// Resume is like drive.Runner's.
func (r *Runner) Resume(p outcome.Progress) error {
	members := r.Store.Header().Members()
	if p.Next > members || slices.ContainsFunc(p.Running, func(s outcome.Snapshot) bool { return s.Member >= p.Next }) {
		return fmt.Errorf("progress beyond %d members", members)
	}
	r.progress = p
	return nil
}

// NewRunner returns a runner with a store that the test will close.
func NewRunner(t testing.TB, h result.Header) *Runner {
	store := result.New(h, "")
	t.Cleanup(func() { _ = store.Close() })
	return &Runner{Store: store}
}

// Solve returns the result of an unbroken run.
func Solve(t testing.TB, h result.Header) *result.Result {
	t.Helper()
	runner := NewRunner(t, h)
	if err := runner.Run(t.Context()); err != nil {
		t.Fatal(err)
	}
	r, err := runner.Store.Finish(result.Ending{})
	if err != nil {
		t.Fatal(err)
	}
	return r
}
