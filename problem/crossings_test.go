package problem_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/cartan/cartan/problem"
)

var everyMethod = append(slices.Clip(adaptive), "solver.method=dopri5;", "solver.method=rk4;solver.step=0.37;", "solver.method=gauss4;solver.step=0.37;")

// switched is driven with a third state, which only events change.
const switched = driven + `[state.g]
space = "euclidean"
initial = 1
rate = 0
`

// gliding moves x from 0 to 10 as t does, but so that it is no clock.
const gliding = "state.x.rate=s;state.s.initial=1;state.s.rate=0 * x;"

func TestNoPeakInTheStateHidesACrossing(t *testing.T) {
	const c, w = 6.337, 1e-5
	for when, half := range map[string]float64{
		"1 - interp(x, [0, c - 2 * w, c, c + 2 * w, 10], [0, 0, 2, 0, 0])":                  w,
		"1 - interp(x, [0, c - 2 * w, c, c + 2 * w, 10], [0, 0, 2 * s, 0, 0])":              w,
		"1 - interp(x, [0, c - w, c + w, 10], [0, 2, 0, 0], kind='previous')":               w,
		"exp(-((x - c) / w)^2) - 0.5":                                                       w * math.Sqrt(math.Ln2),
		"1 / (1 + ((x - c) / w)^2) - 0.5":                                                   w,
		"1 / cosh((x - c) / w) - 0.5":                                                       w * math.Acosh(2),
		"tanh((x - c + w) / w * 99) - tanh((x - c - w) / w * 99) - 1":                       w,
		"norm([x - c, 0.6 * w * s]) - w":                                                    0.8 * w,
		"min(abs(x - c) - w, 1e-3)":                                                         w,
		"max(1 - abs(x - c) / w, -0.1)":                                                     w,
		"where(c - w < x < c + w, -1, 1 + x)":                                               w,
		"floor((x - c + w) / 99) - floor((x - c - w) / 99) - 0.5":                           w,
		"0.5 - (mod(x - c + w, 20) < 2 * w)":                                                w,
		"max(cos((x - c) / 9), 0)^1e8 - 0.5":                                                9 * math.Acos(math.Pow(0.5, 1e-8)),
		"(1 - ((x - c) / 7)^2)^1000 - 0.999":                                                7 * math.Sqrt(1-math.Pow(0.999, 1e-3)),
		"sum(exp(-((x - c - 20 * linspace(0, 199, 200)) / w)^2)) - 0.5":                     w * math.Sqrt(math.Ln2),
		"min(min(abs(x * ones(200) - c - 20 * linspace(0, 199, 200))) - w, 1e-3)":           w,
		"exp(-((det(expm(diag([log(x + 1), 0, 0, 0, 0]))) - 1 - c) / w)^2) - 0.5 + 0 * t^2": w * math.Sqrt(math.Ln2),
	} {
		settings := fmt.Sprintf("%sdefine.c=%g;define.w=%g;event.e.when=%s;", gliding, c, w, when)
		for _, method := range everyMethod {
			near(t, method+when, eventTimes(t, mustSolve(t, switched, method+settings)), []float64{c - half, c + half}, 1e-9)
		}
		near(t, "backward "+when, eventTimes(t, mustSolve(t, switched, settings+"time=[10, 0];state.x.initial=10")), []float64{c + half, c - half}, 1e-9)
	}
}

func TestAPeakIsFoundInEachMemberAndAtEachSite(t *testing.T) {
	var want []float64
	for member := range 40 {
		want = append(want, 1+0.2*float64(member)-1e-6)
	}
	r := mustSolve(t, switched, gliding+"sweep.c=linspace(1, 8.8, 40);event.e.when=1 / (1 + ((x - c) / 1e-6)^2) - 0.5;event.e.stop=true")
	near(t, "the sweep", eventTimes(t, r), want, 1e-9)
	r = mustSolve(t, switched, gliding+"state.s.rate=0;state.x.grid=[3];state.x.initial=per_site([0, -1, -2]);event.e.when=average(exp(-((x - 5) / 1e-6)^2)) - 0.1;event.e.direction=up")
	near(t, "the grid", eventTimes(t, r), []float64{5, 6, 7}, 1e-5)
}

func TestEveryRidgeOfALongTableIsFound(t *testing.T) {
	var want []float64
	for k := 77.0; k < 20000; k += 3001 {
		want = append(want, k/2000)
	}
	for _, kind := range []string{"linear", "previous", "cubic"} {
		r := mustSolve(t, switched, gliding+"define.k=linspace(0, 20000, 20001);event.e.direction=up;"+
			"event.e.when=interp(x, k / 2000, 0.1 * sin(k) + (abs(mod(k, 3001) - 77) < 0.5), kind='"+kind+"') - 0.5")
		if near(t, kind, eventTimes(t, r), want, 1.0/2000); len(r.Notices) > 0 {
			t.Errorf("%s: %q", kind, r.Notices)
		}
	}
}

