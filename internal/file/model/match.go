package model

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/cartan/cartan/internal/file/source"
	"github.com/cartan/cartan/internal/file/spec"
	"github.com/cartan/cartan/internal/formula"
)

// Data is what a saved name should match.
type Data struct {
	// Saved counts in Model.Saved.
	Saved int
	// Values has the name's floats for each output time, laid out as in a row, and NaN in a gap.
	// Sigma has the same layout, or is nil.
	Values, Sigma []float64
}

// readData reads match and sigma.
func (b *builder) readData() error {
	find := b.File.Find
	for _, e := range find.Match {
		d := Data{Saved: slices.IndexFunc(b.Saved, func(q Quantity) bool { return q.Name == e.Key })}
		if d.Saved < 0 {
			var names []string
			for _, q := range b.Saved {
				names = append(names, q.Name)
			}
			return e.At.Mistake(fmt.Sprintf("match needs a saved name, and %s is none", source.Clip(e.Key, 40)),
				spec.Hint(e.Key, names, "saved names")+" List another under [output], in save.")
		}
		var err error
		if d.Values, err = b.matched(e.Value, b.Saved[d.Saved]); err != nil {
			return err
		}
		if k := slices.IndexFunc(find.Sigma, func(sigma *spec.Entry) bool { return sigma.Key == e.Key }); k >= 0 {
			if d.Sigma, err = b.sigmas(find.Sigma[k].Value, b.Saved[d.Saved], d.Values); err != nil {
				return err
			}
		} else if find.Sigma != nil {
			b.notice(e.At, fmt.Sprintf("%s has no sigma while other data has, so its errors are taken to be 1.", e.Key))
		}
		b.Goal.Data = append(b.Goal.Data, d)
	}
	b.Goal.HasSigma = find.Sigma != nil
	return nil
}

// rowAxes returns the axes of a saved name in an output: the rows, the grid's and its own.
func (b *builder) rowAxes(q Quantity) []int {
	if q.Gridded {
		return slices.Concat([]int{b.job.Rows}, b.Grid, q.Dims)
	}
	return slices.Concat([]int{b.job.Rows}, q.Dims)
}

func (b *builder) matched(v *spec.Value, q Quantity) ([]float64, error) {
	what, axes := "the data of "+q.Name, b.rowAxes(q)
	data, err := b.value(v, what)
	rows, entries := axes[0], product(axes[1:])
	switch {
	case err != nil:
		return nil, err
	case data.Complex && !q.Complex:
		return nil, v.Mistake(fmt.Sprintf("%s is complex, but %s is real", what, q.Name), "Take real(…) or abs(…) of the data.")
	case slices.Equal(squeezed(data.Dims), squeezed(axes)) && (rows == 1 || data.Dims[0] == rows || entries == 1), slices.Equal(data.Dims, []int{rows, entries}):
	case slices.Equal(data.Dims, []int{entries, rows}):
		return nil, v.Mistake(what+" has a column for each output time, not a row", "Transpose it, with .T.")
	case len(data.Dims) == 0 || data.Dims[0] != rows:
		return nil, v.Mistake(fmt.Sprintf("%s needs a row for each of the %d output times, but has %d", what, rows, append(data.Dims, 1)[0]),
			"Give the times of the data under [output], as times = […]. Write nan for a value that is missing.")
	default:
		return nil, v.Mistake(fmt.Sprintf("%s has the shape %s, but the rows of %s have %s", what, shapeText(data.Dims), q.Name, shapeText(axes)),
			"Write nan for the entries that were not measured, or define a name for those that were, and save and match that.")
	}
	values := b.asRows(q, func(entry int) complex128 {
		z := entryOf(data, entry)
		if math.IsNaN(real(z)) || math.IsNaN(imag(z)) {
			return complex(math.NaN(), math.NaN())
		}
		return z
	})
	if i := slices.IndexFunc(values, func(x float64) bool { return math.IsInf(x, 0) }); i >= 0 {
		return nil, v.Mistake(fmt.Sprintf("%s is infinite at t = %v", what, b.job.Time(i/q.Size)), "Write nan for a value that is missing.")
	}
	if !slices.ContainsFunc(values, func(x float64) bool { return !math.IsNaN(x) }) {
		return nil, v.Mistake(what+" is all nan", "Give at least one number, or remove the name from match.")
	}
	return values, nil
}

// sigmas spreads the errors over the data, as NumPy would. A vector that does not fit so may have one for each row.
func (b *builder) sigmas(v *spec.Value, q Quantity, data []float64) ([]float64, error) {
	what, axes := "the sigma of "+q.Name, b.rowAxes(q)
	given, err := b.value(v, what)
	if err != nil {
		return nil, err
	}
	n, entries, dims := product(given.Dims), product(axes[1:]), squeezed(given.Dims)
	trailing := squeezed(axes)
	trailing = trailing[max(len(trailing)-len(dims), 0):]
	perRow := len(dims) == 1 && given.Dims[0] == axes[0] && (len(given.Dims) > 1 || !slices.Equal(dims, trailing))
	if given.Complex || !perRow && !slices.Equal(dims, trailing) && !slices.Equal(given.Dims, []int{axes[0], entries}) {
		return nil, v.Mistake(fmt.Sprintf("%s is %v, which does not fit data of the shape %s", what, given.Shape, shapeText(axes)),
			"Give real numbers: one for all, one for each entry of a row, one for each row, or one for each value.")
	}
	sigma := b.asRows(q, func(entry int) complex128 {
		if perRow {
			entry /= entries
		}
		return complex(given.Data[entry%n], given.Data[entry%n])
	})
	for i, x := range sigma {
		if !math.IsNaN(data[i]) && !(x > 0 && x < math.Inf(1)) {
			return nil, v.Mistake(fmt.Sprintf("%s is %v at t = %v", what, x, b.job.Time(i/q.Size)),
				"Give a positive, finite error. To leave a value out, write nan in the data.")
		}
	}
	return sigma, nil
}

// asRows lays entries, which are counted in NumPy's order, out as the rows of a saved name, in which the sites vary fastest.
func (b *builder) asRows(q Quantity, entry func(int) complex128) []float64 {
	own := product(q.Dims)
	sites := product(b.rowAxes(q)[1:]) / own
	floats := make([]float64, b.job.Rows*q.Size)
	for i := range b.job.Rows * sites * own {
		row, site, k := floats[i/(sites*own)*q.Size:], i/own%sites, i%own
		if z := entry(i); q.Complex {
			row[2*k*sites+site], row[(2*k+1)*sites+site] = real(z), imag(z)
		} else {
			row[k*sites+site] = real(z)
		}
	}
	return floats
}

func entryOf(v formula.Value, i int) complex128 {
	if v.Complex {
		return complex(v.Data[2*i], v.Data[2*i+1])
	}
	return complex(v.Data[i], 0)
}

func product(counts []int) int {
	p := 1
	for _, n := range counts {
		p *= n
	}
	return p
}

// squeezed leaves out the axes of length one.
func squeezed(axes []int) []int {
	return slices.DeleteFunc(slices.Clone(axes), func(n int) bool { return n == 1 })
}

func shapeText(axes []int) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(axes), "[]"), " ", "×")
}
