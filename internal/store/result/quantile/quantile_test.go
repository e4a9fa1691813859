package quantile

import (
	"bytes"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/cartan/cartan/internal/store/result/wire"
)

func find(t *testing.T, list []byte, task Task) ([][]float64, error) {
	t.Helper()
	task.Dir, task.Threads = t.TempDir(), 2
	return Find(io.NewSectionReader(bytes.NewReader(list), 0, int64(len(list))), task)
}

func listOf(values ...float64) []byte {
	var list bytes.Buffer
	w := NewWriter(&list)
	for _, x := range values {
		_ = w.Add(0, []float64{x})
	}
	_ = w.Flush()
	return list.Bytes()
}

func TestQuantilesAreNumPys(t *testing.T) {
	// These are np.quantile([0.1, -3.3, 7.7, 2.9, 1e-3], shares).
	shares, want := []float64{0, 0.05, 0.255, 0.5, 0.7, 0.95, 1}, []float64{-3.3, -2.6397999999999997, 0.0029800000000000017, 0.1, 2.3399999999999994, 6.739999999999999, 7.7}
	found, err := find(t, listOf(0.1, -3.3, 7.7, 2.9, 1e-3), Task{Shares: shares, Width: 1, Counts: []int64{5}})
	if got := slices.Concat(found...); err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v (%v), want %v", got, err, want)
	}
}

func TestQuantilesBesideInfinity(t *testing.T) {
	inf := math.Inf(1)
	found, err := find(t, listOf(-inf, 1, 2, inf, inf), Task{Shares: []float64{0.1, 0.5, 0.7, 0.9}, Width: 1, Counts: []int64{5}})
	if got := slices.Concat(found...); err != nil || !slices.Equal(got, []float64{-inf, 2, inf, inf}) {
		t.Errorf("got %v (%v)", got, err)
	}
}

func TestAnyMemoryGivesTheSortedNumbers(t *testing.T) {
	defer func(n int64) { memoryFloats = n }(memoryFloats)
	rng := rand.New(rand.NewPCG(1, 1))
	task := Task{Shares: []float64{0.5, 0, 0.125, 1}, Width: 3, Counts: []int64{1601, 0, 801, 1}}
	cells := make([][]float64, 12)
	var list bytes.Buffer
	w := NewWriter(&list)
	for run := range int64(1601) {
		for row, count := range task.Counts {
			if x := []float64{rng.NormFloat64(), float64(rng.IntN(3) - 1), 1e9 + rng.Float64()}; run < count {
				_ = w.Add(3*row, x)
				for i := range x {
					cells[3*row+i] = append(cells[3*row+i], x[i])
				}
			}
		}
	}
	_ = w.Flush()
	for _, memoryFloats = range []int64{1 << 20, 4000, 100, 1} {
		found, err := find(t, list.Bytes(), task)
		if err != nil {
			t.Fatal(err)
		}
		for cell, x := range cells {
			slices.Sort(x)
			for i, share := range task.Shares {
				if got := found[i][cell]; x == nil && !math.IsNaN(got) || x != nil && got != x[int(share*float64(len(x)-1))] {
					t.Errorf("with room for %d, quantile %v of cell %d is %v", memoryFloats, share, cell, got)
				}
			}
		}
	}
}

func TestListThatDisagreesWithItsCounts(t *testing.T) {
	for _, count := range []int64{2, 4} {
		if _, err := find(t, listOf(1, 2, 3), Task{Shares: []float64{0.5}, Width: 1, Counts: []int64{count}}); !errors.Is(err, wire.ErrMalformed) {
			t.Errorf("a count of %d gives %v", count, err)
		}
	}
}
