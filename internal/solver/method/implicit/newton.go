package implicit

import (
	"errors"
	"math"

	"github.com/cartan/cartan/internal/numeric/linalg"
)

const (
	// maxNoise is the largest correction that counts as the rate's rounding
	// when Newton's method with a fresh Jacobian cannot shrink it.
	maxNoise    = 1e-10
	newtonSteps = 100
	minDamping  = 1e-4
)

// newton improves s.x, at which Φ is s.fx, by Newton's method. It keeps an old
// Jacobian while that is the cheaper way, and damps the steps of a fresh one until
// the next correction is shorter than the last: Deuflhard's test, which unlike
// the residual does not depend on the stiffness.
func (s *solver) newton() error {
	if !linalg.Finite(s.fx) {
		return ErrNotFinite
	}
	var first, d float64
	var err error
	renew := !s.linear.reusable()
	if !renew {
		d, err = s.correct(s.delta, s.x, s.fx)
		renew = err != nil || !linalg.IsFinite(d)
	}
	for range newtonSteps {
		fresh := renew
		if renew {
			if d, err = s.renew(); err != nil {
				return err
			}
		}
		if d == 0 {
			return nil
		}
		first = max(first, d)
		size := max(d, s.norm(s.x))
		damping, next, err := s.search(d, size, fresh)
		if err != nil {
			return err
		}
		if damping == 0 {
			switch {
			case fresh && d <= s.noiseLimit(size):
				s.noise = d
			case fresh && s.turnToNextWay(d):
				continue
			case fresh:
				return ErrNoConvergence
			case !s.isRounding(d, first, size):
				renew = true
				continue
			}
			if done, err := s.finish(size); done || err != nil {
				return err
			}
			renew = true
			continue
		}
		s.x, s.trial, s.fx, s.fTrial, s.delta, s.trialDelta = s.trial, s.x, s.fTrial, s.fx, s.trialDelta, s.delta
		rate := next / d
		d = next
		// The iterations that this Jacobian still needs, against the cost of a new one.
		renew = damping < 1 || math.Log(epsilon*size/d)/math.Log(rate) > float64(s.linear.cost()+4)
		if damping == 1 && (converged(d, rate, size) || (renew || rate > 0.1) && s.isRounding(d, first, size)) {
			if done, err := s.finish(size); done || err != nil {
				return err
			}
			renew = true
		}
	}
	return ErrNoConvergence
}

// finish applies the last correction, unless that is small only because the Jacobian
// is stiffer than the rate. Then it moves s.x by what the Jacobian has missed.
func (s *solver) finish(size float64) (done bool, err error) {
	reach := s.start.reach
	add(s.trial, s.fx, -1, s.x)
	switch err := s.stiffness.run(s.linear, s.f, s.x, s.trial, 1, max(1e-12*(1+size), 1e3*s.start.rounding)); {
	case err == nil:
		add(s.x, s.x, 1, s.delta)
		s.start.reach = reach
		return true, nil
	case errors.Is(err, errTooStiff):
		add(s.x, s.x, 1, s.stiffness.unexplained)
		s.f(s.fx, s.x)
	case !errors.Is(err, errStale):
		return false, err
	}
	return false, nil
}

// noiseLimit is maxNoise for an x of that size, or more where points have fewer digits.
func (s *solver) noiseLimit(size float64) float64 {
	return max(maxNoise, min(64*s.start.worstRounding, 1e-4)) * (1 + size)
}

// renew takes the Jacobian at s.x, and returns the size of the correction there.
func (s *solver) renew() (float64, error) {
	if err := s.linear.linearize(s.x, s.fx); err != nil {
		return 0, err
	}
	d, err := s.correct(s.delta, s.x, s.fx)
	if errors.Is(err, errStale) || err == nil && !linalg.IsFinite(d) {
		return 0, ErrNoConvergence
	}
	return d, err
}

// search looks along s.delta, of size d, for a trial whose own correction is
// shorter. It returns the share of s.delta taken, or 0, and that correction's size.
func (s *solver) search(d, size float64, fresh bool) (damping, next float64, err error) {
	for damping = 1; damping >= minDamping; damping /= 2 {
		if s.cancelled() {
			return 0, 0, ErrCancelled
		}
		add(s.trial, s.x, damping, s.delta)
		// Beyond the pole the chart wraps around, and has roots that are no steps.
		if s.f(s.fTrial, s.trial); s.start.reach < 1 && linalg.Finite(s.fTrial) {
			next, err = s.correct(s.trialDelta, s.trial, s.fTrial)
			switch {
			case errors.Is(err, errStale):
			case err != nil:
				return 0, 0, err
			case next <= d/2, fresh && next <= (1-damping/4)*d:
				return damping, next, nil
			}
		}
		if !fresh || d <= s.noiseLimit(size) {
			break
		}
	}
	return 0, 0, nil
}

// correct sets delta to (I − J)⁻¹(Φ(x) − x), and returns its size.
func (s *solver) correct(delta, x, fx []float64) (float64, error) {
	add(delta, fx, -1, x)
	if err := s.linear.solve(delta, 1, s.start.rounding); err != nil {
		return 0, err
	}
	return s.norm(delta), nil
}
