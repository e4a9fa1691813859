package problem

import (
	"fmt"
	"maps"
	"slices"

	"github.com/cartan/cartan/internal/file/model"
	"github.com/cartan/cartan/internal/formula"
)

// Values gives names their values. That of a defined name takes the place of its
// formula. That of a swept name is its list, along the first axis.
type Values map[string]Array

// An Entry is a number in an array.
type Entry interface{ int | float64 | complex128 }

// Number returns an array without axes.
func Number[T Entry](x T) Array {
	a := Vector(x)
	a.Shape = nil
	return a
}

// Vector returns an array of one axis, with a copy of the entries.
func Vector[T Entry](entries ...T) Array {
	a := Array{Shape: []int{len(entries)}}
	switch entries := any(entries).(type) {
	case []float64:
		a.Data = slices.Clone(entries)
	case []int:
		for _, n := range entries {
			a.Data = append(a.Data, float64(n))
		}
	case []complex128:
		a.Complex = true
		for _, z := range entries {
			a.Data = append(a.Data, real(z), imag(z))
		}
	}
	return a
}

// ragged stands for the length of rows that have no common one.
const ragged = -1

// Matrix returns an array of two axes, with a copy of the rows. If they differ in
// length, a problem refuses the array.
func Matrix[T Entry](rows ...[]T) Array {
	a := Vector(slices.Concat(rows...)...)
	a.Shape = []int{len(rows), len(slices.Concat(rows[:min(1, len(rows))]...))}
	if slices.ContainsFunc(rows, func(row []T) bool { return len(row) != a.Shape[1] }) {
		a.Shape[1] = ragged
	}
	return a
}

// With returns the problem with other values for some of its defined or swept
// names, and leaves p as it is. It copies the values. A mistake is an [*Error].
//
// The first call for a set of names and shapes compiles the problem, and later
// ones reuse that code. A value that the compiler must know, such as a size, the
// span or the output times, compiles it again whenever it changes.
func (p *Problem) With(values Values) (*Problem, error) {
	given, err := values.checked()
	if err != nil {
		return nil, public(err)
	}
	m, err := p.model.With(given)
	if err != nil {
		return nil, public(err)
	}
	return &Problem{m}, nil
}

// checked returns copies of the values, in the order of their names.
func (v Values) checked() (list []model.Given, err error) {
	for _, name := range slices.Sorted(maps.Keys(v)) {
		a := v[name].clone()
		g := model.Given{Name: name, Value: formula.Value{Shape: formula.Shape{Dims: a.Shape, Complex: a.Complex}, Data: a.Data}}
		if err := check(g); err != nil {
			return nil, err
		}
		list = append(list, g)
	}
	return list, nil
}

func (a Array) clone() Array {
	return Array{Shape: append([]int(nil), a.Shape...), Complex: a.Complex, Data: slices.Clone(a.Data)}
}

func check(g model.Given) error {
	floats := float64(g.Parts())
	for _, n := range g.Dims {
		floats *= float64(n)
	}
	switch {
	case len(g.Dims) == 2 && g.Dims[1] == ragged:
		return g.Mistake("the rows of "+g.Name+" differ in length", "Give each row the same number of entries.")
	case len(g.Data) == 0:
		return g.Mistake("the value of "+g.Name+" is empty", "Give it at least one entry.")
	case floats != float64(len(g.Data)) || slices.ContainsFunc(g.Dims, func(n int) bool { return n < 0 }):
		return g.Mistake(fmt.Sprintf("the value of %s has the shape %v, which does not fit its %d floats", g.Name, g.Dims, len(g.Data)),
			"Give one float for each entry, or two if the array is complex.")
	}
	return nil
}

// Given returns the values that the run took from memory, in place of the file's.
func (r *Result) Given() Values {
	values := Values{}
	for _, g := range r.inner.Given {
		values[g.Name] = Array{Shape: g.Shape, Complex: g.Complex, Data: g.Values}.clone()
	}
	return values
}
