package study

import (
	"math"
	"strings"
	"testing"

	"github.com/cartan/cartan/internal/file/model"
	"github.com/cartan/cartan/internal/study/run"
)

func TestVerifyRepeatsTheSearch(t *testing.T) {
	m, err := model.Compile(model.Source{Name: "f", Raw: []byte(`
		time = [0, 1]
		state.y = { space = "euclidean", initial = 1, rate = "a * y" }
		find = { name = "a", between = [0, 1], zero = "y - 2" }`)})
	if err != nil {
		t.Fatal(err)
	}
	var notices string
	s, err := run.Open(m, run.Options{Verify: true, Notify: func(notice string) { notices += notice }})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	r, err := Solve(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	if math.Abs(r.Found[0].Value-math.Ln2) > 1e-8 || len(r.Errors) != 1 || !strings.Contains(notices, "second search") {
		t.Errorf("found %v, with the errors %v and the notices %q", r.Found, r.Errors, notices)
	}
}
