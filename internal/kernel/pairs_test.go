package kernel

import (
	"slices"
	"testing"
)

func TestZipUndoesUnzip(t *testing.T) {
	defer Force(Active())()
	for _, level := range Levels() {
		Force(level)
		for n := range 14 {
			pairs, first, second, again := make([]float64, 2*n), make([]float64, n), make([]float64, n), make([]float64, 2*n)
			for i := range pairs {
				pairs[i] = float64(i)
			}
			Unzip(first, second, pairs)
			for i := range n {
				if first[i] != pairs[2*i] || second[i] != pairs[2*i+1] {
					t.Errorf("%v: pair %d of %d is %v, %v", level, i, n, first[i], second[i])
				}
			}
			if Zip(again, first, second); !slices.Equal(again, pairs) {
				t.Errorf("%v: got %v, want %v", level, again, pairs)
			}
		}
	}
}
