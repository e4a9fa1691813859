package implicit_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/cartan/cartan/internal/file/model"
	"github.com/cartan/cartan/internal/solver/drive"
	"github.com/cartan/cartan/internal/solver/equation"
	"github.com/cartan/cartan/internal/solver/outcome"
	"github.com/cartan/cartan/internal/study/run"
)

// solveFile runs a problem with one state y, after change has seen its equation. It returns the work and the last state.
func solveFile(t *testing.T, state string, change func(*equation.Equation), settings ...string) (outcome.Stats, []float64) {
	t.Helper()
	text := "time = [0, 1]\nsolver.method = 'radau5'\noutput.samples = 2\nstate.y = {" + state + "}"
	m, err := model.Compile(model.Source{Name: "stiff.toml", Raw: []byte(text), Settings: settings})
	if err != nil {
		t.Fatal(err)
	}
	session, err := run.Open(m, run.Options{Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	defer session.Close() //nolint:errcheck // has no file
	r, err := run.Once(t.Context(), run.Pass{Session: session, Prepare: func(job *drive.Job) {
		newSystem := job.NewSystem
		job.NewSystem = func(width, threads int) (*drive.System, error) {
			system, err := newSystem(width, threads)
			change(&system.Equation)
			return system, err
		}
	}})
	if err != nil || r.Failures > 0 {
		t.Fatalf("%s with %v: %v %v", state, settings, err, r)
	}
	_, y, _ := r.NewReader().LastState()
	return r.Stats, slices.Clone(y)
}

func asItIs(*equation.Equation)              {}
func productsOnly(e *equation.Equation)      { e.Jacobian = nil }
func withoutDerivative(e *equation.Equation) { e.Jacobian, e.Product = nil, nil }

func within(tolerance float64) func(a, b float64) bool {
	return func(a, b float64) bool { return math.Abs(a-b) <= tolerance*(1+math.Abs(b)) }
}

// The second entry stays far below the step of a difference, at which its rate has long been saturated.
func TestExactJacobiansSeeATraceReactant(t *testing.T) {
	const enzyme = `space = "euclidean", initial = [1, 0], rate = ["-y[0]", "y[0] - 10 * y[1] / (1e-10 + y[1])"]`
	rough, _ := solveFile(t, enzyme, withoutDerivative)
	for _, form := range []func(*equation.Equation){asItIs, productsOnly} {
		exact, y := solveFile(t, enzyme, form)
		if balance := 1e-10 * y[0] / (10 - y[0]); math.Abs(y[1]/balance-1) > 1e-6 || math.Abs(y[0]-1/math.E) > 1e-9 {
			t.Errorf("the run ends at %v, and the balance is %v", y, balance)
		}
		if 3*exact.Evaluations > rough.Evaluations || 3*exact.Rejected > rough.Rejected {
			t.Errorf("exact: %+v, by differences: %+v", exact, rough)
		}
	}
}

func TestExactJacobiansSaveEvaluationsEverywhere(t *testing.T) {
	const spin = `space = "sphere", initial = [1, 0, 0], rate = "-300 * cross(y, cross(y, [cos(t), sin(t), 1]))"`
	const chain = `space = "sphere", grid = [70], initial = "[sin(site / 30), 0, cos(site / 30)]", rate = "-cross(y, cross(y, 100 * laplacian(y, 1) + [0, 1, 0]))"`
	each := [][]string{
		{"solver.tolerance=1e-8"}, {"solver.tolerance=1e-8", "solver.coordinates=projection"},
		{"solver.method=backward-euler", "solver.step=0.1"}, {"solver.method=gauss4", "solver.step=0.05", "solver.base=midpoint"},
	}
	for state, runs := range map[string][][]string{
		spin:  append(each[:4:4], []string{"solver.method=symplectic2", "solver.step=0.01"}),
		chain: each[:3],
		`space = "euclidean", initial = ["1j", 1], rate = "-300 * (y - conj(y[[1, 0]]) / 2) + 1j * abs(y) * y + cos(t)"`:   each,
		`space = "euclidean", grid = [110], initial = "[sin(site / 9), 1]", rate = "300 * laplacian(y, 1) - y[0]^2 * y"`:   each,
		`space = "spd", initial = "eye(2)", rate = "[[2, 1], [1, 1e4]] - y @ y"`:                                           each,
		`space = "so", initial = "eye(3)", rate = "100 * (expm(hat([t, 1, 0]) / 3) - y @ expm(hat([t, 1, 0]) / 3).T @ y)"`: {each[0], each[2], each[3]},
		`space = "grassmann", initial = "orth([[1, 0], [1, 1], [0, 1]])", rate = "-diag([1, 2, 100]) @ y", project = true`: each,
	} {
		for _, settings := range runs {
			rough, want := solveFile(t, state, withoutDerivative, settings...)
			exact, got := solveFile(t, state, asItIs, settings...)
			if !slices.EqualFunc(got, want, within(1e-7)) || exact.Evaluations >= rough.Evaluations {
				t.Errorf("%s with %v\nexact: %+v, %.9v\nby differences: %+v, %.9v", state, settings, exact, got[:2], rough, want[:2])
			}
		}
	}
}

func TestDifferencesStandInForASlopeThatIsNotFinite(t *testing.T) {
	// The first entry rests at 0, where the slope of its root is infinite.
	const resting = `space = "euclidean", initial = [0, 1], rate = ["0", "cbrt(y[0]) - 1e4 * (y[1] - cos(t))"]`
	for _, grid := range []string{"", ", grid = [120]"} {
		for _, form := range []func(*equation.Equation){asItIs, productsOnly} {
			stats, y := solveFile(t, resting+grid, form)
			if want := (1e8*math.Cos(1) + 1e4*math.Sin(1)) / (1e8 + 1); math.Abs(y[len(y)-1]-want) > 1e-8 || stats.Steps > 200 {
				t.Errorf("%q: %v after %+v, want %v", grid, y[len(y)-1], stats, want)
			}
		}
	}
}

func TestDerivativeIsCompiledOnlyWhenNeeded(t *testing.T) {
	const gentle = `space = "euclidean", initial = 1, rate = "-y"`
	for _, method := range []string{"rk4", "gauss4"} {
		solveFile(t, gentle, func(e *equation.Equation) {
			e.Jacobian = func() equation.Func { t.Error(method, "has asked for a Jacobian"); return nil }
		}, "solver.step=0.1", "solver.method="+method)
	}
}

// A member's Jacobian is bound after the member has been loaded, and must still see its parameters.
func TestJacobianAndProductAgreeWithDifferences(t *testing.T) {
	const text = `
time = [0, 1]
sweep.k = [1.5, 2.5]
state.a = { space = "euclidean", initial = ["1 + 2j", 0.5], rate = "exp(k) * a * conj(a[0]) * b[1] + t * a" %s }
state.b = { space = "euclidean", initial = [0.3, 0.7], rate = "sin(b * k^2) * norm(%s)" }`
	for _, file := range []string{fmt.Sprintf(text, "", "a"), fmt.Sprintf(text, ", grid = [5]", "average(a + a * laplacian(a^2 * site[0], 1))")} {
		m, err := model.Compile(model.Source{Name: "pair.toml", Raw: []byte(file)})
		if err != nil {
			t.Fatal(err)
		}
		system, _ := m.Job().NewSystem(1, 1)
		n, at := m.States[1].Offset+2, []float64{0.4}
		both, product, jacobian, ahead, behind := make([]float64, 2*n), make([]float64, n), make([]float64, n*n), make([]float64, n), make([]float64, n)
		if err := system.Load(0, 1, &drive.Member{Start: both[:n]}); err != nil {
			t.Fatal(err)
		}
		whole, multiply := system.Jacobian(), system.Product()
		if (whole == nil) != (m.Grid != nil) {
			t.Errorf("on the grid %v there is a whole Jacobian: %v", m.Grid, whole != nil)
		}
		for j := range n {
			const h = 1e-5
			y := slices.Clone(both[:n])
			y[j] += h
			system.Rate(ahead, at, y, 0, 1)
			y[j] -= 2 * h
			system.Rate(behind, at, y, 0, 1)
			for i := range ahead {
				ahead[i] = (ahead[i] - behind[i]) / (2 * h)
			}
			clear(both[n:])
			both[n+j] = 1
			if multiply(product, at, both, 0, 1); !slices.EqualFunc(product, ahead, within(1e-5)) {
				t.Errorf("product %d is %v, want %v", j, product, ahead)
			}
			if whole != nil {
				if whole(jacobian, at, both[:n], 0, 1); !slices.EqualFunc(jacobian[j*n:][:n], product, within(1e-13)) {
					t.Errorf("column %d is %v, want %v", j, jacobian[j*n:][:n], product)
				}
			}
		}
	}
}
