package quantile

import (
	"math"
	"math/bits"
	"slices"

	"github.com/cartan/cartan/internal/store/result/wire"
)

// keyOf maps floats to whole numbers in the same order, with −0 before 0.
func keyOf(x float64) uint64 {
	raw := math.Float64bits(x)
	return raw ^ (uint64(int64(raw)>>63) | 1<<63)
}

func floatOf(key uint64) float64 {
	return math.Float64frombits(key ^ (uint64(int64(^key)>>63) | 1<<63))
}

// place moves the keys of some ranks to where sorting would. The first key has the rank first, and the ranks are in order.
// Each round parts the keys at the highest bit in which they differ, so no input takes more than 64.
func place(keys []uint64, first int, ranks []int) {
	const few = 16
	if len(ranks) == 0 {
		return
	}
	if len(keys) <= few {
		slices.Sort(keys)
		return
	}
	var differing uint64
	for _, key := range keys {
		differing |= key ^ keys[0]
	}
	if differing == 0 {
		return
	}
	bit, low := uint(bits.Len64(differing)-1), 0
	for i, key := range keys {
		keys[i], keys[low] = keys[low], key
		low += int(^key >> bit & 1)
	}
	split, _ := slices.BinarySearch(ranks, first+low)
	place(keys[:low], first, ranks[:split])
	place(keys[low:], first+low, ranks[split:])
}

// digitBits is how much more of a key each pass over a long list finds.
const digitBits = 12

// A lead is what is known of the key of one rank: its first bits, and its rank among the keys that start so.
type lead struct {
	prefix uint64
	rank   int
}

// byDigits solves one cell whose numbers do not fit in memory. Each pass counts the next digit of those
// keys that may still have a wanted rank, until few enough of them are left.
func (f *finder) byDigits(l list) error {
	ranks := f.ranks(f.count(l.lo))
	leads := make([]lead, len(ranks))
	for i, rank := range ranks {
		leads[i].rank = rank
	}
	// The candidates are the keys whose first 64 − unknown bits are one of the prefixes.
	prefixes, unknown, left := []uint64{0}, uint(64), int64(f.count(l.lo))
	candidates := func(visit func(group int, key uint64)) error {
		return l.each(f.Width, func(_, _ int, values []float64) error {
			for _, x := range values {
				if group, ok := slices.BinarySearch(prefixes, keyOf(x)>>unknown); ok {
					visit(group, keyOf(x))
				}
			}
			return nil
		})
	}
	// before counts the candidates with a lower prefix than each.
	var before []int
	for left > memoryFloats && unknown > 0 {
		width := min(digitBits, unknown)
		counts := make([]int32, len(prefixes)<<width)
		if err := candidates(func(group int, key uint64) { counts[group<<width|int(key>>(unknown-width)&(1<<width-1))]++ }); err != nil {
			return err
		}
		var longer []uint64
		before, left = nil, 0
		for i := range leads {
			group, _ := slices.BinarySearch(prefixes, leads[i].prefix)
			count, ok := leads[i].extend(counts[group<<width:][:1<<width])
			if !ok {
				return wire.ErrMalformed
			}
			if i == 0 || leads[i].prefix != leads[i-1].prefix {
				longer, before, left = append(longer, leads[i].prefix), append(before, int(left)), left+int64(count)
			}
		}
		prefixes, unknown = longer, unknown-width
	}

	if unknown > 0 {
		keys, within := f.room(int(left))[:0], make([]int, len(leads))
		if err := candidates(func(_ int, key uint64) { keys = append(keys, key) }); err != nil {
			return err
		}
		for i, lead := range leads {
			group, _ := slices.BinarySearch(prefixes, lead.prefix)
			within[i] = before[group] + lead.rank
		}
		place(keys, 0, within)
		for i, at := range within {
			leads[i].prefix = keys[at]
		}
	}
	f.interpolate(l.lo, func(rank int) uint64 {
		i, _ := slices.BinarySearch(ranks, rank)
		return leads[i].prefix
	})
	return nil
}

// extend adds a digit to the prefix, given how many keys go on with each. It returns the count of that digit.
func (l *lead) extend(counts []int32) (count int32, ok bool) {
	for digit, n := range counts {
		if l.rank < int(n) {
			l.prefix = l.prefix*uint64(len(counts)) + uint64(digit)
			return n, true
		}
		l.rank -= int(n)
	}
	return 0, false
}
