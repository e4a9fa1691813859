package space

import (
	"errors"
	"fmt"
	"slices"

	"github.com/cartan/cartan/internal/geometry/traits"
	"github.com/cartan/cartan/internal/numeric/linalg"
)

const admitLimit = traits.AdmitLimit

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

func checkFinite(y []float64) error {
	if !linalg.Finite(y) {
		return errNotFinite
	}
	return nil
}

// An explainer is a space with its own words for a point that [Admit] refuses.
type explainer interface {
	// explain is given a finite y that was refused. It may return nil.
	explain(y []float64) *PointError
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
	admitted, factors := slices.Clone(y), Factors(withoutEmbedding(s))
	for k, f := range factors {
		move, refusal := admitFactor(f.Space, f.Count, admitted[f.Offset:][:f.Count*f.Space.Size()])
		if refusal != nil {
			return 0, &PointError{place("in factor", k, len(factors)) + refusal.Reason, refusal.Remedy}
		}
		moved = max(moved, move)
	}
	copy(y, admitted)
	return moved, nil
}

// admitFactor moves the count sites of y onto s, or says why one is too far off.
func admitFactor(s Space, count int, y []float64) (float64, *PointError) {
	moved, refusal := traits.NewAdmitter(s, count).Admit(y, traits.Of(s).Unit)
	if refusal == nil {
		return moved, nil
	}
	why := explain(s, refusal)
	return 0, &PointError{place("at site", refusal.Site, count) + why.Reason, why.Remedy}
}

// explain prefers the space's own words, then its chart's, then general ones.
func explain(s Space, refusal *traits.Refusal) *PointError {
	if !linalg.Finite(refusal.Point) {
		return errNotFinite
	}
	if s, ok := traits.Unwrap(s).(explainer); ok {
		if why := s.explain(refusal.Point); why != nil {
			return why
		}
	}
	if why, ok := errors.AsType[*PointError](refusal.Cause); ok {
		return why
	}
	reason := fmt.Sprintf("it is off the %v by %.3g of its size", s, refusal.Moved)
	if refusal.Cause != nil {
		reason = refusal.Cause.Error()
	}
	return &PointError{reason, fmt.Sprintf("Give a point of the %v.", s)}
}

// place names factor or site i at the head of a message, if there are several.
func place(kind string, i, count int) string {
	if count == 1 {
		return ""
	}
	return fmt.Sprintf("%s %d, ", kind, i)
}
