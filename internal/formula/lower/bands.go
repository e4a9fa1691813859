package lower

import (
	"maps"
	"slices"

	"github.com/cartan/cartan/internal/formula/flow"
	"github.com/cartan/cartan/internal/formula/scalar"
	"github.com/cartan/cartan/internal/numeric/sparse"
)

// A matrix is taken by diagonals if one entry in sparsestBand of these is not zero, and the product then has at most
// mostDiagonals beside the main ones.
const mostDiagonals, sparsestBand = 12, 3

// A band is a term with the offsets of its diagonals.
type band struct {
	Weighted
	offsets []int
}

// findBands picks square terms that have at most so many diagonals in all beside their main ones.
func findBands(terms []Weighted, spare int) (bands []band, others []Weighted) {
	for _, t := range terms {
		offsets, few := t.Offsets(spare + 1)
		beside := len(offsets)
		if slices.Contains(offsets, 0) {
			beside--
		}
		if few && beside <= spare && beside*t.Rows <= sparsestBand*t.Entries() {
			bands, spare = append(bands, band{t, offsets}), spare-beside
		} else {
			others = append(others, t)
		}
	}
	return bands, others
}

// multiplyBands returns the product of x with those of the square terms that are banded, and lists the others.
func (b Builder) multiplyBands(s flow.Shape, terms []Weighted, x *Value, known Prepared) (product *Value, others []Weighted) {
	bands, others := findBands(terms, mostDiagonals)
	if len(others) > 1 { // They will be blended, and a blend takes one more for little.
		bands, others = findBands(terms, 0)
	}
	n, coefficients := s.Entries(), map[int]entry{0: scalar.Real(b.Zero)}
	for _, t := range bands {
		offsets := t.offsets
		for k, diagonal := range b.diagonals(t.Matrix, offsets, known) {
			sum, ok := coefficients[offsets[k]]
			if coefficients[offsets[k]] = t.Weight.Scale(diagonal); ok {
				coefficients[offsets[k]] = sum.Add(coefficients[offsets[k]])
			}
		}
	}
	if len(coefficients) == 1 {
		diagonal := &Value{Shape: s, segments: []segment{{n, coefficients[0]}}}
		return b.Zip(s, func(e []entry) entry { return e[0].Mul(e[1]) }, diagonal, x), others
	}
	shifted := b.pad(x)
	var products []entry
	for _, offset := range slices.Sorted(maps.Keys(coefficients)) {
		products = append(products, coefficients[offset].Mul(shifted(offset)))
	}
	return b.fromSegments(s, []segment{{n, scalar.JoinAll(products, entry.Add)}}), others
}

// diagonals returns, for each offset, what that diagonal of m has in the row of each lane. One with equal entries is a
// constant, and two that mirror each other share their memory.
func (b Builder) diagonals(m sparse.Matrix, offsets []int, known Prepared) []expr {
	key := m.Key()
	if known.bands[key] != nil {
		return known.bands[key]
	}
	var data []float64
	diagonals, places, all := make([]expr, len(offsets)), map[int]int{}, m.Diagonals(offsets)
	inside := func(k int) []float64 { return all[k][max(0, -offsets[k]) : m.Rows-max(0, offsets[k])] }
	for k, offset := range offsets {
		switch values, mirror := inside(k), slices.Index(offsets[:k], -offset); {
		case slices.Equal(values[1:], values[:len(values)-1]):
			diagonals[k] = b.Const(values[0])
		case mirror >= 0 && slices.Equal(values, inside(mirror)):
			places[k] = places[mirror] + offset
		default:
			places[k] = len(data)
			data = append(append(data, all[k]...), make([]float64, skewed(m.Rows-min(0, offset))-m.Rows)...)
		}
	}
	b.Reserve(&b.ConstantFloats, len(data))
	for k, held := 0, b.Hold(data); k < len(offsets); k++ {
		if place, stored := places[k]; stored {
			diagonals[k] = b.InEachLane(held, place)
		}
	}
	known.bands[key] = diagonals
	return diagonals
}

// skewed is the least odd number of cache lines that holds n floats. Arrays that lie so far apart do not evict each other.
func skewed(n int) int {
	const line = 8
	return ((n+line-1)/line | 1) * line
}

// pad stores the real and the imaginary parts of a long value apart, each between as many zeros. It returns a function
// that gives the entry which lies some places after that of each lane.
func (b Builder) pad(x *Value) (shifted func(offset int) entry) {
	stride := skewed(x.Entries())
	place := func(part int) int { return (2*part + 1) * stride }
	var stores []flow.Store
	at := 0
	for _, s := range x.segments {
		for part, e := range s.Floats(x.Complex) {
			if stores = append(stores, flow.NewStore(place(part)+at, 0, e)); s.length > 1 {
				stores[len(stores)-1].Lanes = s.length
			}
		}
		at += s.length
	}
	// Memory starts as zeros, and no store touches the margins.
	padded := b.Fill(flow.Stored, place(x.Parts()), stores)
	return func(offset int) entry {
		return entryOf(x.Shape, 0, func(part int) expr { return b.InEachLane(padded, place(part)+offset) })
	}
}
