package find

import (
	"errors"
	"fmt"
	"math"
)

var (
	errNoZero     = errors.New("no zero")
	errOneSign    = fmt.Errorf("%w: one sign at both ends", errNoZero)
	errPole       = fmt.Errorf("%w: the sign changes at a pole", errNoZero)
	errNotANumber = fmt.Errorf("%w: not a number", errNoZero)
)

type point struct{ x, f float64 }

// A signChange is the point where a search ended, with the ends of the bracket that it began with.
type signChange struct {
	point
	ends [2]point
}

// height is the larger size of the function at the ends, leaving out an infinite one.
func (c signChange) height() (height float64) {
	for _, end := range c.ends {
		if !math.IsInf(end.f, 0) {
			height = max(height, math.Abs(end.f))
		}
	}
	return height
}

// jumps reports whether the function stayed far from zero while the bracket closed.
func (c signChange) jumps() bool { return math.Abs(c.f) > 1e-3*c.height() }

// findZero finds a change of sign of f to rounding, by Brent's method: inverse
// interpolation where that shrinks the bracket fast enough, and else bisection.
func findZero(f func(float64) (float64, error), between [2]float64) (at signChange, err error) {
	try := func(x float64) point {
		at.x = x
		if at.f, err = f(x); err == nil && math.IsNaN(at.f) {
			err = errNotANumber
		}
		return at.point
	}
	for i, x := range between {
		if at.ends[i] = try(x); err != nil || at.f == 0 {
			return at, err
		}
	}
	// The sign changes between best and other, and previous was best before it.
	other, best := at.ends[0], at.ends[1]
	if (other.f > 0) == (best.f > 0) {
		return at, errOneSign
	}
	previous := other
	step := best.x - other.x
	stepBefore, resolution := step, 1e-16*math.Abs(step)
	for {
		if math.Abs(other.f) < math.Abs(best.f) {
			previous, best, other = best, other, best
		}
		least, half := 0x1p-51*math.Abs(best.x)+resolution+math.SmallestNonzeroFloat64, (other.x-best.x)/2
		if best.f == 0 || math.Abs(half) <= least {
			break
		}
		guess := interpolate(previous, best, other)
		if share := guess / half; share > 0 && share < 1.5 && math.Abs(guess) < math.Abs(stepBefore)/2 && math.Abs(stepBefore) > least {
			stepBefore, step = step, guess
		} else {
			stepBefore, step = half, half
		}
		previous = best
		if best = try(best.x + math.Copysign(max(math.Abs(step), least), half)); err != nil {
			return at, err
		}
		if (best.f > 0) == (other.f > 0) {
			other, step, stepBefore = previous, best.x-previous.x, best.x-previous.x
		}
	}
	if at.point = best; math.Abs(best.f) > 10*at.height() {
		return at, errPole
	}
	return at, nil
}

// interpolate returns the step from b to the zero of the polynomial x(f) through the points.
func interpolate(a, b, c point) float64 {
	if a.f == c.f {
		return (a.x - b.x) * (b.f / (b.f - a.f))
	}
	return (a.x-b.x)*(b.f/(b.f-a.f))*(c.f/(c.f-a.f)) + (c.x-b.x)*(b.f/(b.f-c.f))*(a.f/(a.f-c.f))
}
