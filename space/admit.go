package space

import (
	"errors"
	"fmt"

	"github.com/cartan/cartan/internal/kernel"
)

// admitLimit is how far off its space a point may be, relative to its size, and
// still be taken for a rounded one.
const admitLimit = 1e-3

// A PointError says why an array is no point of a space, and what to do.
type PointError struct {
	Reason, Remedy string
}

func (e *PointError) Error() string {
	if e.Remedy == "" {
		return e.Reason
	}
	return e.Reason + ". " + e.Remedy
}

var errNotFinite = &PointError{
	Reason: "an entry is not a finite number",
	Remedy: "Look for a division by zero, an overflow, or a root or logarithm of a negative number.",
}

// An explainer is a space with its own words for a point that [Admit] refuses.
type explainer interface {
	// explain is given a finite y that Project or Center rejected, or that
	// Project moved by more than admitLimit.
	explain(y []float64) *PointError
}

// A screener is a space with a condition that Project does not test, such as
// the sign of a determinant.
type screener interface {
	// screen is given every finite y before Project, and returns nil to go on.
	screen(y []float64) *PointError
}

// Admit moves y onto s in place, and returns the length of the move relative to
// the point's size; on a product or grid, the longest. A point that is more
// than 1e-3 off is refused with a [*PointError], and y is left as it was.
func Admit(s Space, y []float64) (moved float64, err error) {
	if err := Validate(s); err != nil {
		return 0, err
	}
	if err := checkLength(s, "the point", y); err != nil {
		return 0, err
	}
	admitted := make([]float64, len(y))
	factors := Factors(withoutEmbedding(s))
	for k, f := range factors {
		chart := f.Space.NewChart(0)
		// A lone point, which may be long, is contiguous already.
		size := f.Space.Size()
		given, near := y[f.Offset:][:size], admitted[f.Offset:][:size]
		if f.Count > 1 {
			given, near = make([]float64, size), make([]float64, size)
		}
		for i := range f.Count {
			if f.Count > 1 {
				kernel.Collect(given, y[f.Offset+i:], f.Count)
			}
			move, refusal := admitOne(f.Space, chart, near, given)
			if refusal != nil {
				return 0, &PointError{place(k, len(factors), i, f.Count) + refusal.Reason, refusal.Remedy}
			}
			moved = max(moved, move)
			kernel.Scatter(admitted[f.Offset+i:], near, f.Count)
		}
	}
	copy(y, admitted)
	return moved, nil
}

// admitOne sets near to the point of s that y stands for.
func admitOne(s Space, chart Chart, near, y []float64) (moved float64, refusal *PointError) {
	if !allFinite(y) {
		return 0, errNotFinite
	}
	if s, ok := s.(screener); ok {
		if refusal := s.screen(y); refusal != nil {
			return 0, refusal
		}
	}
	copy(near, y)
	err := chart.Project(near)
	if err == nil {
		err = chart.Center(near)
	}
	if err == nil {
		if moved = separation(near, y); moved != 0 {
			moved /= length(near)
		}
		// The allowance lets a length of 1.001 pass, whichever way it was rounded.
		if moved <= admitLimit*(1+1e-9) {
			return moved, nil
		}
	}
	if s, ok := s.(explainer); ok {
		if refusal := s.explain(y); refusal != nil {
			return 0, refusal
		}
	}
	if refusal, ok := errors.AsType[*PointError](err); ok {
		return 0, refusal
	}
	reason := fmt.Sprintf("it is off the %v by %.3g of its size", s, moved)
	if err != nil {
		reason = err.Error()
	}
	return 0, &PointError{reason, fmt.Sprintf("Give a point of the %v.", s)}
}

// place names site i of factor k, as far as there is more than one of either.
func place(k, factors, i, sites int) string {
	var where string
	if factors > 1 {
		where = fmt.Sprintf("in factor %d, ", k)
	}
	if sites > 1 {
		where += fmt.Sprintf("at site %d, ", i)
	}
	return where
}
