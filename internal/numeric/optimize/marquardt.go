package optimize

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/cartan/cartan/internal/numeric/linalg"
)

// marquardt lowers a sum of squares by the method of Levenberg and Marquardt, with a trust region
// ‖scale × step‖ ≤ radius. It ends when the steps are lost in the noise or gain very little, or at a point that is enough.
func (s *search) marquardt(p *point, enough func(*point) bool) *point {
	const mostSlowSteps = 20
	scale := make([]float64, s.n)
	s.rescale(scale, p)
	radius := 0.0
	for j := range scale {
		radius = math.Hypot(radius, scale[j]*s.size(p.x, j))
	}
	// A fit that creeps has large residuals, and is better left to the quasi-Newton method. A root has none.
	little, before := 0.01, math.Inf(1)
	if s.Aim == Root {
		little = 1e-4
	}
	for shrink, slow := 0.5, 0; p.f > 0 && slow < mostSlowSteps && !s.spent() && !enough(p); {
		entry := s.noted(func() []float64 { return s.boundedStep(p, scale, radius) })
		if len(entry) == 0 || s.same(p.x, entry[2:]) {
			break
		}
		promised, change, x := entry[0], entry[1], entry[2:]
		length := linalg.Norm(floats.MulTo(make([]float64, s.n), scale, difference(x, p.x)))
		last := false
		if s.distance(p.x, x) < 1e-6 {
			noise := s.noiseNear(p).values
			last = change < max(0.01*noise, 10*orthogonal*math.Sqrt(2*p.f)) || change < margin*noise && change > 0.7*before
		}
		before = change
		ratio := math.Inf(-1)
		q := s.try(x, p)
		if q != nil {
			ratio = s.fall(p, q) / promised
		}
		if q != nil && ratio < 0.75 && s.distance(p.x, x) > 1e-5 {
			if bent := s.bend(p, q, scale, length/2, promised); bent != nil && bent.f < q.f {
				q, ratio = bent, s.fall(p, bent)/promised
			}
		}
		switch {
		case ratio < 0:
			// Each miss in a row shrinks the region faster, since a guess may be off by many powers of ten.
			radius, shrink = shrink*min(radius, length), max(shrink/2, 1e-3)
		case ratio < 0.25:
			radius = 0.5 * min(radius, length)
		case ratio > 0.75:
			radius = max(radius, 2*length)
		}
		if ratio > 1e-4 {
			if p.f-q.f > little*p.f {
				slow = 0
			} else if math.Abs(ratio-1) > 0.25 {
				slow++
			}
			p, shrink = q, 0.5
			s.arrive(p)
			s.rescale(scale, p)
		}
		if last {
			break
		}
	}
	return p
}

// bend tries to bring the step to q back into a curved valley, by a correction that cancels what the
// linear model missed there. It returns nil unless the model expects that to gain most of what was promised.
func (s *search) bend(p, q *point, scale []float64, radius, promised float64) *point {
	x := s.noted(func() []float64 {
		from, to := s.whole(p), s.whole(q)
		if from == nil || to == nil {
			return nil
		}
		linear := s.linearModel(p, from, scale)
		missed := difference(difference(to.Values, from.Values), linear.times(difference(q.x, p.x)))
		correction := linear.solve(missed, radius)
		if correction == nil {
			return nil
		}
		x := s.along(q.x, 1, correction)
		expected := linear.times(difference(x, q.x))
		if floats.Add(expected, to.Values); floats.Dot(expected, expected)/2 > p.f-0.75*promised {
			return nil
		}
		return x
	})
	if len(x) == 0 {
		return nil
	}
	return s.try(x, p)
}

// linearModel returns that of the unknowns which are free at p, in their scales.
func (s *search) linearModel(p *point, e *Evaluation, scale []float64) linearModel {
	linear := linearModel{jacobian: e.Jacobian, weights: make([]float64, s.n)}
	for j := range scale {
		if s.free(p, j) {
			linear.weights[j] = 1 / scale[j]
		}
	}
	return linear
}

// rescale measures each unknown by its effect on the values, so that its units do not matter. One with
// hardly any effect would then leap to where it has none at all, so its own size limits its step too.
func (s *search) rescale(scale []float64, p *point) {
	for j, column := range p.columns {
		scale[j] = max(column, 0.7*scale[j], math.Sqrt(2*p.f)/s.size(p.x, j))
	}
}

// boundedStep returns the fall in f that the linear model promises, the norm of the change
// of the values, and then the new point. It returns nothing if the model promises no fall.
func (s *search) boundedStep(p *point, scale []float64, radius float64) []float64 {
	e := s.whole(p)
	if e == nil {
		return nil
	}
	// The bounds may cut a step so that it leads uphill. A short one follows the gradient, and does not.
	for range 30 {
		if entry := s.stepWithin(p, e, scale, radius); entry == nil || entry[0] > 0 {
			return entry
		}
		radius /= 4
	}
	return nil
}

// stepWithin is boundedStep for one radius. Unknowns that cross a bound are left on it, and the others solved for again.
func (s *search) stepWithin(p *point, e *Evaluation, scale []float64, radius float64) (best []float64) {
	const mostPasses = 5
	linear := s.linearModel(p, e, scale)
	base, values := slices.Clone(p.x), e.Values
	for range mostPasses {
		step := linear.solve(values, radius)
		if step == nil {
			break
		}
		x := s.along(base, 1, step)
		change := linear.times(difference(x, p.x))
		promised := -floats.Dot(change, e.Values) - floats.Dot(change, change)/2
		if best == nil || promised > best[0] {
			best = append([]float64{promised, linalg.Norm(change)}, x...)
		}
		crossed := false
		for j := range x {
			if x[j] != base[j]+step[j] {
				base[j], linear.weights[j], crossed = x[j], 0, true
			}
		}
		if !crossed {
			break
		}
		values = linear.times(difference(base, p.x))
		floats.Add(values, e.Values)
	}
	return best
}
