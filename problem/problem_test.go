package problem_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cartan/cartan/problem"
)

const growth = `time = [0, 1]
[define]
a = 1
[state.x]
space = "euclidean"
initial = 1
rate = "a * x"
[output]
samples = 2
`

// solve runs a file with settings that are separated by semicolons.
func solve(t *testing.T, text, settings string, options problem.Options) (*problem.Result, error) {
	t.Helper()
	p, err := problem.Parse("f", []byte(text), strings.FieldsFunc(settings, func(r rune) bool { return r == ';' })...)
	if err != nil {
		return nil, err
	}
	r, err := p.Run(t.Context(), options)
	t.Cleanup(func() {
		if err := r.Close(); err != nil {
			t.Error(err)
		}
	})
	return r, err
}

func mustSolve(t *testing.T, text, settings string) *problem.Result {
	t.Helper()
	r, err := solve(t, text, settings, problem.Options{})
	if err != nil {
		t.Fatalf("%s: %v", settings, err)
	}
	return r
}

func values(t *testing.T, r *problem.Result, name string) problem.Array {
	t.Helper()
	a, err := r.Values(name)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func near(t *testing.T, what string, got, want []float64, within float64) {
	t.Helper()
	agree := func(a, b float64) bool { return math.Abs(a-b) <= within || math.IsNaN(a) && math.IsNaN(b) }
	if !slices.EqualFunc(got, want, agree) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func TestOutputTimes(t *testing.T) {
	for settings, want := range map[string][]float64{
		"time=[0, 0.3];output.every=0.1":          {0, 0.1, 0.2, 0.3},
		"time=[0, 2.1];output.every=0.7":          {0, 0.7, 1.4, 2.1},
		"output.every=0.4":                        {0, 0.4, 0.8, 1},
		"output.every=5":                          {0, 1},
		"time=[1, 0];output.every=0.75":           {1, 0.25, 0},
		"time=[1, 0];output.every=-0.75":          {1, 0.25, 0},
		"time=[2, 2];output.every=1":              {2},
		"time=[2, 2];output.samples=3":            {2, 2, 2},
		"time=[0, 0.3];output.times=[0.1, 3*0.1]": {0.1, 0.3},
		"output.times=0.5":                        {0.5},
		"output.samples=0.3/0.1":                  {0, 0.5, 1},
	} {
		r := mustSolve(t, growth, settings)
		near(t, settings, r.Times(), want, 0)
	}
}

func TestEverySpaceTakesItsShapes(t *testing.T) {
	// Each state follows a geodesic from the simplest point, and ends where a formula says.
	const skew, spin = "hat([0, 0, 1])", "[[0, 1j], [1j, 0]]"
	for _, c := range []struct{ space, initial, rate, end string }{
		{"euclidean", "eye(2, 3)", "1j * x", "exp(1j) * eye(2, 3)"},
		{"sphere", "[1, 0]", "[-x[1], x[0]]", "[cos(1), sin(1)]"},
		{"sphere", "1", "1j * x", "exp(1j)"},
		{"projective", "[1, 0]", "[-x[1], x[0]]", "[cos(1), sin(1)]"},
		{"projective", "[1, 0]", spin + " @ x", "[cos(1), 1j * sin(1)]"},
		{"hyperbolic", "[0, 1]", "[x[1], x[0]]", "[sinh(1), cosh(1)]"},
		{"Poincare_Ball", "[0, 0, 0]", "[1 - x[0]^2, 0, 0]", "[tanh(1), 0, 0]"},
		{"poincare-ball", "0", "1j * (1 + x^2)", "1j * tanh(1)"},
		{"half-space", "[0, 1]", "x", "[0, exp(1)]"},
		{"half-space", "1j", "x", "1j * exp(1)"},
		{"spd", "1", "x", "exp(1)"},
		{"spd", "[[2, 1j], [-1j, 2]]", "x", "exp(1) * [[2, 1j], [-1j, 2]]"},
		{"grassmann", "[1, 0, 0]", skew + " @ x", "[cos(1), sin(1), 0]"},
		{"grassmann", "eye(2, 1)", spin + " @ x", "[[cos(1)], [1j * sin(1)]]"},
		{"so", "eye(3)", skew + " @ x", "expm(" + skew + ")"},
		{"su", "eye(3)", skew + " @ x", "expm(" + skew + ")"},
		{"u", "eye(2)", "1j * x", "exp(1j) * eye(2)"},
		{"se", "eye(3)", "[[0, 0, 2], [0, 0, 0], [0, 0, 0]]", "[[1, 0, 2], [0, 1, 0], [0, 0, 1]]"},
		{"sl", "eye(2)", "diag([1, -1]) @ x", "diag(exp([1, -1]))"},
		{"sl", "eye(2)", spin + " @ x", "expm(" + spin + ")"},
		{"gl", "-eye(2)", "x", "-exp(1) * eye(2)"},
		{"gl", "eye(2)", "(1 + 1j) * x", "exp(1 + 1j) * eye(2)"},
		{"sp", "eye(4)", "diag([1, 2, -1, -2]) @ x", "diag(exp([1, 2, -1, -2]))"},
		{"sp", "eye(2)", spin + " @ x", "expm(" + spin + ")"},
		{"lorentz", "eye(2)", "[[0, 1], [1, 0]] @ x", "[[cosh(1), sinh(1)], [sinh(1), cosh(1)]]"},
	} {
		r := mustSolve(t, growth, fmt.Sprintf(`state.x.space=%s;state.x.initial="%s";state.x.rate="%s";define.miss=sum(abs(x - (%s)));output.save=miss`,
			c.space, c.initial, c.rate, c.end))
		near(t, c.space+" from "+c.initial, values(t, r, "miss").Data[1:], []float64{0}, 1e-7)
	}
}

func TestMistakesArePlaced(t *testing.T) {
	const space, initial, rate, last = `"euclidean"`, "initial = 1", `"a * x"`, "samples = 2"
	onSphere := func(start, rate string) string {
		return fmt.Sprintf("\"sphere\"\ninitial = %s\nrate = %q", start, rate)
	}
	const state = space + "\n" + initial + "\nrate = " + rate
	for _, c := range []struct{ old, typed, place, phrase string }{
		{rate, `"a * y"`, "7:13", "y"},
		{rate, "\"\"\"\n  a *\n  sinn(x)\"\"\"", "9:3", "sin"},
		{initial, `initial = [1, "2 * b"]`, "6:20", "b"},
		{rate, `"sqrt(-x)"`, "7:8", "finite"},
		{space, `"SO(3)"`, "5:9", `space = "so"`},
		{space, `"shpere"`, "5:9", "Did you mean sphere?"},
		{space, `"sphere"`, "6:11", "a vector of two or more"},
		{space, space + "\nradius = 2", "6:10", "only a sphere"},
		{space, space + "\nscale = -2", "6:9", "the scale of x is -2"},
		{space, space + "\ngrid = [2.5]", "6:9", "whole number"},
		{space, space + "\ngrid = [2, 2]\nperiodic = [true]", "7:12", "2 axes"},
		{state, onSphere("[1, 1]", "0 * x"), "6:11", "normalize"},
		{state, onSphere("[1, 0]", "x"), "7:8", "project = true"},
		{state, strings.Replace(onSphere("[0, 1]", "1j * x"), "sphere", "hyperbolic", 1), "5:9", "real space"},
		{"[0, 1]", "1", "1:8", "[0, 10]"},
		{"[0, 1]", "[0, inf]", "1:12", "finite"},
		{last, "samples = 1e13", "9:11", "limit"},
		{last, "samples = 1", "9:11", "both ends"},
		{last, "every = 1e-300", "9:9", "limit"},
		{last, "times = [0, 2]", "9:13", "outside"},
		{last, "times = [1, 0.5]", "9:13", "order"},
		{last, "samples = 1e9\n[sweep]\na = 'arange(1e4)'", "9:11", "limit"},
		{last, "[sweep]\na = []", "10:5", "empty"},
		{last, "[sweep]\na = 'arange(1e5)'\nb = 'arange(1e5)'", "11:5", "limit"},
		{last, "[solver]\nmethod = 'rk4'", "10:10", "step"},
		{last, "[solver]\nmethod = 'ode45'", "10:10", "dopri5"},
		{last, "[solver]\nmethod = 'rk4'\nstep = 0", "11:8", "the step is 0"},
		{last, "[solver]\nmax_step = 1\ntolerance = 1e-20", "11:13", "1e-16"},
		{last, "[solver]\nstep = 1\nmethod = { a = [[0]], b = [0.5] }", "11:10", "sum to 0.5"},
		{last, "[event.e]\nwhen = 'x > 2'", "10:8", "x - 1"},
		{last, "[event.e]\nwhen = '[x, x]'", "10:8", "one number"},
		{last, "[find]\nname = 'a'\nbetween = [1, 1]\nzero = 'x'", "11:11", "same"},
	} {
		_, err := solve(t, strings.Replace(growth, c.old, c.typed, 1), "", problem.Options{})
		e, ok := errors.AsType[*problem.Error](err)
		if !ok || fmt.Sprintf("%d:%d", e.Line, e.Column) != c.place || !strings.Contains(e.Message+" "+e.Remedy, c.phrase) {
			t.Errorf("%s: want %s and %q, got\n%v", c.typed, c.place, c.phrase, err)
		}
	}
}

func TestSweptSettings(t *testing.T) {
	r := mustSolve(t, growth, "sweep.a=[1, 2];sweep.h=[1, 0.5];solver.method=euler;solver.step=h")
	x := values(t, r, "x")
	near(t, "Euler's steps", x.Data, []float64{1, 2, 1, 2.25, 1, 3, 1, 4}, 1e-15)
	if a, _ := r.Swept("a"); !slices.Equal(x.Shape, []int{4, 2}) || !slices.Equal(a.Data, []float64{1, 1, 2, 2}) {
		t.Errorf("the shape is %v, and a is %v", x.Shape, a.Data)
	}
	if _, err := r.Swept("x"); err == nil || !strings.Contains(err.Error(), "x was not swept") {
		t.Errorf("a name that is not swept gives %v", err)
	}

	r = mustSolve(t, turn, "sweep.R=[0.5, 6e6];state.y.radius=R;state.y.initial=[R, 0, 0];define.north=y[1] / R;output.save=north;output.samples=2")
	near(t, "radii", values(t, r, "north").Data, []float64{0, 1, 0, 1}, 1e-9)
}

func TestBadStartFailsOneMemberAlone(t *testing.T) {
	r, err := solve(t, growth, "sweep.s=[-1, 1];state.x.scale=s", problem.Options{})
	if !errors.Is(err, problem.ErrFailed) {
		t.Fatalf("got %v", err)
	}
	near(t, "x", values(t, r, "x").Data, []float64{math.NaN(), math.NaN(), 1, math.E}, 1e-8)
	if failures, err := r.Failures(); err != nil || len(failures) != 1 || !strings.Contains(failures[0].Message, "scale of x") {
		t.Errorf("the failures are %v (%v)", failures, err)
	}

	_, err = solve(t, growth, "sweep.s=[-1, -2];state.x.scale=s", problem.Options{})
	if _, ok := errors.AsType[*problem.Error](err); !ok {
		t.Errorf("a sweep of which no member starts gives %v", err)
	}
}

func TestGridAxesComeBeforeTheValuesOwn(t *testing.T) {
	r := mustSolve(t, growth, "state.x.grid=[2, 3];state.x.initial=site;output.times=0")
	x := values(t, r, "x")
	near(t, "sites", x.Data, []float64{0, 0, 0, 1, 0, 2, 1, 0, 1, 1, 1, 2}, 0)
	if !slices.Equal(x.Shape, []int{1, 2, 3, 2}) {
		t.Errorf("the shape is %v", x.Shape)
	}
}

func TestFind(t *testing.T) {
	const search = "find.name=a;find.between=[-1, 2];"
	r := mustSolve(t, growth, search+"find.zero=x - 2")
	near(t, "found", []float64{r.Found["a"], values(t, r, "x").Data[1]}, []float64{math.Ln2, 2}, 1e-9)

	r = mustSolve(t, growth, search+"find.between=[0.8, 3];event.e.when=x - 2;event.e.stop=true;find.zero=t - 0.5")
	near(t, "found at a stop", []float64{r.Found["a"]}, []float64{2 * math.Ln2}, 1e-8)

	for settings, phrase := range map[string]string{
		"find.zero=x":                        "same sign",
		"find.zero=1 / (x - 2)":              "through infinity",
		"find.zero=sqrt(x - 2) - 1":          "not a number",
		"find.zero=x - 2;state.x.rate=a*x^2": "the run for a = 2 failed",
	} {
		r, err := solve(t, growth, search+settings, problem.Options{})
		if !errors.Is(err, problem.ErrFailed) || !strings.Contains(err.Error(), phrase) || len(r.Found) > 0 {
			t.Errorf("%s: got %v", settings, err)
		}
	}
}

func TestVerifyFindsTheTrueError(t *testing.T) {
	for _, settings := range []string{
		"solver.method=euler;solver.step=0.1",
		"solver.method=rk4;solver.step=0.3",
		"solver.method=gauss4;solver.step=7",
		"solver.method=bs3;solver.tolerance=1e-5",
		// Here the longest step, not the tolerance, sets the error.
		"solver.method=dopri5;solver.tolerance=1e-2",
	} {
		r, err := solve(t, growth, settings, problem.Options{Verify: true})
		if err != nil {
			t.Fatal(err)
		}
		truth := math.Abs(values(t, r, "x").Data[1] - math.E)
		near(t, settings, []float64{r.Errors["x"] / truth}, []float64{1}, 0.03)
	}
	r, err := solve(t, growth, "solver.tolerance=1e-15", problem.Options{Verify: true})
	if err != nil || !strings.Contains(strings.Join(r.Notices, " "), "rounding") {
		t.Errorf("a run at the limit of rounding gives %v, %v", r.Notices, err)
	}
}

func TestCancelledRunHasAResult(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, settings := range [][]string{nil, {"find.name=a", "find.between=[0, 1]", "find.zero=x - 2"}} {
		p, err := problem.Parse("f", []byte(growth), append(settings, "solver.step=1e-8")...)
		if err != nil {
			t.Fatal(err)
		}
		r, err := p.Run(ctx, problem.Options{Verify: true})
		if !errors.Is(err, context.Canceled) || r.Status != problem.Interrupted || r.Close() != nil {
			t.Errorf("%v: got %v", settings, err)
		}
	}
}

func TestFilesAreReadBesideTheProblemAndWritten(t *testing.T) {
	dir := t.TempDir()
	path, out := filepath.Join(dir, "p.toml"), filepath.Join(dir, "out.csv")
	if err := errors.Join(os.WriteFile(path, []byte(growth), 0o600), os.WriteFile(filepath.Join(dir, "x.csv"), []byte("3\n4\n"), 0o600)); err != nil {
		t.Fatal(err)
	}
	p, err := problem.Load(path, "a=0", "state.x.initial=load('x.csv')")
	if err != nil {
		t.Fatal(err)
	}
	r, err := p.Run(t.Context(), problem.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if err := errors.Join(r.WriteFile(out), r.Close()); err != nil {
		t.Fatal(err)
	}
	if text, err := os.ReadFile(out); string(text) != "t,x_0,x_1\n0,3,4\n1,3,4\n" {
		t.Errorf("wrote %q (%v)", text, err)
	}
	if _, err := r.Values("x"); err == nil {
		t.Error("a closed result gave values")
	}
}

func TestSweepOverMatrices(t *testing.T) {
	for _, list := range []string{"[[[0, 1], [0, 0]], [[0, 0], [2, 0]]]", "[eye(2, k=1), 2 * eye(2, k=-1)]"} {
		r := mustSolve(t, growth, "state.x.initial=[1, 1];state.x.rate=a @ x;sweep.a="+list)
		near(t, list, values(t, r, "x").Data, []float64{1, 1, 2, 1, 1, 1, 1, 3}, 1e-12)
	}
}

func TestJumpKeepsTheOtherStatesOfEachMember(t *testing.T) {
	const text = `time = [0, 1]
sweep.a = [0.25, 0.5, 2]
state.u = { space = "euclidean", initial = "[a, 1]", rate = 0 }
state.x = { space = "euclidean", initial = 0, rate = 1 }
state.v = { space = "euclidean", initial = [0, 0], rate = 0 }
event.e = { when = "t - a", direction = 1, set = { v = "u + x", x = 0 }, stop = False }
solver = { method = "Backward Euler", step = 0.2 }
output.times = [1]
`
	r := mustSolve(t, text, "")
	near(t, "u", values(t, r, "u").Data, []float64{0.25, 1, 0.5, 1, 2, 1}, 0)
	near(t, "x", values(t, r, "x").Data, []float64{0.75, 0.5, 1}, 1e-12)
	near(t, "v", values(t, r, "v").Data, []float64{0.5, 1.25, 1, 1.5, 0, 0}, 1e-12)
}

func TestSettingThatLooksLikeADateIsAFormula(t *testing.T) {
	near(t, "x", values(t, mustSolve(t, growth, "a=0;state.x.initial=2024-12"), "x").Data, []float64{2012, 2012}, 0)
}

func TestASweepMaySaveNothing(t *testing.T) {
	events, err := mustSolve(t, growth, "sweep.a=[1, 2];output.save=[];event.e.when=x - 2").Events()
	if err != nil || len(events) != 2 {
		t.Fatalf("got %v, %v", events, err)
	}
	near(t, "the events", []float64{events[0].T, events[1].T}, []float64{math.Ln2, math.Ln2 / 2}, 1e-8)
}
