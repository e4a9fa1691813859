package fit_test

import (
	"bytes"
	"context"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cartan/cartan/internal/file/model"
	"github.com/cartan/cartan/internal/store/output"
	"github.com/cartan/cartan/internal/store/result"
	"github.com/cartan/cartan/internal/study"
	"github.com/cartan/cartan/internal/study/run"
)

const decay = `
	time = [0, 3]
	state.y = { space = "euclidean", initial = "a[0]", rate = "-a[1] * y^2" }
	output.times = [1, 2, 3]
	find.guess.a = [3, 0.1]`

// solve returns the status and the .npz file of a search that is interrupted as it starts run number stop, if it gets that far.
func solve(t *testing.T, aim string, o run.Options, stop int) (result.Status, []byte) {
	t.Helper()
	m, err := model.Compile(model.Source{Name: "f", Raw: []byte(decay), Settings: []string{aim}})
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	o.Watch = func(string, func() float64) func() {
		if stop--; stop == 0 {
			cancel()
		}
		return func() {}
	}
	s, err := run.Open(m, o)
	if err != nil {
		t.Fatal(err)
	}
	r, err := study.Solve(ctx, s)
	if err != nil {
		t.Fatal(err)
	}
	if r.Status == result.Interrupted && (r.Fit == nil || strings.Contains(r.Message, "of the search") && r.Rows != 3) {
		t.Errorf("%s: %s, with %d rows and the values %v", aim, r.Message, r.Rows, r.Fit)
	}
	var file bytes.Buffer
	if err := output.NPZ(&file, r); err != nil {
		t.Fatal(err)
	}
	if err := s.Close(); err != nil {
		t.Fatal(err)
	}
	return r.Status, file.Bytes()
}

func TestSearchResumesToTheBit(t *testing.T) {
	for _, aim := range []string{"find.match.y=[0.5, 0.35, 0.24]", "find.zero=[y - 1, a[0] - 2]", "find.minimize=(y - 1)^2 + (a[0] - 2)^2", "find.zero=a[0]^2 + 1"} {
		_, want := solve(t, aim, run.Options{Verify: true}, 0)
		o := run.Options{Verify: true, Checkpoint: filepath.Join(t.TempDir(), "checkpoint")}
		status, got, commands := result.Interrupted, []byte(nil), 0
		for ; status == result.Interrupted && commands < 100; commands++ {
			status, got = solve(t, aim, o, 9)
		}
		if !bytes.Equal(got, want) || commands < 3 {
			t.Errorf("%s: the result of %d commands differs from that of one", aim, commands)
		}
	}
}
