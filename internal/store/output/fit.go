package output

import (
	"github.com/cartan/cartan/internal/file/format/npy"
	"github.com/cartan/cartan/internal/store/result"
)

func valuesOf(u result.Unknown) []float64      { return u.Values }
func uncertaintyOf(u result.Unknown) []float64 { return u.Uncertainty }

func (j *jsonWriter) fit(f *result.Fit) {
	if f == nil {
		return
	}
	unknowns := func(key string, floats func(result.Unknown) []float64) {
		j.section(key)
		j.object(len(f.Unknowns), func(i int) {
			field := jsonFields([]result.Variable{f.Unknowns[i].Variable})[0]
			j.string(field.key)
			j.array(field.axes, floats(f.Unknowns[i]), 0)
		})
	}
	unknowns("found", valuesOf)
	j.section("objective")
	if j.number(f.Objective); f.HasUncertainty() {
		unknowns("uncertainty", uncertaintyOf)
	}
	j.section("history")
	j.list(len(f.History), func(i int) { j.number(f.History[i]) })
}

func (z *npzWriter) fit(f *result.Fit) {
	if f == nil {
		return
	}
	unknowns := func(prefix string, floats func(result.Unknown) []float64) {
		for _, u := range f.Unknowns {
			z.beginValues(prefix+u.Name, u.Variable)
			z.floats(floats(u))
		}
	}
	if unknowns("found/", valuesOf); f.HasUncertainty() {
		unknowns("uncertainty/", uncertaintyOf)
	}
	z.begin("run/objective", npy.Float64)
	z.float(f.Objective)
	z.begin("run/history", npy.Float64, len(f.History))
	z.floats(f.History)
}
