package model

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/cartan/cartan/internal/solver/drive"
	"github.com/cartan/cartan/internal/solver/outcome"
)

// A table is a sink that keeps each member's rows, and after them that of a stop.
type table struct {
	sync.Mutex
	rows    map[int][][]float64
	notices []outcome.Notice
	failure *outcome.Failure
}

func (s *table) Row(member, _ int, _ float64, values []float64) error {
	s.Lock()
	defer s.Unlock()
	s.rows[member] = append(s.rows[member], slices.Clone(values))
	return nil
}

func (*table) Event(int, int, float64, []float64) error    { return nil }
func (*table) Step(int, float64, float64, []float64) error { return nil }

func (s *table) End(member int, end *outcome.Outcome) error {
	s.Lock()
	if s.notices = append(s.notices, end.Notices...); end.Failure != nil {
		s.failure = end.Failure
	}
	s.Unlock()
	if end.Values == nil {
		return nil
	}
	return s.Row(member, 0, end.T, end.Values)
}

func tableOf(t *testing.T, m *Model, d *Derivatives, threads int) *table {
	t.Helper()
	job, sink := m.JobOfDerivatives(d, m.Sweep.floats(), m.Sweep.fill), &table{rows: map[int][][]float64{}}
	job.Threads = threads
	runner, err := drive.NewRunner(job, sink)
	if err == nil {
		err = runner.Run(t.Context())
	}
	if err != nil {
		t.Fatal(err)
	}
	return sink
}

func rowsOf(t *testing.T, m *Model, d *Derivatives, threads int) (rows [][]float64) {
	t.Helper()
	sink := tableOf(t, m, d, threads)
	if sink.failure != nil {
		t.Fatal(sink.failure)
	}
	for member := range len(sink.rows) {
		rows = append(rows, sink.rows[member]...)
	}
	return rows
}

// bothWays returns a model's derivatives in both directions. The backward one may not fall back on the other.
func bothWays(t *testing.T, m *Model) (backward, forward *Derivatives) {
	t.Helper()
	if !m.Derivatives.Backward() {
		t.Fatal("the derivatives go forward")
	}
	backward, forward = new(*m.Derivatives), new(*m.Derivatives)
	var err error
	if forward.forward, err = forward.backward.forward(); err != nil {
		t.Fatal(err)
	}
	forward.backward, backward.backward = nil, new(*backward.backward)
	backward.backward.forward = func() (*forwardPrograms, error) { return nil, errors.New("the way back has not served") }
	return backward, forward
}

