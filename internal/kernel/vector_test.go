package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func normalVectors(count, n int) [][]float64 {
	r := rand.New(rand.NewPCG(uint64(n), 3))
	vectors := make([][]float64, count)
	for j := range vectors {
		vectors[j] = make([]float64, n)
		for i := range n {
			vectors[j][i] = r.NormFloat64()
		}
	}
	return vectors
}

var vectorLengths = []int{0, 1, 5, 31, 32, 33, 100, nativeChunk + 70}

func TestDotVec(t *testing.T) {
	for _, n := range vectorLengths {
		v := normalVectors(2, n)
		var want float64
		for i := range n {
			want += v[0][i] * v[1][i]
		}
		first := DotVec(v[0], v[1])
		for _, level := range Levels() {
			restore := Force(level)
			if got := DotVec(v[0], v[1]); got != first || math.Abs(got-want) > 1e-14*float64(n) {
				t.Errorf("%v, length %d: got %v, want %v to the bit and %v roughly", level, n, got, first, want)
			}
			restore()
		}
	}
}

func TestCombineInPlace(t *testing.T) {
	atEachLevel(t, func(t *testing.T) {
		for _, n := range vectorLengths {
			for terms := range 5 {
				v, weights := normalVectors(4, n), []float64{0.3, -1.1, 7, 0.01}[:terms]
				want := make([]float64, n)
				for j, w := range weights {
					for i := range want {
						want[i] = math.FMA(w, v[j][i], want[i])
					}
				}
				if Combine(v[1], weights, v); !slices.Equal(v[1], want) {
					t.Errorf("%d terms of length %d differ", terms, n)
				}
			}
		}
	})
}

func TestShortVectorsAreRefused(t *testing.T) {
	long, short := count(64), count(64)[:32]
	if !panics(func() { DotVec(long, short) }) || !panics(func() { Combine(long, []float64{1}, [][]float64{short}) }) {
		t.Error("a short vector is read beyond its end")
	}
}
