package optimize

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/cartan/cartan/internal/numeric/linalg"
)

// chooseUnits takes each unknown's own size for its unit. But one may be small by chance, as where a pulse
// crosses 0. So its unit grows until its effect is as large as a typical one, or it is the largest unit.
func (s *search) chooseUnits(x, sensitivities []float64) {
	var effects []float64
	for j := range x {
		if effect := math.Abs(x[j] * sensitivities[j]); effect > 0 {
			effects = append(effects, effect)
		}
	}
	slices.Sort(effects)
	largest := linalg.MaxAbs(x)
	s.units = make([]float64, s.n)
	for j := range x {
		unit, most := math.Abs(x[j]), largest
		if unit == 0 {
			most = max(most, 1)
		}
		if effects != nil && sensitivities[j] > 0 {
			unit = max(unit, min(most, effects[len(effects)/2]/sensitivities[j]))
		}
		switch {
		case unit == 0:
			unit = 1
		case unit > largest/30:
			unit = max(unit, largest)
		}
		if width := s.High[j] - s.Low[j]; width > 0 {
			unit = min(unit, width)
		}
		s.units[j] = unit
	}
}

// widenUnits allows for a guess such as 1e-12 that only stands for 0: steps of that size would be lost in the noise.
func (s *search) widenUnits(p *point) {
	effect := linalg.MaxAbs(floats.MulTo(make([]float64, s.n), s.units, p.columns))
	if s.Aim == Minimum || effect == 0 {
		return
	}
	for j, unit := range s.units {
		s.units[j] = max(unit, min(unit*1e-4*math.Sqrt(2*p.f)/effect, 1, s.High[j]-s.Low[j]))
	}
}

// arrive notes a point that a method has moved to.
func (s *search) arrive(p *point) {
	for j, x := range p.x {
		s.farthest[j], s.peaks[j] = max(s.farthest[j], math.Abs(x)), max(s.peaks[j], math.Abs(x))
	}
	// An unknown may shrink by many powers of ten and keep its effect, as b does in b eˣ. Its earlier size then says nothing.
	effect := max(s.height(p), 1e-30*s.height(s.first), linalg.MaxAbs(floats.MulTo(make([]float64, s.n), p.x, p.columns)))
	for j, column := range p.columns {
		if most := 100 * effect / column; most > 0 && math.Abs(p.x[j]) < 1e-3*s.units[j] {
			// What the quasi-Newton method has learnt is in the units, so those wait for inShrunkUnits.
			if s.farthest[j] = min(s.farthest[j], most); s.Aim != Minimum {
				s.units[j] = min(s.units[j], most)
			}
		}
	}
}

// height returns the norm of a point's values.
func (s *search) height(p *point) float64 {
	if s.Aim == Minimum {
		return math.Abs(p.f)
	}
	return math.Sqrt(2 * p.f)
}

// atOrigin reports whether a row of the Jacobian has only unknowns that have shrunk to the rounding of their earlier
// sizes. A value that tends to 0 with them never comes within its own rounding.
func (s *search) atOrigin(x, row []float64) bool {
	for j, slope := range row {
		if slope != 0 && math.Abs(x[j]) > 1e-13*s.peaks[j] {
			return false
		}
	}
	return true
}

// inShrunkUnits returns a lower point, if there is one for steps that suit the unknowns which have become tiny.
func (s *search) inShrunkUnits(p *point, c *curvature) *point {
	units, farthest := slices.Clone(s.units), slices.Clone(s.farthest)
	for j, x := range p.x {
		if x != 0 && math.Abs(x) < units[j]/2 && math.Abs(x) < 1e-4*s.peaks[j] && s.free(p, j) {
			s.units[j], s.farthest[j] = math.Abs(x), math.Abs(x)
		}
	}
	if slices.Equal(units, s.units) {
		return nil
	}
	fresh, below, turn := &curvature{}, p.f-s.negligible(s.noiseNear(p)), len(s.history)+mostInTurn
	q := s.quasiNewton(p, fresh, func(q *point) bool { return q.f < below || len(s.history) > turn })
	if q.f >= below {
		s.units, s.farthest = units, farthest
		return nil
	}
	*c = *fresh
	return q
}

// size is what a change of an unknown is compared with.
func (s *search) size(x []float64, j int) float64 { return max(math.Abs(x[j]), s.units[j]) }

// distance is the largest change of an unknown, relative to its size.
func (s *search) distance(x, y []float64) (largest float64) {
	for j := range x {
		largest = max(largest, math.Abs(x[j]-y[j])/s.size(x, j))
	}
	return largest
}

// digits is the size whose rounding limits an unknown. One that tends to 0 would otherwise gain digits for ever.
func (s *search) digits(x []float64, j int) float64 { return max(math.Abs(x[j]), 1e-3*s.farthest[j]) }

// same reports whether two points differ only by rounding.
func (s *search) same(x, y []float64) bool {
	for j := range x {
		if math.Abs(x[j]-y[j]) > 4*linalg.Epsilon*s.digits(x, j) {
			return false
		}
	}
	return true
}
