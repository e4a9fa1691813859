package diagnose

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/cartan/cartan/internal/solver/drive/pace"
	"github.com/cartan/cartan/internal/solver/equation"
	"github.com/cartan/cartan/internal/solver/outcome"
)

// Explain returns a lane's failure, which may be nil, with another remedy if a scale is
// the likely cause.
func (s *Scales) Explain(l int, failure *outcome.Failure) *outcome.Failure {
	if failure == nil || !errors.Is(failure, outcome.ErrStepTooSmall) && !errors.Is(failure, outcome.ErrNotFinite) {
		return failure
	}
	if errors.Is(failure, outcome.ErrStepTooSmall) {
		if v, scale := s.tooFine(l); scale > 0 {
			failure.Remedy = fmt.Sprintf("%s is near zero, where its scale of %.3g asks for more accuracy than any step can give. Set its scale = %.0e, or larger.",
				s.valueName(v), s.scale(v, l), scale)
			return failure
		}
	}
	for i, v := range s.values {
		if sp := &s.spells[l][i]; sp.wasLarge && (sp.reversed || sp.open && sp.blurred && sp.turns%2 == 1) && s.scale(v, l) > relativeOnly {
			failure.Remedy = fmt.Sprintf("%s changed its sign while it was far below its scale of %.3g, where it has no digits. "+
				"If it should keep its sign, set its scale to the least size that it reaches, or to %.0e. Otherwise end the run before that time, or check the rate.",
				s.valueName(v), s.scale(v, l), relativeOnly)
			break
		}
	}
	return failure
}

func (s *Scales) valueName(v value) string {
	f := s.b.Factors[v.factor]
	if f.Traits.Entries <= 1 {
		return f.Name
	}
	return equation.EntryName(f.Name, f.Columns, v.entry)
}

// tooFine looks for a value near zero that the shortest step moves by more than its
// allowed error, though its rate is bounded. It returns a scale that allows such a
// step, or 0.
func (s *Scales) tooFine(l int) (value, float64) {
	b, p := s.b, s.probeAt(l, s.b.Y)
	shortest := pace.MinStep(b.T[l])
	now := slices.Clone(p.evaluate())
	// A bounded rate is much the same a little way on and much farther on, even beyond a jump.
	var ahead [2][]float64
	for k, length := range [2]float64{1e3 * shortest, 1e6 * shortest} {
		moved := slices.Clone(p.y)
		for _, v := range s.values {
			for j := v.lo; j < v.hi && v.entry >= 0; j++ {
				moved[j] += b.Span.Direction * length * now[j]
			}
		}
		p.t = b.Span.Earlier(b.T[l]+b.Span.Direction*length, b.Span.To)
		ahead[k] = p.rateAt(make([]float64, b.Size), moved)
	}
	for _, v := range s.values {
		size := func(y []float64) float64 { return s.size(v, y, 1, math.Inf(1)) }
		near, far, scale := max(size(now), size(ahead[0])), size(ahead[1]), s.scale(v, l)
		needed := 10 * near * shortest / b.Tolerance[l]
		if needed > 10*scale && size(p.y) < 1000*near*shortest && far > near/10 && needed < 1 {
			return v, 10 * powerBelow(needed)
		}
	}
	return value{}, 0
}
