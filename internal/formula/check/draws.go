package check

import (
	"slices"

	"github.com/cartan/cartan/internal/formula/syntax"
)

// seedDraw lets the solver's seed select a call of rand or randn that is drawn anew in each run or at each occurrence
// of an event, until the result is called. Any other draw is a part of the problem, such as its disorder, and stays.
func (w walker) seedDraw(call *syntax.Call) (restore func()) {
	g, before, at := w.Graph, w.Graph.SolverSeed, w.Graph.At
	g.SolverSeed = nil
	isFresh := func(parameter string) bool { return parameter == w.names.Run || w.IsCounter(parameter) }
	if seed := w.names.Seed; seed != nil && slices.ContainsFunc(w.uses(&Expr{At: w.origin, Tree: call}).Parameters, isFresh) {
		w.names.Seed = nil // A draw within the seed cannot depend on it.
		g.SolverSeed = w.valueOf(seed, w.start, true)
		w.names.Seed, w.seedsDraws, g.At = seed, true, at
	}
	return func() { g.SolverSeed = before }
}

// SeedsDraws reports whether the solver's seed has selected a call of rand or randn in any formula so far.
func (s *Scope) SeedsDraws() bool { return s.seedsDraws }
