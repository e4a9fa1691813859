package problem_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/cartan/cartan/problem"
)

// stateOn is a file whose state x starts as given, and follows the rate.
func stateOn(space, initial, rate string) string {
	return fmt.Sprintf("time = [0, 1]\n[state.x]\nspace = %q\ninitial = %q\nrate = %q\n[output]\nsamples = 2\n", space, initial, rate)
}

func TestFollowingASpacesRemedyWorks(t *testing.T) {
	const pure, turn = "-1j * ([[0, 1], [1, 0]] @ x - x @ [[0, 1], [1, 0]])", "[[0, -1], [1, 0]] @ x"
	const euclidean, gl = "state.x.space=euclidean", "state.x.space=gl"
	for _, c := range []struct {
		space, initial, rate, says string
		// Each remedy is a setting, or else a new start in which X stands for the old one.
		remedies []string
	}{
		{"spd", "diag([1, 0])", pure, `pure state, use space = "euclidean"`, []string{euclidean}},
		{"spd", "zeros(2, 2)", "eye(2) - x", "1e-9 * eye(2)", []string{euclidean, "X + 1e-9 * eye(2)"}},
		{"spd", "[[2, 1], [0, 2]]", "-x", "(A + A') / 2", []string{"(X + X') / 2", euclidean}},
		{"sphere", "[3, 4]", turn, "normalize(…) in a problem file), or set radius = 5", []string{"normalize(X)", "state.x.radius=5"}},
		{"projective", "[3, 4j]", turn, "normalize(…)", []string{"normalize(X)"}},
		{"grassmann", "[[1, 1], [0, 1], [2, 0]]", "diag([1, 2, 3]) @ x", "orth(…)", []string{"orth(X)"}},
		{"grassmann", "[[1, 2], [1, 2], [2, 4]]", "diag([1, 2, 3]) @ x", "Give independent columns", []string{"orth(X + eye(3, 2))"}},
		{"hyperbolic", "[1, 1]", "x[::-1]", "sqrt(1 + dot(x, x))", []string{"[X[:1], sqrt(1 + dot(X[:1], X[:1]))]"}},
		{"hyperbolic", "[0.75, -1.25]", "x[::-1]", "sign of the last entry", []string{"X * [1, -1]"}},
		{"hyperbolic", "[0, 1]", "1j * x", `choose "euclidean"`, []string{euclidean}},
		{"poincare-ball", "[1, 0]", turn, "length is below 1", []string{"0.9 * X"}},
		{"half-space", "1 - 1j", "1", "must be positive", []string{"conj(X)"}},
		{"so", "[[1, 1], [0, 1]]", turn, "orth(…)", []string{"orth(X)"}},
		{"so", "diag([1, -1])", turn, "sign of one column, or swap two", []string{"X @ diag([1, -1])", "X[:, ::-1]"}},
		{"so", "1j * eye(2)", turn, `"gl", or "u"`, []string{gl, "state.x.space=u"}},
		{"su", "diag([1j, 1])", turn, `Divide one row by the determinant, or use space = "u"`, []string{"diag([1 / det(X), 1]) @ X", "state.x.space=u"}},
		{"sl", "diag([2, -1])", turn, `Divide one row by the determinant, or use space = "gl"`, []string{"diag([1 / det(X), 1]) @ X", gl}},
		{"sl", "ones(2, 2)", turn, `singular, use space = "euclidean"`, []string{euclidean}},
		{"gl", "ones(2, 2)", turn, `singular, use space = "euclidean"`, []string{euclidean}},
		{"sp", "2 * eye(2)", turn, `or use space = "gl"`, []string{gl}},
		{"lorentz", "ones(2, 2)", turn, `singular, use space = "euclidean"`, []string{euclidean}},
		{"se", "[[2, 0, 1], [0, 1, 1], [0, 0, 1]]", "0 * x", "[R p; 0 0 1]", []string{"[orth(X[:2, :2]) X[:2, 2]; 0 0 1]"}},
		{"se", "[[1, 0, 0], [0, 1, 0], [2, 3, 1]]", "0 * x", "translation is its last column", []string{"X'"}},
		{"se23", "eye(5) + eye(5, 5)[:, ::-1] / 2", "x", `space = "gl"`, []string{gl}},
		{"SO(1, 1)", "eye(2)", "x[::-1, :]", `space = "lorentz"`, []string{"state.x.space=lorentz"}},
	} {
		file := stateOn(c.space, c.initial, c.rate)
		if _, err := solve(t, file, "", problem.Options{}); err == nil || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%s from %s: got %v, want %q", c.space, c.initial, err, c.says)
		}
		for _, remedy := range c.remedies {
			mended, setting := file, remedy
			if !strings.HasPrefix(remedy, "state.") {
				mended, setting = stateOn(c.space, remedy, c.rate), "define.X="+c.initial
			}
			if r, err := solve(t, mended, setting, problem.Options{}); err != nil || r.Stats.Steps > 200 || len(r.Notices) > 0 {
				t.Errorf("%s from %s with %s: %v, %+v", c.space, c.initial, remedy, err, r)
			}
		}
	}
}

