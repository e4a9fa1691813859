package lanes_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/cartan/cartan/internal/geometry"
	"github.com/cartan/cartan/internal/geometry/lanes"
	"github.com/cartan/cartan/internal/kernel"
	"github.com/cartan/cartan/internal/numeric/linalg"
	"github.com/cartan/cartan/space"
)

// matrixCase starts at the first columns of the identity.
func matrixCase(s space.Space, rows, columns int, longest float64) laneCase {
	origin := make([]float64, s.Size())
	for j := range columns {
		origin[j*(columns+1)*s.Size()/(rows*columns)] = 1
	}
	return laneCase{geometry.Of(s).Horizontal, origin, longest}
}

func conjugate(dst, x []float64) {
	for i := range x {
		dst[i] = x[i] * float64(1-i%2*2)
	}
}

// mirrored is J·x·J for a 3×3 matrix, with J = diag(1, 1, −1).
func mirrored(dst, x []float64) {
	for i, sign := range []float64{1, 1, -1, 1, 1, -1, -1, -1, 1} {
		dst[i] = sign * x[i]
	}
}

func matrixCases() []laneCase {
	square := func(s space.Space, n int, longest float64) laneCase { return matrixCase(s, n, n, longest) }
	return []laneCase{
		square(space.SPD(4), 4, 5), square(space.SPD(7), 7, 5), square(space.HPD(1), 1, 30), square(space.HPD(2), 2, 4), square(space.HPD(5), 5, 5),
		square(space.U(1), 1, 20), square(space.U(2), 2, 4), square(space.U(6), 6, 4.2), square(space.SU(3), 3, 4.2),
		square(space.SO(2), 2, 20), square(space.SO(4), 4, 5.8), square(space.SO(5), 5, 5.8),
		square(space.SE(1), 2, 20), square(space.SE(2), 3, 8), square(space.WithScale(space.SE(3), 0.3), 4, 8), square(space.SE(4), 5, 5.8),
		square(space.GL(1), 1, 30), square(space.GL(3), 3, 4), square(space.ComplexGL(1), 1, 9), square(space.ComplexGL(2), 2, 4),
		square(space.SL(2), 2, 4), square(space.SL(5), 5, 4), square(space.ComplexSL(3), 3, 4),
		square(space.Sp(1), 2, 4), square(space.Sp(3), 6, 4), square(space.ComplexSp(2), 4, 4), square(space.Lorentz(1), 2, 4), square(space.Lorentz(3), 4, 4),
		square(space.Involution(space.U(3), conjugate), 3, 4), square(space.Involution(space.SO(3), mirrored), 3, 4), square(space.Involution(space.SL(3), mirrored), 3, 3),
		matrixCase(space.Grassmann(4, 1), 4, 1, 2.8), matrixCase(space.Grassmann(3, 2), 3, 2, 2), matrixCase(space.Grassmann(8, 4), 8, 4, 2),
		matrixCase(space.ComplexGrassmann(3, 1), 3, 1, 1.4), matrixCase(space.ComplexGrassmann(5, 2), 5, 2, 1.4), matrixCase(space.ComplexGrassmann(4, 3), 4, 3, 1.4),
	}
}

// checkTwoStages compares all that twoStages returns. A lane chart may bound the reach in its
// own way while that is too short to limit a step, or to reject one.
func checkTwoStages(t *testing.T, got, want [][]float64, tolerance float64) {
	t.Helper()
	const reach = 4
	for i := range got {
		gap := relativeGap(got[i], want[i])
		// A principal angle of 0 is the root of rounding.
		if i == reach && (gap < 1e-7 || got[i][0] <= 0.6 && want[i][0] <= max(got[i][0], 1.2/math.Pi)) {
			continue
		}
		if !(gap < tolerance) {
			t.Fatalf("result %d is off by %.2g: %v, want %v", i, gap, got[i], want[i])
		}
	}
}

func TestLaneChartsOfMatricesStepLikePlainOnes(t *testing.T) {
	for i, c := range matrixCases() {
		for _, terms := range []int{space.Exact, i % 4} {
			t.Run(fmt.Sprint(c.space, " terms ", terms), func(t *testing.T) {
				r := rand.New(rand.NewPCG(1, 2))
				run, y := twoStages(c.space, terms), c.origin
				for trial := range 40 {
					u, v, want := drawTwoStages(t, c.space, terms, y, c.longest*[]float64{1e-9, 0.01, r.Float64(), r.Float64(), 1}[trial%5], r)
					checkTwoStages(t, run(y, u, v), want, 5e-13)
					_, _, next := drawTwoStages(t, c.space, terms, c.origin, 1.2*r.Float64(), r)
					y = next[0]
				}
			})
		}
	}
}

