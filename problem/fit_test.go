package problem_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/cartan/cartan/problem"
)

// guessed is growth with a guess for its rate. Settings add the aim.
const guessed = growth + "[find]\nguess = { a = 0.5 }\n"

func TestFindFromAGuess(t *testing.T) {
	const (
		thirds  = "output.times=[0.25, 0.5, 1];define.T=[0.25, 0.5, 1];"
		falling = "time=[0, 9];state.x.initial=[0, 'a'];state.x.rate=[x[1], -2];event.top={when='x[1]', stop=true};"
	)
	for name, c := range map[string]struct {
		settings string
		want     []float64
	}{
		"zero":                 {"find.zero=x - 2", []float64{math.Ln2}},
		"zeros that agree":     {"find.zero=[x - 2, x^2 - 4, log(x) - log(2)]", []float64{math.Ln2}},
		"the nearest of many":  {"find.guess.a=[0, 0];state.x.rate=sum(a) * x;find.zero=x - 4", []float64{math.Ln2, math.Ln2}},
		"with coarse steps":    {"solver={method='rk4', step=0.02};find.zero=[x - 2, a - log(2)]", []float64{math.Ln2}},
		"past a blow-up":       {"find.guess.a=0.1;state.x.initial=a;state.x.rate=x^2;find.zero=x - 99", []float64{0.99}},
		"at a stop":            {falling + "find.zero=t + x[0] - 6", []float64{4}},
		"with a counter":       {"event.tick={every=0.5, counter='k'};find.zero=x - k", []float64{math.Ln2}},
		"minimum":              {"find.minimize=x - 3 * a", []float64{math.Log(3)}},
		"minimum on a bound":   {"find.minimize=x - 3 * a;find.bounds.a=[0.5, 1]", []float64{1}},
		"from a maximum":       {"find.guess.a=0;find.bounds.a=[0, 4];find.minimize=cos(log(x))", []float64{math.Pi}},
		"from an endless rise": {"find.guess.a=0;find.bounds.a=[0, 9];state.x.rate=sqrt(a) * x;find.zero=log(x) - 2", []float64{4}},
		"a held entry":         {"find.guess.a=[1, 1];find.bounds.a=[[1, -9], [1, 9]];state.x.rate=sum(a) * x;find.minimize=(x - 1)^2", []float64{1, -1}},
		"data with a gap":      {thirds + "find.match.x=exp(2 * T) + [0, nan, 0]", []float64{2}},
		"complex data":         {thirds + "state.x.rate=1j * a * x;find.match.x=exp(2j * T)", []float64{2}},
		"a matrix of unknowns": {thirds + "find.guess.a=zeros(2, 2);state.x.initial=eye(2);state.x.rate=a @ x;find.match.x=[expm(T[i] * [[0, 1], [-2, -1]]) for i in range(3)]", []float64{0, 1, -2, -1}},
		"data on a grid": {thirds + "find.guess.a=[0, 0, 0];state.x.grid=[3];state.x.initial=[1, 2];state.x.rate=per_site(a) * x;" +
			"find.match.x=[outer(exp(T[i] * [1, 2, -1]), [1, 2]) for i in range(3)]", []float64{1, 2, -1}},
		"a guess that stops early": {falling + "output.times=[0.5, 1, 1.5];define.h=x[0];output.save=h;find.match.h=[1.75, 3, 3.75]", []float64{4}},
	} {
		r, err := solve(t, guessed, c.settings, problem.Options{})
		if err != nil || len(r.Notices) > 0 {
			t.Errorf("%s: %v %v", name, err, r)
			continue
		}
		near(t, name, r.Unknowns["a"].Data, c.want, 1e-7)
		if _, single := r.Found["a"]; single != (len(c.want) == 1) {
			t.Errorf("%s: Found is %v", name, r.Found)
		}
	}
}

