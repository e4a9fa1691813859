package implicit

import (
	"errors"
	"fmt"
	"math"

	"github.com/cartan/cartan/internal/linalg"
)

const (
	// stiffSteps is for how many solves Newton's method goes first, once
	// fixed-point iteration has failed.
	stiffSteps = 16
	// loudestNoise is the largest correction that counts as the rate's rounding
	// when Newton's method with a fresh Jacobian cannot shrink it.
	loudestNoise = 1e-10
	newtonSteps  = 100
	leastDamping = 1e-4
	// continuationSteps bounds the solves on the way to one step's length.
	continuationSteps = 80
)

// A memory is what one solve leaves for the next.
type memory struct {
	stiffFor int
	// noise is the size at which corrections last stopped shrinking.
	noise  float64
	linear *linear
}

// A solver finds a scheme's x = Φ(x) to rounding.
type solver struct {
	*system
	*memory
	scheme scheme
	t, h   float64

	x, fx, delta              []float64
	trial, fTrial, trialDelta []float64
	solved                    []float64
}

func newSolver(c Config, start *startBase, sc scheme, blocks int) *solver {
	s := &solver{scheme: sc}
	s.system = newSystem(c, start, blocks, func(dst, x []float64) {
		start.reach = 0
		sc.apply(dst, x, s.t, s.h)
	})
	v := vectors(7, s.size)
	s.x, s.fx, s.delta, s.trial, s.fTrial, s.trialDelta, s.solved = v[0], v[1], v[2], v[3], v[4], v[5], v[6]
	return s
}

// solve leaves the solution for a step of h from t in s.x.
func (s *solver) solve(t, h float64, m *memory) error {
	s.t, s.h, s.memory = t, h, m
	if s.cancelled() {
		return ErrCancelled
	}
	if s.stiffFor > 0 {
		s.stiffFor--
	} else {
		if err := s.iterate(); !errors.Is(err, ErrNoConvergence) {
			return err
		}
		s.stiffFor = stiffSteps
	}
	clear(s.x)
	err := s.newton()
	if errors.Is(err, ErrNoConvergence) {
		err = s.lengthen()
	}
	if errors.Is(err, errKrylov) {
		return fmt.Errorf("%w: %w", ErrNoConvergence, err)
	}
	return err
}

// exact reports whether a correction d, which shrank by rate, leaves nothing to
// correct in an x of that size. The rate is trusted for two digits only, since
// a part that converges fast can hide one that does not.
func exact(d, rate, size float64) bool {
	return d*max(rate, 0.01) <= epsilon/4*size
}

// quiet reports whether a correction d that has stopped shrinking is rounding.
// It must have shrunk before, or a tiny solution would pass for noise.
func (s *solver) quiet(d, first, size float64) bool {
	return d <= 1e-3*first && d <= max(16*s.start.rounding*(1+size), 4*s.noise)
}

// iterate repeats x ← Φ(x) from 0, for as long as that gains a bit each time.
// Progress is judged over two iterations, because in a system of positions and
// velocities the corrections rise and fall in turn.
func (s *solver) iterate() error {
	clear(s.x)
	var first, size float64
	last, beforeLast := math.Inf(1), math.Inf(1)
	for k := 0; ; k++ {
		s.f(s.fx, s.x)
		s.tangent(s.fx)
		add(s.delta, s.fx, -1, s.x)
		s.x, s.fx = s.fx, s.x
		d := s.norm(s.delta)
		if k == 0 {
			if first, size = d, d; !linalg.Finite(s.x) {
				return ErrNotFinite
			}
		} else if k == 2 {
			size = s.norm(s.x)
		}
		switch {
		case !finite(d):
			return ErrNoConvergence
		case d == 0, k > 0 && exact(d, d/last, size), d > last/2 && s.quiet(d, first, size):
			return nil
		case d > beforeLast/4:
			return ErrNoConvergence
		case s.size > mostDirect && s.cancelled():
			return ErrCancelled
		}
		last, beforeLast = d, last
	}
}