// gradients are problems in 60 parameters p, which are drawn from 0.2 to 0.8. Each saves f, unless it says otherwise.
var gradients = map[string]string{
	"lines and a spline": `define.f = "1 - abs(y[1])^2"
		define.H = "diag([0, 0.3]) + interp(t, linspace(0, 2, 30), p[:30]) * [[0, 1], [1, 0]] + interp(t, linspace(0, 2, 30), p[30:], kind='cubic') * [[0, -1j], [1j, 0]]"
		state.y = { space = "sphere", initial = [1, 0], rate = "-1j * H @ y" }`,
	"rows of a complex table": `define.u = "(p[:30] + 1j * p[30:]).reshape(15, 2)[min(floor(7.5 * t), 14)]"
		define.f = "y[0, 1]"
		state.y = { space = "su", initial = "eye(2)", rate = "-1j * [[0, u[0]], [conj(u[0]), 0]] @ y - 1j * real(u[1]) * diag([1, -1]) @ y" }
		solver.coordinates = "projection"`,
	"a network, at several rows": `define.f = "[sum(y^2), y[0] * p[3] * t]"
		state.y = { space = "euclidean", initial = "p[:3]", rate = "p[:30].reshape(3, 10) @ tanh(p[30:].reshape(10, 3) @ y - 1) - 2 * y" }
		output.times = [0, 0.7, 2]`,
	"a table of the state": `define.f = "y"
		state.y = { space = "euclidean", initial = 0.1, rate = "interp(y, linspace(0, 3, 60), p, kind='cubic')" }
		solver.method = "dopri5"`,
	"a sphere whose radius moves and repels": `define.f = "y[0] + norm(y)"
		define.A = "p[:9].reshape(3, 3) - 8 * eye(3)"
		state.y = { space = "sphere", radius = "1 + p[9]", initial = "(1 + p[9]) * normalize(p[10:13])", rate = "A @ y - y * dot(y, A @ y) / (1 + p[9])^2" }`,
	"projected rates": `define.f = "y[0] * R[0, 1] + h[0]"
		state.y = { space = "projective", initial = "normalize(p[:3])", rate = "p[3:12].reshape(3, 3) @ y" }
		state.R = { space = "so", initial = "expm(hat(p[12:15]))", rate = "p[15:24].reshape(3, 3)", project = true }
		state.h = { space = "hyperbolic", initial = [0, 0, 1], rate = "p[24:27]", project = true }`,
	"a subspace and a covariance": `define.f = "(Y @ Y')[0, 1] + trace(P) + z[0]"
		define.A = "p[:9].reshape(3, 3)"
		state.Y = { space = "grassmann", initial = "eye(3)[:, :2]", rate = "A @ Y" }
		state.P = { space = "spd", initial = "diag(p[9:12])", rate = "A @ P + P @ A' - P @ P" }
		state.z = { space = "poincare-ball", initial = [0.1, 0], rate = "(1 - dot(z, z)) * p[12:14] / 3" }`,
	"a field on a grid": `define.h = "per_site(p[:60])"
		define.f = "average(m)[2]"
		state.m = { space = "sphere", grid = [60], initial = "normalize([1, sin(site[0]), h])", rate = "-cross(m, laplacian(m, 2) + [p[0], 0, h])" }`,
	"stiff": `define.f = "y[1]"
		state.y = { space = "euclidean", initial = [0, 1], rate = "[-1e5 * (y[0] - dot(p, sin(arange(60) * t / 20)) / 30), -p[0] * y[1] * y[0]]" }
		solver.method = "radau5"`,
	"a fixed step, in reverse": `time = [2, 0]
		define.f = "y[2]"
		state.y = { space = "sphere", initial = [0, 0, 1], rate = "cross([interp(t, linspace(0, 2, 60), p), 0, 1], y)" }
		solver = { method = "rk4", step = 0.005 }
		output.times = [0]`,
	"ticks with a counter": `define.f = "y[0] + u"
		state.y = { space = "euclidean", initial = [1, 0], rate = "[y[1], u - sin(y[0]) * p[30 + k]]" }
		state.u = { space = "euclidean", initial = 0, rate = 0 }
		event.tick = { every = "0.1 + p[59] / 10", counter = "k", set = { u = "p[k] - y[1] * t" } }`,
	"kicks at times that move": `define.f = "y[0]"
		state.y = { space = "sphere", initial = [1, 0, 0], rate = "cross([0, t, 1], y)" }
		event.kick = { at = "(arange(9) + p[:9]) / 5", counter = "k", set = { y = "expm(hat([p[10 + k], 0, 0])) @ y" } }`,
	"bounces and a stop": `define.f = "[t, v]"
		state.h = { space = "euclidean", initial = "p[0]", rate = "v" }
		state.v = { space = "euclidean", initial = 0, rate = "-20 - interp(t, linspace(0, 2, 50), p[10:])" }
		event.floor = { when = "h - p[1] * t / 20", direction = "down", counter = "k", set = { v = "-(0.7 + p[2] / 5) * v" }, stop = "k == 2" }
		event.idle = { when = "v", stop = "t > 5" }
		output.times = [0.35, 2]`,
	"switching times": `define.f = "y[0]"
		define.u = "interp(t, (arange(10) + p[:10]) / 5, p[10:20], kind='previous') + sum(p[20:25] * (t > p[25:30] * 2)) * y[0] + sign(t - 2 * p[30])"
		state.y = { space = "euclidean", initial = [1, 0], rate = "[y[1], u - 4 * y[0]]" }`,
	"a sweep": `define.f = "y"
		sweep.a = [1, 2, 3]
		state.y = { space = "euclidean", initial = "a", rate = "-a * y * interp(t, linspace(0, 2, 60), p)" }`,
}

func compileGradient(t *testing.T, text string, p []float64) *Model {
	t.Helper()
	for key, line := range map[string]string{"time = ": "time = [0, 2]", "output.times": "output.times = [2]"} {
		if !strings.Contains(text, key) {
			text += "\n" + line
		}
	}
	list := strings.ReplaceAll(fmt.Sprint(p), " ", ", ")
	return compileWith(t, text+"\ndefine.p = "+list+"\noutput.save = ['f']\noutput.derivatives = ['p']\n", "", "solver.tolerance=1e-10")
}

func TestBackwardEqualsForwardAndDifferences(t *testing.T) {
	for name, text := range gradients {
		t.Run(name, func(t *testing.T) {
			random := rand.New(rand.NewPCG(1, uint64(len(name))))
			p, along := make([]float64, 60), make([]float64, 60)
			for i := range p {
				p[i], along[i] = 0.2+0.6*random.Float64(), random.NormFloat64()
			}
			m := compileGradient(t, text, p)
			backward, forward := bothWays(t, m)
			got, want := rowsOf(t, m, backward, 1), rowsOf(t, m, forward, 1)
			const h = 1e-5
			var beside [2][][]float64
			for side := range beside {
				moved := slices.Clone(p)
				for i := range moved {
					moved[i] += float64(2*side-1) * h * along[i]
				}
				beside[side] = rowsOf(t, compileGradient(t, text, moved), nil, 1)
			}
			if len(got) != len(want) || len(got) == 0 {
				t.Fatalf("%d rows backward, and %d forward", len(got), len(want))
			}
			for r, row := range got {
				for i, x := range row {
					if !(math.Abs(x-want[r][i]) <= 2e-8*(1+math.Abs(x))) {
						t.Fatalf("float %d of row %d is %v backward, and %v forward", i, r, x, want[r][i])
					}
				}
				for value := range backward.Values {
					slope := 0.0
					for i, x := range along {
						slope += x * row[backward.Place(0, value, i)]
					}
					if difference := (beside[1][r][value] - beside[0][r][value]) / (2 * h); !(math.Abs(slope-difference) <= 1e-4*(1+math.Abs(slope))) {
						t.Errorf("value %d of row %d has the slope %v, and differences give %v", value, r, slope, difference)
					}
				}
			}
			backward.backward.budget = 0
			if !slices.EqualFunc(rowsOf(t, m, backward, 2), got, slices.Equal) {
				t.Error("two threads without memory give other bits")
			}
		})
	}
}

