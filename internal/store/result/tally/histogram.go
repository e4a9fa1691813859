package tally

import (
	"math"

	"github.com/cartan/cartan/internal/store/result/wire"
)

// Bins is the most bins of a histogram.
const Bins = 256

// A Histogram counts finite numbers, whose range need not be known. Its zero value is empty.
//
// Bin i reaches from i·2ᵏ up to (i + 1)·2ᵏ, for the least k that leaves at most Bins of them
// between the least number and the greatest. When k must grow, whole bins are joined.
type Histogram struct {
	Count    int64
	Min, Max float64
	// power is k, and scale is 2⁻ᵏ. Bin i is counts[i mod Bins].
	power  int
	scale  float64
	counts [Bins]uint32
}

// Add counts a number, unless it is not finite.
func (h *Histogram) Add(x float64) {
	if !(h.Min <= x && x <= h.Max) || h.Count == 0 {
		if x-x != 0 {
			return
		}
		h.cover(x, x)
	}
	h.counts[h.bin(x)&(Bins-1)]++
	h.Count++
}

func (h *Histogram) bin(x float64) int64 {
	i := int64(math.Floor(x * h.scale))
	if x < 0 {
		return min(i, -1) // The product may have underflowed.
	}
	return i
}

// cover widens the range to hold lo and hi.
func (h *Histogram) cover(lo, hi float64) {
	if h.Count > 0 {
		lo, hi = min(lo, h.Min), max(hi, h.Max)
	}
	// No bin is narrower than the floats are dense, and its scale is a normal number. Adding zero turns −0 into 0.
	_, exponent := math.Frexp(max(-lo, hi, 0x1p-900))
	lo, hi, least := lo+0, hi+0, exponent-53
	if h.Count > 0 && h.power >= least && h.bin(hi)-h.bin(lo) < Bins {
		h.Min, h.Max = lo, hi
		return
	}
	old := *h
	*h = Histogram{Min: lo, Max: hi, power: least}
	for h.scale = math.Ldexp(1, -h.power); h.bin(hi)-h.bin(lo) >= Bins; h.scale /= 2 {
		h.power++
	}
	h.take(&old)
}

// take adds the counts of a histogram whose range lies within this one's.
func (h *Histogram) take(other *Histogram) {
	if other.Count == 0 {
		return
	}
	for i, last := other.bin(other.Min), other.bin(other.Max); i <= last; i++ {
		h.counts[i>>max(h.power-other.power, 0)&(Bins-1)] += other.counts[i&(Bins-1)]
	}
	h.Count += other.Count
}

// Merge takes all the numbers of another histogram.
func (h *Histogram) Merge(other *Histogram) {
	if other.Count > 0 {
		h.cover(other.Min, other.Max)
		h.take(other)
	}
}

// Joined returns the counts in bins of at least the given width, and where the first bin starts.
func (h *Histogram) Joined(least float64) (start, width float64, counts []int64) {
	if h.Count == 0 {
		return 0, 0, nil
	}
	doublings := 0
	for width = 1 / h.scale; width < least && width < math.MaxFloat64/2; width *= 2 {
		doublings++
	}
	first, last := h.bin(h.Min), h.bin(h.Max)
	counts = make([]int64, last>>doublings-first>>doublings+1)
	for i := first; i <= last; i++ {
		counts[i>>doublings-first>>doublings] += int64(h.counts[i&(Bins-1)])
	}
	return float64(first>>doublings) * width, width, counts
}

// Append encodes the histogram.
func (h *Histogram) Append(b []byte) []byte {
	_, _, counts := h.Joined(0)
	b = wire.AppendCount(wire.AppendFloat(wire.AppendFloat(b, h.Min), h.Max), len(counts))
	for _, n := range counts {
		b = wire.AppendCount(b, n)
	}
	return b
}

// DecodeHistogram undoes Append.
func DecodeHistogram(d *wire.Decoder) (h Histogram) {
	lo, hi, bins := d.Float(), d.Float(), int64(d.Count(Bins))
	if !(-math.MaxFloat64 <= lo && lo <= hi && hi <= math.MaxFloat64) {
		d.Fail()
		return h
	}
	if h.cover(lo, hi); bins > 0 && bins != h.bin(hi)-h.bin(lo)+1 {
		d.Fail()
	}
	for i := range bins {
		n := d.Count(math.MaxInt32)
		h.counts[(h.bin(lo)+i)&(Bins-1)], h.Count = uint32(n), h.Count+int64(n)
	}
	return h
}
