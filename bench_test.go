package cartan_test

import (
	"math"
	"testing"

	"github.com/cartan/cartan"
	"github.com/cartan/cartan/space"
)

func rigidBody(end float64) cartan.Problem {
	return cartan.Problem{
		Space: space.Sphere(2),
		Rate: func(dst []float64, _ float64, m []float64) {
			dst[0], dst[1], dst[2] = m[1]*m[2]/2, -m[2]*m[0], m[0]*m[1]/2
		},
		Start: []float64{math.Cos(1.1), 0, math.Sin(1.1)},
		Span:  [2]float64{0, end},
	}
}

func BenchmarkTop(b *testing.B) {
	for b.Loop() {
		s, err := cartan.Solve(b.Context(), rigidBody(1000), cartan.Options{Tolerance: 3e-12})
		if err != nil {
			b.Fatal(err)
		}
		b.ReportMetric(float64(s.Stats.Evaluations), "evaluations")
	}
}
