// Package study answers a problem with the runs that it takes: one, or those of
// a search, and then the same again to estimate the error.
package study

import (
	"context"

	"github.com/cartan/cartan/internal/store/result"
	"github.com/cartan/cartan/internal/study/find"
	"github.com/cartan/cartan/internal/study/fit"
	"github.com/cartan/cartan/internal/study/run"
	"github.com/cartan/cartan/internal/study/verify"
)

// Solve solves the session's problem. A run that fails or is interrupted is no
// error: its status says so. A mistake in the input is a *source.Error.
func Solve(ctx context.Context, s *run.Session) (*result.Result, error) {
	solve := run.Once
	if s.Model.Search != nil {
		solve = find.Search
	} else if s.Model.Goal != nil {
		solve = fit.Search
	}
	r, err := solve(ctx, run.Pass{Session: s, Task: "solving"})
	if err != nil {
		return nil, err
	}
	for _, notice := range r.SolverNotices() {
		s.Notify(notice)
	}
	if s.Verify {
		if err := verify.Estimate(ctx, s, solve, r); err != nil {
			r.Remarkf("the error is not known: %v", err)
		}
	}
	for _, notice := range r.StudyNotices() {
		s.Notify(notice)
	}
	return r, nil
}
