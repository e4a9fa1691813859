package examples_test

import (
	"math"
	"slices"
	"testing"

	"github.com/cartan/cartan/internal/file/model"
	"github.com/cartan/cartan/internal/solver/drive"
	"github.com/cartan/cartan/internal/solver/outcome"
)

// A lastRows is a sink that keeps each member's last saved value, and lists those that crossed an edge.
type lastRows struct {
	discard
	values  map[int]float64
	crossed []int
}

func (s *lastRows) Row(member, _ int, _ float64, values []float64) error {
	s.values[member] = slices.Max(values)
	return nil
}

func (s *lastRows) End(member int, o *outcome.Outcome) error {
	if slices.ContainsFunc(o.Notices, func(n outcome.Notice) bool { return n.Kind == outcome.CrossedEdge }) {
		s.crossed = append(s.crossed, member)
	}
	return nil
}

func runInLanes(t *testing.T, text, path string, settings ...string) *lastRows {
	t.Helper()
	m, err := model.Compile(model.Source{Name: "test", Raw: []byte(text), Settings: settings})
	if err != nil {
		t.Fatal(err)
	}
	job, sink := m.Job(), &lastRows{values: map[int]float64{}}
	job.Threads = 1
	r, err := drive.NewRunner(job, sink)
	if err != nil || r.Path() != path {
		t.Fatalf("%s does not take the path %q: %v", text, path, err)
	}
	if err := r.Run(t.Context()); err != nil || len(sink.values) != job.Members {
		t.Fatalf("%d members have rows: %v", len(sink.values), err)
	}
	return sink
}

// With a generator that only changes its size, y is exp(a·sin t·A) applied to the start.
func TestSweepsOfMatricesFollowTheExponential(t *testing.T) {
	const common = `time = [0, 2]
sweep.a = "linspace(0.5, 1.5, 19)"
output = {samples = 2, save = ["miss"]}
[define]
A = "diag([1, 2, 1], 1) - diag([1, 2, 1], -1)"
G = "a * cos(t) * A"
E = "expm(a * sin(t) * A)"
`
	for _, c := range [][4]string{
		{"so", "eye(4)", "G @ y", "y - E"}, {"su", "eye(4)", "G @ y", "y - E"}, {"sl", "eye(4)", "G @ y", "y - E"},
		{"spd", "diag([1, 2, 3, 4])", "G @ y - y @ G", "y - E @ diag([1, 2, 3, 4]) @ E'"},
		{"grassmann", "eye(4)[:, :2]", "G @ y", "y @ y' - E[:, :2] @ E[:, :2]'"},
	} {
		text := common + "miss = \"sum(abs(" + c[3] + "))\"\n[state.y]\nspace = \"" + c[0] + "\"\ninitial = \"" + c[1] + "\"\nrate = \"" + c[2] + "\""
		for _, coordinates := range []string{"normal", "projection"} {
			for member, miss := range runInLanes(t, text, "lanes", "solver.coordinates="+coordinates).values {
				if !(math.Abs(miss) < 1e-6) {
					t.Errorf("%s in %s coordinates: member %d is off by %g", c[0], coordinates, member, miss)
				}
			}
		}
	}
}

func TestASweepNoticesWhichMembersPassASingularMatrix(t *testing.T) {
	crossed := runInLanes(t, `time = [0, 1]
sweep.a = "[0.5, 1.7, 0.9, 1.3]"
solver = {method = "rk4", step = 0.03, coordinates = "projection"}
output.samples = 2
state.y = {space = "gl", initial = "eye(2)", rate = "[[-a, 0], [0, 0]]"}`, "lanes").crossed
	if slices.Sort(crossed); !slices.Equal(crossed, []int{1, 3}) {
		t.Errorf("members %v have crossed, want 1 and 3", crossed)
	}
}
