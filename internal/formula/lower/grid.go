package lower

import (
	"github.com/cartan/cartan/internal/formula/flow"
	"github.com/cartan/cartan/internal/formula/scalar"
)

// nearest returns the smallest shift, in size, that equals k on a ring of n.
func nearest(k, n int) int {
	if k = (k%n + n) % n; k > n/2 {
		return k - n
	}
	return k
}

// Coordinate is a site's index along an axis.
func (b Builder) Coordinate(axis int) expr {
	blocks := func(n int) expr {
		switch n {
		case b.Grid.Sites:
			return b.Zero
		case 1:
			return b.Lane()
		}
		return scalar.Quotient(b.Lane(), n)
	}
	n, stride := b.Grid.Counts[axis], b.Grid.Stride(axis)
	if n == 1 {
		return b.Zero
	}
	return blocks(stride).Sub(blocks(n * stride).Scale(float64(n)))
}

// rotation turns an entry into that of the site whose number is larger by k, on the ring of all sites.
func (b Builder) rotation(k int) func(entry) entry {
	n, lane := b.Grid.Sites, b.Lane()
	if k = (k%n + n) % n; k == 0 {
		return func(z entry) entry { return z }
	}
	moved := lane.Less(b.Const(float64(n-k))).Select(lane.Plus(float64(k)), lane.Plus(float64(k-n)))
	return b.moveLanes(moved, func(v flow.View, offset int) expr {
		v.Shift = nearest(v.Shift+k, n)
		return b.Load(b.Ref(v, offset))
	})
}

// Neighbour returns a function that gives what z is k sites along an axis, or beyond if that is past an open edge.
func (b Builder) Neighbour(k, axis int) func(z, beyond entry) entry {
	n, stride, periodic := b.Grid.Counts[axis], b.Grid.Stride(axis), b.Grid.Periodic[axis]
	if periodic {
		k = nearest(k, n)
	} else if max(k, -k) >= n {
		return func(_, beyond entry) entry { return beyond }
	}
	near := b.rotation(k * stride)
	if k == 0 || periodic && n*stride == b.Grid.Sites {
		return func(z, _ entry) entry { return near(z) }
	}
	inside, around := b.Coordinate(axis).Less(b.Const(float64(n-k))), k-n
	if k < 0 {
		inside, around = b.Const(float64(-k)).LessEq(b.Coordinate(axis)), k+n
	}
	far := b.rotation(around * stride)
	return func(z, beyond entry) entry {
		if periodic {
			beyond = far(z)
		}
		return scalar.Choose(inside, near(z), beyond)
	}
}

// EachFloat stores a gridded value, and makes another by reading the array of sites that each of its floats has.
func (b Builder) EachFloat(v *Value, read func(from *flow.Buffer, offset int) expr) *Value {
	r, entries := b.Store(v), make([]entry, v.Entries())
	for i := range entries {
		entries[i] = entryOf(v.Shape, i*v.Parts(), func(c int) expr { return read(r.Buffer, r.Offset+c*b.Grid.Sites) })
	}
	return b.FromEntries(v.Shape, entries...)
}

// SumOthers adds, at each site, what the gridded v is with every other site as the second one.
func (b Builder) SumOthers(v *Value) *Value {
	return b.Read(b.Fill(flow.Paired, b.Grid.Floats(v.Shape), b.Stores(v, 0)).Region(0, v.Shape))
}