func TestAFunctionThatJumpsFiresEachTime(t *testing.T) {
	for _, when := range []string{"sign(sin(pi * u))", "mod(floor(u), 2) - 0.3", "where(sin(pi * u) > 0, 5 + u, -1e-3)", "1e-9 * sign(sin(pi * u))"} {
		for _, u := range []string{"t", "x"} {
			for _, set := range []string{"", "event.e.set.g=g + 1;"} {
				settings := gliding + "define.u=" + u + ";event.e.when=" + when + ";" + set
				want := []float64{1, 2, 3, 4, 5, 6, 7, 8, 9}
				for _, method := range everyMethod {
					near(t, method+settings, eventTimes(t, mustSolve(t, switched, method+settings+"time=[0.5, 9.25];state.x.initial=0.5")), want, 1e-9)
				}
				slices.Reverse(want)
				near(t, "backward "+settings, eventTimes(t, mustSolve(t, switched, settings+"time=[9.25, 0.5];state.x.initial=9.25")), want, 1e-9)
			}
		}
	}
}

func TestAnEventAtTheEdgeOfTheRatesDomainHappens(t *testing.T) {
	for _, tank := range []string{
		"state.x.initial=4;state.x.rate=-sqrt(x);event.e.when=x;",
		"state.x.initial=-3;state.x.rate=sqrt(1 - x);event.e.when=x - 1;event.e.direction=up;",
		"state.x.initial=1004;state.x.rate=-sqrt(x - 1000);event.e.when=1000 - x;",
		"state.x.initial=1;state.x.rate=-x^0.25 / 3;event.e.when=x;",
		"state.x.initial=16;state.x.rate=-4 + 0 * x^1.5 - 1e-9 * sqrt(x);event.e.when=x;",
	} {
		for _, method := range append(slices.Clip(adaptive), "solver.method=dopri5;", "solver.method=rk4;solver.step=0.013;", "solver.method=gauss4;solver.step=0.013;") {
			for from, time := range map[float64]string{0: "time=[0, 10];", 1.7e9: "time=[1.7e9, 1700000010];", 1: "time=[1, 11];sweep.k=[1, 2, 3];"} {
				got := eventTimes(t, mustSolve(t, switched, method+tank+time+"event.e.stop=true;solver.max_steps=2000"))
				near(t, method+tank+time, got, slices.Repeat([]float64{from + 4}, max(1, len(got))), 0.02)
			}
		}
	}
	for _, method := range append(slices.Clip(adaptive), "solver.method=rk4;solver.step=0.013;") {
		refilled := mustSolve(t, switched, method+"time=[0, -10];state.x.initial=4;state.x.rate=sqrt(x);event.e.when=x;event.e.set.x=4")
		near(t, method+" refilled", eventTimes(t, refilled), []float64{-4, -8}, 0.02)
		for _, event := range []string{"event.e.when=x", "event.e.when=x + 1e-3;event.e.stop=true"} {
			if r, err := solve(t, switched, method+"state.x.initial=4;state.x.rate=-1 - sqrt(x);"+event, problem.Options{}); err == nil {
				t.Errorf("%s%s goes on beyond the edge, with the events %v", method, event, eventTimes(t, r))
			}
		}
	}
}

// bouncing drops a ball onto a floor that rises and falls, and is a wave along the ball's way.
const bouncing = `[define]
phase = "3 * (t - start) * swing + 2 * p * wave"
floor = "level + size * 0.05 * (swing + wave) * sin(phase)"
lift = "size * 0.05 * (swing + wave) * cos(phase) * (3 * swing + 2 * wave)"
[state.p]
space = "euclidean"
initial = 0
rate = 1
[state.h]
space = "euclidean"
initial = "level + size"
rate = "v"
[state.v]
space = "euclidean"
initial = 0
rate = "-9.81 * size"
[event.floor]
when = "h - floor"
set = { v = "lift - e * (v - lift)" }
[output]
samples = 2
`

