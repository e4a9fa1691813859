package space_test

import (
	"math"
	"os"
	"slices"
	"testing"

	"github.com/cartan/cartan/internal/geometry"
	"github.com/cartan/cartan/internal/numeric/linalg"
	"github.com/cartan/cartan/space"
)

func TestAMillionRotations(t *testing.T) {
	w, turns := newWalker(t, atIdentity(space.SO(3), 3)), 1_000_000
	theta, gram := w.draw(0.01), make([]float64, 9)
	for range turns {
		w.step(theta)
		linalg.Gram(gram, w.point, 3, 3)
		if linalg.AddDiagonal(gram, -1, 3); !(linalg.Norm(gram) < 2e-15) {
			t.Fatalf("RRᵀ − I = %v", gram)
		}
	}
	linalg.Scale(theta, float64(turns), theta)
	must(t, linalg.NewExpm[float64](3).Apply(theta, theta))
	wantNear(t, "the last rotation", w.point, theta, 1e-10)
}

// Each long run goes back and forth, so that no group's element grows for ever.
func TestLongRunsStayOnTheSpace(t *testing.T) {
	trips, drift := 1500, 1e-12
	if os.Getenv("CARTAN_LONG_TESTS") != "" {
		trips, drift = 500_000, 1e-10
	}
	forEach(t, matrixSpaces(), func(t *testing.T, w *walker) {
		w.step(w.draw(1))
		start := slices.Clone(w.point)
		back := make([]float64, w.Size())
		for range trips {
			theta := w.draw(0.2)
			w.Exp(w.next, theta)
			w.Push(back, theta)
			w.step(theta)
			w.Pull(theta, back)
			linalg.Scale(theta, -1, theta)
			w.step(theta)
		}
		wantNear(t, "the point after the run", w.point, start, drift)
		if moved, err := space.Admit(w.Space, w.point); err != nil || moved > 1e-15 {
			t.Errorf("the point is off the space by %g: %v", moved, err)
		}
	})
}

func TestProjectFromAfar(t *testing.T) {
	forEach(t, matrixSpaces(), func(t *testing.T, w *walker) {
		for range 20 {
			w.Exp(w.next, w.draw(1.5))
			y := slices.Clone(w.next)
			for i := range y {
				y[i] *= 1 + 0.1*(2*w.random.Float64()-1)
			}
			must(t, w.Project(y))
			wantNear(t, "the projected point", y, w.next, 0.3)
			if moved, err := space.Admit(w.Space, y); err != nil || moved > 1e-14 {
				t.Fatalf("the projected point is off the space by %g: %v", moved, err)
			}
		}
	})
}

func TestProjectSparesLargeElements(t *testing.T) {
	forEach(t, []pointed{
		atIdentity(space.Lorentz(3), 4), atIdentity(space.Sp(2), 4), atIdentity(space.ComplexSp(2), 4),
		atIdentity(space.SL(2), 2), atIdentity(space.ComplexSL(3), 3),
	}, func(t *testing.T, w *walker) {
		for linalg.Norm(w.point) < 1e5 {
			w.step(w.draw(1))
		}
		large, rest := slices.Clone(w.point), make([]float64, w.Size())
		for range 100 {
			w.step(rest)
		}
		wantNear(t, "a large element at rest", w.point, large, 1e-14)
		for i := range w.point {
			w.point[i] *= 1 + 1e-12*w.random.NormFloat64()
		}
		moved, err := space.Admit(w.Space, w.point)
		must(t, err)
		if wantNear(t, "a large element after rounding", w.point, large, 1e-11); moved < 1e-14 {
			t.Errorf("it was moved by only %g", moved)
		}
	})
}