func TestTheDirectionFollowsTheProblem(t *testing.T) {
	const text = `time = [0, 1]
		define.p = "ones(100)"
		state.y = { space = "euclidean", initial = 1, rate = "-y * mean(p)" }
		output = { times = [1], derivatives = ["p"] }`
	for setting, backward := range map[string]bool{
		"define.p=ones(100)": true, "define.p=ones(3)": false, "output.times=linspace(0, 1, 101)": false,
		"state.y.rate=-mean(p) * (y > 0.5)": false, "state.y.rate=-mean(p) * (t > p[0] / 2)": true,
	} {
		if got := compileWith(t, text, "", setting).Derivatives.Backward(); got != backward {
			t.Errorf("with %s, backward is %v", setting, got)
		}
	}
}

func TestALookUpCostsAFewEntries(t *testing.T) {
	for _, lookUp := range []string{"interp(t, x, c)", "interp(t, x, c, kind='previous')", "interp(t, x, 2 * c, kind='cubic')", "c[floor(t)]"} {
		m := compileWith(t, `time = [0, 1]
			define = { c = "ones(2000)", x = "arange(2000)" }
			state.y = { space = "euclidean", initial = 1, rate = "-y * `+lookUp+`" }
			output = { times = [1], derivatives = ["c"] }`, "")
		if floats := m.Derivatives.backward.flow.Program.Size; floats > 5 {
			t.Errorf("the way back has %d floats for %s", floats, lookUp)
		}
	}
}

func TestAGradientThatFadesKeepsItsDigits(t *testing.T) {
	m := compileWith(t, `time = [0, 30]
		define.p = "ones(50)"
		state.y = { space = "euclidean", initial = "sum(p) / 50", rate = "1 - y" }
		output = { times = [30], derivatives = ["p"] }`, "")
	backward, _ := bothWays(t, m)
	if got, want := rowsOf(t, m, backward, 1)[0][1], math.Exp(-30)/50; !(math.Abs(got/want-1) < 1e-6) {
		t.Errorf("the derivative by the start is %v, want %v", got, want)
	}
}

// After the kick the state relaxes within less than the rounding of t, which only the forward way can follow.
func TestATransientBetweenFloatsGoesForward(t *testing.T) {
	m := compileWith(t, `time = [0, 2]
		define.p = "ones(50) / 50"
		state.x = { space = "euclidean", initial = 0, rate = "-1e17 * x" }
		state.y = { space = "euclidean", initial = 0, rate = "1e17 * x^2" }
		event.kick = { at = [1], set = { x = "sum(p)" } }
		solver.method = "radau5"
		output = { times = [2], save = ["y"], derivatives = ["p"] }`, "")
	if row := rowsOf(t, m, m.Derivatives, 1)[0]; !m.Derivatives.Backward() || !(math.Abs(row[1]-1) < 1e-6) {
		t.Errorf("y = x²/2 and its derivative are %v", row[:2])
	}
}

// No step ends where this index changes, and it is the same at both ends of the span.
func TestAHiddenChangeOfAnIndexGoesForward(t *testing.T) {
	m := compileWith(t, `time = [-1, 1]
		define.p = "arange(50)"
		state.y = { space = "euclidean", initial = 0, rate = "p[floor(2 * erf(t^2))]" }
		output = { times = [1], derivatives = ["p"] }`, "")
	if got, want := rowsOf(t, m, m.Derivatives, 1)[0][1], 2*math.Sqrt(math.Erfinv(0.5)); !m.Derivatives.Backward() || !(math.Abs(got-want) < 1e-6) {
		t.Errorf("the derivative by p[0] is %v, want %v", got, want)
	}
}

func TestBackwardNoticesADerivativeThatHasTwoSides(t *testing.T) {
	for rate, noticed := range map[string]bool{"(t > p[0]) * (t > p[1])": true, "(t > p[0]) + (t > p[1])": false, "1.0 * (t > p[0] - 0.5)": true} {
		m := compileWith(t, `time = [0, 1]
			define.p = "ones(50) / 2"
			state.y = { space = "euclidean", initial = 0, rate = "`+rate+`" }
			output = { times = [1], derivatives = ["p"] }`, "")
		backward, _ := bothWays(t, m)
		if got := tableOf(t, m, backward, 1).notices; slices.ContainsFunc(got, func(n outcome.Notice) bool { return n.Kind == outcome.OneSided }) != noticed {
			t.Errorf("the rate %s has the notices %v", rate, got)
		}
	}
}
