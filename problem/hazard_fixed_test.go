package problem_test

import (
	"fmt"
	"math"
	"testing"
)

const (
	// turning has x = (cos t², sin t², 0), and a hazard that is 0 whenever x passes its start.
	turning = "state.x.space=sphere;state.x.initial=[1, 0, 0];state.x.rate=cross([0, 0, 2 * t], x);event.click.hazard=4 * t * (1 - x[0]);"
	// growing has x = exp(t / 2).
	growing = "state.x.initial=1;state.x.rate=x / 2;event.click.hazard=x;"
	// threeEighths is a tableau of order 4 without an interpolant.
	threeEighths = `solver.method={ a = [[], ["1/3"], ["-1/3", 1], [1, -1, 1]], b = "[1, 3, 3, 1] / 8" };`
)

func TestAHazardOfTheStateCostsAFixedStepFewEvaluations(t *testing.T) {
	for _, solver := range []string{
		threeEighths, threeEighths + "ensemble.runs=20;", threeEighths + "ensemble.runs=20;state.x.diffusion=0.1;",
		"solver.method=midpoint;", "solver.method=midpoint;state.x.diffusion=0.1;", "solver.method=gauss4;",
		"solver.method=backward-euler;state.n.rate=1e5 * (x[0] - n);",
	} {
		settings := turning + solver + "solver.step=0.01;event.click.set=;"
		with, without := mustSolve(t, clicks, settings), mustSolve(t, clicks, settings+"event=")
		if len(eventTimes(t, with)) < 10 || 2*with.Stats.Evaluations > 3*without.Stats.Evaluations {
			t.Errorf("%s: %d evaluations with the event, and %d without", solver, with.Stats.Evaluations, without.Stats.Evaluations)
		}
	}
}

func TestAnOccurrenceHasTheOrderOfItsMethod(t *testing.T) {
	const stiff = "state.n.rate=1e5 * (x - n);state.n.initial=1;event.click.hazard=n;"
	for solver, order := range map[string]float64{
		threeEighths: 4, "solver.method=rk4;": 4, "solver.method=heun;": 2, "solver.method=midpoint;": 2, "solver.method=gauss4;": 4,
		"solver.method=gauss6;": 6, "solver.method=backward-euler;" + stiff: 1, "solver.method=midpoint;" + stiff: 2,
		threeEighths + "noise.xi.shape=1;state.n.rate=xi[0];": 3,
	} {
		worst := func(step float64) (worst float64) {
			settings := fmt.Sprintf("%s%ssolver.step=%v;solver.tolerance=1e-13;event.click.set=", growing, solver, step)
			times, exact := eventTimes(t, mustSolve(t, clicks, settings)), eventTimes(t, mustSolve(t, clicks, growing+"solver.tolerance=1e-13;event.click.set="))
			for i := range 5 {
				worst = max(worst, math.Abs(times[i]-exact[i]))
			}
			return worst
		}
		if coarse, fine := worst(0.4), worst(0.1); !(math.Log2(coarse/fine)/2 > order-0.4) {
			t.Errorf("%s: the errors %g and %g do not show the order %v", solver, coarse, fine, order)
		}
	}
}

// Five samples do for the short steps, and not for the long ones.
func TestFewerSamplesKeepTheTolerance(t *testing.T) {
	for _, step := range []string{"0.003", "0.05", "1"} {
		settings := "event.click.hazard=9 * (x / 2)^8 / 16;solver.method=heun;solver.tolerance=1e-11;solver.step=" + step
		wantDraws(t, settings, "click", eventTimes(t, mustSolve(t, clicks, settings)), 4, 1e-9, func(t float64) float64 { return math.Pow(t/2, 9) / 8 })
	}
}

// Each hazard is fine on the sphere, and negative or NaN a little off it.
func TestASketchOffTheSpaceSpoilsNoHazard(t *testing.T) {
	for _, extra := range []string{"1e5 * (dot(x, x) - 1 + 1e-14)", "sqrt(1e-14 - abs(dot(x, x) - 1))"} {
		for _, solver := range []string{threeEighths, "solver.method=gauss4;"} {
			settings := turning + solver + "solver.step=0.02;solver.tolerance=1e-6;event.other.hazard=" + extra
			times := eventTimes(t, mustSolve(t, clicks, settings))
			wantDraws(t, settings, "click", times, 4, 1e-5, func(t float64) float64 { return 2*t*t - 2*math.Sin(t*t) })
		}
	}
}

func TestSketchedHazardsKeepTheirBits(t *testing.T) {
	for _, solver := range []string{threeEighths, threeEighths + "state.x.diffusion=0.1;", "solver.method=heun;state.x.diffusion=0.1;", "solver.method=midpoint;"} {
		// The second hazard has some lanes leave the sketch.
		settings := turning + solver + "solver.step=0.05;event.other.hazard=1e-14 + 1e-3 * x[1]^2 + dot(x, x) - 1;ensemble.runs=20"
		want := occursAlikeEverywhere(t, settings)
		first := eventTimes(t, mustSolve(t, clicks, settings+";ensemble.runs=1"))
		near(t, "the first run", first, want[:len(first)], 0)
	}
	resumesToTheBit(t, clicks, growing+"solver.method=midpoint;solver.step=0.25;event.click.set=;output.times=[1, 2.5, 4]")
}
