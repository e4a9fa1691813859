package part

import (
	"slices"

	"github.com/cartan/cartan/internal/store/result"
	"github.com/cartan/cartan/internal/store/result/wire"
)

// A fitOutline is a result.Fit without its floats, which JSON cannot carry.
type fitOutline struct {
	Aim       string
	Converged bool
	Unknowns  []result.Variable
	// Matched counts in the header's saved names.
	Matched []int
}

// appendFit appends the floats of a fit, which may be nil, and returns the rest of it.
func appendFit(numbers []byte, f *result.Fit) ([]byte, *fitOutline) {
	if f == nil {
		return numbers, nil
	}
	o := &fitOutline{Aim: f.Aim, Converged: f.Converged}
	numbers = wire.AppendFloats(wire.AppendFloats(wire.AppendFloat(numbers, f.Objective), f.History), f.Times)
	for _, u := range f.Unknowns {
		o.Unknowns, numbers = append(o.Unknowns, u.Variable), wire.AppendFloats(wire.AppendFloats(numbers, u.Values), u.Uncertainty)
	}
	for _, d := range f.Data {
		o.Matched, numbers = append(o.Matched, d.Saved), wire.AppendFloats(wire.AppendFloats(numbers, d.Values), d.Sigma)
	}
	return numbers, o
}

// decode undoes appendFit, for a part with these saved names.
func (o *fitOutline) decode(d *wire.Decoder, saved []result.Variable) *result.Fit {
	if o == nil {
		return nil
	}
	// floats reads n floats, or none where they are optional.
	floats := func(n int, optional bool) []float64 {
		x := d.Floats(nil)
		if len(x) == 0 && optional {
			return nil
		} else if len(x) != n {
			d.Fail()
		}
		return x
	}
	f := &result.Fit{Aim: o.Aim, Converged: o.Converged, Objective: d.Float(), History: d.Floats(nil), Times: d.Floats(nil)}
	for i, v := range o.Unknowns {
		u := result.Unknown{Variable: v, Values: floats(v.Floats(), false), Uncertainty: floats(v.Floats(), true)}
		if f.Unknowns = append(f.Unknowns, u); v.Grid != nil || slices.ContainsFunc(v.Shape, func(n int) bool { return n < 1 || n > len(u.Values) }) ||
			len(v.Shape) > 2 || i > 0 && f.HasUncertainty() != (u.Uncertainty != nil) {
			d.Fail()
		}
	}
	for _, i := range o.Matched {
		if i < 0 || i >= len(saved) {
			d.Fail()
			break
		}
		n := len(f.Times) * saved[i].Floats()
		f.Data = append(f.Data, result.Data{Saved: i, Values: floats(n, false), Sigma: floats(n, true)})
	}
	if len(f.Unknowns) == 0 {
		d.Fail()
	}
	return f
}
