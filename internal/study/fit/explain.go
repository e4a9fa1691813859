package fit

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/cartan/cartan/internal/file/model"
	"github.com/cartan/cartan/internal/file/spec"
	"github.com/cartan/cartan/internal/numeric/linalg"
	"github.com/cartan/cartan/internal/numeric/optimize"
	"github.com/cartan/cartan/internal/solver/outcome"
)

// explain says why a search has not converged. A guess at which the run cannot even start is a mistake in the file.
func (s *search) explain(ctx context.Context, found optimize.Result) (string, error) {
	objective := map[model.Aim]string{model.Zero: "the norm of zero", model.Minimize: "minimize", model.Match: "the sum of squares"}[s.Aim]
	at := fmt.Sprintf("%s is %.6g", objective, found.Objective)
	switch found.Verdict {
	case optimize.NoStart:
		why, failure, err := s.whyUndefined(ctx, optimize.Trial{X: s.Guess})
		if failure != nil && failure.AtStart {
			if mistake := s.BlameStart(failure); mistake != nil {
				return "", mistake
			}
		}
		return "the search cannot start, since at the guess " + why + " Try another guess.", err
	case optimize.OutOfRuns:
		return fmt.Sprintf("the search has not converged in %s, and %s. Raise max_runs, or go on from the best values as a new guess.",
			counted(len(found.History), "run"), at), nil
	case optimize.Flat:
		return fmt.Sprintf("%s does not change with the unknowns near the guess, so the search has no way to go. "+
			"Try another guess, and see that they act smoothly, not only through a comparison or floor(…).", objective), nil
	case optimize.LevelsOff:
		return fmt.Sprintf("%s only levels off, at %.6g, as the search takes %s ever farther, so that is no answer. Try another guess, or give bounds.",
			objective, found.Objective, s.list(found.Astray)), nil
	case optimize.Drowned:
		return fmt.Sprintf("the runs' error is as large as the changes in %s, so the search has nothing to go by. "+
			"Tighten the tolerance or shorten the step. If the motion is chaotic, shorten the span.", objective), nil
	case optimize.Unbounded:
		return fmt.Sprintf("%s falls without end as the unknowns grow. Give bounds, or check its sign.", objective), nil
	}
	if found.Obstacle != nil {
		why, _, err := s.whyUndefined(ctx, optimize.Trial{X: found.Obstacle, UsualCost: found.Cost})
		return fmt.Sprintf("the search is stuck where %s, since just beyond that %s Try another guess, or give bounds that keep it away.", at, why), err
	}
	if found.Verdict == optimize.Stalled {
		return fmt.Sprintf("the search has stalled where %s: there is still a slope, but no step along it gains anything. "+
			"The run may depend on the unknowns with jumps or kinks, or be too coarse. Tighten the tolerance, or try another guess.", at), nil
	}
	remedy := "Try another guess, or use minimize if the nearest miss will do."
	if held := s.onBounds(found.X); held != nil {
		remedy = fmt.Sprintf("Widen the bounds of %s, or try another guess.", s.list(held))
	}
	return fmt.Sprintf("the search found no zero: %s, which is more than the run's error, and is no less nearby. %s", at, remedy), nil
}

// whyUndefined runs a trial that had no value again, and says in a sentence what went wrong.
func (s *search) whyUndefined(ctx context.Context, t optimize.Trial) (string, *outcome.Failure, error) {
	e, err := s.evaluate(ctx, t)
	if failure, ok := errors.AsType[*outcome.Failure](err); ok {
		return fmt.Sprintf("the run fails: %v", failure), failure, nil
	}
	what := "the formula " + string(s.Aim)
	if s.Aim == model.Match {
		what = "a matched value"
	}
	if i := slices.IndexFunc(e.Jacobian, func(x float64) bool { return !linalg.IsFinite(x) }); i >= 0 && linalg.Finite(e.Values) {
		return fmt.Sprintf("%s has no finite derivative by %s.", what, s.Label(i%len(t.X))), nil, err
	}
	if slices.ContainsFunc(e.Values, math.IsNaN) {
		return what + " is not a number.", nil, err
	}
	return what + " is too large to compute with.", nil, err
}

func (s *search) onBounds(x []float64) (held []int) {
	for j := range x {
		if x[j] == s.Low[j] || x[j] == s.High[j] {
			held = append(held, j)
		}
	}
	return held
}

func (s *search) list(unknowns []int) string {
	labels := make([]string, len(unknowns))
	for i, j := range unknowns {
		labels[i] = s.Label(j)
	}
	return spec.List(labels, "and")
}

func (s *search) cannotTell(unknowns []int) string {
	if len(unknowns) == 1 {
		return fmt.Sprintf("the data does not determine %s: other values fit as well, and its uncertainty is infinite. Fix it under [define], or match more data.", s.list(unknowns))
	}
	return fmt.Sprintf("the data cannot tell %s apart: other values of them fit as well, and their uncertainty is infinite. "+
		"Fix some of them under [define], or match more data.", s.list(unknowns))
}

func stoppedEarly(stop, last float64) string {
	return fmt.Sprintf("at the best fit an event stops the run at t = %.6g, before the data ends at t = %.6g. "+
		"Write nan for the data after the stop, or let the event set the state and not stop.", stop, last)
}

func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