func TestLaneChartsOfMatricesServeIllConditionedPoints(t *testing.T) {
	cosh, sinh := math.Cosh(6), math.Sinh(6)
	for _, c := range []struct {
		laneCase
		tolerance float64
	}{
		{laneCase{space.SPD(4), []float64{1e-12, 0, 0, 0, 0, 1, 0.5, 0, 0, 0.5, 1e9, 0, 0, 0, 0, 1e100}, 3}, 1e-12},
		{laneCase{space.HPD(2), []float64{1e-150, 0, 0.5, 0.5, 0.5, -0.5, 1e150, 0}, 1}, 1e-12},
		{laneCase{space.GL(2), []float64{0, 1e-100, 1e100, 3e99}, 1}, 1e-12},
		{laneCase{space.ComplexGL(1), []float64{1e250, -1e250}, 1}, 1e-12},
		{laneCase{space.SL(2), []float64{1e4, 1e4, 0, 1e-4}, 1}, 1e-12},
		{laneCase{space.Lorentz(2), []float64{1, 0, 0, 0, cosh, sinh, 0, sinh, cosh}, 1}, 1e-9},
		{laneCase{space.SE(2), []float64{0, -1, 1e12, 1, 0, 5, 0, 0, 1}, 1}, 1e-12},
	} {
		r := rand.New(rand.NewPCG(3, 4))
		run := twoStages(c.space, space.Exact)
		for range 30 {
			u, v, want := drawTwoStages(t, c.space, space.Exact, c.origin, c.longest, r)
			if got := run(c.origin, u, v); !(relativeGap(got[0], want[0]) < c.tolerance && relativeGap(got[5], want[5]) < 1e-12) {
				t.Fatalf("%v: from %v the results are %v, want %v", c.space, c.origin, got, want)
			}
		}
	}
}

func TestLaneChartsRefuseASingularCentre(t *testing.T) {
	for _, s := range []space.Space{space.GL(2), space.Embedded(space.GL(2))} {
		y := []float64{1, 1, 1, 1 + 1e-15}
		if got := twoStages(s, space.Exact)(y, y, y)[0]; linalg.Finite(got) {
			t.Errorf("a step from %v ends at %v", y, got)
		}
	}
}

func TestLaneChartsOfMatricesProjectLikePlainOnes(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 8))
	for _, c := range matrixCases() {
		chart := geometry.Of(c.space).LaneChart(space.Exact)
		project := compileLane(c.space, 1, func(in []lanes.Vec, unit kernel.Expr) []lanes.Vec {
			return []lanes.Vec{chart.Project(in[0], unit)}
		})
		for trial := range 100 {
			_, _, moved := drawTwoStages(t, c.space, space.Exact, c.origin, min(c.longest, 4)*r.Float64(), r)
			y := moved[0]
			for i := range y {
				y[i] += r.NormFloat64() * math.Pow(10, -float64(trial%17))
			}
			if trial == 0 {
				y[len(y)-1] = math.Inf(1)
			}
			from, got := slices.Clone(y), project(y)[0]
			if err := c.space.NewChart(space.Exact).Project(y); err != nil && linalg.Finite(got) {
				t.Errorf("%v: projected to %v, but %v", c.space, got, err)
			} else if gap := relativeGap(got, y); err == nil && !(gap < 1e-12) {
				t.Errorf("%v: the projection of %v is off by %.2g", c.space, from, gap)
			}
		}
	}
}

func TestProjectionCoordinatesTakeTangentPartsLikePlainOnes(t *testing.T) {
	for _, c := range slices.Concat(laneCases(), matrixCases()) {
		for _, s := range []space.Space{space.Embedded(c.space), geometry.Of(space.Embedded(c.space)).Tangential} {
			if geometry.Of(s).Intrinsic == nil {
				continue
			}
			r := rand.New(rand.NewPCG(9, 10))
			plain, chart := s.NewChart(space.Exact), geometry.Of(s).LaneChart(space.Exact)
			run := compileLane(s, 3, func(in []lanes.Vec, unit kernel.Expr) []lanes.Vec {
				frame := chart.Center(in[0], unit)
				_, memo, _ := chart.Exp(frame, in[1])
				return []lanes.Vec{chart.Lift(frame, in[2]), chart.Pull(frame, memo, in[2]), {chart.Norm2(frame, in[2]).Sqrt()}}
			})
			for range 5 {
				_, _, moved := drawTwoStages(t, c.space, space.Exact, c.origin, r.Float64(), r)
				y, theta, v, lifted, pulled := moved[0], make([]float64, s.Size()), make([]float64, s.Size()), make([]float64, s.Size()), make([]float64, s.Size())
				for i := range y {
					theta[i], v[i] = 0.01*r.NormFloat64(), r.NormFloat64()
				}
				if err := plain.Center(y); err != nil {
					t.Fatal(err)
				}
				plain.Pull(lifted, v)
				length := plain.Norm(v)
				plain.Exp(pulled, theta)
				plain.Pull(pulled, v)
				checkTwoStages(t, run(y, theta, v), [][]float64{lifted, pulled, {length}}, 1e-12)
			}
		}
	}
}
