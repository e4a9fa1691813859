package model

import (
	"strings"
	"testing"

	"github.com/cartan/cartan/internal/solver/drive"
)

const withRuns = `time = [0, 1]
sweep.s = [3, -1]
state.x = { space = "euclidean", initial = "run", rate = "-x" }
solver.seed = "2 * s"
ensemble.runs = 5
`

func TestMemberKnowsItsSeedAndRun(t *testing.T) {
	for setting, start := range map[string]float64{"title=built in": 2, "define.run=9": 9} {
		job := compileWith(t, withRuns, "", setting).Job()
		system, err := job.NewSystem(1, 1)
		if err != nil {
			t.Fatal(err)
		}
		m := drive.Member{Start: make([]float64, 1)}
		if err := system.Load(0, 7, &m); err != nil || job.Members != 10 || int64(m.Seed) != -2 || m.Run != 2 || m.Start[0] != start {
			t.Errorf("with %s, member 7 of %d is %+v (%v)", setting, job.Members, m, err)
		}
	}
}

func TestIdleSeedAndRunsGetNotices(t *testing.T) {
	for setting, want := range map[string]int{"title=uses run": 1, "state.x.initial=randn(1, 3)": 2, "event.e.hazard=1": 0, "solver.seed=": 1} {
		if notices := compileWith(t, withRuns, "", setting).Notices; len(notices) != want {
			t.Errorf("%s gives %q", setting, notices)
		}
	}
}

func TestEnsembleRefusals(t *testing.T) {
	for setting, want := range map[string]string{
		"ensemble=":                  "Add a table [ensemble]",
		"sweep.s=arange(1e5)":        "the statistics of",
		"ensemble.runs=0":            "at least 1",
		"ensemble.runs=2.5":          "no whole number",
		"ensemble.runs=1e9":          "runs in all",
		"ensemble.runs=":             "has no runs",
		"ensemble.quantiles=[5, 95]": "not percentages",
		"ensemble.trajectories=10":   "Did you mean runs?",
		"ensemble={runs=2,statistics=false,quantiles=[0.5]}": "cannot be false",
	} {
		_, err := Compile(Source{Name: "f", Raw: []byte(withRuns), Settings: []string{"ensemble.statistics=true", "output.samples=1e7", setting}})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, which lacks %q", setting, err, want)
		}
	}
}
