package space_test

import (
	"math"
	"slices"
	"testing"

	"github.com/cartan/cartan/space"
)

// rk4 takes classical Runge–Kutta steps in the chart of s.
func rk4(t *testing.T, s space.Space, start []float64, rate func(y []float64) []float64, span float64, steps int) []float64 {
	c, h := s.NewChart(space.Exact), span/float64(steps)
	y, stage := slices.Clone(start), make([]float64, s.Size())
	k, theta := make([]float64, s.ChartSize()), make([]float64, s.ChartSize())
	for range steps {
		must(t, c.Center(y))
		sum := make([]float64, len(k))
		for j, node := range []float64{0, 0.5, 0.5, 1} {
			for i := range theta {
				theta[i] = node * h * k[i]
			}
			c.Exp(stage, theta)
			c.Pull(k, rate(stage))
			for i := range sum {
				sum[i] += [...]float64{1, 2, 2, 1}[j] / 6 * h * k[i]
			}
		}
		c.Exp(stage, sum)
		must(t, c.Project(stage))
		copy(y, stage)
	}
	return y
}

// TestWhichCoordinatesWin prints, with -v, a table of docs/guides/coordinates.md.
func TestWhichCoordinatesWin(t *testing.T) {
	turn := func(y []float64) []float64 { return []float64{-y[1], y[0], 0} }
	top := func(m []float64) []float64 { return []float64{m[1] * m[2] / 2, -m[2] * m[0], m[0] * m[1] / 2} }
	riccati := func(p []float64) []float64 { // P′ = I − P²
		off := -p[1] * (p[0] + p[3])
		return []float64{1 - p[0]*p[0] - p[1]*p[1], off, off, 1 - p[3]*p[3] - p[1]*p[1]}
	}
	for _, c := range []struct {
		name       string
		s          space.Space
		start      []float64
		rate       func(y []float64) []float64
		span       float64
		steps      int
		normalWins bool
	}{
		{"near the equator", space.Sphere(2), []float64{math.Cos(0.01), 0, math.Sin(0.01)}, turn, 10, 100, true},
		{"free rigid body", space.Sphere(2), []float64{math.Cos(1.1), 0, math.Sin(1.1)}, top, 10, 100, true},
		{"Riccati from a large P", space.SPD(2), []float64{20, 5, 5, 10}, riccati, 1, 100, true},
		{"Riccati from a small P", space.SPD(2), []float64{0.02, 0.005, 0.005, 0.01}, riccati, 1, 100, false},
		{"gyration at γ = 10", space.Hyperbolic(2), []float64{math.Sqrt(99), 0, 10}, turn, 10, 1000, false},
	} {
		embedded := space.Embedded(c.s)
		reference := rk4(t, embedded, c.start, c.rate, c.span, 20*c.steps)
		normal, err := space.Distance(c.s, reference, rk4(t, c.s, c.start, c.rate, c.span, c.steps))
		must(t, err)
		projection, err := space.Distance(c.s, reference, rk4(t, embedded, c.start, c.rate, c.span, c.steps))
		must(t, err)
		t.Logf("%-24s normal %.1e, projection %.1e", c.name, normal, projection)
		if normal < projection != c.normalWins || max(normal, projection) > 1e-2 {
			t.Errorf("%s: the errors are not as documented", c.name)
		}
	}
}
