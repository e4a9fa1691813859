package implicit

import (
	"errors"
	"fmt"
	"math"

	"github.com/cartan/cartan/internal/kernel"
	"github.com/cartan/cartan/internal/numeric/linalg"
)

const (
	// stiffSteps is for how many solves Newton's method goes first, once
	// fixed-point iteration has failed.
	stiffSteps = 16
	// continuationSteps bounds the solves on the way to one step's length.
	continuationSteps = 80
)

// A memory is what one solve of the stage equations leaves for the next.
type memory struct {
	stiffFor int // solves for which Newton's method still goes first
	// stiff says that a solve of the latest step has taken Newton's method.
	stiff bool
	// noise is the size at which corrections last stopped shrinking.
	noise  float64
	linear *linear
}

// A solver finds a scheme's x = Φ(x) to rounding.
type solver struct {
	*system
	*memory
	scheme    scheme
	stiffness stiffnessTest
	t, h      float64

	x, fx, delta               []float64
	trial, fTrial, trialDelta  []float64
	solved, initialRate, spare []float64
}

func newSolver(c Config, start *startBase, sc scheme, blocks int) *solver {
	s := &solver{scheme: sc}
	s.system = newSystem(c, start, blocks, func(dst, x []float64) {
		start.reach = 0
		sc.apply(dst, x, s.t, s.h)
	})
	s.stiffness = newStiffnessTest(s.size)
	v := vectors(9, s.size)
	s.x, s.fx, s.delta, s.trial, s.fTrial, s.trialDelta = v[0], v[1], v[2], v[3], v[4], v[5]
	s.solved, s.initialRate, s.spare = v[6], v[7], v[8]
	return s
}

// solve leaves the solution for a step of h from t in s.x.
func (s *solver) solve(t, h float64, m *memory) error {
	s.t, s.h, s.memory, s.way = t, h, m, exactly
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
	s.stiff = true
	err := s.solveStiff()
	// Where a slope grows without bound, as that of a root does, a secant may lead further than the tangent.
	if errors.Is(err, ErrNoConvergence) && s.start.field.hasDerivative() {
		s.h, s.way = h, byDifferences
		s.linear.discard()
		err = s.solveStiff()
	}
	if errors.Is(err, errKrylov) {
		return fmt.Errorf("%w: %w", ErrNoConvergence, err)
	}
	return err
}

// solveStiff tries Newton's method from 0, and then continuation. The equations of a long step
// have several roots, and the right one is that which shorter steps lead to.
func (s *solver) solveStiff() error {
	clear(s.x)
	s.f(s.fx, s.x)
	s.start.measureRounding(s.fx[:s.n])
	copy(s.initialRate, s.fx)
	err := s.newtonOnBranch()
	if err != nil && !errors.Is(err, ErrNoConvergence) {
		return err
	}
	// Newton's method finds a repelling point or a saddle as readily as an attracting one.
	plausible := err == nil && !s.movesAgainst(s.initialRate)
	if plausible && !s.pastPole() {
		return nil
	}
	h := s.h
	copy(s.spare, s.x)
	if err := s.continuation(true); !errors.Is(err, ErrNoConvergence) {
		return err
	}
	// The solution may keep clear of the growing mode, as a symmetric one does.
	if s.h = h; !plausible {
		return s.continuation(false)
	}
	copy(s.x, s.spare)
	s.f(s.fx, s.x)
	return nil
}

// pastPole reports whether s.x is a long move, to where a mode grows too fast for
// the step: J has a real eigenvalue above 1.
func (s *solver) pastPole() bool {
	const longMove = 0.05
	return s.norm(s.x) > longMove && s.linear.exceedsOne()
}

// movesAgainst reports whether s.x is a move against v, and far above rounding.
func (s *solver) movesAgainst(v []float64) bool {
	return kernel.DotVec(s.x, v) < 0 && s.norm(s.x) > 100*s.noiseLimit(0)
}

// newtonOnBranch is newton, but refuses a root that no series of shorter steps leads to. Such
// a root moves against the rate, and has a negative det(I − J).
func (s *solver) newtonOnBranch() error {
	err := s.newton()
	if err == nil && s.movesAgainst(s.initialRate) && s.linear.hasNegativeDeterminant() {
		return ErrNoConvergence
	}
	return err
}

// converged reports whether a correction d, which shrank by rate, leaves nothing to
// correct in an x of that size. The rate is trusted for two digits only, since
// a part that converges fast can hide one that does not.
func converged(d, rate, size float64) bool {
	return d*max(rate, 0.01) <= epsilon/4*size
}

// isRounding reports whether a correction d that has stopped shrinking is rounding.
// It must have shrunk before, or a tiny solution would pass for noise.
func (s *solver) isRounding(d, first, size float64) bool {
	return d <= 1e-3*first && d <= max(16*s.start.rounding*(1+size), min(4*s.noise, s.noiseLimit(size)))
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
		switch k {
		case 0:
			if first, size = d, d; !linalg.Finite(s.x) {
				return ErrNotFinite
			}
			s.start.measureRounding(s.x[:s.n])
		case 2: // by now x has its size to a digit
			size = s.norm(s.x)
		}
		switch {
		case !linalg.IsFinite(d):
			return ErrNoConvergence
		case d == 0, k > 0 && converged(d, d/last, size), d > last/2 && s.isRounding(d, first, size):
			return nil
		case d > beforeLast/4:
			return ErrNoConvergence
		case s.size > maxAlwaysDense && s.cancelled():
			return ErrCancelled
		}
		last, beforeLast = d, last
	}
}

// continuation reaches the step's length through shorter steps, each the first
// guess for the next. That follows the root that starts from x = 0 at h = 0.
// If strict, it takes no root that is past a pole.
func (s *solver) continuation(strict bool) error {
	h := s.h
	clear(s.solved)
	done, try, longest := 0.0, 0.125, 0.0
	for range continuationSteps {
		s.h = try * h
		copy(s.x, s.solved)
		s.f(s.fx, s.x)
		s.linear.discard()
		err := s.newtonOnBranch()
		// A root that points against the last one belongs to another branch, unless the roots were
		// already shrinking toward zero.
		growing := linalg.Norm(s.solved) > 0.9*longest
		if err == nil && (done == 0 && s.movesAgainst(s.initialRate) || growing && s.movesAgainst(s.solved) || strict && s.pastPole()) {
			err = ErrNoConvergence
		}
		switch {
		case err == nil && try == 1:
			return nil
		case err == nil:
			copy(s.solved, s.x)
			longest = max(longest, linalg.Norm(s.x))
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
