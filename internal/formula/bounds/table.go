package bounds

import (
	"math"
	"math/bits"
	"slices"

	"github.com/cartan/cartan/internal/formula/flow"
)

// A pyramid holds the least and the greatest entry of each aligned block of a table, for blocks of 1, 2, 4, … entries.
// With the table padded to a power of two, leaves, the block of 2ᵏ entries around entry i is number ⌊(leaves + i)/2ᵏ⌋.
type pyramid struct {
	least, greatest *flow.Buffer
	leaves          int
}

func (s *screen) pyramidOf(table *flow.Buffer) pyramid {
	p, known := s.tables[table]
	if known {
		return p
	}
	p.leaves = 1 << bits.Len(uint(table.Size-1))
	build := func(padding float64, join func(a, b float64) float64) *flow.Buffer {
		blocks := slices.Repeat([]float64{padding}, 2*p.leaves)
		copy(blocks[p.leaves:], table.Data)
		for i := p.leaves - 1; i > 0; i-- {
			blocks[i] = join(blocks[2*i], blocks[2*i+1])
		}
		return s.Hold(blocks)
	}
	p.least, p.greatest = build(math.Inf(1), math.Min), build(math.Inf(-1), math.Max)
	s.tables[table] = p
	return p
}

// lookUp is the extent of an entry of a table, whose index changes. Only a constant table has bounds over many entries.
func (s *screen) lookUp(e expr, table *flow.Buffer, index extent) extent {
	if table.Kind != flow.Constant {
		own := s.sampled(e)
		lo, hi := s.widenIf(index.rough, own.lo, own.hi, huge)
		return extent{lo, hi, index.rough}
	}
	p, last := s.pyramidOf(table), s.Const(float64(e.Count()-1))
	first, end := index.lo.RaisedTo(s.Zero).CappedAt(last), index.hi.CappedAt(last).RaisedTo(s.Zero)
	// Blocks that are at least as long as the range cover it with two.
	share := s.One
	for length := 1; length < e.Count(); length *= 2 {
		share = s.Const(float64(length)).Less(end.Sub(first)).Select(s.Const(0.5/float64(length)), share)
	}
	around := func(blocks *flow.Buffer, i expr) expr {
		return s.LookUp(blocks, 0, i.Plus(float64(p.leaves+e.Ref().Offset)).Mul(share).Floor(), 2*p.leaves)
	}
	return extent{around(p.least, first).Min(around(p.least, end)), around(p.greatest, first).Max(around(p.greatest, end)), index.rough}
}
