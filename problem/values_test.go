package problem_test

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/cartan/cartan/problem"
)

const kickedPair = `
time = [0, "T"]
[define]
T = 1
rows = 3
k = 2
n = 2
pick = 0
y0 = [1, 0.5]
A = [[0, 1], [-1, 0]]
knots = [0, 0.5, 1]
c = [1, 2, 3]
width = "T / len(c)"
kicks = [0.25]
tol = 1e-11
out = "y[pick] + sum(ones(n))"
[state.y]
space = "euclidean"
initial = "y0"
rate = "A @ y - exp(-k) * y + interp(t, knots, c) + c[min(floor(t / width), 2)]"
[event.kick]
at = "kicks"
set = { y = "k * y" }
[solver]
tolerance = "tol"
[output]
samples = "rows"
save = ["y", "out"]
`

const sweptDecay = `
time = [0, 1]
[define]
n = 3
c = [1, 2]
[sweep]
k = "linspace(1, 2, n)"
[state.y]
space = "euclidean"
initial = "c"
rate = "-k * y * norm(c)"
[output]
samples = 2
`

const heated = `
time = [0, 0.1]
[define]
n = 4
D = 1
h = 0.5
u0 = "linspace(0, 1, n)"
[state.y]
space = "euclidean"
grid = ["n"]
initial = "per_site(u0)"
rate = "exp(D) * laplacian(y, h)"
[output]
samples = 2
`

const shot = `
time = [0, 1]
[define]
goal = 2
[state.y]
space = "euclidean"
initial = 1
rate = "k * y"
[find]
name = "k"
between = [0, 3]
zero = "y - goal"
`

func loaded(t testing.TB, text string, settings ...string) *problem.Problem {
	t.Helper()
	p, err := problem.Parse("values.toml", []byte(text), settings...)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func runWith(t testing.TB, p *problem.Problem, values problem.Values) *problem.Result {
	t.Helper()
	p, err := p.With(values)
	if err != nil {
		t.Fatal(err)
	}
	r, err := p.Run(t.Context(), problem.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = r.Close() })
	return r
}

func savedY(t testing.TB, r *problem.Result) problem.Array {
	t.Helper()
	y, err := r.Values("y")
	if err != nil {
		t.Fatal(err)
	}
	return y
}

// spelled writes an array as a formula.
func spelled(a problem.Array) string {
	if len(a.Shape) == 0 && a.Complex {
		return fmt.Sprintf("%v + %vj", a.Data[0], a.Data[1])
	} else if len(a.Shape) == 0 {
		return fmt.Sprint(a.Data[0])
	}
	var items []string
	for item := range slices.Chunk(a.Data, len(a.Data)/a.Shape[0]) {
		items = append(items, spelled(problem.Array{Shape: a.Shape[1:], Complex: a.Complex, Data: item}))
	}
	return "[" + strings.Join(items, ", ") + "]"
}

func TestValuesActAsSettingsDo(t *testing.T) {
	type values = problem.Values
	number, vector := problem.Number[float64], problem.Vector[float64]
	for text, runs := range map[string][]values{
		kickedPair: {
			{"k": number(0.5)}, {"k": number(3)},
			{"c": vector(3, -1, 2), "y0": vector(2, 2)}, {"c": vector(0, 1, 0), "y0": vector(-1, 2)},
			{"A": problem.Matrix([]int{-1, 2}, []int{0, -3})},
			{"A": problem.Matrix([]complex128{1i, 2}, []complex128{0, -3i})},
			{"k": problem.Number(1 + 2i), "y0": problem.Vector[complex128](1, 1i)},
			{"T": number(2), "k": number(1)}, {"T": number(0.5), "k": number(4)}, {"T": number(2), "k": number(5)},
			{"rows": problem.Number(5)}, {"n": number(7)}, {"pick": number(1)}, {"tol": number(1e-12)},
			{"knots": vector(0, 0.1, 0.2, 1), "c": vector(4, 3, 2, 1)},
			{"kicks": vector(0.1, 0.7)}, {"kicks": vector(0.3, 0.6)},
			{"y0": vector(1, 2, 3), "A": problem.Matrix([]int{0, 1, 0}, []int{0, 0, 1}, []int{1, 0, 0})},
		},
		sweptDecay: {
			{"k": vector(3, 4)}, {"k": vector(5, 6)}, {"k": number(2)}, {"k": vector(1, 2, 3, 4, 5), "c": vector(0.5, 0.1)},
			{"n": number(60), "c": vector(2, 1)}, {"n": number(60), "c": vector(1, 3)}, {"c": vector(slices.Repeat([]float64{0.01}, 300)...)},
		},
		heated: {{"D": number(0.3)}, {"D": number(0.6)}, {"u0": vector(1, 0, 0, 2)}, {"n": number(9), "D": number(2)}, {"h": number(0.25)}},
		shot:   {{"goal": number(3)}, {"goal": number(5)}},
	} {
		p := loaded(t, text)
		for _, given := range runs {
			var settings []string
			for name, a := range given {
				settings = append(settings, fmt.Sprintf("%s=%q", name, spelled(a)))
			}
			got, want := runWith(t, p, given), runWith(t, loaded(t, text, settings...), nil)
			near := func(a, b float64) bool { return math.Abs(a-b) <= 1e-9*(1+math.Abs(b)) }
			if y, z := savedY(t, got), savedY(t, want); !slices.Equal(y.Shape, z.Shape) || !slices.EqualFunc(y.Data, z.Data, near) || !slices.Equal(got.Times(), want.Times()) {
				t.Errorf("%.100v: got %.5v, want %.5v", settings, y, z)
			}
		}
	}
}

