package problem_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/cartan/cartan/problem"
)

// driven has a state x, and a state s that counts time unless a setting says otherwise.
const driven = `time = [0, 10]
[state.x]
space = "euclidean"
initial = 0
rate = 0
[state.s]
space = "euclidean"
initial = 0
rate = 1
[output]
samples = 2
`

var adaptive = []string{"solver.method=dop853;", "solver.method=bs3;", "solver.method=radau5;"}

func eventTimes(t *testing.T, r *problem.Result) (times []float64) {
	t.Helper()
	events, err := r.Events()
	if err != nil {
		t.Fatal(err)
	}
	for _, e := range events {
		times = append(times, e.T)
	}
	return times
}

func TestNoPulseIsSteppedOver(t *testing.T) {
	for settings, area := range map[string]float64{
		"state.x.rate=exp(-((s - 3.3) / 1e-3)^2) / 1e-3":                                             math.Sqrt(math.Pi),
		"state.x.rate=exp(-((s + 3.3) / 1e-3)^2) / 1e-3;time=[10, 0]":                                -math.Sqrt(math.Pi),
		"state.x.rate=(3.3 < s < 3.301) / 1e-3":                                                      1,
		"state.x.rate=sech((s[1] - 7) / 1e-3) / 2e-3;state.s.initial=[1, 0];state.s.rate=[-s[0], 2]": math.Pi / 4,
		// An event sets the time from which the pulse is counted.
		"state.x.rate=(1 < t - s < 1.001) / 1e-3;state.s.initial=99;state.s.rate=0;event.e.when=t - 2.3;event.e.set.s=t": 1,
		"state.x.rate=max(t - 3.3, 0) * exp(-max(t - 3.3, 0) / 1e-4) / 1e-8":                                             1,
		"state.x.rate=1e9 * ((t == 0) + (t == 5) + (t == 10)) + 0.1":                                                     1,
	} {
		for _, method := range adaptive {
			near(t, method+settings, values(t, mustSolve(t, driven, method+settings), "x").Data, []float64{0, area}, 1e-6)
		}
	}
}

func TestEventTimes(t *testing.T) {
	half := 1e-4 * math.Sqrt(math.Ln2)
	for settings, want := range map[string][]float64{
		"event.e.when=exp(-((t - 3.337) / 1e-4)^2) - 0.5": {3.337 - half, 3.337 + half},
		"event.e.when=(3.3371 < t < 3.3372) - 0.5":        {3.3371, 3.3372},
		// The function reaches zero and stays there.
		"event.e.when=min(x - 1, 0);state.x.rate=x + 1": {math.Ln2},
		// It starts at zero but for rounding, and leaves it slowly.
		"event.e.when=x - 0.3;state.x.initial=0.1 + 0.2;state.x.rate=-t":          nil,
		"event.e.when=x - 1000.3;state.x.initial=1000.1 + 0.2;state.x.rate=-1e-3": nil,
	} {
		for _, method := range adaptive {
			near(t, method+settings, eventTimes(t, mustSolve(t, driven, method+settings)), want, 1e-7)
		}
	}
}

func TestAnEventFunctionNeedsNoValueBeyondAStop(t *testing.T) {
	const emptying = "state.x.initial=1;state.x.rate=-1;event.e.when=sqrt(x) - 0.01;event.f.when=log(x) + 1;"
	for _, method := range append(adaptive, "solver.step=0.3;") {
		near(t, method, eventTimes(t, mustSolve(t, driven, method+emptying+"event.e.stop=true")), []float64{1 - 1/math.E, 0.9999}, 1e-12)
		if _, err := solve(t, driven, method+emptying, problem.Options{}); !strings.Contains(fmt.Sprint(err), "not a number") {
			t.Errorf("%s without the stop: %v", method, err)
		}
	}
}

func TestABurstAfterALongPauseIsNoPileUp(t *testing.T) {
	r := mustSolve(t, driven, "time=[0, 10000002.9];state.x.rate=t > 1e7;state.s.rate=0;event.e.when=x - 0.95^s;event.e.set.x=0;event.e.set.s=s + 1")
	near(t, "the burst", eventTimes(t, r), []float64{1e7 + 1, 1e7 + 1.95, 1e7 + 2.8525}, 1e-6)
}

