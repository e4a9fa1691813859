package implicit

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/cartan/cartan/internal/geometry"
	"github.com/cartan/cartan/rk"
	"github.com/cartan/cartan/space"
)

type field = func(dst []float64, t float64, y []float64)

type problem struct {
	space space.Space
	rate  field
	start []float64
}

func (p problem) config(m *rk.Tableau) Config {
	return Config{Space: p.space, Method: m, Rate: p.rate, Terms: space.Exact}
}

func (p problem) adaptive(tolerance float64) Config {
	c := p.config(rk.Radau5())
	c.Tolerance = tolerance
	return c
}

// A run is the least driver that a stepper needs.
type run struct {
	stageSolver
	tb                     testing.TB
	t, h                   float64
	y, next                []float64
	calls, steps, rejected int
	// observe sees each accepted step before Accept.
	observe func(h float64)
}

func newRun(tb testing.TB, c Config, start []float64, h float64) *run {
	tb.Helper()
	r := &run{tb: tb, h: h, y: slices.Clone(start), next: make([]float64, len(start))}
	rate := c.Rate
	c.Rate = func(dst []float64, t float64, y []float64) {
		r.calls++
		rate(dst, t, y)
	}
	var err error
	if r.stageSolver, err = newStageSolver(c); err != nil {
		tb.Fatal(err)
	}
	return r
}

func (r *run) attempt(h float64) error {
	trial, err := r.Attempt(r.next, r.t, h, r.y)
	if err != nil {
		return err
	}
	if trial.Factor != 0 {
		r.h = h * trial.Factor
		if trial.Reach > 0.5 {
			r.h, trial.Error = h/2, 2
		}
	}
	if trial.Error > 1 {
		r.rejected++
		return nil
	}
	if r.observe != nil {
		r.observe(h)
	}
	r.Accept()
	r.t, r.y, r.next = r.t+h, r.next, r.y
	r.steps++
	return nil
}

// take makes n attempts.
func (r *run) take(n int) []float64 {
	for range n {
		if err := r.attempt(r.h); err != nil {
			r.tb.Helper()
			r.tb.Fatalf("at t = %g: %v", r.t, err)
		}
	}
	return r.y
}

func (r *run) until(end float64) []float64 {
	r.tb.Helper()
	for math.Abs(end-r.t) > 1e-14*math.Abs(end) {
		h := math.Copysign(min(math.Abs(r.h), math.Abs(end-r.t)), r.h)
		if err := r.attempt(h); err != nil || r.t+r.h == r.t || r.steps+r.rejected > 1e5 {
			r.tb.Fatalf("stuck at t = %g with a step of %g: %v", r.t, r.h, err)
		}
	}
	return r.y
}

// insideError returns the local error of At(s), in a step of h that is being observed.
func (r *run) insideError(p problem, h, s float64) float64 {
	got := make([]float64, len(r.y))
	if err := r.At(got, s); err != nil {
		r.tb.Fatal(err)
	}
	from := problem{p.space, func(dst []float64, t float64, y []float64) { p.rate(dst, r.t+t, y) }, r.y}
	return distance(r.tb, p.space, got, explicitSteps(from, rk.DOP853(), s*h, 1, nil))
}

// quarters returns the solution at t = 1/4, 1/2, 3/4 and 1.
func quarters(p problem) (points [][]float64) {
	i := 0
	explicitSteps(p, rk.DOP853(), 1.0/16, 16, func(y []float64) {
		if i++; i%4 == 0 {
			points = append(points, slices.Clone(y))
		}
	})
	return points
}

// explicitSteps takes n steps of an explicit method from t = 0, and shows each to observe.
func explicitSteps(p problem, m *rk.Tableau, h float64, n int, observe func(y []float64)) []float64 {
	start := newStartBase(p.config(m), space.Exact)
	k, z := vectors(len(m.B), p.space.ChartSize()), make([]float64, p.space.ChartSize())
	y, next := slices.Clone(p.start), make([]float64, len(p.start))
	stage := func(weights []float64) []float64 {
		clear(z)
		for j, w := range weights {
			add(z, z, h*w, k[j])
		}
		return z
	}
	for i := range n {
		_ = start.center(y) // a fault shows in the result
		for j, row := range m.A {
			start.rate(k[j], (float64(i)+m.C[j])*h, stage(row))
		}
		_ = start.finish(next, stage(m.B))
		if y, next = next, y; observe != nil {
			observe(y)
		}
	}
	return y
}

// distance is the length of Log in a chart's norm, which every space has.
func distance(tb testing.TB, s space.Space, x, y []float64) float64 {
	tb.Helper()
	chart, v, theta := s.NewChart(0), make([]float64, s.Size()), make([]float64, s.ChartSize())
	if err := errors.Join(space.Log(v, s, x, y), chart.Center(x)); err != nil {
		tb.Fatal(err)
	}
	chart.Pull(theta, v)
	return chart.Norm(theta)
}

func farthest(x, y []float64) (d float64) {
	for i := range x {
		d = max(d, math.Abs(x[i]-y[i]))
	}
	return d
}

func below(tb testing.TB, what string, got, most float64) {
	tb.Helper()
	if !(got <= most) {
		tb.Errorf("%s is %.3g, want at most %.3g", what, got, most)
	}
}

func above(tb testing.TB, what string, got, least float64) {
	tb.Helper()
	if !(got >= least) {
		tb.Errorf("%s is %.3g, want at least %.3g", what, got, least)
	}
}

// tangential is s in projection coordinates that take the tangent part of a rate.
func tangential(s space.Space) space.Space {
	return geometry.Of(space.Embedded(s)).Tangential
}
