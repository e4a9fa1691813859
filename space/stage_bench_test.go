package space_test

import (
	"testing"

	"github.com/cartan/cartan/space"
)

// BenchmarkVectorStep times the geometry of one step with four stages. Its cost
// per float should not grow with the dimension.
func BenchmarkVectorStep(b *testing.B) {
	var spaces []pointed
	for _, n := range []int{2, 1e3, 1e4, 1e5} {
		spaces = append(spaces, onUnitSphere(space.Sphere(n)), onUnitSphere(space.ComplexProjective(n)), onHyperboloid(n, 1),
			pointed{space.PoincareBall(n), direction(n, 0.5)}, pointed{space.HalfSpace(n), append(direction(n-1, 1), 1)})
	}
	spaces = append(spaces, gridOf(onUnitSphere(space.Sphere(2)), 1e5), gridOf(onHyperboloid(2, 1), 1e5))
	for _, s := range spaces {
		b.Run(s.String(), func(b *testing.B) {
			c, y, v := s.NewChart(space.Exact), make([]float64, s.Size()), direction(s.Size(), 0.1)
			theta, k := make([]float64, s.ChartSize()), make([]float64, s.ChartSize())
			b.ReportAllocs()
			for b.Loop() {
				_ = c.Center(s.point)
				c.Pull(theta, v)
				for range 3 {
					c.Exp(y, theta)
					c.Pull(k, v)
				}
				c.Exp(y, k)
				_ = c.Project(y)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*s.Size()), "ns/float")
		})
	}
}
