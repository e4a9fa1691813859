package record

import (
	"slices"
	"testing"

	"github.com/cartan/cartan/internal/solver/drive/batch"
	"github.com/cartan/cartan/internal/solver/method"
)

func TestDriftIsTheLargestChangeOfAnyEntryInEachLane(t *testing.T) {
	b := &batch.Batch{Block: method.NewBlock(2, 3), Live: []float64{1, 1}}
	// The state itself is conserved: its first entry, and the other two as one value.
	drift := NewDrift(b, func(dst, _, y []float64, _, _ int) { copy(dst, y) }, []int{1, 2})
	drift.Start([]int{0, 1})
	copy(b.Next, []float64{1, 10, -3, 20, 2, -30})
	drift.Track([]int{0, 1})
	copy(b.Next, []float64{0.5, 99, 0, 99, 4, 99})
	drift.Track([]int{0})
	if !slices.Equal(drift.Of(0), []float64{1, 4}) || !slices.Equal(drift.Of(1), []float64{10, 30}) {
		t.Errorf("got %v and %v", drift.Of(0), drift.Of(1))
	}
}
