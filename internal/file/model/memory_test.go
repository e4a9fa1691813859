package model

import (
	"strings"
	"testing"

	"github.com/cartan/cartan/internal/numeric/memory"
)

func TestTheLeastLimitOnMemoryIsHeeded(t *testing.T) {
	defer func() { memoryLimits = memory.Limits }()
	// The default method keeps 16 copies of the state, so a step needs 128 MB.
	const vector, grid = `initial = "zeros(1e6)"`, `initial = 0, grid = [1e6]`
	for _, c := range []struct {
		state           string
		bytes           uint64
		soft, elsewhere bool
		refused, notice bool
	}{
		{state: vector, bytes: 130e6},
		{state: vector, bytes: 120e6, soft: true, refused: true},
		{state: grid, bytes: 120e6, refused: true},
		{state: grid, bytes: 120e6, soft: true, notice: true},
		{state: grid, bytes: 30e6, soft: true, refused: true},
		{state: grid, bytes: 30e6, elsewhere: true},
	} {
		memoryLimits = func() []memory.Limit {
			return []memory.Limit{{Bytes: 1e9, Name: "the machine"}, {Bytes: c.bytes, Name: "the job's share", Remedy: "a larger share", Soft: c.soft}}
		}
		text := `time = [0, 1]` + "\n" + `state.x = { space = "euclidean", rate = "-x", ` + c.state + ` }`
		m, err := Compile(Source{Name: "p.toml", Raw: []byte(text), RunsElsewhere: c.elsewhere})
		var said string
		if err != nil {
			said = err.Error()
		} else if said = strings.Join(m.Notices, ""); m.TooLargeHere != (c.bytes < 128e6) {
			t.Errorf("%+v: TooLargeHere is %v", c, m.TooLargeHere)
		}
		if named := strings.Contains(said, "the job's share") && strings.Contains(said, "a larger share"); (err != nil) != c.refused || named != (c.refused || c.notice) {
			t.Errorf("%+v: %q", c, said)
		}
	}
}

func TestImplicitStepsAreWarnedOfAndNotRefused(t *testing.T) {
	defer func() { memoryLimits = memory.Limits }()
	memoryLimits = func() []memory.Limit { return []memory.Limit{{Bytes: 100e6, Name: "the machine"}} }
	const text = `time = [0, 1]
solver.method = "radau5"
state.x = { space = "euclidean", rate = "-x", initial = "zeros(1e6)" }`
	m, err := Compile(Source{Name: "p.toml", Raw: []byte(text)})
	if err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(strings.Join(m.Notices, ""), "a step may need 440 MB") {
		t.Errorf("the notices are %q", m.Notices)
	}
}