func TestNewValuesGenerateNoCode(t *testing.T) {
	for text, values := range map[string]func(x float64) problem.Values{
		kickedPair: func(x float64) problem.Values {
			return problem.Values{"T": problem.Number(2), "k": problem.Number(x), "c": problem.Vector(x, 1, 2)}
		},
		sweptDecay: func(x float64) problem.Values {
			return problem.Values{"k": problem.Vector(x, 2), "c": problem.Vector(1, x)}
		},
		heated: func(x float64) problem.Values { return problem.Values{"u0": problem.Vector(x, 1, 2, 3)} },
	} {
		for _, method := range []string{"dop853", "radau5"} {
			p := loaded(t, text, "solver.method="+method)
			runWith(t, p, values(1))
			if r := runWith(t, p, values(1.01)); r.Stats.CompileSeconds != 0 {
				t.Errorf("%v with %s generated code", values(1.01), method)
			}
		}
	}
}

func TestValuesAreCopiedAndKeptApart(t *testing.T) {
	p := loaded(t, sweptDecay)
	var running sync.WaitGroup
	for i := range 40 {
		running.Go(func() {
			// There are more lengths than the problem keeps compiled.
			c, k := problem.Vector(make([]float64, 1+i%20)...), problem.Vector(float64(i)/40)
			c.Data[0] = 1
			first, err := p.With(problem.Values{"c": c})
			if c.Data[0] = 7; err != nil {
				t.Error(err)
				return
			}
			r := runWith(t, first, problem.Values{"k": k})
			if got, want := savedY(t, r).Data[len(c.Data)], math.Exp(-k.Data[0]); math.Abs(got-want) > 1e-8 || r.Given()["c"].Data[0] != 1 {
				t.Errorf("run %d ends at %v, not %v, with %v", i, got, want, r.Given())
			}
		})
	}
	running.Wait()
	if y := savedY(t, runWith(t, p, nil)); !slices.Equal(y.Shape, []int{3, 2, 2}) || y.Data[1] != 2 {
		t.Errorf("the problem has changed: %v", y)
	}
}

func TestBadValuesAreRefused(t *testing.T) {
	for _, c := range []struct {
		text, name string
		value      problem.Array
		want       string
	}{
		{kickedPair, "kiks", problem.Number(1), "values: the file defines no name kiks\nDid you mean kicks?"},
		{kickedPair, "y", problem.Vector(1, 2), "y is a state"},
		{shot, "k", problem.Number(1), "[find] varies"},
		{kickedPair, "A", problem.Matrix([]int{1, 2}, []int{3}, []int{4, 5, 6}), "rows of A differ"},
		{kickedPair, "c", problem.Vector(1, math.NaN(), 3), "entry 1 of c holds NaN"},
		{kickedPair, "k", problem.Number(math.Inf(1)), "k holds +Inf"},
		{kickedPair, "c", problem.Array{}, "empty"},
		{kickedPair, "c", problem.Array{Shape: []int{3}, Complex: true, Data: []float64{1, 2, 3}}, "does not fit its 3 floats"},
		{kickedPair, "c", problem.Vector(1, 2), "interp has 3 points"},
		{kickedPair, "knots", problem.Vector(0, 1, 0.5), "must increase"},
		{kickedPair, "pick", problem.Number(2), "index 2 is out of range"},
		{kickedPair, "n", problem.Number(1.5), "whole number"},
	} {
		_, err := loaded(t, c.text).With(problem.Values{c.name: c.value})
		if mistake, ok := errors.AsType[*problem.Error](err); !ok || !strings.Contains(err.Error(), c.want) || mistake.Remedy == "" {
			t.Errorf("%s = %v: got %v, want %q", c.name, c.value, err, c.want)
		}
	}
}

