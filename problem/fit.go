package problem

import (
	"math"
	"slices"

	"github.com/cartan/cartan/internal/store/result"
)

// setFound fills in what a search has found.
func (r *Result) setFound(inner *result.Result) {
	r.Unknowns, r.Uncertainty, r.Objective = Values{}, Values{}, math.NaN()
	for _, found := range inner.Found {
		r.Unknowns[found.Name] = Number(found.Value)
	}
	f := inner.Fit
	if f == nil {
		return
	}
	r.Objective = f.Objective
	for _, u := range f.Unknowns {
		r.Unknowns[u.Name] = Array{Shape: slices.Clone(u.Shape), Data: slices.Clone(u.Values)}
		if u.Uncertainty != nil {
			r.Uncertainty[u.Name] = Array{Shape: slices.Clone(u.Shape), Data: slices.Clone(u.Uncertainty)}
		}
		if f.Converged && len(u.Shape) == 0 {
			r.Found[u.Name] = u.Values[0]
		}
	}
}
