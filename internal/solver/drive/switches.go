package drive

import (
	"math"
	"slices"

	"github.com/cartan/cartan/internal/kernel"
)

// sliding reports whether a lane is caught at a switch of its rate that both
// sides push it into, as y′ = −sign y does at zero. It looks a few steps ahead
// for a change that bisection does not shrink, and then follows the far side's rate.
func (w *worker) sliding(l int) bool {
	const stepsAhead, bisections, wayBack = 32, 16, 0x1p-8
	f := w.fieldAt(l)
	// Long steps are not held back, and would look as far as the chart's pole.
	if f == nil || stepsAhead*w.h[l]*f.Norm(f.centre) > 0.1 {
		return false
	}
	theta, near, far, middle := slices.Clone(f.centre), slices.Clone(f.centre), slices.Clone(f.centre), slices.Clone(f.centre)
	scratch, length := slices.Clone(f.centre), w.direction*stepsAhead*w.h[l]
	gap := func(a, b []float64) float64 {
		kernel.Combine(scratch, []float64{1, -1}, [][]float64{a, b})
		return f.Norm(scratch)
	}
	rateAt := func(k []float64, along, back float64) bool {
		kernel.Combine(theta, []float64{along * length, back * length}, [][]float64{f.centre, far})
		return f.at(k, theta)
	}
	if !rateAt(far, 1, 0) {
		return false
	}
	lo, hi, change := 0.0, 1.0, gap(near, far)
	for range bisections {
		half := (lo + hi) / 2
		if !rateAt(middle, half, 0) {
			return false
		}
		if gap(middle, near) < gap(middle, far) {
			lo, near, middle = half, middle, near
		} else {
			hi, far, middle = half, middle, far
		}
	}
	jump := gap(near, far)
	return jump > change/2 && jump*w.h[l] > w.b.Tolerance[l]/100 && rateAt(middle, hi, wayBack) && gap(middle, near) < jump/2
}

// liftOverSwitch frees a lane that rounding holds before a switch of its rate:
// a step that crosses it is rejected, and a shorter one leaves the entry that it
// depends on unchanged. Such entries move on by a few floats, if that crosses one.
func (w *worker) liftOverSwitch(l int) {
	const floats = 4
	b := w.b
	if w.Fixed || 16*w.rejected[l] < w.steps[l] {
		return
	}
	p := w.probeAt(l, b.Next)
	w.rateAt(p.rate, l, p.y)
	lifted, held := slices.Clone(p.y), false
	for i, before := range b.Lane(w.point, b.Y, l) {
		if lifted[i] == before && before != 0 && p.rate[i] != 0 {
			lifted[i], held = before+math.Copysign(floats*ulp(before), w.direction*p.rate[i]), true
		}
	}
	if !held {
		return
	}
	change := w.rateChange(l, lifted)
	for i, f := range w.factors {
		jump := w.speed(i, f.Floats(change))
		// A jump that is small beside the rate may be its rounding.
		if w.h[l]*jump > b.Tolerance[l]/100 && jump > 1e-3*w.speed(i, f.Floats(p.rate)) {
			b.SetLane(b.Next, l, lifted)
			b.Fresh[l] = true
			return
		}
	}
}
