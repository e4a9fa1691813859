package space_test

import (
	"math"
	"testing"

	"github.com/cartan/cartan/space"
)

func convert(t *testing.T, to, from space.Space, y []float64) []float64 {
	t.Helper()
	dst := make([]float64, to.Size())
	must(t, space.Convert(dst, to, from, y))
	return dst
}

func TestConvertIsAnIsometry(t *testing.T) {
	h := space.Hyperbolic(3)
	x, y := onHyperboloid(3, 2).point, []float64{0, -0.6, 0.45, 1.25}
	distance := math.Acosh(x[3]*y[3] - x[1]*y[1] - x[2]*y[2])
	mirrored := apply(t, space.Reflect, h, x, y)
	for _, model := range []space.Space{h, space.PoincareBall(3), space.HalfSpace(3)} {
		p, q := convert(t, model, h, x), convert(t, model, h, y)
		wantDistance(t, model, p, q, distance, 1e-14)
		wantNear(t, "x·y by way of the "+model.String(), convert(t, h, model, apply(t, space.Reflect, model, p, q)), mirrored, 1e-13)
	}
	wantError(t, space.Convert(x, h, space.Sphere(3), direction(4, 1)), "same hyperbolic space")
	wantError(t, space.Convert(x[:3], space.PoincareBall(3), h, onHyperboloid(3, 1e100).point), "too far out")
}

func TestHeightsKeepTheirDigits(t *testing.T) {
	s, h := space.HalfSpace(2), space.Hyperbolic(2)
	for _, climb := range []float64{-30, 30} {
		end := apply(t, space.Exp, s, []float64{5, 1}, []float64{0, climb})
		wantNear(t, "the height", end[1:], []float64{math.Exp(climb)}, 1e-14)
		wantDistance(t, s, end, []float64{5, 1}, 30, 1e-15)
		wantNear(t, "the height after two conversions", convert(t, s, h, convert(t, h, s, end))[1:], end[1:], 1e-14)
	}
	wantError(t, s.NewChart(space.Exact).Center([]float64{1, 0}), "positive")
}

// Under a constant force the rate at Exp θ is exact, and so is its Pull.
func TestFarHyperboloid(t *testing.T) {
	s := space.Hyperbolic(2)
	for _, c := range []struct{ gamma, within float64 }{{1e4, 1e-11}, {1e8, 1e-7}, {1e12, 1e-3}} {
		chart, y, k := s.NewChart(space.Exact), make([]float64, 3), make([]float64, 2)
		r := math.Sqrt(c.gamma*c.gamma - 1)
		start := []float64{0.6 * r, 0.8 * r, c.gamma}
		must(t, chart.Center(start))
		chart.Exp(y, []float64{0.3, 0.4})
		wantNear(t, "the time coordinate", y[2:], []float64{math.Cosh(math.Acosh(c.gamma) + 0.5)}, 1e-14)
		chart.Pull(k, []float64{0.6 * y[2], 0.8 * y[2], 0.6*y[0] + 0.8*y[1]})
		wantNear(t, "Pull", k, []float64{0.6, 0.8}, c.within)
		wantDistance(t, s, start, y, 0.5, c.within)
		wantDistance(t, s, start, []float64{0, 0, 1}, math.Acosh(c.gamma), 1e-15)
	}
}
