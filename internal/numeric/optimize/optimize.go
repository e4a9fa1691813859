// Package optimize finds roots, minima and least-squares fits within bounds, of functions that
// come with their derivatives, are costly, may be undefined in places, and have only some right digits.
//
// It is told no tolerance. It measures the function's noise, as the difference from a finer
// evaluation, and goes on until that hides all further gain. Then it judges the point that it has reached.
package optimize

import (
	"errors"
	"slices"
)

// An Aim says what is sought.
type Aim int

const (
	// Root seeks a point at which all values vanish.
	Root Aim = iota
	// Minimum seeks the least of one value.
	Minimum
	// Fit seeks the least sum of the values' squares.
	Fit
)

// A Problem is a function with an aim.
type Problem struct {
	Aim Aim
	// Guess lies between Low and High, which may be infinite or equal.
	Guess, Low, High []float64
	// MaxRuns bounds the number of trials.
	MaxRuns int
	// Evaluate must give equal bits for equal points. Any error but ErrUndefined ends the search.
	Evaluate func(Trial) (Evaluation, error)
	// Journal, if set, has what an earlier search of the same problem noted, and gets the rest.
	Journal *Journal
	// Report, if set, hears of the best objective after each trial.
	Report func(runs int, objective float64)
}

// ErrUndefined says that a trial has no value. The search then takes a shorter step.
var ErrUndefined = errors.New("the function has no value there")

// A Trial asks for the function at a point.
type Trial struct {
	X []float64
	// Fine asks for much smaller errors than usual.
	Fine bool
	// UsualCost is the Cost at the point that the search comes from, or 0 if there is none.
	// A trial that costs far more may give up.
	UsualCost float64
}

// An Evaluation is the answer to a Trial. The search keeps its slices, and may change them.
type Evaluation struct {
	// Jacobian has a row for each of Values, with its derivatives by the unknowns.
	Values, Jacobian []float64
	Cost             float64
}

// A Verdict says how a search ended.
type Verdict int

const (
	// Converged is the only success.
	Converged Verdict = iota
	// Halted says that Evaluate gave an error.
	Halted
	// NoStart says that the function is undefined at the guess.
	NoStart
	// OutOfRuns says that MaxRuns were not enough.
	OutOfRuns
	// NoRoot is a point whose values are the least nearby, but not zero.
	NoRoot
	// Stalled is a point at which the objective still has a slope, but no step lowers it.
	Stalled
	// Flat says that the objective does not change around the point.
	Flat
	// LevelsOff says that the objective only nears its least value as the unknowns in Astray run away.
	LevelsOff
	// Unbounded says that the objective falls as far as the unknowns can grow.
	Unbounded
	// Drowned says that the noise is as large as what the search goes by.
	Drowned
)

// A Result is the end of a search.
type Result struct {
	Verdict Verdict
	// X is the point found, or else the best one so far.
	X []float64
	// Objective is the norm of the values for a Root, the value for a Minimum, and the sum of squares for a Fit.
	Objective float64
	// Cost is that of the evaluation at X.
	Cost float64
	// History has the objective of each trial, and NaN for one that is undefined or fine.
	History []float64
	// Obstacle is an undefined point right beside X, if there is one.
	Obstacle []float64
	// Astray lists the unknowns that LevelsOff speaks of.
	Astray []int
	// Variances is the diagonal of (JᵀJ)⁻¹ for a Fit that has converged. It is
	// infinite for an unknown that the values do not determine.
	Variances []float64
}

// Solve searches from the guess. The error is that of Evaluate, and comes with the best point so far.
func Solve(p Problem) (Result, error) {
	s := newSearch(p)
	var r Result
	end := s.start()
	if r.Verdict = NoStart; end != nil {
		end, r.Verdict = s.solve(end)
	}
	if r.Verdict == Converged && p.Aim == Fit {
		r.Variances = s.variances(end)
	}
	switch {
	case s.err != nil:
		r.Verdict, r.Variances, end = Halted, nil, s.best
	case r.Verdict != Converged && end != nil && s.spent():
		r.Verdict, end = OutOfRuns, s.best
	case r.Verdict != Converged:
		end = s.best
	}
	r.X, r.Objective, r.History, r.Astray = slices.Clone(p.Guess), undefined, s.history, s.astray
	if end != nil {
		r.X, r.Objective, r.Cost = end.x, end.objective, end.cost
		if s.obstacle != nil && s.distance(end.x, s.obstacle) < 1e-3 {
			r.Obstacle = s.obstacle
		}
	}
	return r, s.err
}
