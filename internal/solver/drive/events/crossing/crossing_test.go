package crossing_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/cartan/cartan/internal/solver/drive/events/crossing"
)

func find(f func(float64) float64) (at []float64) {
	piece := crossing.Piece{To: 1}
	for j := range piece.Samples {
		piece.Samples[j] = f(piece.Node(j))
	}
	finder := crossing.Finder{F: f, Resolution: 1e-15, Limit: 1, Found: func(c crossing.Crossing) bool {
		at = append(at, c.At)
		return true
	}}
	finder.Search(&piece, crossing.Point{Value: f(0)}, crossing.Sign(f(0)))
	return at
}

func TestEveryRootOfAProductIsFound(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 500 {
		var roots []float64
		for range 1 + random.IntN(3) {
			first := 0.9 * random.Float64()
			roots = append(roots, first, first+math.Pow(10, -1-4*random.Float64()))
		}
		slices.Sort(roots)
		got := find(func(s float64) float64 {
			product := math.Exp(s)
			for _, root := range roots {
				product *= math.Sin(s - root)
			}
			return product
		})
		if !slices.EqualFunc(got, roots, func(a, b float64) bool { return math.Abs(a-b) < 1e-14 }) {
			t.Fatalf("found %v of %v", got, roots)
		}
	}
}

func TestCornersJumpsAndNearMisses(t *testing.T) {
	for name, test := range map[string]struct {
		f    func(float64) float64
		want []float64
	}{
		"corner":    {func(s float64) float64 { return math.Abs(s-0.4) - 1e-3 }, []float64{0.399, 0.401}},
		"jump":      {func(s float64) float64 { return math.Floor(s+0.3) - 0.5 }, []float64{0.7}},
		"near miss": {func(s float64) float64 { return (s-0.4)*(s-0.4) + 1e-12 }, nil},
		"triplet":   {func(s float64) float64 { return (s - 0.4) * (s - 0.4001) * (s - 0.4002) }, []float64{0.4, 0.4001, 0.4002}},
		"spike":     {func(s float64) float64 { return 1/math.Abs(s-0.4) - 1e4 }, []float64{0.3999, 0.4001}},
		"resonance": {func(s float64) float64 { return 1/(1+1e6*(s-0.4)*(s-0.4)) - 0.5 }, []float64{0.399, 0.401}},
		"flat root": {func(s float64) float64 { return math.Pow(s-0.3, 9) }, []float64{0.3}},
	} {
		if got := find(test.f); !slices.EqualFunc(got, test.want, func(a, b float64) bool { return math.Abs(a-b) < 1e-14 }) {
			t.Errorf("%s: found %v, want %v", name, got, test.want)
		}
	}
}
