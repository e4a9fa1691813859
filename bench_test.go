package cartan_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/cartan/cartan"
	"github.com/cartan/cartan/rk"
	"github.com/cartan/cartan/space"
)

func BenchmarkTop(b *testing.B) {
	for b.Loop() {
		s, err := cartan.Solve(b.Context(), rigidBody(1000), cartan.Options{Tolerance: 3e-12})
		if err != nil {
			b.Fatal(err)
		}
		b.ReportMetric(float64(s.Stats.Evaluations), "evaluations")
	}
}

// BenchmarkTick times one period of a control loop around an Integrator.
func BenchmarkTick(b *testing.B) {
	in, err := cartan.NewIntegrator(rigidBody(math.Inf(1)), cartan.Options{})
	for err == nil && b.Loop() {
		err = in.AdvanceTo(b.Context(), in.T()+0.01)
	}
	if err != nil {
		b.Fatal(err)
	}
}

// BenchmarkStep times one step of RK4 as a space grows. The rate is a cheap
// rotation of neighbouring rows, so the time is the chart's.
func BenchmarkStep(b *testing.B) {
	step := func(s space.Space, n, p int, start []float64) {
		b.Run(fmt.Sprint(s), func(b *testing.B) {
			problem := cartan.Problem{Space: s, Start: start, Span: [2]float64{0, 1e9}, Project: true}
			problem.Rate = func(dst []float64, _ float64, y []float64) {
				for i := range dst {
					dst[i] = 0
					if row := i / p; row%2 == 0 && row+2 < n {
						dst[i] = -y[i+p] * float64(1+row%3)
					} else if row%2 == 1 && row+1 < n {
						dst[i] = y[i-p] * float64(1+(row-1)%3)
					}
				}
			}
			in, err := cartan.NewIntegrator(problem, cartan.Options{Method: rk.RK4(), Step: 0.01, Threads: 1})
			for err == nil && b.Loop() {
				err = in.Step(b.Context())
			}
			if err != nil {
				b.Fatal(err)
			}
		})
	}
	for _, n := range []int{1e3, 1e4, 1e5} {
		step(space.Sphere(n-1), n, 1, unitVector(n))
		step(space.Hyperbolic(n-1), n, 1, append(unitVector(n-1), 1.4142135623730951))
		for _, p := range []int{4, 8} {
			step(space.Grassmann(n, p), n, p, identity(n, p))
		}
	}
	for _, n := range []int{3, 12, 50, 100, 200} {
		positive := identity(n, n)
		for i := range positive {
			positive[i] += 1 / float64(1+i/n+i%n)
		}
		step(space.SO(n), n, n, identity(n, n))
		step(space.SPD(n), n, n, positive)
	}
}
