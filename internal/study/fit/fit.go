// Package fit carries out a [find] table that has a guess: it hands the optimiser runs with their
// derivatives, and turns its verdict into a result.
package fit

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/cartan/cartan/internal/file/model"
	"github.com/cartan/cartan/internal/numeric/optimize"
	"github.com/cartan/cartan/internal/solver/outcome"
	"github.com/cartan/cartan/internal/store/result"
	"github.com/cartan/cartan/internal/study/run"
)

// previewTime is how long the run at the best values may go on after an interrupt.
const previewTime = time.Second

var aims = map[model.Aim]optimize.Aim{model.Zero: optimize.Root, model.Minimize: optimize.Minimum, model.Match: optimize.Fit}

// A search is one pass over a problem with a goal.
type search struct {
	run.Pass
	*model.Goal
	// journal is nil without a checkpoint.
	journal  *optimize.Journal
	progress *progress
}

// Search is the run.Solver of a problem with a goal. Its result is the run at the values found, or at the best so far.
func Search(ctx context.Context, p run.Pass) (*result.Result, error) {
	s := &search{Pass: p, Goal: p.Model.Goal}
	if p.Checkpoint != "" {
		s.journal = &optimize.Journal{Numbers: p.Notes()}
	}
	found, message, err := s.optimize(ctx)
	interrupted, record := errors.Is(err, run.ErrInterrupted), p.Record
	if interrupted {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(context.WithoutCancel(ctx), previewTime)
		defer cancel()
		record = p.Preview
	} else if err != nil {
		return nil, err
	}

	r, err := record(ctx, p.Model.JobAt(found.X...))
	if err != nil {
		return nil, err
	}
	r.Fit = s.outcome(found)
	switch {
	case interrupted:
		r.Status, r.Message = result.Interrupted, "interrupted after "+counted(len(found.History), "run")+" of the search"
	case r.Status == result.Interrupted:
	case found.Verdict != optimize.Converged:
		r.Status, r.Message = result.Failed, message
	case r.Status == result.Done || r.Status == result.Stopped:
		s.conclude(r, found)
	}
	return r, nil
}

// optimize runs the search. The message says why it has not converged.
func (s *search) optimize(ctx context.Context) (found optimize.Result, message string, err error) {
	s.progress = watch(s.Pass)
	defer s.progress.done()
	found, err = optimize.Solve(optimize.Problem{
		Aim: aims[s.Aim], Guess: s.Guess, Low: s.Low, High: s.High, MaxRuns: s.MaxRuns, Journal: s.journal, Report: s.progress.report,
		Evaluate: func(t optimize.Trial) (optimize.Evaluation, error) {
			e, err := s.evaluate(ctx, t)
			if _, failed := errors.AsType[*outcome.Failure](err); failed {
				err = optimize.ErrUndefined
			}
			return e, err
		},
	})
	if s.note(); err == nil && found.Verdict != optimize.Converged {
		message, err = s.explain(ctx, found)
	}
	return found, message, err
}

func (s *search) note() {
	if s.journal != nil {
		s.Note(s.journal.Numbers)
	}
}

func (s *search) outcome(found optimize.Result) *result.Fit {
	f := &result.Fit{Aim: string(s.Aim), Objective: found.Objective, History: found.History}
	for _, u := range s.Unknowns {
		f.Unknowns = append(f.Unknowns, result.Unknown{
			Variable: result.Variable{Name: u.Name, Shape: u.Dims}, Values: slices.Clone(found.X[u.Offset:][:u.Size]),
		})
	}
	for _, d := range s.Data {
		f.Data = append(f.Data, result.Data(d))
	}
	for row := 0; f.Data != nil && row < s.Header.Rows; row++ {
		f.Times = append(f.Times, s.Header.Time(row))
	}
	return f
}

// conclude completes the result of a search that has converged.
func (s *search) conclude(r *result.Result, found optimize.Result) {
	if s.Aim != model.Match {
		r.Fit.Converged = true
		return
	}
	if last := s.lastDataRow(); last >= r.Rows || r.Time(last) != s.Header.Time(last) && r.NewReader().Member(0).Rows <= last {
		r.Status, r.Message = result.Failed, stoppedEarly(r.Time(r.Rows-1), s.Header.Time(last))
		return
	}
	r.Fit.Converged = true

	// Without sigma, the scatter of the data stands in for it.
	variance, spare := 1.0, s.dataCount()
	for j := range s.Guess {
		if s.Low[j] < s.High[j] {
			spare--
		}
	}
	if !s.HasSigma && spare > 0 {
		variance = found.Objective / float64(spare)
	}
	errs := make([]float64, len(found.Variances))
	var undetermined []int
	for j, v := range found.Variances {
		if errs[j] = math.Sqrt(variance * v); math.IsInf(v, 1) {
			errs[j], undetermined = v, append(undetermined, j)
		} else if !s.HasSigma && spare <= 0 && v > 0 {
			errs[j] = math.Inf(1)
		}
	}
	for i, u := range s.Unknowns {
		r.Fit.Unknowns[i].Uncertainty = errs[u.Offset:][:u.Size]
	}
	if undetermined != nil {
		r.Remarkf("%s", s.cannotTell(undetermined))
	} else if !s.HasSigma && spare <= 0 {
		r.Remarkf("the data has no more numbers than there are unknowns, so its scatter gives no uncertainty. Give its errors in sigma.")
	}
}

// dataCount counts the numbers in the data, without its gaps.
func (s *search) dataCount() (n int) {
	for _, d := range s.Data {
		for _, x := range d.Values {
			if !math.IsNaN(x) {
				n++
			}
		}
	}
	return n
}

// lastDataRow returns the last row that is not all gaps.
func (s *search) lastDataRow() (last int) {
	for _, d := range s.Data {
		for i, x := range d.Values {
			if !math.IsNaN(x) {
				last = max(last, i/s.Model.Saved[d.Saved].Size)
			}
		}
	}
	return last
}
