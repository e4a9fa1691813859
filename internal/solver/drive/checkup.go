package drive

import (
	"math"
	"math/bits"
	"slices"

	"github.com/cartan/cartan/internal/kernel"
	"github.com/cartan/cartan/internal/solver/outcome"
)

const (
	// checkupSteps is the number of steps between looks at what holds a run back.
	checkupSteps = 256
	// longRun is the number of steps from which that is worth a message.
	longRun = 10_000
	// patience is the steps times floats that a stiff run is given to get faster,
	// if it is on course for hopeless times its limit of steps.
	patience, hopeless = 1 << 21, 100
)

// checkup asks why an adaptive run needs so many steps. Rounding is a failure,
// since no shorter step cures it. So are a switch and stiffness that would use
// up the steps. Other stiffness earns a notice, and so do many rejections.
func (w *worker) checkup(l int) *outcome.Failure {
	w.liftOverSwitch(l)
	ln := &w.lanes[l]
	if 3*w.rejected[l] > w.steps[l] {
		ln.notice(outcome.Notice{Kind: outcome.Rough, State: -1, Value: w.b.T[l]})
	}
	ahead := math.Abs(w.Span[1]-w.b.T[l]) / w.h[l]
	if w.Fixed || ahead+w.steps[l] < longRun || w.h[l] >= w.maxStep[l] {
		return nil
	}
	rounds := uint64(w.steps[l]) / checkupSteps
	doubled := bits.OnesCount64(rounds) == 1
	if ahead > longRun && (doubled || rounds%16 == 0) {
		w.probeAt(l, w.b.Next)
		for i := range w.factors {
			if w.rounding(i) > 100*w.b.Tolerance[l] && w.h[l]*w.noise(l, i) > w.b.Tolerance[l]/10 {
				return w.atEdge(l, i)
			}
		}
	}
	left := float64(ln.maxSteps) - w.steps[l]
	if rounds%64 == 0 && ahead > left && w.sliding(l) {
		return w.caught(l)
	}
	waited := rounds >= 16 && w.steps[l]*float64(w.size) >= patience
	if doubled && waited && ahead > hopeless*left && w.stiff(l) {
		return w.tooStiff(l, ahead)
	}
	known := slices.ContainsFunc(ln.notices, func(n outcome.Notice) bool { return n.Kind == outcome.Stiff })
	if doubled && !known && w.stiff(l) {
		ln.notice(outcome.Notice{Kind: outcome.Stiff, State: -1, Value: w.b.T[l]})
	}
	return nil
}

// noise returns how much a factor's rate changes, in its metric, when the
// probe's state is rounded anew. That also turns the chart against the rate.
func (w *worker) noise(l, factor int) float64 {
	p, f := w.probe, w.factors[factor]
	rounding := w.rounding(factor)
	if math.IsInf(rounding, 1) {
		return rounding
	}
	nudged := slices.Clone(p.y)
	for i := range nudged {
		nudged[i] *= 1 + 0x3p-52
	}
	w.rateAt(p.rate, l, p.y)
	return max(rounding*w.speed(factor, f.Floats(p.rate)), w.speed(factor, f.Floats(w.rateChange(l, nudged))))
}

// stiff reports whether a lane's explicit step is near the largest that is stable.
func (w *worker) stiff(l int) bool {
	if w.Fixed || !w.method.Explicit() {
		return false
	}
	return w.h[l]*w.spectralRadius(l) > 0.6*w.stabilityLimit()
}

// stabilityLimit returns the largest x for which a step of y′ = −x y does not grow.
func (w *worker) stabilityLimit() float64 {
	stages := make([]float64, len(w.method.B))
	for x := 0.1; x < 1000; x += 0.1 {
		for i := range stages {
			n := min(i, len(w.method.A[i]))
			stages[i] = 1 - x*kernel.DotVec(w.method.A[i][:n], stages[:n])
		}
		if math.Abs(1-x*kernel.DotVec(w.method.B, stages)) > 1 {
			return x
		}
	}
	return math.Inf(1)
}

// spectralRadius estimates that of the rate's Jacobian at the end of a lane's
// step, by power iteration on differences in the chart.
func (w *worker) spectralRadius(l int) float64 {
	const warmUp, measured, nudge = 4, 8, 1e-7
	chart := w.fieldAt(l)
	if chart == nil {
		return 0
	}
	theta, k := make([]float64, len(chart.centre)), make([]float64, len(chart.centre))
	for i := range k {
		k[i] = math.Sin(float64(1 + i*i))
	}
	logGrowth := 0.0
	for round := range warmUp + measured {
		chart.Tangent(k)
		kernel.Combine(theta, []float64{nudge / chart.Norm(k)}, [][]float64{k})
		if !chart.at(k, theta) {
			return 0
		}
		for i := range k {
			k[i] -= chart.centre[i]
		}
		if round >= warmUp {
			logGrowth += math.Log(chart.Norm(k) / nudge)
		}
	}
	return math.Exp(logGrowth / measured)
}
