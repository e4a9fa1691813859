package implicit

import (
	"math"
	"slices"
	"testing"
)

func TestLoopsOfOneWidthSolveAsTheGeneralOne(t *testing.T) {
	for width := 1; width <= 3; width++ {
		m := newBanded(20, width)
		m.offsets = append(m.offsets, -5, -1, 0, 1, 5)
		m.reset()
		for i := range m.entries {
			m.entries[i] = pseudoRandom(i) - 0.5
		}
		if !m.factor(10) {
			t.Fatal("no factors")
		}
		got := make([]float64, m.sites*width)
		for i := range got {
			got[i] = pseudoRandom(7 * i)
		}
		want := slices.Clone(got)
		m.solve(got)
		if m.solveBlocks(want); !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-15 }) {
			t.Errorf("width %d: got %v, want %v", width, got, want)
		}
	}
}
