package noise_test

import (
	"context"
	"reflect"
	"testing"
	"time"

	"github.com/cartan/cartan/internal/solver/drive"
	"github.com/cartan/cartan/internal/study/run"
)

const kicked = `time = [0, 0.35]
[noise.xi]
shape = 3
[state.m]
space = "sphere"
initial = [0, 0, 1]
rate = "cross(m, xi + [sin(t), 0, 0])"
diffusion = 0.1
[event.tick]
every = 0.08
[solver]
step = 0.1
seed = 5
[output]
samples = 2
`

// A new runner takes over after every round: in the middle of a step, and of a piece too.
func TestAResumedRunDrawsTheSameNumbers(t *testing.T) {
	expired, cancel := context.WithDeadline(t.Context(), time.Time{})
	defer cancel()
	for _, settings := range []string{
		"", "solver.method=heun", "solver.method=radau5", "state.m.grid=[300]", "ensemble.runs=70;event.e.when=m[0] - 0.2;event.e.set.m=[0, 0, 1]",
	} {
		job := compile(t, kicked, settings)
		want, sink := solve(t, job), &lastRows{t, make([][]float64, job.Members)}
		var previous *drive.Runner
		for rounds := 0; rounds < 500 && (previous == nil || previous.Fraction() < 1); rounds++ {
			r, err := drive.NewRunner(job, sink)
			if err == nil && previous != nil {
				err = r.Resume(previous.Progress())
			}
			if err != nil {
				t.Fatal(err)
			}
			_ = r.Run(expired)
			previous = r
		}
		if !reflect.DeepEqual(sink.rows, want) {
			t.Errorf("%s: resuming changes the result", settings)
		}
	}
}

func TestAShardDrawsTheNumbersOfItsMembers(t *testing.T) {
	want, job := solve(t, compile(t, kicked, "ensemble.runs=70")), compile(t, kicked, "ensemble.runs=70")
	run.Select(job, 3, func(i int) int { return 60 + i })
	if got := solve(t, job); !reflect.DeepEqual(got, want[60:63]) {
		t.Errorf("got %v, want %v", got, want[60:63])
	}
}
