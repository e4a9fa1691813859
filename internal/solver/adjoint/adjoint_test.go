package adjoint

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/cartan/cartan/internal/solver/drive"
	"github.com/cartan/cartan/internal/solver/drive/events"
	"github.com/cartan/cartan/internal/solver/equation"
	"github.com/cartan/cartan/internal/solver/methods"
	"github.com/cartan/cartan/internal/solver/outcome"
	"github.com/cartan/cartan/space"
)

const (
	gain, kick, length = 0.7, 1.01, 40.5
	kicks              = 41
)

// kicked is y′ = p·y·cos(t) from y = 1, with y multiplied by a kick at each whole time. Its rows have y and dy/dp.
func kicked(method string, budget int, escorts *[]*escort) *drive.Job {
	times := []float64{20.25, length}
	job := &drive.Job{
		States: []drive.State{{Name: "y", Space: space.Euclidean(1)}}, Span: [2]float64{0, length}, Terms: space.Exact, Members: 1, Threads: 1,
		Rows: len(times), Time: func(row int) float64 { return times[row] }, Saved: 2, Events: []events.Event{{Name: "kick", Timed: true, Sets: []int{0}}},
	}
	job.Method, _ = methods.Named(method)
	problem := &Problem{
		Values: 1, Ledger: 1, Parameters: 1, Budget: budget,
		Flow: &Pullback{Size: 2, Terms: []Term{{From: 1, Floats: 1, Room: 1}}, Apply: func(dst, t, in []float64, _, _ int) {
			dst[0], dst[1] = -gain*math.Cos(t[0])*in[1], -in[0]*math.Cos(t[0])*in[1]
		}},
		Saved:    &Pullback{Size: 2, Apply: func(dst, _, in []float64, _, _ int) { dst[0], dst[1] = in[1], 0 }},
		Events:   []Event{{Jump: &Pullback{Size: 2, Apply: func(dst, _, in []float64, _, _ int) { dst[0], dst[1] = kick*in[1], 0 }}}},
		Gradient: func(dst, _, books []float64, _, _ int) { dst[0] = books[1] },
		Place:    func(row []float64, _ int, gradient []float64) { row[1] = gradient[0] },
	}
	job.NewSystem = func(_, _ int) (*drive.System, error) {
		return &drive.System{
			Load: func(_, _ int, m *drive.Member) error {
				m.Start[0], m.Schedules[0].Every, m.MaxStep = 1, 1, 0.1
				return nil
			},
			Equation:  equation.Equation{Rate: func(dst, t, y []float64, _, _ int) { dst[0] = gain * y[0] * math.Cos(t[0]) }},
			Functions: events.Functions{Jump: func(_ int, dst, _, y []float64, _, _ int) { dst[0] = kick * y[0] }},
			NewEscort: func(job *drive.Job, run *drive.Single, sink outcome.Sink) drive.Escort {
				e := problem.Escort(job, run, sink)
				*escorts = append(*escorts, e.(*escort))
				return e
			},
		}, nil
	}
	return job
}

// A log is a sink that lists all that it hears.
type log struct {
	rows   []float64
	events int
	end    outcome.Outcome
}

func (l *log) Row(_, _ int, t float64, values []float64) error {
	l.rows = append(append(l.rows, t), values...)
	return nil
}

func (l *log) Event(int, int, float64, []float64) error { l.events++; return nil }

func (*log) Step(int, float64, float64, []float64) error { return nil }

func (l *log) End(_ int, end *outcome.Outcome) error { l.end = *end; return nil }

func start(t *testing.T, job *drive.Job, sink *log) *drive.Runner {
	t.Helper()
	runner, err := drive.NewRunner(job, sink)
	if err != nil {
		t.Fatal(err)
	}
	return runner
}

func solve(t *testing.T, method string) *log {
	t.Helper()
	whole := &log{}
	if err := start(t, kicked(method, 1<<20, new([]*escort)), whole).Run(t.Context()); err != nil || whole.end.Status != outcome.Done {
		t.Fatal(err, whole.end.Failure)
	}
	return whole
}

func TestGradientOfAKickedGrowth(t *testing.T) {
	for _, method := range []string{"dop853", "dopri5", "radau5"} {
		got := solve(t, method)
		for row := range slices.Chunk(got.rows, 3) {
			y := math.Exp(gain*math.Sin(row[0])) * math.Pow(kick, math.Ceil(row[0]))
			if want := y * math.Sin(row[0]); !(math.Abs(row[2]-want) < 1e-7) {
				t.Errorf("%s: dy/dp at %v is %v, want %v", method, row[0], row[2], want)
			}
		}
		if len(got.rows) != 6 || got.events != kicks {
			t.Errorf("%s: got the rows %v and %d events", method, got.rows, got.events)
		}
	}
}

// Each call of Run with an ended context does the work of one step, so that the test sees the memory after each.
func TestASmallBudgetBoundsMemoryAndKeepsTheBits(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for _, budget := range []int{0, 1000, 6000} {
		var escorts []*escort
		got, pieces, marks, calls := &log{}, 0, 0, 0
		for runner := start(t, kicked("dop853", budget, &escorts), got); runner.Run(ended) != nil; calls++ {
			tape := escorts[0].tape
			pieces, marks = max(pieces, len(tape.window)+len(tape.spare)), max(marks, len(tape.marks.list))
		}
		want := solve(t, "dop853")
		if !slices.Equal(got.rows, want.rows) || got.events != kicks || got.end.Stats != want.end.Stats {
			t.Errorf("a budget of %d gives %v after %v, want %v after %v", budget, got.rows, got.end.Stats, want.rows, want.end.Stats)
		}
		if steps := int(want.end.Stats.Steps); pieces > 2*max(leastWindow+1, budget/48) || marks > 20 || calls > 25*steps {
			t.Errorf("a budget of %d takes %d pieces, %d marks and %d calls, for %d steps", budget, pieces, marks, calls, steps)
		}
	}
}

func TestAResumedMemberReportsEachThingOnce(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	want := solve(t, "dop853")
	for _, calls := range []int{100, 500, 700} {
		got := &log{}
		first := start(t, kicked("dop853", 1<<20, new([]*escort)), got)
		for range calls {
			if err := first.Run(ended); !errors.Is(err, context.Canceled) {
				t.Fatalf("the run has ended within %d calls: %v", calls, err)
			}
		}
		second := start(t, kicked("dop853", 1<<20, new([]*escort)), got)
		if err := errors.Join(second.Resume(first.Progress()), second.Run(t.Context())); err != nil {
			t.Fatal(err)
		}
		if !slices.Equal(got.rows, want.rows) || got.events != kicks || got.end.Stats != want.end.Stats {
			t.Errorf("after %d calls: %v, %d events and %v, want %v and %v", calls, got.rows, got.events, got.end.Stats, want.rows, want.end.Stats)
		}
	}
}
