package run

import (
	"errors"
	"math"
	"path/filepath"
	"testing"

	"github.com/cartan/cartan/internal/file/model"
	"github.com/cartan/cartan/internal/file/source"
	"github.com/cartan/cartan/internal/store/result"
)

// open prepares a pass over y′ = a y, for t in [0, 1].
func open(t *testing.T, o Options, settings ...string) Pass {
	t.Helper()
	m, err := model.Compile(model.Source{Name: "f", Settings: settings, Raw: []byte(`
		time = [0, 1]
		define.a = 1
		state.y = { space = "euclidean", initial = 1, rate = "a * y" }`)})
	if err != nil {
		t.Fatal(err)
	}
	s, err := Open(m, o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	return Pass{Session: s, Task: "solving"}
}

func TestShardRunsItsOwnMembers(t *testing.T) {
	shard := result.Shard{K: 2, N: 3}
	r, err := Once(t.Context(), open(t, Options{Shard: shard}, "sweep.a=arange(9) / 9"))
	if err != nil || r.Members() != 3 {
		t.Fatal(r, err)
	}
	for i := range r.Members() {
		row, _ := r.NewReader().Row(i, r.Rows-1)
		if want := math.Exp(float64(shard.Member(i)) / 9); math.Abs(row[0]-want) > 1e-7 {
			t.Errorf("member %d ends at %v, not %v", i, row[0], want)
		}
	}
}

func TestBadStartIsAMistakeOnlyIfNoMemberStarts(t *testing.T) {
	for sweep, want := range map[string]bool{"[-1, -2]": true, "[-1, 2]": false} {
		p := open(t, Options{}, "state.y.rate=sqrt(a)", "sweep.a="+sweep)
		_, solving := Once(t.Context(), p)
		for _, err := range []error{solving, Check(p.Model)} {
			if _, mistake := errors.AsType[*source.Error](err); mistake != want || !want && err != nil {
				t.Errorf("for a in %s: %v", sweep, err)
			}
		}
	}
}

func TestCheckpointRemembersATrial(t *testing.T) {
	o := Options{Checkpoint: filepath.Join(t.TempDir(), "checkpoint")}
	measured := 0
	for range 2 {
		p := open(t, o)
		y, err := p.Trial(t.Context(), "first", p.Model.Job(), func(_ float64, state []float64) float64 {
			measured++
			return state[0]
		})
		_, recording := p.Record(t.Context(), p.Model.Job())
		if err := errors.Join(err, recording, p.Close()); err != nil || math.Abs(y-math.E) > 1e-7 || measured != 1 {
			t.Errorf("got %v after %d measurements (%v)", y, measured, err)
		}
	}
}
