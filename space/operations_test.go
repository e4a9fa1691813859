package space_test

import (
	"math"
	"slices"
	"testing"

	"github.com/cartan/cartan/space"
)

type binaryOperation func(dst []float64, s space.Space, x, y []float64) error

func apply(t testing.TB, operation binaryOperation, s space.Space, x, y []float64) []float64 {
	t.Helper()
	dst := make([]float64, s.Size())
	must(t, operation(dst, s, x, y))
	return dst
}

func wantDistance(t *testing.T, s space.Space, x, y []float64, want, relative float64) {
	t.Helper()
	got, err := space.Distance(s, x, y)
	must(t, err)
	wantNear(t, "distance on the "+s.String(), []float64{got}, []float64{want}, relative)
}

func TestTinyAnglesKeepTheirDigits(t *testing.T) {
	const tiny = 0x1p-40 // about 1e-12, and exact in the sums below
	for _, c := range []struct {
		s        space.Space
		x, v     []float64
		distance float64
	}{
		{space.Sphere(2), []float64{0.6, 0.8, 0}, []float64{0, 0, tiny}, tiny},
		{space.WithRadius(space.Sphere(1), 5), []float64{3, 4}, []float64{-4 * tiny, 3 * tiny}, 5 * tiny},
		{space.Projective(2), []float64{0.6, 0.8, 0}, []float64{0, 0, tiny}, tiny},
		{space.ComplexProjective(1), []float64{0.6, 0.8, 0, 0}, []float64{0, 0, 0, tiny}, tiny},
		{space.Hyperbolic(2), []float64{0.75, 0, 1.25}, []float64{5 * tiny, 0, 3 * tiny}, 4 * tiny},
		{space.Hyperbolic(2), []float64{1e8, 0, 1e8}, []float64{0, tiny, 0}, tiny},
		{space.PoincareBall(2), []float64{0.5, 0.5}, []float64{3 * tiny, 4 * tiny}, 20 * tiny},
		{space.HalfSpace(2), []float64{7, 2}, []float64{3 * tiny, 4 * tiny}, 2.5 * tiny},
		{space.Euclidean(2), []float64{7, 2}, []float64{3 * tiny, 4 * tiny}, 5 * tiny},
	} {
		y := slices.Clone(c.x)
		for i := range y {
			y[i] += c.v[i]
		}
		wantDistance(t, c.s, c.x, y, c.distance, 1e-10)
		got := apply(t, space.Log, c.s, c.x, y)
		if c.x[0] < 1e8 { // out there the geodesic leaves the straight line at once
			wantNear(t, "Log on the "+c.s.String(), got, c.v, 1e-10)
		}
	}
}

func TestLogAtTheCutLocusIsValid(t *testing.T) {
	x := direction(4, 1)
	for _, c := range []struct {
		s        space.Space
		y        []float64
		distance float64
	}{
		{space.Sphere(3), []float64{-x[0], -x[1], -x[2], -x[3]}, math.Pi},
		{space.Sphere(3), []float64{-x[0] * (1 + 1e-15), -x[1], -x[2], -x[3]}, math.Pi},
		{space.Projective(3), []float64{-x[1], x[0], -x[3], x[2]}, math.Pi / 2},
		{space.ComplexProjective(1), []float64{-x[2], x[3], x[0], -x[1]}, math.Pi / 2},
	} {
		wantDistance(t, c.s, x, c.y, c.distance, 1e-15)
		miss, err := space.Distance(c.s, c.y, apply(t, space.Exp, c.s, x, apply(t, space.Log, c.s, x, c.y)))
		if err != nil || miss > 1e-14 {
			t.Errorf("%v: Exp of Log misses by %v: %v", c.s, miss, err)
		}
	}
}

func TestRepresentativesAreOnePoint(t *testing.T) {
	for _, s := range []space.Space{space.Projective(3), space.Embedded(space.ComplexProjective(1))} {
		x, y := direction(4, 1), make([]float64, 4)
		s.(space.Quotient).Represent(y, x)
		apart, err := space.Distance(s, x, y)
		if slices.Equal(x, y) || err != nil || apart > 1e-15 {
			t.Errorf("%v: %v and %v are %v apart: %v", s, x, y, apart, err)
		}
	}
}

func TestOperationsCheckTheirArguments(t *testing.T) {
	s, x, v := space.Sphere(2), []float64{1, 0, 0}, []float64{0, 1, 0}
	dst := []float64{7, 7, 7}
	wantError(t, space.Exp(dst[:2], s, x, v), "dst has 2")
	wantError(t, space.Log(dst, s, x, v[:2]), "has 2")
	wantError(t, space.Transport(dst, s, x, v, nil), "has 0")
	wantError(t, space.Reflect(dst, s, x, []float64{1, 1, 1}), "y is no point")
	wantError(t, space.Bracket(dst, s, x, v, v, []float64{0, math.NaN(), 0}), "finite")
	wantError(t, space.Exp(dst, space.Hyperbolic(2), []float64{0, 0, 1}, []float64{800, 0, 0}), "range")
	wantError(t, space.Exp(dst, space.PoincareBall(3), []float64{0, 0, 0}, []float64{30, 0, 0}), "edge")
	wantError(t, space.Log(dst, deSitter(), x, []float64{-1.25, 0, 0.75}), "no geodesic")
	wantNear(t, "dst after the errors", dst, []float64{7, 7, 7}, 0)

	must(t, space.Reflect(x, s, x, v))
	wantNear(t, "Reflect in place", x, []float64{0, -1, 0}, 0)
}

func TestDistanceOfAProductAddsSquares(t *testing.T) {
	s := space.Embedded(space.Product(space.Euclidean(1), space.Grid(space.HalfSpace(1), 2)))
	wantDistance(t, s, []float64{0, 1, 1}, []float64{1, math.Exp(2), math.Exp(-2)}, 3, 1e-15)
}