// A straight line through 1 has the slope Σ w t d / Σ w t², with the variance 1 / Σ w t².
func TestUncertainty(t *testing.T) {
	const line = "time=[0, 3];output.times=[1, 2, 3];state.x.rate=a;find.match.x=[2, 4, 4];"
	for settings, want := range map[string][3]float64{
		"":                         {16. / 14, 5. / 7, math.Sqrt(5. / 7 / 2 / 14)},
		"find.sigma.x=2":           {16. / 14, 5. / 28, math.Sqrt(4. / 14)},
		"find.sigma.x=[1, 2, 3]":   {3.5 / 3, 1. / 6, math.Sqrt(1. / 3)},
		"find.match.x=[2, nan, 5]": {1.3, 0.1, 0.1},
	} {
		r := mustSolve(t, guessed, line+settings)
		near(t, settings, []float64{r.Found["a"], r.Objective, r.Uncertainty["a"].Data[0]}, want[:], 1e-9)
	}
	coarse := mustSolve(t, guessed, "solver={method='euler', step=0.125};output.times=[0.5, 1];find.match.x=1.125^[4, 8];find.sigma.x=1")
	near(t, "with Euler's steps", []float64{coarse.Found["a"], coarse.Uncertainty["a"].Data[0]}, []float64{1, 1 / math.Hypot(1.125*1.125*1.125/2, math.Pow(1.125, 7))}, 1e-3)
	for settings, notice := range map[string]string{
		"find.guess.b=1;state.x.rate=a * b":     "cannot tell a and b apart",
		"find.guess.a=[1, 1];state.x.rate=a[1]": "does not determine a[0]",
		"find.match.x=[nan, nan, 5]":            "no more numbers than",
	} {
		r := mustSolve(t, guessed, line+settings)
		if len(r.Notices) != 1 || !strings.Contains(r.Notices[0], notice) || !math.IsInf(r.Uncertainty["a"].Data[0], 1) {
			t.Errorf("%s: the uncertainty is %v, with the notices %q", settings, r.Uncertainty, r.Notices)
		}
	}
}

func TestSearchThatFailsKeepsItsBestValues(t *testing.T) {
	for settings, phrase := range map[string]string{
		"find.zero=(x - 2)^2 + 1e-6":                                  "found no zero",
		"find.zero=[x - 2, x - 2.00001]":                              "found no zero",
		"find.zero=x - 2 + 1e-3 * sign(x - 2);solver.tolerance=1e-6":  "found no zero",
		"find.zero=x - 9;find.bounds.a=[0, 1]":                        "Widen the bounds of a",
		"find.zero=x - 2;find.max_runs=2":                             "not converged in 2 runs",
		"find.zero=x":                                                 "levels off",
		"find.zero=log(-x)":                                           "is not a number",
		"find.minimize=-a;state.x.rate=0":                             "falls without end",
		"find.minimize=floor(a)":                                      "does not change",
		"find.minimize=-a + (a > 1)^2 * 1e9;find.bounds.a=[0, 2]":     "stalled",
		"find.minimize=-a;state.x.rate=a * x^2;solver.tolerance=1e-4": "the run fails",
		"output.times=[0.5, 1];find.match.x=[1.9, 2];event.full={when='x - 2', stop=true}": "before the data ends",
	} {
		r, err := solve(t, guessed, settings, problem.Options{})
		if !errors.Is(err, problem.ErrFailed) || !strings.Contains(err.Error(), phrase) || len(r.Found) > 0 || len(r.Unknowns["a"].Data) != 1 {
			t.Errorf("%s: got %v", settings, err)
		}
	}
}

func TestChaosIsNoAnswer(t *testing.T) {
	const lorenz = "time=[0, 40];solver.tolerance=1e-4;find.max_runs=60;state.x.initial=['a', 1, 1];define.u=x[0];output.save=u;" +
		"state.x.rate=[10 * (x[1] - x[0]), x[0] * (28 - x[2]) - x[1], x[0] * x[1] - 8 / 3 * x[2]];"
	for _, aim := range []string{"find.zero=u - 3", "find.minimize=u", "find.match.u=[nan, 3]"} {
		if _, err := solve(t, guessed, lorenz+aim, problem.Options{}); !errors.Is(err, problem.ErrFailed) {
			t.Errorf("%s: got %v", aim, err)
		}
	}
}