func TestRoundingNearAnEdgeEarnsANotice(t *testing.T) {
	// One eigenvalue of x falls to 1e-13 and comes back, along the axis given.
	dip := func(axis string) string {
		return strings.ReplaceAll("-15 * pi * cos(pi * t) * (outer(V, V) @ x + x @ outer(V, V))", "V", axis)
	}
	for _, c := range []struct {
		space, initial, rate string
		spoilt               bool
	}{
		{"spd", "eye(2)", dip("[0.6, 0.8]"), true},
		{"spd", "eye(2)", dip("[0, 1]"), false},
		{"spd", "eye(4)", dip("[0.6, 0.8, 0, 0]"), true},
		{"sl", "eye(2)", "14 * x[:, ::-1]", true},
		{"poincare-ball", "[0, 0]", "15 * (1 - dot(x, x)) * [0.6, 0.8]", true},
		{"hyperbolic", "[0, 0, 1]", "30 * x[::-1]", false},
		{"half-space", "[1, 1]", "[0, -30 * x[1]]", false},
	} {
		for _, settings := range []string{
			"solver.tolerance=1e-5", "solver.method=radau5", "solver.method=rk4;solver.step=0.005",
			"solver.method=rk4;solver.step=0.005;sweep.k=[1, 2]", "solver.method=rk4;solver.step=0.002;state.x.grid=[3]",
		} {
			r := mustSolve(t, stateOn(c.space, c.initial, c.rate), settings)
			if strings.Contains(fmt.Sprint(r.Notices), "near the edge") != c.spoilt {
				t.Errorf("%s with %s and %s: the notices are %q", c.space, c.rate, settings, r.Notices)
			}
		}
	}
}

func TestAFactorKeepsTheDigitsThatItsMatrixLoses(t *testing.T) {
	r := mustSolve(t, stateOn("gl", "eye(2)", "-15 * outer([0.6, 0.8], [0.6, 0.8]) @ x"), "define.ratio=det(x)**2 * exp(30 * t);output.save=ratio;solver.tolerance=1e-8")
	if ratio := values(t, r, "ratio").Data[1]; math.Abs(ratio-1) > 1e-6 || len(r.Notices) > 0 {
		t.Errorf("the determinant of x @ x' is off by a factor of %v, with the notices %q", ratio, r.Notices)
	}
}

func TestPassingThroughASingularMatrixEarnsANotice(t *testing.T) {
	for rate, crosses := range map[string]bool{
		"diag([-2.1, 0])": true, "-2.1 * eye(2)": true, "diag([-2.1 + 0j, 0])": true, "diag([-0.9, 0])": false, "9 * [[0, -1], [1, 0]] @ x": false,
	} {
		for _, settings := range []string{"", "solver.method=gauss4;solver.step=0.1", "state.x.grid=[2]"} {
			r := mustSolve(t, stateOn("gl", "eye(2)", rate), "solver.coordinates=projection;"+settings)
			if strings.Contains(fmt.Sprint(r.Notices), "singular matrix") != crosses {
				t.Errorf("%s with %s: the notices are %q", rate, settings, r.Notices)
			}
		}
	}
}

// The state follows exp(−iHt), with the mean energy 0.8 taken out of its phase.
func TestAPhaseIsAccurateInSweepsAndOnGrids(t *testing.T) {
	file := stateOn("projective", "[0.6, 0.8]", "-1j * diag([0, 1.25]) @ x")
	for _, settings := range []string{"", "sweep.k=[1, 2]", "state.x.grid=[40]"} {
		r := mustSolve(t, file, "time=[0, 10];define.gap=abs(x[0] - 0.6 * exp(0.8j * t));output.save=gap;"+settings)
		gaps := values(t, r, "gap").Data
		near(t, settings, gaps, make([]float64, len(gaps)), 1e-8)
	}
}