// newton improves s.x by Newton's method. It keeps an old Jacobian while that
// is the cheaper way, and damps the steps of a fresh one until the next
// correction is shorter than the last: Deuflhard's test, which unlike the
// residual does not depend on the stiffness.
func (s *solver) newton() error {
	if s.f(s.fx, s.x); !linalg.Finite(s.fx) {
		return ErrNotFinite
	}
	var first, d float64
	var err error
	renew := !s.linear.reusable()
	if !renew {
		d, err = s.correct(s.delta, s.x, s.fx)
		renew = err != nil || !finite(d)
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
			case fresh && d <= s.loudest(size):
				s.noise = d
			case fresh:
				return ErrNoConvergence
			case !s.quiet(d, first, size):
				renew = true
				continue
			}
			add(s.x, s.x, 1, s.delta)
			return nil
		}
		s.x, s.trial, s.fx, s.fTrial, s.delta, s.trialDelta = s.trial, s.x, s.fTrial, s.fx, s.trialDelta, s.delta
		rate := next / d
		d = next
		// The iterations that this Jacobian still needs, against the cost of a new one.
		renew = damping < 1 || math.Log(epsilon*size/d)/math.Log(rate) > float64(s.linear.cost()+4)
		if damping == 1 && (exact(d, rate, size) || (renew || rate > 0.1) && s.quiet(d, first, size)) {
			add(s.x, s.x, 1, s.delta)
			return nil
		}
	}
	return ErrNoConvergence
}

func (s *solver) loudest(size float64) float64 {
	return max(loudestNoise, 64*s.start.rounding) * (1 + size)
}

// renew takes the Jacobian at s.x, and returns the size of the correction there.
func (s *solver) renew() (float64, error) {
	if err := s.linear.linearize(s.x, s.fx); err != nil {
		return 0, err
	}
	d, err := s.correct(s.delta, s.x, s.fx)
	if errors.Is(err, errStale) || err == nil && !finite(d) {
		return 0, ErrNoConvergence
	}
	return d, err
}

// search looks along s.delta, of size d, for a trial whose own correction is
// shorter. It returns the share of s.delta taken, or 0, and that correction's size.
func (s *solver) search(d, size float64, fresh bool) (damping, next float64, err error) {
	for damping = 1; damping >= leastDamping; damping /= 2 {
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
		if !fresh || d <= s.loudest(size) {
			break
		}
	}
	return 0, 0, nil
}

// correct sets delta to (I − J)⁻¹(Φ(x) − x), and returns its size.
func (s *solver) correct(delta, x, fx []float64) (float64, error) {
	add(delta, fx, -1, x)
	if err := s.linear.solve(delta, 1, 0); err != nil {
		return 0, err
	}
	return s.norm(delta), nil
}

// lengthen reaches the step's length through shorter steps, each the first
// guess for the next. That follows the root that starts from x = 0 at h = 0.
func (s *solver) lengthen() error {
	h := s.h
	clear(s.solved)
	done, try := 0.0, 0.125
	for range continuationSteps {
		s.h = try * h
		copy(s.x, s.solved)
		s.linear.discard()
		switch err := s.newton(); {
		case err == nil && try == 1:
			return nil
		case err == nil:
			copy(s.solved, s.x)
			growth := 4.0
			if done > 0 {
				growth = min(try/done*try/done, 100)
			}
			done, try = try, min(try*growth, 1)
		case !errors.Is(err, ErrNoConvergence) && !errors.Is(err, ErrNotFinite):
			return err
		case done == 0:
			try /= 16
		case try < 1.001*done:
			return fmt.Errorf("%w beyond a step of about %.3g", ErrNoConvergence, math.Abs(done*h))
		default:
			try = math.Sqrt(done * try)
		}
		if try < 1e-30 {
			break
		}
	}
	return ErrNoConvergence
}
