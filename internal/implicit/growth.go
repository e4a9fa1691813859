package implicit

import (
	"math"
	"math/cmplx"

	"github.com/cartan/cartan/internal/linalg"
)

// A long step of Radau IIA damps a growing mode as it does a decaying one, and the
// error estimate sees nothing while the mode is below the tolerance. A spin would
// stay balanced on its unstable pole. So steps resolve such a mode until it shows.
const (
	// mostFolds is the growth, as a power of e, after which a mode that has not
	// shown counts as absent from the solution.
	mostFolds = 50
	// leastGrowth is the share of an eigenvalue below which its real part counts as 0.
	leastGrowth = 1e-3
	// jacobianNoise is the same for a share of the Jacobian's largest entry.
	jacobianNoise = 1e-9
)

// A spectrum finds the fastest growing mode of a small Jacobian.
type spectrum struct {
	schur *linalg.Schur
	m     int
	known bool
	// fastest is the eigenvalue, with time in the run's direction, or 0 for none.
	fastest complex128
}

// growing returns the eigenvalue of the fastest mode that grows over a step of h,
// or 0 if there is none or the Jacobian is too large to ask.
func (l *linear) growing(h float64) complex128 {
	if !l.ready || l.dense.m > mostCareful {
		return 0
	}
	s, m, jacobian := &l.dense.spectrum, l.dense.m, l.dense.jacobian
	if s.known {
		return s.fastest
	}
	direction := math.Copysign(1, h)
	if s.known, s.fastest = true, 0; dominated(jacobian, m, direction) {
		return 0
	}
	t, _, _ := linalg.Triangularize(s.schur, jacobian) // A failure leaves NaN, which does not grow.
	noise := jacobianNoise * linalg.MaxAbs(jacobian)
	for i := range m {
		z := linalg.Times(direction, t[i*m+i])
		if size := cmplx.Abs(z); real(z) > max(noise, leastGrowth*size) && size > cmplx.Abs(s.fastest) {
			s.fastest = z
		}
	}
	return s.fastest
}

// renew forgets the eigenvalue, ahead of a Jacobian of order m.
func (s *spectrum) renew(m int) {
	if s.known = false; m <= mostCareful && (s.schur == nil || s.m != m) {
		s.schur, s.m = linalg.NewSchur(m), m
	}
}

// dominated reports whether all Gershgorin discs of direction·a lie left of zero.
func dominated(a []float64, m int, direction float64) bool {
	for i := range m {
		edge := direction*a[i*m+i] - math.Abs(a[i*m+i])
		for _, x := range a[i*m:][:m] {
			edge += math.Abs(x)
		}
		if edge > 0 {
			return false
		}
	}
	return true
}

// overreach returns the attempted step over the longest that resolves a growing mode.
func (r *radau) overreach() float64 {
	if r.folds >= mostFolds {
		return 0
	}
	// A switch of the rate can pass for growth that no step of this time resolves.
	return math.Abs(r.h) / max(1/cmplx.Abs(r.linear.growing(r.h)), 1000*epsilon*math.Abs(r.t))
}

// follow counts the growth in an accepted step that was held back for it. The
// count starts anew once the error sets the steps.
func (r *radau) follow() {
	switch overreach := r.overreach(); {
	case overreach > 0.9:
		r.folds += math.Abs(r.h) * real(r.linear.growing(r.h))
	case r.estimate > 0.1 && r.folds < mostFolds:
		r.folds = 0
	}
}
