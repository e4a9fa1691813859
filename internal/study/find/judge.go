package find

import (
	"math"
	"slices"
)

// A kind says what f does at the point where a search ended.
type kind int

const (
	root kind = iota
	// jump is a change of sign at which f stays away from 0.
	jump
	// flat is a 0 that f also has some way off, so that it does not fix the value.
	flat
)

// findZero seeks a change of sign, and tells a root from what only looks like one.
func (s *search) findZero() (point, kind, error) {
	at, err := s.signChange()
	if err != nil {
		return at, root, err
	}
	k, err := s.judge(at)
	return at, k, err
}

// judge compares f at a change of sign with f nearby. The ends are no guide, since
// in a wide bracket f may be so large there that any jump or pole looks small.
func (s *search) judge(at point) (kind, error) {
	// Distances are relative to the place itself. But f has only the digits of its
	// terms, so where the place may be 0 they are also taken relative to a unit.
	size := max(math.Abs(at.x), 1e-290)
	unit := size
	if a, b := s.between[0], s.between[1]; min(a, b) <= 0 && max(a, b) >= 0 {
		unit = max(size, min(1, math.Abs(b-a)))
	}
	gap := math.Abs(at.f)
	if math.IsInf(gap, 0) {
		return jump, errPole
	}
	if gap == 0 {
		sides, err := s.beside(at.x, unit/100)
		if slices.Contains(sides, 0) {
			return flat, err
		}
		return root, err
	}

	// At a root, f is far larger a hundredth of the way off.
	for _, test := range []struct{ distance, growth float64 }{{size / 100, 1e4}, {unit / 100, 1e6}} {
		grown := func(p point) bool {
			distance := math.Abs(p.x - at.x)
			return distance > 1e-9*size && distance < 1.01*test.distance && math.Abs(p.f) > test.growth*gap && !math.IsInf(p.f, 0)
		}
		if !slices.ContainsFunc(s.tried, grown) {
			if _, err := s.beside(at.x, test.distance); err != nil {
				return root, err
			}
		}
		if slices.ContainsFunc(s.tried, grown) {
			return root, nil
		}
	}
	// At a pole, it is far smaller even a billionth of the way off.
	sides, err := s.beside(at.x, 1e-9*size)
	if err == nil && len(sides) > 0 && slices.Max(sides) < gap/100 {
		err = errPole
	}
	return jump, err
}

// beside returns |f| at a distance on either side of x, as far as that is between the ends and defined.
func (s *search) beside(x, distance float64) (sizes []float64, err error) {
	for _, side := range []float64{x - distance, x + distance} {
		if side = min(max(side, slices.Min(s.between[:])), slices.Max(s.between[:])); side == x {
			continue
		}
		if i := slices.IndexFunc(s.tried, func(p point) bool { return p.x == side }); i >= 0 {
			sizes = append(sizes, math.Abs(s.tried[i].f))
		} else if p, err := s.try(side); err == nil {
			sizes = append(sizes, math.Abs(p.f))
		} else if !undefined(err) {
			return nil, err
		}
	}
	return sizes, nil
}
