package tally

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/cartan/cartan/internal/store/result/wire"
)

// samples are lists of numbers that are hard in one way each.
func samples() map[string][]float64 {
	rng := rand.New(rand.NewPCG(1, 2))
	draw := func(f func() float64) (x []float64) {
		for range 500 {
			x = append(x, f())
		}
		return x
	}
	return map[string][]float64{
		"normal":       draw(rng.NormFloat64),
		"huge mean":    draw(func() float64 { return 1e15 + float64(rng.IntN(3))/8 }),
		"all equal":    draw(func() float64 { return -0.1 }),
		"zeros":        draw(func() float64 { return 0 }),
		"every size":   draw(func() float64 { return math.Ldexp(rng.NormFloat64(), rng.IntN(2000)-1000) }),
		"some sizes":   draw(func() float64 { return math.Ldexp(rng.NormFloat64(), rng.IntN(90)) }),
		"near the top": draw(func() float64 { return 1.7e308 * (2*rng.Float64() - 1) }),
		"tiny":         draw(func() float64 { return 1e-300 * rng.Float64() }),
		"subnormal":    {5e-324, 15e-324, -5e-324, 0, 25e-324},
		"cancelling":   {1e12, 0.1, -1e12},
	}
}

func exactMoments(x []float64) (mean, std float64) {
	wide := func(x float64) *big.Float { return new(big.Float).SetPrec(5000).SetFloat64(x) }
	sum, squares := wide(0), wide(0)
	for _, v := range x {
		sum.Add(sum, wide(v))
	}
	sum.Quo(sum, wide(float64(len(x))))
	for _, v := range x {
		d := wide(0).Sub(wide(v), sum)
		squares.Add(squares, d.Mul(d, d))
	}
	mean, _ = sum.Float64()
	std, _ = squares.Sqrt(squares.Quo(squares, wide(float64(len(x)-1)))).Float64()
	return mean, std
}

func momentsOf(x ...float64) (mean, std float64) {
	var s Sum
	for _, v := range x {
		s.Add(v)
	}
	return new(Rounder).Moments(&s, int64(len(x)))
}

func TestMomentsAreExact(t *testing.T) {
	for name, x := range samples() {
		mean, std := momentsOf(x...)
		if wantMean, wantStd := exactMoments(x); mean != wantMean || !(math.Abs(std-wantStd) <= 3e-16*wantStd) {
			t.Errorf("%s: got %v ± %v, want %v ± %v", name, mean, std, wantMean, wantStd)
		}
	}
}

func TestMomentsThatAreNotFinite(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for _, c := range []struct {
		x    []float64
		mean float64
	}{{nil, nan}, {[]float64{3}, 3}, {[]float64{1, nan}, nan}, {[]float64{1, -inf}, -inf}, {[]float64{inf, 1}, inf}, {[]float64{inf, -inf}, nan}} {
		if mean, std := momentsOf(c.x...); mean != c.mean && !(math.IsNaN(mean) && math.IsNaN(c.mean)) || !math.IsNaN(std) {
			t.Errorf("%v: got %v ± %v", c.x, mean, std)
		}
	}
}

func TestOrderAndGroupingChangeNothing(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for name, x := range samples() {
		var want []byte
		for groups := 1; groups < 8; groups++ {
			rng.Shuffle(len(x), func(i, j int) { x[i], x[j] = x[j], x[i] })
			var sum Sum
			var histogram Histogram
			for group := range slices.Chunk(x, len(x)/groups+1) {
				var s Sum
				var h Histogram
				for _, v := range group {
					s.Add(v)
					h.Add(v)
				}
				d := wire.NewDecoder(h.Append(s.append(nil)))
				if s, h = decodeSum(&d), DecodeHistogram(&d); d.Err() != nil {
					t.Fatalf("%s: %v", name, d.Err())
				}
				sum.Merge(&s)
				histogram.Merge(&h)
			}
			if got := histogram.Append(sum.append(nil)); want == nil {
				want = got
			} else if !slices.Equal(got, want) {
				t.Errorf("%s differs in %d groups", name, groups)
			}
		}
	}
}

func TestHistogramCountsEachBin(t *testing.T) {
	var h Histogram
	for i := range 1000 {
		h.Add(float64(i)/10 - 20)
	}
	h.Add(math.NaN())
	start, width, counts := h.Joined(30)
	if start != -32 || width != 32 || !slices.Equal(counts, []int64{200, 320, 320, 160}) {
		t.Errorf("bins of %v from %v hold %v", width, start, counts)
	}
}

func TestCacheOfAnySizeFillsItsTable(t *testing.T) {
	for _, width := range []int{1, cacheSums / 2, cacheSums + 1} {
		table := NewTable(3, width)
		cache := table.NewCache()
		for i := range 9 {
			cache.Add(i%3, slices.Repeat([]float64{float64(i)}, width))
		}
		cache.Flush()
		if mean, std := new(Rounder).Moments(&table.Sums[3*width-1], table.Counts[2]); mean != 5 || std != 3 {
			t.Errorf("rows of %d give %v ± %v", width, mean, std)
		}
	}
}

func BenchmarkAdd(b *testing.B) {
	x := samples()["normal"]
	var s Sum
	for i := 0; b.Loop(); i++ {
		s.Add(x[i&255])
	}
}

func BenchmarkMoments(b *testing.B) {
	var s Sum
	for _, x := range samples()["normal"] {
		s.Add(x)
	}
	var r Rounder
	for b.Loop() {
		r.Moments(&s, 500)
	}
}
