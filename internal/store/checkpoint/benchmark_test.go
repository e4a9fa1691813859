package checkpoint

import (
	"slices"
	"testing"

	"github.com/cartan/cartan/internal/solver/outcome"
	"github.com/cartan/cartan/internal/store/result/resulttest"
)

// BenchmarkCheckpoint times all of one checkpoint: the pause, and the writing and
// syncing that a run does not wait for. The file is in TMPDIR.
func BenchmarkCheckpoint(b *testing.B) {
	for _, c := range []struct {
		name                     string
		floats, oldRows, newRows int
	}{
		{"small", 3, 0, 10},
		{"small-after-500MB-of-rows", 3, 5_000_000, 10},
		{"10MB-of-new-rows", 3, 0, 100_000},
		{"million-spins", 3 << 20, 0, 10},
	} {
		b.Run(c.name, func(b *testing.B) {
			k, err := Open(options(b))
			must(b, err)
			store, row := resulttest.NewRunner(b, resulttest.Header(0, 1e9)).Store, 0
			state, values := resulttest.Values(0, 0, c.floats), resulttest.Values(0, 0, 13)
			k.solves = []solve{{key: "run"}}
			save := func(rows int) {
				b.StopTimer()
				for end := row + rows; row < end; row++ {
					must(b, store.Row(0, row, 0, values))
				}
				b.StartTimer()
				// A snapshot has the state, and about as much again for the stepper.
				snapshot := outcome.Snapshot{State: slices.Clone(state), Memory: map[string][]float64{"stepper": slices.Clone(state)}}
				must(b, k.save(k.solves[0], outcome.Progress{Next: 1, Running: []outcome.Snapshot{snapshot}}, store))
				<-k.idle
			}
			save(c.oldRows)
			for b.Loop() {
				save(c.newRows)
			}
			must(b, k.Close())
			b.ReportMetric(100*b.Elapsed().Seconds()/float64(b.N)/DefaultEvery.Seconds(), "%interval")
		})
	}
}
