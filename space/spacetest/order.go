package spacetest

import (
	"fmt"
	"math"

	"github.com/cartan/cartan/space"
)

type field func(time float64, y []float64) []float64

// order solves an equation that makes sense on every space: two points attract
// and repel the solution, with strengths that change in time.
func order(t *trial) {
	p := t.exp(t.origin, t.vector(t.origin, 0.5))
	q := t.exp(t.origin, t.vector(t.origin, 0.5))
	rate := func(time float64, y []float64) []float64 {
		return plus(times(1.5*math.Cos(2*time), t.log(y, p)), 2*math.Sin(2*time)-1, t.log(y, q))
	}
	t.converges("the classical Runge–Kutta method", 4, func(steps int) float64 {
		return t.gap(t.solve(rate, space.Exact, 2*steps), t.solve(rate, space.Exact, steps))
	})
	t.converges("the error of leaving out dExp⁻¹", 3, func(steps int) float64 {
		return t.gap(t.solve(rate, space.Exact, steps), t.solve(rate, 0, steps))
	})
}

// converges halves the step until the error falls with the wanted order, since
// long steps may hide it, or is down to rounding.
func (t *trial) converges(what string, want int, errorWith func(steps int) float64) {
	var got float64
	before := errorWith(8)
	for steps := 16; steps <= 128; steps *= 2 {
		after := errorWith(steps)
		if got = math.Log2(before / after); got > float64(want)-0.3 || after < 1e-12 {
			return
		}
		before = after
	}
	t.note(fmt.Errorf("%s has order %.1f, not %d", what, got, want))
}

// solve takes classical Runge–Kutta steps from the origin at time 0 to time 1.
func (t *trial) solve(rate field, terms, steps int) []float64 {
	nodes, weights := [...]float64{0, 0.5, 0.5, 1}, [...]float64{1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6}
	c, y, h := t.space.NewChart(terms), t.origin, 1/float64(steps)
	for step := 0; step < steps && t.err == nil; step++ {
		t.note(c.Center(y))
		k, theta := t.newCoordinates(), t.newCoordinates()
		for i, node := range nodes {
			stage := t.reach(c, times(node*h, k))
			k = t.pull(c, rate((float64(step)+node)*h, stage))
			theta = plus(theta, weights[i]*h, k)
		}
		y = t.reach(c, theta)
		t.note(c.Project(y))
	}
	return y
}
