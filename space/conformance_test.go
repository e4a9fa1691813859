package space_test

import (
	"math"
	"slices"
	"testing"

	"github.com/cartan/cartan/space"
	"github.com/cartan/cartan/space/spacetest"
)

// A pointed space is a space with one of its points.
type pointed struct {
	space.Space
	point []float64
}

// direction returns a vector of the given length with no special entries.
func direction(n int, length float64) []float64 {
	y, square := make([]float64, n), 0.0
	for i := range y {
		y[i] = math.Sin(float64(i*i + 1))
		square += y[i] * y[i]
	}
	for i := range y {
		y[i] *= length / math.Sqrt(square)
	}
	return y
}

func onUnitSphere(s space.Space) pointed { return pointed{s, direction(s.Size(), 1)} }

func onHyperboloid(n int, r float64) pointed {
	return pointed{space.Hyperbolic(n), append(direction(n, r), math.Hypot(1, r))}
}

func productOf(factors ...pointed) pointed {
	var spaces []space.Space
	var point []float64
	for _, f := range factors {
		spaces, point = append(spaces, f.Space), append(point, f.point...)
	}
	return pointed{space.Product(spaces...), point}
}

func gridOf(site pointed, counts ...int) pointed {
	grid := pointed{Space: space.Grid(site.Space, counts...)}
	for _, component := range site.point {
		grid.point = append(grid.point, slices.Repeat([]float64{component}, grid.Size()/site.Size())...)
	}
	return grid
}

func vectorSpaces() []pointed {
	return []pointed{
		{space.Euclidean(3), []float64{1, -2, 0}},
		{space.WithScale(space.ComplexEuclidean(2), 1e-3), []float64{1e-3, 0, 2e-3, -1e-3}},
		onUnitSphere(space.Sphere(1)),
		onUnitSphere(space.Sphere(2)),
		onUnitSphere(space.Sphere(150)),
		onUnitSphere(space.ComplexSphere(3)),
		{space.WithRadius(space.Sphere(3), 8e5), direction(4, 8e5)},
		onUnitSphere(space.Projective(2)),
		onUnitSphere(space.ComplexProjective(1)),
		onUnitSphere(space.ComplexProjective(3)),
		onHyperboloid(1, 2),
		onHyperboloid(2, 0),
		onHyperboloid(3, 20),
		onHyperboloid(150, 1),
		{space.PoincareBall(1), []float64{0.5}},
		{space.PoincareBall(2), []float64{0, 0}},
		{space.PoincareBall(4), direction(4, 0.95)},
		{space.HalfSpace(1), []float64{3}},
		{space.HalfSpace(2), []float64{1, 2}},
		{space.HalfSpace(4), []float64{0, 1e-12, -3e-12, 1e-12}},
		{deSitter(), []float64{1.25, 0, 0.75}},
	}
}

func compositeSpaces() []pointed {
	spin, flat := onUnitSphere(space.Sphere(2)), pointed{space.ComplexEuclidean(2), []float64{1, 2, 3, 4}}
	return []pointed{
		productOf(spin, flat, onHyperboloid(2, 1), onUnitSphere(space.ComplexProjective(2))),
		gridOf(pointed{space.WithRadius(space.Sphere(2), 3), direction(3, 3)}, 3, 2),
		gridOf(productOf(pointed{space.SO(2), []float64{0.6, -0.8, 0.8, 0.6}}, pointed{space.SPD(2), []float64{2, 1, 1, 3}}), 2),
		gridOf(flat, 2, 1, 2),
		gridOf(productOf(onHyperboloid(2, 1), gridOf(spin, 2)), 3),
	}
}

func TestConformance(t *testing.T) {
	for _, s := range slices.Concat(vectorSpaces(), compositeSpaces()) {
		t.Run(s.String(), func(t *testing.T) {
			if err := spacetest.Check(s.Space, s.point); err != nil {
				t.Error(err)
			}
		})
	}
}
