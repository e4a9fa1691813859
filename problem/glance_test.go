package problem_test

import (
	"math"
	"testing"
)

// circling has y = (cos t, −sin t), and takes fixed steps.
const circling = `time = [0, 20]
[state.y]
space = "euclidean"
initial = [1, 0]
rate = "[y[1], -y[0]]"
[solver]
step = 0.05
[output]
samples = 2
`

const (
	kutta      = `solver.method={a = [[0, 0, 0], [0.5, 0, 0], [-1, 2, 0]], b = ["1/6", "2/3", "1/6"]};`
	circleGrid = "time=[0, 2];state.y.grid=[30000];state.y.periodic=true;state.y.rate=[shift(y, 1)[1], -y[0]];define.mean=average(y);output.save=['mean'];"
)

func TestAnEventCostsAFixedStepFewEvaluations(t *testing.T) {
	const noisy = "noise.xi.shape=2;state.y.rate=[y[1], -y[0]] + 0.01 * xi;"
	explicit := []string{"solver.method=heun;", "solver.method=rk4;", kutta}
	all := append(explicit, "solver.method=midpoint;", "solver.method=gauss4;", "solver.method=radau5;")
	for _, c := range []struct {
		settings, when string
		methods        []string
	}{
		{"", "y[0]", all}, {"", "erf(y[0])", all}, {noisy, "y[0]", all[:4]},
		{noisy + "ensemble.runs=40;", "y[0]^2 - 0.5", explicit}, {circleGrid, "mean[0]", explicit},
	} {
		for _, method := range c.methods {
			without := mustSolve(t, circling, c.settings+method).Stats.Evaluations
			r := mustSolve(t, circling, c.settings+method+"event.e.when="+c.when)
			if with := r.Stats.Evaluations; len(eventTimes(t, r)) == 0 || 2*with > 3*without {
				t.Errorf("%s%s%s: %d evaluations with the event, and %d without", c.settings, method, c.when, with, without)
			}
		}
	}
}

func TestAFixedStepHidesNoCrossing(t *testing.T) {
	const line = "time=[0, 2];state.y.rate=[0, 1];solver.step=0.5;event.e.when="
	for settings, want := range map[string][]float64{
		line + "(y[1] - 1.1) * (y[1] - 1.2) * (y[1] - 1.3) * (y[1] - 1.4)": {1.1, 1.2, 1.3, 1.4},
		line + "exp(-((y[1] - 1.1) / 1e-6)^2) - exp(-1)":                   {1.1 - 1e-6, 1.1 + 1e-6},
		line + "cos(8 * pi * t) * (t > 1.5) + 0.5":                         {19.0 / 12, 20.0 / 12, 22.0 / 12, 23.0 / 12},
		line + "1 / (y[1] - 1.1) / (y[1] - 1.2)":                           {1.1, 1.2},
		line + "erf(y[1] - 1.1)":                                           {1.1},
		// The state itself rises past the level and falls back within one step.
		line + "y[1] - 1.56;state.y.rate=[0, 2.5 - 2 * t]": {1.2, 1.3},
	} {
		for _, method := range []string{"solver.method=heun;", "solver.method=rk4;", kutta, "solver.method=gauss4;"} {
			near(t, method+settings, eventTimes(t, mustSolve(t, circling, method+settings)), want, 1e-12)
		}
	}
	const grazing = "solver.method=rk4;solver.step=0.04;time=[0, 3.2];event.e.when=mean[0] + cos(0.01)"
	near(t, "on tiles", eventTimes(t, mustSolve(t, circling, circleGrid+grazing)), []float64{math.Pi - 0.01, math.Pi + 0.01}, 1e-5)
}

func TestGlancedStepsResumeToTheBit(t *testing.T) {
	resumesToTheBit(t, heldInput, kutta+"solver.step=0.1;state.x.rate=3 * cos(3 * t) + n / 10;event.turn.when=x - 0.5;event.turn.set.n=-n")
}

func TestACrossingLiesOnTheMethodsOwnSolution(t *testing.T) {
	for _, method := range []string{kutta, "solver.method=midpoint;", "solver.method=gauss6;"} {
		events, err := mustSolve(t, circling, method+"event.e.when=y[0] - 0.3").Events()
		if err != nil || len(events) != 6 {
			t.Fatal(method, len(events), err)
		}
		for _, e := range events {
			near(t, method, e.Values["y"].Data[:1], []float64{0.3}, 1e-14)
		}
	}
}
