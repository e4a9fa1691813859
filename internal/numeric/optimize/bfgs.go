package optimize

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/cartan/cartan/internal/numeric/linalg"
)

// mostPairs is the memory of the quasi-Newton method. A trial costs far more than the
// method's own arithmetic, so it remembers much more than is usual.
const mostPairs = 200

// A pair is a step and the change of the gradient along it, both in units.
type pair struct{ step, change []float64 }

// A curvature is what the method of Broyden, Fletcher, Goldfarb and Shanno has learnt of the Hessian.
type curvature struct {
	pairs []pair
	// steady takes the curvature of unexplored directions from the flattest pair, and not from
	// the latest. At a kink the latest grows without limit, and would stop all other motion.
	steady bool
}

// newton returns −H⁻¹ g in the unknowns that are free, or nil if it knows no curvature in them.
func (c *curvature) newton(g []float64, free []bool) []float64 {
	// A mask of ones and zeros cuts each product down to the free unknowns.
	mask, direction := make([]float64, len(g)), make([]float64, len(g))
	for j := range g {
		if free[j] {
			mask[j], direction[j] = 1, -g[j]
		}
	}
	products, shares := make([]float64, len(c.pairs)), make([]float64, len(c.pairs))
	change, inverse := make([]float64, len(g)), 0.0
	for k, p := range slices.Backward(c.pairs) {
		floats.MulTo(change, p.change, mask)
		product := floats.Dot(p.step, change)
		// A pair whose curvature lay mostly in unknowns that are now held says little of the others.
		if whole := floats.Dot(p.step, p.change); !(product > 0.2*whole && product < 5*whole) {
			continue
		}
		products[k], shares[k] = product, floats.Dot(p.step, direction)/product
		floats.AddScaled(direction, -shares[k], change)
		if inverse == 0 || c.steady {
			inverse = max(inverse, product/floats.Dot(change, change))
		}
	}
	floats.Scale(inverse, direction)
	for k, p := range c.pairs {
		if products[k] > 0 {
			floats.AddScaled(direction, shares[k]-floats.Dot(p.change, direction)/products[k], p.step)
			floats.Mul(direction, mask)
		}
	}
	if !(floats.Dot(direction, g) < 0) || !linalg.Finite(direction) {
		return nil
	}
	return direction
}

// learn adds the step from p to q, if f curves upward along it.
func (c *curvature) learn(p, q *point, units []float64) {
	step, change := difference(q.x, p.x), difference(q.g, p.g)
	if floats.Dot(step, change) > 0 {
		floats.Div(step, units)
		floats.Mul(change, units)
		c.pairs = append(c.pairs[max(len(c.pairs)+1-mostPairs, 0):], pair{step, change})
	}
}

// quasiNewton lowers f until its gradient or its fall is lost in the noise, no step lowers it, or a point is enough.
func (s *search) quasiNewton(p *point, c *curvature, enough func(*point) bool) *point {
	const window = 10
	var falls []float64
	for misses := 0; !s.spent() && !enough(p) && !s.unbounded(p); {
		direction := s.direction(p, c)
		if direction == nil {
			break
		}
		q, fall, turned := s.lineSearch(p, direction)
		if q == nil {
			// On a kink, the gradient beyond it shows the way along it.
			if misses++; !c.steady || turned == nil || misses > 2*min(s.n, window) {
				break
			}
			c.learn(p, turned, s.units)
			continue
		}
		c.learn(p, q, s.units)
		moved := s.distance(p.x, q.x)
		p, falls = q, append(falls, fall)
		if s.arrive(p); moved > 1e-3 && fall > 1e-9*math.Abs(p.f) {
			continue
		}
		noise := s.noiseNear(p)
		if linalg.Norm(s.inUnits(p, p.g)) <= 0.1*linalg.Norm(s.inUnits(p, noise.g)) ||
			len(falls) >= window && floats.Sum(falls[len(falls)-window:]) <= 0.01*noise.f {
			break
		}
	}
	return p
}

// direction returns the next step to try, or nil if there is no slope.
func (s *search) direction(p *point, c *curvature) []float64 {
	g, free := s.inUnits(p, p.g), make([]bool, s.n)
	for j := range free {
		free[j] = s.free(p, j)
	}
	// An unknown on a bound is also held if the curvature, and not the slope, would take it outside.
	for range 5 {
		direction, held := c.newton(g, free), false
		if direction == nil {
			break
		}
		for j, d := range direction {
			if d < 0 && p.x[j] == s.Low[j] || d > 0 && p.x[j] == s.High[j] {
				direction[j], free[j], held = 0, false, true
			}
		}
		if !held {
			floats.Mul(direction, s.units)
			return direction
		}
	}
	return s.steepest(g, 0.1)
}

// steepest returns the step against a gradient in units whose largest entry is so many units, or nil if there is none.
func (s *search) steepest(g []float64, units float64) []float64 {
	largest := linalg.MaxAbs(g)
	if largest == 0 {
		return nil
	}
	direction := make([]float64, s.n)
	for j := range g {
		direction[j] = -units * s.units[j] * (g[j] / largest)
	}
	return direction
}

// lineSearch seeks a point along a direction, bent by the bounds, that meets Wolfe's weak conditions, which a kink can
// meet too. Failing that it returns the lowest, or nil. turned is a trial at which the slope had eased, if there was one.
func (s *search) lineSearch(p *point, direction []float64) (lowest *point, fall float64, turned *point) {
	const mostTrials, mostInBracket = 40, 10
	slope0, longest := s.slope(p, direction), 0.0
	for j, d := range direction {
		longest = max(longest, math.Abs(d)/s.size(p.x, j))
	}
	low, high, length := 0.0, math.Inf(1), min(1, 2/longest)
	from, growth, shrink, inBracket := p, 4.0, 0.5, 0
	for trial := 0; trial < mostTrials && inBracket < mostInBracket && !s.spent(); trial++ {
		x := s.along(p.x, length, direction)
		if s.same(from.x, x) {
			if !math.IsInf(high, 1) || lowest != nil {
				break
			}
			length *= 100
			continue
		}
		q, next := s.try(x, from), undefined
		if q == nil {
			high = length
		} else {
			gain, slope := s.fall(p, q), s.slope(q, direction)
			if slope >= 0.9*slope0 {
				turned = q
			}
			switch {
			case gain <= max(0, -1e-4*floats.Dot(p.g, difference(x, p.x))), gain <= fall && turned != q:
				// The least point of the parabola through both values and the lower end's slope.
				width, descent := length-low, -s.slope(from, direction)
				high, next = length, low+width/2*descent*width/(descent*width+fall-gain)
			case turned == q:
				return q, gain, q
			default:
				low, from, lowest, fall = length, q, q, gain
			}
		}
		switch width := high - low; {
		case math.IsInf(high, 1):
			length, growth = growth*length, min(2*growth, 100)
		case low > 0:
			length, inBracket = low+width/2, inBracket+1
		default:
			// Each miss in a row allows a sharper cut, since a unit may be off by many powers of ten.
			shrink = max(shrink/4, 1e-4)
			if length = shrink * width; next > length {
				length = min(next, width/2)
			}
		}
	}
	return lowest, fall, turned
}

// slope returns the derivative of f along a direction, without the unknowns that a bound stops.
func (s *search) slope(p *point, direction []float64) (sum float64) {
	for j, d := range direction {
		if d < 0 && p.x[j] > s.Low[j] || d > 0 && p.x[j] < s.High[j] {
			sum += d * p.g[j]
		}
	}
	return sum
}