func TestNoBallFallsThroughItsFloor(t *testing.T) {
	random := rand.New(rand.NewPCG(12, 1))
	pick := func(from ...float64) float64 { return from[random.IntN(len(from))] }
	for range 150 {
		size, start, e := pick(1, 1, 1e-9, 1e7), pick(0, 0, -5, 1e4, 1.7e9), pick(0, 1e-12, 1e-6, 1e-3, 0.02, 0.3, 0.8, 0.97)
		settings := fmt.Sprintf("define.size=%g;define.level=%g;define.start=%g;define.e=%g;define.swing=%g;define.wave=%g;time=[%g, %g];",
			size, size*pick(0, 0, 1, -7.3, 1e4, 1e8, 1e12), start, e, pick(0, 0, 1), pick(0, 0, 1), start, start+pick(200, -200))
		if method := random.IntN(len(everyMethod) + 1); method < len(everyMethod) {
			if settings += everyMethod[method]; method < 4 {
				settings += fmt.Sprintf("solver.tolerance=%g;", pick(1e-3, 1e-6, 1e-11))
			}
		} else {
			settings += "sweep.k=[1, 2, 3];"
		}
		if pick(0, 1) == 0 {
			settings += "event.floor.direction=down;"
		}
		if pick(0, 0, 1) == 1 {
			settings += "event.tick.every=0.1;event.tick.set.p=p;event.tick.record=false;"
		}
		if r, err := solve(t, bouncing, settings, problem.Options{}); !strings.Contains(fmt.Sprint(err), "piles up") {
			t.Errorf("%s: %v, at %v", settings, err, values(t, r, "h").Data)
		}
	}
}

func TestTheRemediesForAPileUpWork(t *testing.T) {
	for _, e := range []string{"0", "1e-6", "0.8"} {
		ball := "time=[0, 10];define.size=1;define.level=1e4;define.start=0;define.swing=0;define.wave=0;define.e=" + e + ";"
		if got := eventTimes(t, mustSolve(t, bouncing, ball+"time=[0, 0.45]")); len(got) > 0 {
			t.Errorf("restitution %s: events at %v", e, got)
		}
		events, err := mustSolve(t, bouncing, ball+"event.floor.stop=abs(v) < 0.01").Events()
		if err != nil || events[len(events)-1].T > 4.07 {
			t.Errorf("restitution %s: the run stops at %v (%v)", e, events, err)
		}
	}
	r := mustSolve(t, switched, "state.x.initial=1;state.x.rate=s;state.s.rate=-2;event.e.when=x;event.e.set.s=0;event.e.set.x=-1e-9")
	near(t, "the second fall", values(t, r, "x").Data, []float64{1, -81}, 1e-8)
}

func TestJumpsAtZeroThatDoNotPileUp(t *testing.T) {
	const falling = "state.x.initial=1;state.x.rate=s;state.s.rate=-2 * g;event.e.when=x;"
	for settings, want := range map[string]float64{
		"event.e.set.s=s / 2":                                      -90,
		"event.e.set.s=1e-4 * s":                                   -81.0018,
		"event.e.set.g=2":                                          -180,
		"event.e.set.s=-s":                                         1,
		"event.e.set.s=-s;event.e.when=sign(x)":                    1,
		"event.e.set.s=0;event.e.set.g=0":                          0,
		"event.e.set.s=-s / 2 * (s < -0.1);event.e.set.g=s < -0.1": 0,
		// The ball rests until a trapdoor opens, by an event, by the time or by another state.
		"event.e.set.s=0;event.e.set.g=0;event.door.at=[2];event.door.set.g=1":                -64,
		"event.e.set.s=0;event.e.set.g=0;state.s.rate=-2 * (g + (t > 2))":                     -64,
		"event.e.set.s=0;event.e.set.g=0;state.s.rate=-2 * g - 6 * max(t - 2 + 1e-99 * x, 0)": -512,
	} {
		for _, method := range adaptive {
			near(t, method+settings, values(t, mustSolve(t, switched, method+falling+settings), "x").Data, []float64{1, want}, 1e-5)
		}
	}
}

func TestASearchThatGivesUpSaysSo(t *testing.T) {
	const burst = gliding + "event.e.when=where(abs(x - 6.3) < 4e-6, sin(pi * 2.5e8 * (x - 6.3)), 1);event.e.direction=down;"
	if r := mustSolve(t, switched, burst); !strings.Contains(fmt.Sprint(r.Notices), "max_step") {
		t.Errorf("%d crossings, with the notices %q", len(eventTimes(t, r)), r.Notices)
	}
	if r := mustSolve(t, switched, burst+"solver.max_step=1e-3"); len(eventTimes(t, r)) != 1000 || len(r.Notices) > 0 {
		t.Errorf("with the remedy: %d crossings, and the notices %q", len(eventTimes(t, r)), r.Notices)
	}
}
