package model

import (
	"fmt"
	"slices"

	"github.com/cartan/cartan/internal/file/spec"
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
	values := 0
	if g.Aim == Match {
		if err := b.readData(); err != nil {
			return err
		}
		for _, d := range g.Data {
			values += len(d.Values)
		}
	} else {
		e, err := b.aimFormula()
		if err != nil {
			return err
		}
		if b.programs.zero, err = b.scope.Compile(e); err != nil {
			return err
		}
		values = b.programs.zero.Size
	}
	if size := float64(values) * float64(len(g.Guess)); size > MaxJacobian {
		return b.File.Find.Guess[0].At.Mistake(
			fmt.Sprintf("%s has %d numbers, whose derivatives by %d unknowns are beyond the limit of %d", g.Aim, values, len(g.Guess), MaxJacobian),
			"Take fewer of either, or add up the squares in a state, and minimize that.")
	}
	for _, e := range b.File.Find.Guess {
		if !b.scope.IsUsed(e.Key) {
			b.notice(e.At, e.Key+" is sought, but no formula uses it, so it changes nothing. Check its spelling.")
		}
	}
	return nil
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

// AimAt returns the job of one trial of a goal. For zero and minimize it has one row, at the end, with that formula.
func (m *Model) AimAt(x []float64) *drive.Job {
	m = m.WithoutDerivatives()
	job := m.JobAt(x...)
	if m.Goal.Aim == Match {
		return job
	}
	job.Rows, job.Time, job.Saved = 1, func(int) float64 { return job.Span[1] }, m.programs.zero.Size
	aimed := *m
	aimed.programs.saved = m.programs.zero
	job.NewSystem = aimed.JobAt(x...).NewSystem
	return job
}
