package space_test

import (
	"math"
	"slices"
	"testing"

	"github.com/cartan/cartan/internal/geometry"
	"github.com/cartan/cartan/space"
)

// A grid must act as its sites do, whichever chart serves it.
func TestGridActsSiteBySite(t *testing.T) {
	sites := []pointed{
		{space.WithRadius(space.Sphere(2), 2), direction(3, 2)},
		{space.WithScale(space.ComplexEuclidean(2), 0.1), direction(4, 1)},
		onHyperboloid(2, 1),
	}
	for _, site := range sites {
		for _, count := range []int{5, 4000} {
			grid := gridOf(site, count)
			y := apply(t, space.Exp, grid.Space, grid.point, direction(grid.Size(), math.Sqrt(float64(count))))
			whole, theta, v := grid.NewChart(1), direction(grid.ChartSize(), 2), direction(grid.Size(), 1)
			end, k, pushed := make([]float64, len(y)), make([]float64, len(theta)), make([]float64, len(y))
			must(t, whole.Center(y))
			whole.Tangent(theta)
			reach, norm := whole.Exp(end, theta), whole.Norm(theta)
			whole.Pull(k, v)
			whole.Push(pushed, k)

			var farthest, longest float64
			one, point, rate := site.NewChart(1), make([]float64, site.Size()), make([]float64, site.ChartSize())
			for i := range count {
				at := func(array []float64) (share []float64) {
					for j := i; j < len(array); j += count {
						share = append(share, array[j])
					}
					return share
				}
				must(t, one.Center(at(y)))
				farthest, longest = max(farthest, one.Exp(point, at(theta))), max(longest, one.Norm(at(theta)))
				wantNear(t, "Exp", at(end), point, 1e-14)
				one.Pull(rate, at(v))
				wantNear(t, "Pull", at(k), rate, 1e-12)
				one.Push(point, rate)
				wantNear(t, "Push", at(pushed), point, 1e-12)
			}
			wantNear(t, "reach and norm", []float64{reach, norm}, []float64{farthest, longest}, 1e-14)
		}
	}
}

func TestOneNaNSpoilsTheNorm(t *testing.T) {
	for _, s := range compositeSpaces() {
		c := s.NewChart(space.Exact)
		must(t, c.Center(s.point))
		for i := range s.ChartSize() {
			theta := direction(s.ChartSize(), 1)
			theta[i] = math.NaN()
			if norm := c.Norm(theta); !math.IsNaN(norm) {
				t.Errorf("%v: NaN in entry %d gives the norm %v", s, i, norm)
			}
		}
	}
}

func TestFastFactorDoesNotHideANormalRate(t *testing.T) {
	c := space.Product(space.Sphere(1), space.Sphere(1), space.Euclidean(1)).NewChart(space.Exact)
	must(t, c.Center([]float64{1, 0, 1, 0, 0}))
	normal, whole := c.Normal([]float64{10, 1e12, 3, 4, 1e12})
	wantNear(t, "Normal", []float64{normal, whole}, []float64{3, 5}, 1e-15)
}

func TestEuclideanNormIsRelativeEntryByEntry(t *testing.T) {
	for s, want := range map[space.Space]float64{
		space.Euclidean(4):                            4,
		space.WithScale(space.Euclidean(4), 0.5):      8,
		space.WithScale(space.ComplexEuclidean(2), 2): 2.5,
	} {
		c := s.NewChart(space.Exact)
		must(t, c.Center([]float64{0, 0, 30, 40}))
		wantNear(t, "Norm", []float64{c.Norm([]float64{3, -4, 10, 10})}, []float64{want}, 1e-15)
	}
}

func TestReachIsOneAtThePole(t *testing.T) {
	for s, pole := range map[space.Space]float64{
		space.Sphere(3): math.Pi, space.Projective(3): math.Pi, space.ComplexProjective(1): math.Pi / 2,
	} {
		c := s.NewChart(space.Exact)
		must(t, c.Center([]float64{1, 0, 0, 0}))
		wantNear(t, "reach", []float64{c.Exp(make([]float64, 4), []float64{0, 0, pole, 0})}, []float64{1}, 1e-15)
	}
	c := deSitter().NewChart(space.Exact)
	must(t, c.Center([]float64{1, 0, 0}))
	wantNear(t, "reach", []float64{c.Exp(make([]float64, 3), []float64{0, math.Pi, 0})}, []float64{1}, 1e-15)
}

func TestFactorsFlatten(t *testing.T) {
	a, b := space.Sphere(2), space.Euclidean(2)
	got := space.Factors(space.Grid(space.Product(a, space.Grid(b, 3)), 5, 2))
	if want := []space.Factor{{Space: a, Count: 10}, {Space: b, Count: 30, Offset: 30}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestRoundingIsTheWorstSites(t *testing.T) {
	s := space.Product(space.Sphere(1), space.Grid(space.HalfSpace(2), 2), space.PoincareBall(1))
	c := s.NewChart(space.Exact)
	for want, y := range map[float64][]float64{
		1e6: {1, 0, 1, 1, 1, 1e-6, 0},
		1e9: {1, 0, 1, 1, 1, 1e-6, 1 - 1e-9},
	} {
		must(t, c.Center(y))
		wantNear(t, "Rounding", []float64{c.(interface{ Rounding() float64 }).Rounding()}, []float64{want * 0x1p-53}, 1e-6)
	}
}

func TestExtentIsTheLargestModulus(t *testing.T) {
	for s, want := range map[space.Space]float64{space.Euclidean(4): 4.5, space.ComplexEuclidean(2): 5} {
		extent := geometry.Of(s).Extent([]float64{3, 4, -4.5, 0})
		wantNear(t, "Extent", []float64{extent}, []float64{want}, 0)
	}
}