func TestMatrixRefusalsNameTheRemedy(t *testing.T) {
	for _, c := range []struct {
		s    space.Space
		y    []float64
		says []string
	}{
		{space.SPD(2), []float64{0, 0, 0, 0}, []string{"definite", "identity", "euclidean"}},
		{space.SPD(2), []float64{0.1 * 0.1, 0.1 * 0.7, 0.1 * 0.7, 0.7 * 0.7}, []string{"definite", "euclidean"}},
		{space.SPD(2), []float64{1, 2, 2, 1}, []string{"definite", "from -1 to 3"}},
		{space.SPD(2), []float64{2, 1, 0, 2}, []string{"not symmetric"}},
		{space.HPD(1), []float64{2, 1}, []string{"not Hermitian"}},
		{space.Grassmann(3, 2), []float64{1, 1, 0, 1, 0, 0}, []string{"orth("}},
		{space.Grassmann(2, 1), []float64{0, 0}, []string{"orth("}},
		{space.SO(2), []float64{1, 0, 0, -1}, []string{"determinant", "reflection"}},
		{space.SO(2), []float64{1.01, 0, 0, 1.01}, []string{"orth("}},
		{space.SO(2), []float64{1e200, 0, 0, 1}, []string{"orth("}},
		{space.U(1), []float64{0, 2}, []string{"orth("}},
		{space.SU(2), []float64{0, 0, 1, 0, 1, 0, 0, 0}, []string{"determinant", `"u"`}},
		{space.SE(1), []float64{1.1, 1e6, 0, 1}, []string{"orth("}},
		{space.SE(1), []float64{-1, 0, 0, 1}, []string{"reflection"}},
		{space.SE(1), []float64{1, 1e6, 3, 1}, []string{"last row"}},
		{space.SL(2), []float64{1e3, 0, 0, 2e-3}, []string{"determinant is 2"}},
		{space.SL(2), []float64{0, 1, 1, 0}, []string{"determinant is -1"}},
		{space.GL(2), []float64{1, 2, 2, 4}, []string{"singular", "euclidean"}},
		{space.Sp(1), []float64{2, 0, 0, 2}, []string{"[-I, 0]"}},
		{space.Sp(1), []float64{0, 0, 0, 0}, []string{"singular", "euclidean"}},
		{space.Lorentz(1), []float64{0, 1, 1, 0}, []string{"time last"}},
		{space.Lorentz(1), []float64{math.Cosh(20), math.Sinh(20), math.Sinh(20), math.Cosh(20)}, []string{"working precision"}},
		{space.Involution(space.U(2), conjugation), []float64{0, 0, 1, 0, -1, 0, 0, 0}, []string{"involution"}},
		{space.Involution(space.U(1), conjugation), []float64{2, 0}, []string{"orth("}},
		{space.Grassmann(2, 3), nil, []string{"p ≤ n"}},
		{space.Sp(math.MaxInt), nil, []string{"memory"}},
		{space.SPD(0), nil, []string{"at least 1"}},
		{space.Involution(space.Sphere(2), conjugation), nil, []string{"matrix group"}},
		{space.Involution(space.SO(3), nil), nil, []string{"nil"}},
		{space.Involution(space.SO(3), func(dst, x []float64) { linalg.Transpose(dst, x, 3, 3) }), nil, []string{"reverses products"}},
		{space.Involution(space.SO(3), func(dst, x []float64) { linalg.Scale(dst, 2, x) }), nil, []string{"not in the group"}},
		{space.Involution(space.GL(2), func(dst, x []float64) { linalg.Scale(dst, -1, x) }), nil, []string{"S(X @ Y)"}},
		{space.Involution(space.GL(1), func(dst, x []float64) { dst[0] = x[0] * x[0] }), nil, []string{"S(S(X))"}},
	} {
		_, err := space.Admit(c.s, c.y)
		for _, part := range c.says {
			wantError(t, err, part)
		}
	}
}

func TestNormalFindsRatesThatLeave(t *testing.T) {
	for _, c := range []struct {
		s     pointed
		rate  []float64
		share float64
	}{
		{atIdentity(space.SO(2), 2), []float64{1, 0, 0, 1}, 1},
		{atIdentity(space.SPD(2), 2), []float64{0, 1, 0, 0}, math.Sqrt(0.5)},
		{atIdentity(space.SL(2), 2), []float64{1, 0, 0, 0}, math.Sqrt(0.5)},
		{atIdentity(space.SE(1), 2), []float64{0, 3, 4, 0}, 0.8},
		{atIdentity(space.Involution(space.GL(2), inverseTranspose), 2), []float64{0, 1, -1, 0}, 1},
		{atEye(space.Grassmann(2, 1), 2, 1), []float64{1, 0}, 0},
	} {
		normal, whole := newWalker(t, c.s).Normal(c.rate)
		wantNear(t, "the normal share on the "+c.s.String(), []float64{normal / whole}, []float64{c.share}, 1e-13)
	}
}

func TestDefiniteRoundingIgnoresUnits(t *testing.T) {
	rounding := func(y ...float64) float64 {
		return newWalker(t, pointed{space.SPD(2), y}).Chart.(interface{ Rounding() float64 }).Rounding()
	}
	const correlation = 1 - 1e-8
	want := []float64{2 * linalg.Epsilon / (1 - correlation*correlation)}
	wantNear(t, "rounding", []float64{rounding(1, correlation, correlation, 1)}, want, 1e-6)
	wantNear(t, "rounding in other units", []float64{rounding(1e-200, correlation, correlation, 1e200)}, want, 1e-6)
	wantError(t, space.SPD(2).NewChart(space.Exact).Project([]float64{1, 1 - 1e-16, 1 - 1e-16, 1}), `space = "euclidean"`)
}

func TestTranslationsAreMeasuredAgainstTheScale(t *testing.T) {
	for _, s := range []space.Space{space.SE(1), space.Involution(space.SE(1), mirrorFirstAxis(2))} {
		w := newWalker(t, pointed{space.WithScale(s, 2), []float64{1, -6, 0, 1}})
		extent := geometry.Of(w.Space).Extent(w.point)
		wantNear(t, "norm and extent", []float64{w.Norm([]float64{0, 4, 0, 0}), extent}, []float64{0.5, 6}, 1e-15)
	}
}

