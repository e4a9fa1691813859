package problem_test

import (
	"math"
	"strings"
	"testing"

	"github.com/cartan/cartan/internal/file/model"
	"github.com/cartan/cartan/problem"
)

func TestAnIndexOutOfRangeIsNamedAndItsRemedyWorks(t *testing.T) {
	const levels = "define.L=[1, 2, 3];"
	for settings, index := range map[string]string{
		"state.x.rate=L[$]":                                      "floor(t)",
		"state.x.rate=L[$];solver.step=0.1":                      "floor(s)",
		"state.x.rate=1 + 0.5 * L[$]":                            "floor(x)",
		"event.e.when=L[$] - 9":                                  "floor(s)",
		"event.e.every=1;event.e.counter='k';event.e.set.x=L[$]": "k",
	} {
		_, err := solve(t, driven, levels+strings.ReplaceAll(settings, "$", index), problem.Options{})
		if err == nil || !strings.Contains(err.Error(), "index into L is 3") || !strings.Contains(err.Error(), "clip(k, 0, 2)") {
			t.Errorf("%s: %v", settings, err)
		}
		mustSolve(t, driven, levels+strings.ReplaceAll(settings, "$", "clip("+index+", 0, 2)"))
	}
}

func TestIntegralsOfHeldValuesSplinesAndWrittenOutPulses(t *testing.T) {
	const table = "define.a=[0, 1, 2.5, 3, 5];define.b=[1, -2, 0.5, 4, 1];define.c=3.3;"
	for rate, area := range map[string]float64{
		"interp(t, a, b, kind='previous')":                 11.25,
		"interp(10 - s, a, b, kind='previous')":            11.25,
		"interp(t, a, a^3, kind='cubic')":                  625.0/4 + 625,
		"exp(-(t * t - 2 * t * c + c * c) / 1e-12) / 1e-6": math.Sqrt(math.Pi),
	} {
		for _, settings := range []string{"", ";sweep.unused=arange(20)", ";state.x.grid=[9000]"} {
			x := values(t, mustSolve(t, driven, table+"state.x.rate="+rate+settings), "x").Data
			near(t, rate+settings, x[len(x)-1:], []float64{area}, 1e-7)
		}
	}
}

func TestCMathIsRealWithANoticeWhereTheFileNeedsThat(t *testing.T) {
	for rate, notices := range map[string]int{"abs(cmath.sqrt(-s)) < 2": 0, "cmath.sqrt(s) < 2": 1, "real(sqrt(s + 0j)) < 2": 0} {
		m, err := model.Compile(model.Source{Name: "f", Raw: []byte(driven), Settings: []string{"state.x.rate=" + rate}})
		if err != nil || len(m.Notices) != notices {
			t.Fatalf("%s: %v, and the model is %v", rate, err, m)
		}
		near(t, rate, values(t, mustSolve(t, driven, "state.x.rate="+rate), "x").Data, []float64{0, 4}, 1e-7)
	}
}
