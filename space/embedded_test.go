package space_test

import (
	"math"
	"testing"

	"github.com/cartan/cartan/internal/geometry"
	"github.com/cartan/cartan/space"
)

// tangential is s in projection coordinates that take the tangent part of a rate.
func tangential(s space.Space) space.Space {
	return geometry.Of(space.Embedded(s)).Tangential
}

func TestEmbeddedWorksInTheArrays(t *testing.T) {
	sphere := space.WithRadius(space.Sphere(1), 5)
	for s, want := range map[space.Space][]float64{space.Embedded(sphere): {1, 2}, tangential(sphere): {0, 2}} {
		c, dst := s.NewChart(space.Exact), make([]float64, 2)
		must(t, c.Center([]float64{3, 4}))
		if reach := c.Exp(dst, []float64{3, -4}); reach != 0 {
			t.Errorf("reach = %v", reach)
		}
		wantNear(t, "Exp", dst, []float64{6, 0}, 0)
		must(t, c.Project(dst))
		wantNear(t, "Project", dst, []float64{5, 0}, 1e-15)
		c.Pull(dst, []float64{1, 2})
		wantNear(t, "Pull", dst, want, 1e-15)
		wantNear(t, "Norm of a radian along and a radius across", []float64{c.Norm([]float64{3 - 4, 4 + 3})}, []float64{math.Sqrt2}, 1e-15)
	}
}

func TestEmbeddedDropsWhatAQuotientDrops(t *testing.T) {
	c, k := space.Embedded(space.ComplexProjective(1)).NewChart(space.Exact), make([]float64, 4)
	must(t, c.Center([]float64{1, 0, 0, 0}))
	c.Pull(k, []float64{1, 2, 3, 4})
	wantNear(t, "Pull", k, []float64{0, 0, 3, 4}, 0)
}

func TestEmbeddedKeepsTheSpatialPartFarOut(t *testing.T) {
	c, k := tangential(space.Hyperbolic(2)).NewChart(space.Exact), make([]float64, 3)
	must(t, c.Center([]float64{3e12, 4e12, 5e12}))
	c.Pull(k, []float64{5, 0, 100})
	wantNear(t, "Pull", k, []float64{5, 0, 3}, 1e-15)
	if rounding := c.(interface{ Rounding() float64 }).Rounding(); rounding < 1e-4 || rounding > 1e-2 {
		t.Errorf("Rounding = %v", rounding)
	}
}

func TestEmbeddedHasAUnitOnlyIfItsSpaceDoes(t *testing.T) {
	s := space.Embedded(space.Product(space.Grid(space.Sphere(2), 4), space.Hyperbolic(2)))
	factors := space.Factors(space.WithRadius(s, 3))
	if spin := factors[0].Space; spin != space.Embedded(space.WithRadius(space.Sphere(2), 3)) || geometry.Of(spin).Unit != 3 {
		t.Errorf("the first factor is %#v", spin)
	}
	if geometry.Of(factors[1].Space).HasUnit {
		t.Error("the hyperboloid has a unit")
	}
}
