package main

import (
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/cartan/cartan/internal/file/model"
	"github.com/cartan/cartan/internal/store/result"
)

// summarizeFit prints each unknown as a formula that can be pasted into [define].
func summarizeFit(out io.Writer, r *result.Result) {
	f := r.Fit
	if f == nil {
		return
	}
	for _, u := range f.Unknowns {
		fmt.Fprintf(out, "%s %s = %s", f.Heading(), u.Name, result.FormatValue(u.Variable, u.Values, 12))
		if u.Uncertainty != nil {
			fmt.Fprintf(out, " ± %s", result.FormatValue(u.Variable, u.Uncertainty, 3))
		}
		fmt.Fprintln(out)
	}
	if !math.IsNaN(f.Objective) {
		fmt.Fprintf(out, "%s %.9g, after %s\n", f.ObjectiveName(), f.Objective, counted(len(f.History), "run"))
	}
}

// describeGoal gives check's lines about a search from a guess.
func describeGoal(m *model.Model, line func(key, text string)) {
	g := m.Goal
	if g == nil {
		return
	}
	isFinite := func(x float64) bool { return !math.IsInf(x, 0) }
	for _, u := range g.Unknowns {
		text, low, high := describeQuantity(u), g.Low[u.Offset:][:u.Size], g.High[u.Offset:][:u.Size]
		if slices.ContainsFunc(low, isFinite) || slices.ContainsFunc(high, isFinite) {
			text += fmt.Sprintf(", within %v and %v", slices.Min(low), slices.Max(high))
		}
		line("find", text)
	}
	line("aim", fmt.Sprintf("%s%s%s, in at most %s", g.Aim, given(" ", m.File.Find.Zero), given(" ", m.File.Find.Minimize), counted(g.MaxRuns, "run")))
	for _, d := range g.Data {
		numbers := len(slices.DeleteFunc(slices.Clone(d.Values), math.IsNaN))
		line("match", fmt.Sprintf("%s to %s, with %d missing", m.Saved[d.Saved].Name, counted(numbers, "number"), len(d.Values)-numbers))
	}
}