func TestValuesAtLoadTime(t *testing.T) {
	src := problem.Source{Name: "values.toml", Content: []byte(`
time = [0, 1]
define.y0 = "load('absent.csv')"
state.y = { space = "euclidean", initial = "y0", rate = "-k * y" }
output.samples = 2`), Values: problem.Values{"y0": problem.Vector(1, 2), "k": problem.Number(1)}}
	p, err := problem.Compile(src)
	if err != nil {
		t.Fatal(err)
	}
	for k, values := range map[float64]problem.Values{1: nil, 3: {"k": problem.Number(3)}} {
		if got := savedY(t, runWith(t, p, values)).Data[3]; math.Abs(got-2*math.Exp(-k)) > 1e-8 {
			t.Errorf("k = %v ends at %v", k, got)
		}
	}
	src.Values["y00"] = problem.Number(1)
	if _, err := problem.Compile(src); err == nil || !strings.Contains(err.Error(), "no name y00") {
		t.Errorf("a misspelt name gives %v", err)
	}
}

func TestNewValuesReadNoFileAgain(t *testing.T) {
	path := filepath.Join(t.TempDir(), "start.csv")
	if err := os.WriteFile(path, []byte("3\n4\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	p := loaded(t, sweptDecay, fmt.Sprintf("c=load('%s')", filepath.ToSlash(path)))
	if err := os.Remove(path); err != nil {
		t.Fatal(err)
	}
	if y := savedY(t, runWith(t, p, problem.Values{"n": problem.Number(2)})); y.Data[1] != 4 {
		t.Errorf("the start is %v", y.Data[:2])
	}
}

func TestResultsRecordTheirValues(t *testing.T) {
	p := loaded(t, kickedPair)
	runWith(t, p, problem.Values{"k": problem.Number(1), "y0": problem.Vector(1i, 1)})
	r := runWith(t, p, problem.Values{"k": problem.Number(0.75), "y0": problem.Vector(2i, 3)})
	for format, want := range map[string]string{"json": `"given": {"k": 0.75, "y0": [[0, 2], [3, 0]]}`, "npz": "given/y0.npy", "html": "k=0.75"} {
		path := filepath.Join(t.TempDir(), "result."+format)
		if err := r.WriteFile(path); err != nil {
			t.Fatal(err)
		}
		if content, err := os.ReadFile(path); err != nil || !strings.Contains(string(content), want) {
			t.Errorf("the %s file lacks %s: %v", format, want, err)
		}
	}
}

func TestAFitTakesNewDataWithGaps(t *testing.T) {
	p := loaded(t, `
time = [0, 3]
define = { y0 = 1, data = [1, 1, 1, 1] }
state.y = { space = "euclidean", initial = "y0", rate = "-k * y" }
output.samples = 4
find = { guess = { k = 1 }, match = { y = "data" } }`)
	for _, c := range [][2]float64{{2, 0.5}, {3, 0.25}} {
		y0, q := c[0], c[1]
		r := runWith(t, p, problem.Values{"y0": problem.Number(y0), "data": problem.Vector(y0, y0*q, math.NaN(), y0*q*q*q)})
		if k := r.Unknowns["k"].Data[0]; math.Abs(k+math.Log(q)) > 1e-6 {
			t.Errorf("k is %v, want %v", k, -math.Log(q))
		}
	}
}

func TestProgressEndsWithTheWholeTask(t *testing.T) {
	var last problem.Progress
	r, err := loaded(t, sweptDecay).Run(t.Context(), problem.Options{Progress: func(p problem.Progress) { last = p }})
	if err != nil || r.Close() != nil || last != (problem.Progress{Task: "solving", Fraction: 1}) {
		t.Errorf("the last report is %v, with the error %v", last, err)
	}
}

// BenchmarkRerun reports what a run with new values costs beyond its integration.
func BenchmarkRerun(b *testing.B) {
	const spin = `
time = [0, 1]
define = { alpha = 0.1, field = [0, 0, 1] }
state.m = { space = "sphere", initial = [1, 0, 0], rate = "-cross(m, field) - alpha * cross(m, cross(m, field))" }`
	for _, c := range []struct {
		name, text, method string
		values             problem.Values
	}{
		{"spin", spin, "dop853", problem.Values{"alpha": problem.Number(0.2), "field": problem.Vector(0, 1, 1)}},
		{"implicit", spin, "radau5", problem.Values{"alpha": problem.Number(0.2)}},
		{"events", kickedPair, "dop853", problem.Values{"c": problem.Vector(3, 2, 1)}},
		{"sweep", sweptDecay, "dop853", problem.Values{"k": problem.Vector(3, 2, 1)}},
		{"grid", heated, "dop853", problem.Values{"D": problem.Number(2)}},
	} {
		b.Run(c.name, func(b *testing.B) {
			p, integrating := loaded(b, c.text, "solver.method="+c.method), 0.0
			runWith(b, p, c.values)
			b.ReportAllocs()
			for b.Loop() {
				next, err := p.With(c.values)
				if err != nil {
					b.Fatal(err)
				}
				r, err := next.Run(b.Context(), problem.Options{})
				if err != nil || r.Close() != nil {
					b.Fatal(err)
				}
				integrating += r.Stats.Seconds
			}
			b.ReportMetric((b.Elapsed().Seconds()-integrating)/float64(b.N)*1e6, "µs-overhead/op")
		})
	}
}
