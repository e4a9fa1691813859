package diagnose

import (
	"fmt"
	"math"

	"github.com/cartan/cartan/internal/kernel"
	"github.com/cartan/cartan/internal/numeric/linalg"
	"github.com/cartan/cartan/internal/solver/drive/batch"
	"github.com/cartan/cartan/internal/solver/drive/pace"
	"github.com/cartan/cartan/internal/solver/outcome"
)

// Differences of the rate at evenly spaced times. The second gives the mean error of
// a straight line between two floats. The sixth leaves only noise, at its own size.
var (
	oneValue         = []float64{1}
	firstDifference  = []float64{-1, 1}
	secondDifference = []float64{1.0 / 12, -2.0 / 12, 1.0 / 12}
	sixthDifference  = []float64{1.0 / 30, -6.0 / 30, 15.0 / 30, -20.0 / 30, 15.0 / 30, -6.0 / 30, 1.0 / 30}
)

// spacing is the distance between the floats of a lane's step, or the larger of two.
func spacing(b *batch.Batch, l int) float64 {
	t := max(math.Abs(b.Low[l]), math.Abs(b.High[l]))
	return t - math.Nextafter(t, 0)
}

// overTime sets the probe's sum to Σ weights[k]·f(t + k·apart), with the state held, and
// returns its largest length over the factors.
func (p *probe) overTime(weights []float64, t, apart float64) (length float64) {
	if p.sum == nil {
		p.sum = make([]float64, len(p.y))
	}
	clear(p.sum)
	for k, weight := range weights {
		p.t = t + float64(k)*apart
		linalg.Sum(p.sum, 1, p.sum, weight, p.evaluate())
	}
	for i := range p.b.Factors {
		length = max(length, p.speed(i, p.sum))
	}
	return length
}

// memory returns for how long an error in the rate along the probe's sum adds up within
// a step of h. That is less than h in a stiff direction, which forgets it.
func (p *probe) memory(h float64) float64 {
	const nudge = 1e-7
	if p.b.Method.StabilityLimit != nil {
		return h
	}
	f := p.field()
	if f == nil {
		return h
	}
	theta, k := make([]float64, len(f.centre)), make([]float64, len(f.centre))
	f.Pull(k, p.sum)
	if kernel.Combine(theta, []float64{nudge / f.Norm(k)}, [][]float64{k}); !f.at(k, theta) {
		return h
	}
	linalg.Sum(k, 1, k, -1, f.centre)
	return min(h, nudge/f.Norm(k))
}

// RoundedTimesMatter reports whether rounding the times of the stages made a good
// part of the error that the lane's latest step was allowed.
func (in *Inspector) RoundedTimesMatter(l int) bool {
	b := in.b
	h, apart := math.Abs(b.H[l]), spacing(b, l)
	if b.High[l]-b.Low[l] < 2*apart {
		return false
	}
	p := in.probeAt(l, b.Next)
	change, allowed := p.overTime(firstDifference, (b.Low[l]+b.High[l])/2, apart), b.Tolerance[l]/8
	return change*h > allowed && change*p.memory(h) > allowed
}

// TimeNoise returns the error in the rate that exact times leave, as they do where a formula
// rounds w·t, and for how long that adds up. It looks at two parts of the lane's latest step
// and takes the lesser, since a corner in one of them is no noise.
func (in *Inspector) TimeNoise(l int) (noise, memory float64) {
	b := in.b
	width, ulp := b.High[l]-b.Low[l], spacing(b, l)
	if width < 32*ulp {
		return 0, 0
	}
	p := in.probeAt(l, b.Next)
	apart := ulp * (1 + 2*math.Floor(width/ulp/256))
	look := func(share, more float64) float64 {
		t := b.Low[l] + share*width
		return max(p.overTime(secondDifference, t, ulp), p.overTime(sixthDifference, t, apart+more))
	}
	if noise = look(0.2, 0); noise*width > b.Tolerance[l]/1000 {
		if noise = min(noise, look(0.55, 2*ulp)); linalg.IsFinite(noise) {
			return noise, p.memory(math.Inf(1))
		}
	}
	return 0, 0
}

// checkResolved looks at the rate around the start of a step that is only some floats long.
// If it is not near a straight line from float to float, the run earns a notice, and at a
// peak that may be a pole between two floats it fails.
func (in *Inspector) checkResolved(l int) *outcome.Failure {
	const peak, aside = 8, 64
	b := in.b
	h, ulp := math.Abs(b.H[l]), spacing(b, l)
	if !b.IsExact(l) || in.pacer.Stands[l] == 0 || h > pace.WatchedULPs*ulp || b.High[l]-b.Low[l] < 2*ulp {
		return nil
	}
	p := in.probeAt(l, b.Y)
	t, apart := b.Clamp(b.T[l], l), b.Span.Direction*ulp
	if bend := p.overTime(secondDifference, t, apart); !(bend*h > b.Tolerance[l] && bend*p.memory(h) > b.Tolerance[l]) {
		return nil
	}
	size := func(floats float64) float64 {
		return p.overTime(oneValue, b.Span.Later(b.Span.From, b.Span.Earlier(t+floats*apart, b.Span.To)), 0)
	}
	if around := max(size(-aside), size(aside)); size(1) > peak*around {
		i := p.largest(func(i int) float64 { return p.speed(i, p.sum) })
		what := fmt.Sprintf("at t = %s the rate of %s has a pole, or a peak that is as narrow as the rounding of time", in.now(l), in.name(i))
		return b.Failure(l, i, outcome.ErrStepTooSmall, what, "End the run before a pole. For a peak, count time from there, so that it lies at t = 0.")
	}
	b.Notice(l, outcome.Notice{Kind: outcome.CoarseTime, State: -1, Value: b.T[l]})
	return nil
}

// StartsSingular reports whether a lane's rate, which jumps at its start, is singular just
// beyond the jump. That may show only once the state has moved, as with v/t from v = 0. The
// evaluations are not counted, since they leave most runs as they are.
func (in *Inspector) StartsSingular(l int) bool {
	b, p := in.b, in.probeAt(l, in.b.Y)
	defer func(evaluations int64) { b.Evaluations[l] = evaluations }(b.Evaluations[l])
	p.t = b.T[l]
	linalg.Sum(p.y, 1, p.y, b.H[l], p.evaluate())
	size := func(t float64) float64 {
		if p.t = t; !linalg.Finite(p.evaluate()) {
			return math.Inf(1)
		}
		return linalg.MaxAbs(p.rate)
	}
	// A rate like 1/t falls a thousandfold from the first of these times to the second.
	beside := in.pacer.Earliest[l]
	farther := b.Span.Earlier(b.T[l]+1024*(beside-b.T[l]), b.T[l]+b.H[l]/2)
	near := size(beside)
	return math.IsInf(near, 1) || near > 30*size(farther)
}

// needsGuard reports whether a lane's attempt failed because its rate is not finite just beside t = 0.
func (in *Inspector) needsGuard(l int) bool {
	t, found := in.pacer.BesideZero(l)
	if !found || !math.IsNaN(in.b.Error2[l]) {
		return false
	}
	p := in.probeAt(l, in.b.Y)
	p.t = t
	return !linalg.Finite(p.evaluate())
}
