package model

import (
	"fmt"
	"slices"

	"github.com/cartan/cartan/internal/file/spec"
	"github.com/cartan/cartan/internal/formula"
	"github.com/cartan/cartan/internal/solver/drive"
)

// compileAim compiles what the trials of a goal give.
func (b *builder) compileAim() error {
	g := b.Goal
	if g == nil {
		return nil
	}
	if err := b.refuseChance(); err != nil {
		return err
	}
	formulas, values, err := b.aimed()
	if err != nil {
		return err
	}
	if size := float64(values) * float64(len(g.Guess)); size > MaxJacobian {
		return b.File.Find.Guess[0].At.Mistake(
			fmt.Sprintf("%s has %d numbers, whose derivatives by %d unknowns are beyond the limit of %d", g.Aim, values, len(g.Guess), MaxJacobian),
			"Take fewer of either, or add up the squares in a state, and minimize that.")
	}
	var names []*spec.Value
	for _, e := range b.File.Find.Guess {
		names = append(names, &spec.Value{Kind: spec.String, At: e.At, Text: e.Key})
		if !b.scope.IsUsed(e.Key) {
			b.notice(e.At, e.Key+" is sought, but no formula uses it, so it changes nothing. Check its spelling.")
		}
	}
	g.Trial, err = b.differentiate(formulas, names)
	return err
}

// aimed returns the formulas whose values a trial gives, and counts their floats in all its rows.
func (b *builder) aimed() (formulas []*formula.Expr, floats int, err error) {
	if b.Goal.Aim != Match {
		e, err := b.aimFormula()
		if err != nil {
			return nil, 0, err
		}
		shape, err := b.scope.Shape(e)
		return []*formula.Expr{e}, b.scope.Graph.Grid.Floats(shape), err
	}
	err = b.readData()
	for i, d := range b.Goal.Data {
		e := b.File.Find.Match[i]
		formulas, floats = append(formulas, formula.Name(e.Key, b.origin(&spec.Value{At: e.At}))), floats+len(d.Values)
	}
	return formulas, floats, err
}

// refuseChance refuses a goal for a random run, whose best values would only be those for one draw.
func (b *builder) refuseChance() error {
	f := b.File
	refuse := func(what string) error {
		return f.Find.Guess[0].At.Mistake("a search from a guess cannot follow "+what+", since each run would be only one draw",
			"Search without it, or put a list of values under [sweep] and compare the means of an [ensemble].")
	}
	switch {
	case len(f.Noises) > 0:
		return refuse("noise")
	case slices.ContainsFunc(f.States, func(s spec.State) bool { return s.Diffusion != nil }):
		return refuse("diffusion")
	case slices.ContainsFunc(f.Events, func(e spec.Event) bool { return e.Hazard != nil }):
		return refuse("a hazard")
	}
	return nil
}

// AimAt returns the job of one trial, whose rows are those of Goal.Trial. For zero and minimize it has one row, at the end.
func (m *Model) AimAt(x []float64) *drive.Job {
	job := m.JobOfDerivatives(m.Goal.Trial, len(x), func(dst []float64, _ int) { copy(dst, x) })
	if end := job.Span[1]; m.Goal.Aim != Match {
		job.Rows, job.Time = 1, func(int) float64 { return end }
	}
	return job
}
