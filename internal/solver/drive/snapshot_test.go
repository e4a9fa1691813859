package drive

import (
	"slices"
	"testing"

	"github.com/cartan/cartan/internal/solver/outcome"
)

// Stored checkpoints hold a lane's memory in this order. A mix-up of two fields
// can leave a resumed run within its tolerance, where the samples would miss it.
func TestALanesMemoryKeepsTheOrderOfFormat1(t *testing.T) {
	w := worker{setup: &setup{width: 1}, outputs: outputs{reference: []float64{6}}, lanes: []lane{{
		row: 5, quiet: []quietness{{moved: true}},
		watches: []watch{{value: 7, sign: -1, last: 8, gap: 9, widest: 10, birth: newborn, jumps: 11, closing: 12}},
		notices: []outcome.Notice{{Kind: outcome.Stiff, State: 13, Value: 14}},
	}}}
	w.pace = pace{h: []float64{2}, early: []float64{3}, retrying: []float64{1}, ticks: []float64{4}}
	var c codec
	w.remember(&c, 0)
	if want := []float64{2, 3, 1, 0, 4, 5, 0, 1, 6, 7, -1, 8, 9, 10, 1, 11, 12, 1, 2, 13, 14}; !slices.Equal(c.floats, want) {
		t.Errorf("got %v\nwant %v", c.floats, want)
	}
}
