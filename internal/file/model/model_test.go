package model

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

const fromData = `time = [0, 1]
state.x = { space = "euclidean", initial = "load('x.csv')", rate = "-x" }
`

func compileWith(t *testing.T, text, data string, settings ...string) *Model {
	t.Helper()
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "x.csv"), []byte(data), 0o600); err != nil {
		t.Fatal(err)
	}
	m, err := Compile(Source{Name: filepath.Join(dir, "p.toml"), Dir: dir, Raw: []byte(text), Settings: settings})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestFingerprintFollowsContentAndNotPlace(t *testing.T) {
	fingerprint := func(text, data string, settings ...string) string {
		sum, err := compileWith(t, text, data, settings...).Fingerprint()
		if err != nil {
			t.Fatal(err)
		}
		return sum
	}
	plain := fingerprint(fromData, "1,2")
	if fingerprint(fromData, "1,2") != plain {
		t.Error("a copy in another folder has another fingerprint")
	}
	for change, sum := range map[string]string{
		"text":     fingerprint(fromData+"solver.tolerance = 1e-6", "1,2"),
		"data":     fingerprint(fromData, "1,3"),
		"settings": fingerprint(fromData, "1,2", "time=[0,2]"),
	} {
		if sum == plain {
			t.Errorf("the fingerprint misses a change of %s", change)
		}
	}
}

func TestLargestSweepAndOutputAreNotStored(t *testing.T) {
	m := compileWith(t, fromData, "1,2", "sweep.a=arange(1000)", "sweep.b=arange(1000)", "sweep.c=[[0, 1], [2, 3]]", "sweep.d=arange(500)")
	values := make([]float64, 5)
	m.Sweep.fill(values, ((7*1000+8)*2+1)*500+9)
	if job := m.Job(); job.Members != MaxMembers || !job.Lanes || [5]float64(values) != [5]float64{7, 8, 2, 3, 9} {
		t.Errorf("%d members, lanes %v, and one of them is %v", job.Members, job.Lanes, values)
	}

	job := compileWith(t, fromData, "1,2", "output.every=1e-8").Job()
	if job.Rows != 1e8+1 || job.Time(3e7) != 0.3 || job.Time(1e8) != 1 || job.Lanes {
		t.Errorf("%d rows, with the times %v and %v, and lanes %v", job.Rows, job.Time(3e7), job.Time(1e8), job.Lanes)
	}
}

func TestRefusalOfAHugeArrayTakesNoMemory(t *testing.T) {
	for settings, says := range map[string]string{
		"sweep.a=arange(1e8);sweep.b=arange(1e8)":                 "members",
		"state.x.space=spd;state.x.initial=eye(5000)":             "4096 columns",
		"time=arange(2e8)":                                        "two numbers",
		"state.x.grid=ones(2e8)":                                  "axes",
		"state.x.initial=eye(16000) + eye(16001)":                 "cannot combine",
		"solver.method.a=ones(9000, 9000);solver.method.b=[1, 1]": "stages",
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := Compile(Source{Raw: []byte(fromData), Settings: strings.Split("state.x.initial=1;"+settings, ";")})
		runtime.ReadMemStats(&after)
		if taken := after.TotalAlloc - before.TotalAlloc; err == nil || !strings.Contains(err.Error(), says) || taken > 1<<20 {
			t.Errorf("%s: took %d bytes, and gave %v", settings, taken, err)
		}
	}
}

func TestWindowsPathInDoubleQuotes(t *testing.T) {
	dir := t.TempDir()
	if err := errors.Join(os.Mkdir(filepath.Join(dir, "data"), 0o700), os.WriteFile(filepath.Join(dir, "data", "new.csv"), []byte("1 2 3"), 0o600)); err != nil {
		t.Fatal(err)
	}
	m, err := Compile(Source{Dir: dir, Raw: []byte(strings.Replace(fromData, "x.csv", `data\new.csv`, 1))})
	if err != nil || m.States[0].Size != 3 {
		t.Errorf("got %v", err)
	}
}

func TestWhatHasNoEffectIsMentioned(t *testing.T) {
	const text = `time = [0, 1]
define = { k = 2, low = "t < 0.5" }
state.x = { space = "euclidean", initial = 1, rate = "-k * x" }`
	for settings, says := range map[string]string{
		"sweep.K=[1, 2]":                                 "K is swept, but no formula",
		"define.K=3":                                     "K is set, but no formula",
		"solver.tolerance=1e9":                           "sign of its exponent",
		"solver.step=0.1;solver.max_step=0.01":           "max_step has no effect",
		"solver.series=1;solver.coordinates=projection":  "series has no effect",
		"solver.max_step=0.01 + t":                       "computed once",
		"state.x.rate=-x' - x":                           "x' is a transpose",
		"state.x.grid=[5];state.x.initial=arange(5)":     "per_site",
		"state.x.grid=[3];state.x.initial=[0, 0, 1]":     "",
		"event.e.when=abs(x - 0.5)":                      "never negative",
		"sweep.k=[1, 2];state.x.scale=abs(x)":            "",
		"sweep.tol=[1e-3, 1e-6];solver.tolerance=tol":    "",
		"define.y=2 * x;output.save=y;k=3":               "",
		"state.x.rate=1j * x'":                           "",
		"state.x.initial=[1, 2];state.x.rate=(x' @ x)*x": "",
	} {
		got := strings.Join(compileWith(t, text, "", strings.Split(settings, ";")...).Notices, "\n")
		if !strings.Contains(got, says) || says == "" && got != "" {
			t.Errorf("%s: the notices are %q, want %q", settings, got, says)
		}
	}
	if got := compileWith(t, text+"\nsweep.k = [1, 2]", "", "define.k=3").Notices; len(got) != 1 || !strings.Contains(got[0], "overrides") {
		t.Errorf("a setting of a swept name gives the notices %q", got)
	}
	for settings, says := range map[string]string{
		"event.e.when=low": "never crosses",
		"find.name=k;find.between=[0, 1];find.zero=x == 0.5":               `zero = "x - 1"`,
		"state.x.space=sphere;state.x.grid=[5];state.x.initial=ones(5, 3)": "per_site",
	} {
		if _, err := Compile(Source{Raw: []byte(text), Settings: strings.Split(settings, ";")}); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("%s gives %v, want %q", settings, err, says)
		}
	}
}
