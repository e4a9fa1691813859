package verify

import (
	"errors"
	"fmt"
	"math"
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
	s, err := run.Open(m, run.Options{Notify: func(notice string) { notices += notice + "\n" }})
	must(t, err)
	t.Cleanup(func() { must(t, s.Close()) })
	r, err = run.Once(t.Context(), run.Pass{Session: s, Task: "solving"})
	must(t, err)
	err = Estimate(t.Context(), s, run.Once, r)
	return r, notices, err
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

func TestDifference(t *testing.T) {
	solve := func(x ...float64) *result.Result {
		h := resulttest.Header(0, 1)
		h.Saved = []result.Variable{{Name: "x", Shape: []int{2}}, {Name: "z", Complex: true, Grid: []int{2}}}
		store := result.New(h, "")
		must(t, errors.Join(store.Row(0, 0, 0, x), store.End(0, &outcome.Outcome{Status: outcome.Done})))
		r, err := store.Finish(result.Ending{})
		must(t, err)
		return r
	}
	got, err := difference(solve(1, math.Inf(1), 0, 0, 0, 0), solve(1.5, math.Inf(1), 1, 3, 0, 4))
	if err != nil || fmt.Sprint(got) != "[{x 0.5} {z 5}]" {
		t.Errorf("%v, %v", got, err)
	}
}
