package find

import (
	"errors"
	"fmt"
	"math"

	"github.com/cartan/cartan/internal/solver/outcome"
)

var (
	errNoZero     = errors.New("no zero")
	errOneSign    = fmt.Errorf("%w: one sign at both ends", errNoZero)
	errPole       = fmt.Errorf("%w: the sign changes at a pole", errNoZero)
	errNotANumber = fmt.Errorf("%w: not a number", errNoZero)
)

type point struct{ x, f float64 }

// A search looks for a zero of f between two ends.
type search struct {
	f       func(float64) (float64, error)
	between [2]float64
	// tried holds every value of f so far. The two ends come first.
	tried []point
}

// try evaluates f. NaN is an error.
func (s *search) try(x float64) (point, error) {
	f, err := s.f(x)
	if err == nil && math.IsNaN(f) {
		err = errNotANumber
	}
	if err == nil {
		s.tried = append(s.tried, point{x, f})
	}
	return point{x, f}, err
}

// undefined reports whether an error only says that f has no value at that point.
func undefined(err error) bool {
	_, failed := errors.AsType[*outcome.Failure](err)
	return failed || errors.Is(err, errNotANumber)
}

// plainTrials is the number of trials after which a bracket that still spans
// decades is narrowed by its exponent. Until then no extreme value is tried.
const plainTrials = 12

// signChange finds a change of sign of f to the rounding of its own place, by Brent's
// method: inverse interpolation where that shrinks the bracket fast enough, and else
// bisection. With an error it returns the point that was tried last.
func (s *search) signChange() (point, error) {
	for _, x := range s.between {
		if end, err := s.try(x); err != nil || end.f == 0 {
			return end, err
		}
	}
	// The sign changes between best and other, and previous was best before it.
	other, best := s.tried[0], s.tried[1]
	if (other.f > 0) == (best.f > 0) {
		return best, errOneSign
	}
	previous, step := other, best.x-other.x
	stepBefore := step
	var decades gallop
	for {
		if math.Abs(other.f) < math.Abs(best.f) {
			previous, best, other = best, other, best
		}
		least, half := 0x1p-51*math.Abs(best.x)+math.SmallestNonzeroFloat64, (other.x-best.x)/2
		if best.f == 0 || math.Abs(half) <= least {
			return best, nil
		}
		guess := interpolate(previous, best, other)
		if share := guess / half; share > 0 && share < 1.5 && math.Abs(guess) < math.Abs(stepBefore)/2 && math.Abs(stepBefore) > least {
			stepBefore, step = step, guess
		} else {
			stepBefore, step = half, half
		}
		x, galloping := best.x+math.Copysign(max(math.Abs(step), least), half), false
		if len(s.tried) >= plainTrials && spansDecades(best.x, other.x) {
			x, galloping = decades.next(best.x, other.x), true
			step, stepBefore = 2*half, 2*half
		}
		next, err := s.try(x)
		if galloping && x == 0 && undefined(err) {
			continue // a formula such as sin(k) / k has no value at 0, but may have one beside it
		} else if err != nil {
			return next, err
		}
		if previous, best = best, next; (best.f > 0) == (other.f > 0) {
			other, step, stepBefore = previous, best.x-previous.x, best.x-previous.x
		}
	}
}

// interpolate returns the step from b to the zero of the polynomial x(f) through the points.
func interpolate(a, b, c point) float64 {
	if a.f == c.f {
		return (a.x - b.x) * (b.f / (b.f - a.f))
	}
	return (a.x-b.x)*(b.f/(b.f-a.f))*(c.f/(c.f-a.f)) + (c.x-b.x)*(b.f/(b.f-c.f))*(a.f/(a.f-c.f))
}

// spansDecades reports whether a bracket leaves the size of its zero open: it holds
// 0, or one end is more than four times the other.
func spansDecades(a, b float64) bool {
	return (a < 0) != (b < 0) || max(math.Abs(a), math.Abs(b))/4 > min(math.Abs(a), math.Abs(b))
}

// A gallop narrows a bracket that spans decades, where halving could take two thousand
// trials. It tries 0, then the larger end divided by 2², 2⁴, 2⁸ and so on, and once it
// has passed the zero, the geometric mean of the ends.
type gallop struct {
	halvings  int
	triedZero bool
}

// next returns the value to try between a and b.
func (g *gallop) next(a, b float64) float64 {
	if math.Abs(a) < math.Abs(b) {
		a, b = b, a
	}
	smaller := math.Abs(b)
	if b == 0 || (a < 0) != (b < 0) {
		if smaller = math.SmallestNonzeroFloat64; b != 0 && !g.triedZero {
			g.triedZero = true
			return 0
		}
	}
	g.halvings = min(max(2*g.halvings, 2), 2048)
	return math.Copysign(max(math.Ldexp(math.Abs(a), -g.halvings), math.Sqrt(math.Abs(a))*math.Sqrt(smaller)), a)
}
