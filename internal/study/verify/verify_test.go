package verify

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/cartan/cartan/internal/file/model"
	"github.com/cartan/cartan/internal/solver/outcome"
	"github.com/cartan/cartan/internal/store/result"
	"github.com/cartan/cartan/internal/store/result/resulttest"
	"github.com/cartan/cartan/internal/study/run"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// verified solves y′ = y over [0, 1] with the settings, and returns the result and the notices of its estimate.
func verified(t *testing.T, settings ...string) (r *result.Result, notices string, err error) {
	t.Helper()
	m, err := model.Compile(model.Source{Name: "f", Settings: settings, Raw: []byte(`
		time = [0, 1]
		state.y = { space = "euclidean", initial = 1, rate = "y" }`)})
	must(t, err)
	s, err := run.Open(m, run.Options{Verify: true})
	must(t, err)
	t.Cleanup(func() { must(t, s.Close()) })
	r, err = run.Once(t.Context(), run.Pass{Session: s, Task: "solving"})
	must(t, err)
	err = Estimate(t.Context(), s, run.Once, r)
	return r, strings.Join(r.StudyNotices(), "\n"), err
}

func TestEstimateIsTheTrueError(t *testing.T) {
	r, _, err := verified(t, "solver.method=euler", "solver.step=0.01")
	must(t, err)
	if want := math.E - math.Pow(1.01, 100); math.Abs(r.Errors[0].Value/want-1) > 0.02 {
		t.Errorf("the estimate is %v, and the error %v", r.Errors, want)
	}
}

func TestFailedRunHasNoEstimate(t *testing.T) {
	if r, _, err := verified(t, "state.y.rate=2 * y^2"); err == nil || r.Errors != nil {
		t.Errorf("got %v and %v", r.Errors, err)
	}
}

func TestRoundingLimitsTheSecondRun(t *testing.T) {
	if _, notices, err := verified(t, "solver.tolerance=1e-14"); err != nil || !strings.Contains(notices, "rough guide") {
		t.Errorf("got %q and %v", notices, err)
	}
}

// Each run is wrong in a way that its rows do not show.
func TestErrorsOutsideTheRowsAreFound(t *testing.T) {
	euler := []string{"solver.method=euler", "solver.step=0.01", "output.times=[0]", "sweep.unused=[1, 2]"}
	atEnd := math.E - math.Pow(1.01, 100)
	for name, c := range map[string]struct {
		settings []string
		want     float64
	}{
		"at the end":  {nil, atEnd},
		"at a stop":   {[]string{"event.e.when=t - 0.995", "event.e.stop=true"}, atEnd},
		"at an event": {[]string{"event.e.when=t - 0.995", "event.e.set.y=0"}, atEnd},
	} {
		for _, sweep := range []string{"sweep.unused=[1, 2]", "sweep="} {
			r, _, err := verified(t, slices.Concat(euler, c.settings, []string{sweep})...)
			if must(t, err); !(math.Abs(r.Errors[0].Value/c.want-1) < 0.03) {
				t.Errorf("%s, with %s: the estimate is %v, and the error %v", name, sweep, r.Errors, c.want)
			}
		}
	}
}

func TestOtherDifferencesAreNamed(t *testing.T) {
	// In ten steps of Euler's method y reaches 2.59, and not e.
	coarse := []string{"solver.method=euler", "solver.step=0.1"}
	for want, settings := range map[string][]string{
		"the event e happened 0 times in the first run and 1 in the second": {"event.e.when=y - 2.65"},
		"an event stopped only one of the two runs":                         {"event.e.when=y - 2.65", "event.e.stop=true"},
		// The totals agree: one member gains the event, and the other loses it.
		"in 2 members, first in member 0, the event e happened a different number": {"sweep.a=[0, 1]", "event.e.when=a * (y - exp(t) + 0.1) + (1 - a) * (y - 2.65)"},
		"in member 1, only one of the two runs failed":                             {"sweep.a=[9, 2.65]", "state.y.rate=y + 1e-30 * sqrt(a - y)"},
		"the error of z is not known":                                              {"define.z=sqrt(-y)", "output.save=z"},
		"the error of z has no bound":                                              {"define.z=sqrt(2.65 - y)", "output.save=z"},
	} {
		if _, notices, err := verified(t, append(settings, coarse...)...); err != nil || !strings.Contains(notices, want) {
			t.Errorf("%q gives %q and %v, not %q", settings, notices, err, want)
		}
	}
}

// The table's points cut the steps of both runs alike, unless the second is made to take shorter ones.
func TestStepsThatSomethingElseSetsAreShortened(t *testing.T) {
	r, _, err := verified(t, "define.ts=linspace(0, 1, 101)", "state.y.rate=y + 1e-30 * interp(t, ts, ts^2)", "solver.method=bs3", "solver.tolerance=1e-3", "output.samples=2")
	must(t, err)
	row, _ := r.NewReader().Row(0, 1)
	if want := math.Abs(row[0] - math.E); r.Stats.Steps < 100 || math.Abs(r.Errors[0].Value/want-1) > 0.03 {
		t.Errorf("after %d steps the estimate is %v, and the error %v", r.Stats.Steps, r.Errors, want)
	}
}

func TestEventsArePairedByName(t *testing.T) {
	solve := func(order ...int) *result.Result {
		h := resulttest.Header(0, 0)
		h.Saved = []result.Variable{{Name: "x"}}
		store := result.New(h, "")
		for _, event := range order {
			must(t, store.Event(0, event, float64(event), []float64{float64(100*event + order[0])}))
		}
		must(t, store.End(0, &outcome.Outcome{Status: outcome.Done}))
		r, err := store.Finish(result.Ending{})
		must(t, err)
		return r
	}
	first := solve(0, 0, 1, 1)
	must(t, compare(first, solve(1, 0, 1, 0)))
	if got := fmt.Sprint(first.Errors, first.StudyNotices()); got != "[{x 1}] []" {
		t.Error(got)
	}
	first = solve(0, 0, 0, 1)
	must(t, compare(first, solve(1, 0)))
	if got := fmt.Sprint(first.Errors, first.StudyNotices()); !strings.HasPrefix(got, "[{x NaN}] [the event up happened 3 times") {
		t.Errorf("runs that have parted give %s", got)
	}
}

func TestLargestDifference(t *testing.T) {
	inf, nan := math.Inf(1), math.NaN()
	vector, onGrid := result.Variable{Shape: []int{2}}, result.Variable{Complex: true, Grid: []int{2}}
	got := fmt.Sprint(
		result.LargestDifference(vector, []float64{1, inf}, []float64{1.5, inf}),
		result.LargestDifference(vector, []float64{nan, inf}, []float64{nan, inf}),
		result.LargestDifference(vector, []float64{nan, 1}, []float64{0, 1}),
		result.LargestDifference(onGrid, []float64{0, 0, 0, 0}, []float64{1, 3, 0, 4}))
	if got != "0.5 NaN +Inf 5" {
		t.Error(got)
	}
}
