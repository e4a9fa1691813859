package geometry_test

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/cartan/cartan"
	"github.com/cartan/cartan/internal/numeric/linalg"
	"github.com/cartan/cartan/rk"
	"github.com/cartan/cartan/space"
)

// basisProblems returns Y′ = F on a quotient, and Y′ = (I − YYᴴ)F on plain arrays.
// F = (A + tB)Y + t³C comes to depend on the basis after the start.
func basisProblems[T linalg.Scalar](s space.Space, n, p int) [2]cartan.Problem {
	r := rand.New(rand.NewPCG(1, 2))
	random := func() []T {
		m := make([]T, n*n)
		for i := range m {
			m[i] = linalg.Of[T](r.NormFloat64()/math.Sqrt(float64(n)), r.NormFloat64()/math.Sqrt(float64(n)))
		}
		return m
	}
	a, b, c, start := random(), random(), random(), make([]T, n*p)
	linalg.Identity(start, p)
	rate := func(dst []float64, t float64, y []float64) {
		m, f := make([]T, n*n), linalg.View[T](dst)
		linalg.Sum(m, 1, a, t, b)
		linalg.Scale(f, t*t*t, c[:n*p])
		linalg.AddMul(f, m, linalg.View[T](y), n, n, p)
	}
	quotient := cartan.Problem{Space: s, Rate: rate, Start: linalg.Floats(start), Span: [2]float64{0, 1}}
	plain := quotient
	plain.Space, plain.Rate = space.Euclidean(s.Size()), func(dst []float64, t float64, y []float64) {
		rate(dst, t, y)
		within := make([]T, p*p)
		linalg.AdjMul(within, linalg.View[T](y), linalg.View[T](dst), p, n, p)
		linalg.Scale(within, -1, within)
		linalg.AddMul(linalg.View[T](dst), linalg.View[T](y), within, n, p, p)
	}
	return [2]cartan.Problem{quotient, plain}
}

func rowsOf(t *testing.T, p cartan.Problem, o cartan.Options) [][]float64 {
	t.Helper()
	o.Samples = 14
	s, err := cartan.Solve(context.Background(), p, o)
	if err != nil {
		t.Fatal(err)
	}
	return s.Y
}

func TestABasisOrPhaseHasTheOrderOfTheMethod(t *testing.T) {
	for _, problems := range [][2]cartan.Problem{
		basisProblems[complex128](space.ComplexProjective(2), 3, 1), basisProblems[complex128](space.ComplexProjective(19), 20, 1),
		basisProblems[float64](wrapped{space.Grassmann(5, 2)}, 5, 2), basisProblems[float64](space.Grassmann(5, 3), 5, 3),
		basisProblems[complex128](space.ComplexGrassmann(3, 1), 3, 1), basisProblems[complex128](space.ComplexGrassmann(4, 2), 4, 2),
	} {
		truth := rowsOf(t, problems[1], cartan.Options{Tolerance: 1e-14})
		errorOf := func(o cartan.Options) (worst float64) {
			for i, y := range rowsOf(t, problems[0], o) {
				worst = max(worst, linalg.Distance(y, truth[i]))
			}
			return worst
		}
		for _, o := range []cartan.Options{
			{Method: rk.RK4(), Step: 1.0 / 16}, {Method: rk.DOP853(), Step: 1.0 / 4}, {Method: rk.DOP853(), Step: 1.0 / 4, Series: cartan.CutSeries(3)},
			{Method: rk.Radau5(), Step: 1.0 / 8}, {Method: rk.Gauss6(), Step: 1.0 / 6, MidpointBase: true}, {Method: rk.RK4(), Step: 1.0 / 16, Projection: true},
		} {
			coarse := errorOf(o)
			o.Step /= 2
			if order := math.Log2(coarse / errorOf(o)); order < 0.85*float64(o.Method.Order) {
				t.Errorf("%v: %s has order %.2f with %+v", problems[0].Space, o.Method.Name, order, o)
			}
		}
		for _, o := range []cartan.Options{{Method: rk.DOP853()}, {Method: rk.Radau5()}, {Method: rk.Radau5(), MidpointBase: true}} {
			if gap := errorOf(o); gap > 1e-8 {
				t.Errorf("%v: %s is off by %g", problems[0].Space, o.Method.Name, gap)
			}
		}
	}
}

func TestTheMidpointBaseRetracesABasis(t *testing.T) {
	for _, problems := range [][2]cartan.Problem{
		basisProblems[complex128](space.ComplexProjective(2), 3, 1), basisProblems[complex128](space.ComplexGrassmann(4, 2), 4, 2),
	} {
		p, o := problems[0], cartan.Options{Method: rk.Gauss4(), Step: 0.25, MidpointBase: true}
		// A rate must ignore the basis at the start of each run.
		p.Rate = func(dst []float64, t float64, y []float64) { problems[0].Rate(dst, 4*t*(1-t), y) }
		back := p
		back.Start, back.Span = rowsOf(t, p, o)[13], [2]float64{1, 0}
		if gap := linalg.Distance(rowsOf(t, back, o)[13], p.Start); gap > 1e-13 {
			t.Errorf("%v: the way back ends %g from the start", p.Space, gap)
		}
	}
}

// Such a factor drops a part of every rate, which must not cost the stages that part of their increments.
func TestTheMidpointBaseKeepsItsOrderBesideProjectionCoordinates(t *testing.T) {
	problems := basisProblems[float64](space.Grassmann(4, 2), 4, 2)
	p, truth := problems[0], rowsOf(t, problems[1], cartan.Options{Tolerance: 1e-14})[13]
	p.Space, p.Start = space.Product(space.Embedded(p.Space), space.Sphere(1)), append(p.Start, 1, 0)
	p.Rate = func(dst []float64, t float64, y []float64) {
		problems[0].Rate(dst[:8], t, y[:8])
		dst[8], dst[9] = -y[9], y[8]
	}
	var gaps []float64
	for _, step := range []float64{1.0 / 6, 1.0 / 12} {
		gaps = append(gaps, linalg.Distance(truth, rowsOf(t, p, cartan.Options{Method: rk.Gauss6(), Step: step, MidpointBase: true})[13]))
	}
	if order := math.Log2(gaps[0] / gaps[1]); order < 5.5 {
		t.Errorf("the order is %.2f, from the errors %v", order, gaps)
	}
}