func TestAnotherBasisIsTheSameSubspace(t *testing.T) {
	for _, s := range []pointed{atEye(space.Grassmann(3, 1), 3, 1), atEye(space.ComplexGrassmann(5, 3), 5, 3)} {
		w := newWalker(t, s)
		w.step(w.draw(1))
		s.Space.(space.Quotient).Represent(w.next, w.point)
		distance, err := space.Distance(s.Space, w.point, w.next)
		if linalg.Sum(w.next, 1, w.next, -1, w.point); err != nil || distance > 1e-15 || linalg.Norm(w.next) < 1 {
			t.Errorf("%v: the basis moved by %g and the subspace by %g: %v", s, linalg.Norm(w.next), distance, err)
		}
	}
}

func TestMatrixLogKeepsTinyAngles(t *testing.T) {
	forEach(t, matrixSpaces(), func(t *testing.T, w *walker) {
		// Rounding y's entries near 1 costs 1e-4 of such a move, so compare with what is left of it.
		theta, change, want := w.draw(1e-12), make([]float64, w.Size()), make([]float64, w.Size())
		w.Exp(w.next, theta)
		linalg.Sum(change, 1, w.next, -1, w.point)
		must(t, w.Center(w.point))
		w.Pull(theta, change)
		w.Push(want, theta)
		wantNear(t, "Log", apply(t, space.Log, w.Space, w.point, w.next), want, 1e-10)
		if _, err := space.Distance(w.Space, w.point, w.point); err == nil {
			wantDistance(t, w.Space, w.point, w.next, w.Norm(theta), 1e-6)
		}
	})
}

func TestLogAtTheCutLocus(t *testing.T) {
	third := 2 * math.Pi / 3
	for _, c := range []struct {
		s        pointed
		theta    []float64
		distance float64 // 0 where there is no metric
	}{
		{atIdentity(space.SO(2), 2), []float64{0, -math.Pi, math.Pi, 0}, math.Pi * math.Sqrt2},
		{atIdentity(space.SO(3), 3), []float64{0, -0.6 * math.Pi, 0.8 * math.Pi, 0.6 * math.Pi, 0, 0, -0.8 * math.Pi, 0, 0}, math.Pi * math.Sqrt2},
		{atIdentity(space.SO(4), 4), []float64{0, 0, math.Pi, 0, 0, 0, 0, math.Pi, -math.Pi, 0, 0, 0, 0, -math.Pi, 0, 0}, 2 * math.Pi},
		{atIdentity(space.U(2), 2), []float64{0, math.Pi, 0, 0, 0, 0, 0, 0}, math.Pi},
		{atIdentity(space.SU(2), 2), []float64{0, 0, 0, math.Pi, 0, math.Pi, 0, 0}, math.Pi * math.Sqrt2},
		{atIdentity(space.SU(3), 3), []float64{1: third, 9: third, 17: -2 * third}, third * math.Sqrt(6)},
		{atIdentity(space.SE(2), 3), []float64{0, -math.Pi, 3, math.Pi, 0, 1, 0, 0, 0}, 0},
		{atEye(space.Grassmann(4, 2), 4, 2), []float64{4: math.Pi / 2, 7: 0.5}, math.Hypot(math.Pi/2, 0.5)},
		{atEye(space.ComplexGrassmann(4, 2), 4, 2), []float64{9: math.Pi / 2, 14: math.Pi / 2, 15: 0}, math.Pi / math.Sqrt2},
	} {
		for _, share := range []float64{1, 1 - 1e-13, 1 - 1e-8} {
			w, theta := newWalker(t, c.s), slices.Clone(c.theta)
			linalg.Scale(theta, share, theta)
			w.step(theta)
			for i, x := range w.point {
				if math.Abs(x) < 1e-15 {
					w.point[i] = 0
				}
			}
			log := apply(t, space.Log, w.Space, c.s.point, w.point)
			if end := apply(t, space.Exp, w.Space, c.s.point, log); c.distance == 0 {
				wantNear(t, "Exp of Log", end, w.point, 1e-14)
			} else if miss, err := space.Distance(w.Space, end, w.point); err != nil || miss > 1e-14 {
				t.Errorf("%v: Exp of Log misses by %g: %v", c.s, miss, err)
			} else {
				wantDistance(t, w.Space, c.s.point, w.point, share*c.distance, 1e-14)
			}
		}
	}
}

func TestPointsThatNoGeodesicJoins(t *testing.T) {
	eye, dst := []float64{1, 0, 0, 1}, make([]float64, 4)
	wantError(t, space.Log(dst, space.SL(2), eye, []float64{-2, 0, 0, -0.5}), "no geodesic")
	wantError(t, space.Log(dst, space.GL(2), eye, []float64{-1, 0, 0, 1}), "no geodesic")
	wantError(t, space.Log(dst, space.Involution(space.GL(2), inverseTranspose), eye, []float64{-1, 0, 0, -1}), "no geodesic")
	_, err := space.Distance(space.GL(2), eye, eye)
	wantError(t, err, "metric")
}

func TestDistanceBetweenGradedMatrices(t *testing.T) {
	wantDistance(t, space.SPD(2), []float64{1, 0, 0, 1}, []float64{1, 1e-16, 1e-16, 2e-32}, -math.Log(1e-32), 1e-14)
}
