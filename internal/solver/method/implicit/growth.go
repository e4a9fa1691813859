package implicit

import (
	"math"
	"math/cmplx"
)

// A long step of Radau IIA damps a growing mode as it does a decaying one, and the
// error estimate sees nothing while the mode is below the tolerance. A spin would
// stay balanced on its unstable pole. So steps resolve such a mode until it shows.
const (
	// maxModeGrowth is the growth, as a power of e, after which a mode that has not
	// shown counts as absent from the solution.
	maxModeGrowth = 50
	// minGrowthShare is the share of an eigenvalue below which its real part counts as 0.
	minGrowthShare = 1e-3
)

// growing returns the eigenvalue of the fastest mode that grows over a step of h,
// with time in that direction, or 0 if none is known to.
func (l *linear) growing(h float64) (fastest complex128) {
	if !l.small() {
		return 0
	}
	for _, z := range l.unstable(math.Copysign(1, h)) {
		if real(z) > minGrowthShare*cmplx.Abs(z) && cmplx.Abs(z) > cmplx.Abs(fastest) {
			fastest = z
		}
	}
	return fastest
}

// stepOverGrowthLimit returns the attempted step over the longest that resolves a growing mode.
func (r *radau) stepOverGrowthLimit() float64 {
	if r.modeGrowth >= maxModeGrowth {
		return 0
	}
	// A switch of the rate can pass for growth that no step of this time resolves.
	return math.Abs(r.h) / max(1/cmplx.Abs(r.linear.growing(r.h)), 1000*epsilon*math.Abs(r.t))
}

// countModeGrowth adds up how far an unstable mode grew in an accepted step that it limited.
// The count starts anew once the error sets the steps.
func (r *radau) countModeGrowth() {
	switch {
	case r.stepOverGrowthLimit() > 0.9:
		r.modeGrowth += math.Abs(r.h) * real(r.linear.growing(r.h))
	case r.estimate > 0.1 && r.modeGrowth < maxModeGrowth:
		r.modeGrowth = 0
	}
}