func TestMistakesInFind(t *testing.T) {
	for settings, phrase := range map[string]string{
		"":                                         "has no aim",
		"find.zero=x;find.minimize=x":              "two aims",
		"find.zero=x;find.between=[0, 1]":          "guess does not go with between",
		"find.zero=x;find.sigma.x=1":               "sigma belongs to match",
		"find.zero=x;find.bounds.b=[0, 1]":         "b has bounds, but no guess",
		"find.zero=x;find.bounds.a=[1, 2]":         "lies outside its bounds",
		"find.zero=x;find.bounds.a=[1, 0]":         "the bounds of a are 1 and 0",
		"find.zero=x;find.bounds.a=3":              "not a pair",
		"find.zero=x;find.bounds.a=[[0, 0], 1]":    "but a is",
		"find.zero=x;find.guess.a=1j":              "is complex",
		"find.zero=x;find.guess.a=nan":             "not finite",
		"find.zero=x;find.guess.x=1":               "name of a state",
		"find.zero=x == 1":                         "comparison",
		"find.zero=x;a=2":                          "find.guess.a",
		"find.zero=x;sweep.b=[1, 2]":               "either [sweep] or [find]",
		"find.zero=x;ensemble.runs=2":              "either [ensemble] or [find]",
		"find.zero=x;event.e={hazard=1}":           "cannot follow a hazard",
		"find.zero=x;state.x.rate=sqrt(-a)":        "rate of x",
		"find.minimize=[x, x]":                     "must be one number",
		"find.match.a=[1, 2]":                      "needs a saved name",
		"find.match.x=[1, 2, 3]":                   "a row for each of the 2 output times, but has 3",
		"find.match.x=1":                           "but has 1",
		"find.match.x=[[1, 2], [3, 4]]":            "has the shape 2×2",
		"find.match.x=[1, 2j]":                     "is complex",
		"find.match.x=[1, inf]":                    "infinite at t = 1",
		"find.match.x=[nan, nan]":                  "all nan",
		"find.match.x=[1, 2];find.sigma.x=[1, 0]":  "is 0 at t = 1",
		"find.match.x=[1, 2];find.sigma.x=ones(3)": "does not fit",
	} {
		_, err := solve(t, guessed, settings, problem.Options{})
		if _, mistake := errors.AsType[*problem.Error](err); !mistake || !strings.Contains(err.Error(), phrase) {
			t.Errorf("%s: got %v", settings, err)
		}
	}
}

func TestUserMayNameSomethingNan(t *testing.T) {
	near(t, "x", values(t, mustSolve(t, growth, "define.nan=0;state.x.rate=2 * nan"), "x").Data, []float64{1, 1}, 0)
}

// The values of these are exactly 0 well before their slopes are.
func TestMinimumWhoseValueHasLostItsDigits(t *testing.T) {
	for _, aim := range []string{"1 - cos(y - 1)", "log(1 + (y - 1)^2)", "1 - cos(y - 1)^2"} {
		for _, guess := range []string{"0.1", "0.7", "1.3", "1.02", "1.0003", "1.00001"} {
			text := "time = [0, 1]\n[state.y]\nspace = \"euclidean\"\ninitial = 0\nrate = \"a\"\n[output]\ntimes = [1]\n" +
				"[find]\nmax_runs = 100\nguess = { a = " + guess + " }\nminimize = \"" + aim + "\""
			y, err := mustSolve(t, text, "").Values("y")
			if err != nil || !(math.Abs(y.Data[0]-1) < 1e-10) {
				t.Errorf("%s from %s: got %v (%v)", aim, guess, y.Data, err)
			}
		}
	}
}