func TestHopelessRunsFailPromptly(t *testing.T) {
	for settings, says := range map[string]string{
		"state.x.initial=1;state.x.rate=-sign(x)":                                                "switches back and forth",
		"state.x.initial=1;state.x.rate=-sign(x);solver.method=radau5":                           "switches back and forth",
		"state.x.initial=[3, 0];state.x.rate=[x[1], -x[0] - sign(x[1]) / 1.2];time=[0, 30]":      "switches back and forth",
		"state.x.initial=ones(64);state.x.rate=1e12 * (cos(t) - x)":                              "radau5",
		"state.x.space=sl;state.x.initial=eye(2);state.x.rate=[[0, 1], [1, 0]] @ x;time=[0, 60]": "rounding sets the step",
		"state.s.initial=1;state.s.rate=s^2;solver.method=radau5":                                "that s needs",
		// Each bounce lasts a millionth of the one before.
		"time=[0, 300];state.x.initial=1;state.x.rate=s;state.s.rate=-2;event.e.when=x;event.e.set.x=0;event.e.set.s=-1e-6 * s": "piles up",
	} {
		r, err := solve(t, driven, settings, problem.Options{})
		if r == nil || !strings.Contains(fmt.Sprint(err), says) || r.Stats.Steps > 1e5 {
			t.Errorf("%s: %v, with %+v", settings, err, r)
		}
	}
}

// The solution ends at t = 1/2.
func TestChatterAboutAPoleIsMentioned(t *testing.T) {
	for _, method := range []string{"dop853", "dopri5", "bs3"} {
		r, err := solve(t, driven, "time=[0, 1];state.x.initial=1;state.x.rate=-1 / x;solver.tolerance=1e-3;solver.method="+method, problem.Options{})
		if err == nil && !strings.Contains(fmt.Sprint(r.Notices), "pole") {
			t.Errorf("%s succeeds, with the notices %q", method, r.Notices)
		}
	}
}

func TestASwitchThatIsCrossedIsNoTrap(t *testing.T) {
	// A period takes 4√2, and max_steps is too few at the pace of a switch.
	r := mustSolve(t, driven, "time=[0, \"4000 * sqrt(2)\"];state.x.initial=[1, 0];state.x.rate=[x[1], -sign(x[0])];solver.max_steps=1e6")
	near(t, "the relay", values(t, r, "x").Data, []float64{1, 0, 1, 0}, 0.1)
}

// A step that changes s at all is too long for the jump in the rate of x.
func TestASlowStateCrossesASwitch(t *testing.T) {
	for _, method := range adaptive {
		r := mustSolve(t, driven, method+"state.s.initial=1;state.s.rate=1e-9 * s;state.x.rate=s > 1 + 5e-9;solver.max_steps=1e4")
		near(t, method, values(t, r, "x").Data, []float64{0, 5}, 1e-3)
	}
}

// Below zero this decay would blow up.
func TestRadauKeepsADecayFarBelowTheTolerancePositive(t *testing.T) {
	r := mustSolve(t, driven, "time=[0, 1e12];state.x.initial=1;state.x.rate=-x^2;state.s.rate=0;solver.method=radau5")
	near(t, "the decay", values(t, r, "x").Data, []float64{1, 1e-12}, 5e-13)
}

func TestVerifyCoversThePhaseAndTheBasis(t *testing.T) {
	const turning = "state.x.rate=[[0, 1, 2, 0], [-1, 0, 1, 3], [-2, -1, 0, 1], [0, -3, -1, 0]] @ x;solver.tolerance=1e-7;state.x.space="
	for _, settings := range []string{
		"projective;state.x.initial=[0.6, 0.8j, 0, 0]", "grassmann;state.x.initial=eye(4, 2)",
		"grassmann;state.x.initial=orth(eye(4, 2) + 1j * ones(4, 2) + 1j * eye(4, 2) @ diag([1, 0]));state.x.grid=[3]",
	} {
		r, err := solve(t, driven, turning+settings, problem.Options{Verify: true})
		if err != nil {
			t.Fatal(err)
		}
		if e := r.Errors["x"]; e < 1e-10 || e > 1e-5 || len(r.Notices) > 0 {
			t.Errorf("%s: an error of %g, with %v", settings, e, r.Notices)
		}
	}
}
