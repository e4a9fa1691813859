package optimize

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/cartan/cartan/internal/numeric/linalg"
)

// A noise is the error of the function at a point.
type noise struct {
	at *point
	// f is the error of the point's f, and values the norm of the errors of its values.
	f, values float64
	// excess is the largest ratio of a value to its error.
	excess float64
	// g has the errors of the gradient, and columns those of the Jacobian's columns.
	g, columns []float64
	// each has the error of each value, for a Root.
	each []float64
}

// margin allows for the chance in a measure of the noise, which is a single sample.
const margin = 4

// noiseNear returns the noise at p or at a point much like it.
func (s *search) noiseNear(p *point) *noise {
	if m := s.measured; m != nil && s.distance(p.x, m.at.x) < 0.01 && math.Abs(p.f-m.at.f) <= max(0.9*math.Abs(m.at.f), margin*m.f) {
		return m
	}
	return s.noiseAt(p)
}

// noiseAt measures the noise with a fine trial. Without one it counts only the rounding.
func (s *search) noiseAt(p *point) *noise {
	if s.measured != nil && s.measured.at == p {
		return s.measured
	}
	afford := !s.spent()
	entry := s.noted(func() []float64 {
		e := s.whole(p)
		if e == nil {
			return nil
		}
		if afford {
			if fine := s.evaluate(Trial{X: p.x, Fine: true, UsualCost: p.cost}); fine != nil {
				return s.compare(p.x, e, fine)
			}
		}
		return s.compare(p.x, e, e)
	})
	if afford {
		s.count(undefined)
	}
	if len(entry) == 0 {
		entry = make([]float64, 3+2*s.n)
		entry[2] = math.Inf(1)
	}
	s.measured = &noise{at: p, f: entry[0], values: entry[1], excess: entry[2], g: entry[3:][:s.n], columns: entry[3+s.n:][:s.n], each: entry[3+2*s.n:]}
	return s.measured
}

// compare returns the numbers of a noise, in the order in which noiseAt reads them.
func (s *search) compare(x []float64, e, fine *Evaluation) []float64 {
	const rounding = 8 * linalg.Epsilon
	var f, excess float64
	g, columns, each := make([]float64, s.n), make([]float64, s.n), make([]float64, len(e.Values))
	for i, value := range e.Values {
		row, fineRow, size := s.row(e, i), s.row(fine, i), math.Abs(value)
		terms := size
		for j, slope := range row {
			terms += math.Abs(slope) * max(math.Abs(x[j]), s.farthest[j]/10)
		}
		each[i] = math.Abs(value-fine.Values[i]) + rounding*terms
		if size > 0 && (size > 4*(terms-size) || !s.atOrigin(x, row)) {
			excess = max(excess, size/each[i])
		}
		// A sum of squares has f = Σ v²/2 and g = Σ v ∂v.
		byValue, bySlope := size+each[i], each[i]
		if s.Aim == Minimum {
			byValue, bySlope = 1, 0
		}
		f += byValue * each[i]
		for j, slope := range row {
			change := math.Abs(slope-fineRow[j]) + rounding*math.Abs(slope)
			g[j] += byValue*change + bySlope*math.Abs(slope)
			columns[j] = math.Hypot(columns[j], change)
		}
	}
	head := []float64{f, linalg.Norm(each), excess}
	if s.Aim != Root {
		each = nil
	}
	return slices.Concat(head, g, columns, each)
}

// fall returns by how much q lies below p. Near a minimum the noise hides a difference of values long
// before it hides the slopes, so there it is the integral of the slope, by the trapezoidal rule.
func (s *search) fall(p, q *point) float64 {
	step := difference(q.x, p.x)
	byValues, bySlopes := p.f-q.f, -(floats.Dot(p.g, step)+floats.Dot(q.g, step))/2
	if math.Abs(byValues-bySlopes) > math.Abs(bySlopes)/2 && s.distance(p.x, q.x) < 0.01 {
		// Equal values on a slope have lost their digits, as those of 1 − cos x do near 0.
		if hidden := s.negligible(s.noiseNear(p)); byValues == 0 || math.Abs(byValues) <= hidden && math.Abs(bySlopes) <= hidden {
			return bySlopes
		}
	}
	return byValues
}

// drowned reports whether neither the values nor the Jacobian have digits to speak of, as in a chaotic run.
func (s *search) drowned(p *point) bool {
	noise := s.noiseNear(p)
	inUnits := func(columns []float64) float64 {
		return linalg.Norm(floats.MulTo(make([]float64, s.n), columns, s.units))
	}
	return inUnits(noise.columns) > 0.3*inUnits(p.columns) && noise.values > 1e-3*math.Sqrt(2*s.first.f)
}

// sloping lists the unknowns in which f falls by more than the noise of its gradient.
func (s *search) sloping(p *point) (unknowns []int) {
	noise := s.noiseAt(p)
	for j, slope := range p.g {
		hidden := margin * noise.g[j]
		if s.Aim != Minimum {
			hidden += 100 * orthogonal * p.columns[j] * math.Sqrt(2*p.f)
		}
		if s.free(p, j) && math.Abs(slope) > hidden {
			unknowns = append(unknowns, j)
		}
	}
	return unknowns
}

// inUnits returns a gradient by the units of the unknowns, with 0 for those that a bound holds at p.
func (s *search) inUnits(p *point, g []float64) []float64 {
	scaled := make([]float64, s.n)
	for j := range g {
		if s.free(p, j) {
			scaled[j] = g[j] * s.units[j]
		}
	}
	return scaled
}
