package hazard

import (
	"math"

	"github.com/cartan/cartan/internal/solver/drive/batch"
)

const (
	// leastTolerance keeps the error of an integral, which is of order 1, clear of rounding.
	leastTolerance = 1e-13
	// A hazard that should vanish may fall below zero by the solution's error. It may do so by slack tolerances
	// of its peak, or of one occurrence in the whole span.
	slack = 100
	// mostPieces bounds the work on one step.
	mostPieces = 1 << 18
	// Bounds that are at most overestimate times as wide as the samples' own range hide no tall peak. A piece with such
	// bounds is halved down to narrowest, and then left to its samples.
	overestimate, narrowest = 4, 0.125
	// No peak is sought in a piece below this share of its step. The bounds around a pole at t = 0 never become finite.
	sliver = 0x1p-64
)

func (in *Integrator) tolerance(l int) float64 { return max(in.b.Tolerance[l], leastTolerance) }

// judge marks a lane's piece as sound, or else halves it, or finds a hazard bad at its start.
func (in *Integrator) judge(l int, until float64) Halt {
	b, c := in.b, &in.cursors[l]
	width, step, tolerance := in.to[l]-in.from[l], math.Abs(b.H[l]), in.tolerance(l)
	// An error that moves an occurrence by less than the rounding of its time is none.
	rounding := batch.ULP(b.T[l]) + 2*batch.ULP(in.to[l]*step)
	divisible, worst := width*step > 8*rounding, 0.0
	for i := range in.count {
		at := i*b.Width + l
		if first := in.samples[0][at]; first > in.peak[at] && first <= math.MaxFloat64 {
			in.peak[at] = first
		}
		if in.lowest[at] < 0 || !(in.totals[at] <= math.MaxFloat64) {
			if node := in.badNode(l, at); node >= 0 && in.distrust(l) {
				// The sketch may have left the hazard's domain, where the solution has not.
				return Unsampled
			} else if node == 0 || node > 0 && !divisible {
				if c.which, c.node = i, node; until < 1 && (until-c.reached)*step <= 64*rounding {
					// The hazard ends at the crossing of another event, but for rounding.
					return Arrived
				}
				return Bad
			} else if node > 0 {
				worst = math.Inf(1)
				continue
			}
		}
		doubt, hidden := in.errors[at], in.ranges[at]
		if hidden > overestimate*in.spreads[at] && width > sliver || hidden > 0 && width > narrowest {
			doubt = max(doubt, hidden*width*step)
		}
		if share := doubt / (tolerance + rounding*max(0, in.lowest[at])); !(share <= worst) {
			worst, c.which, c.node = share, i, 0
		}
	}
	switch c.pieces++; {
	case worst <= 1 || !divisible:
		c.sound, c.easy = true, worst <= 1.0/64 || !divisible
		return Arrived
	case c.pieces > mostPieces:
		return Bad
	}
	in.to[l] = in.from[l] + width/2
	return Unsampled
}

// badNode returns the first of a hazard's samples that is not finite or too far below zero, or −1.
func (in *Integrator) badNode(l, at int) int {
	least := -slack * in.tolerance(l) * max(in.peak[at], 1/in.b.Span.Length())
	for j, samples := range in.samples {
		if !(least <= samples[at] && samples[at] <= math.MaxFloat64) {
			return j
		}
	}
	return -1
}
