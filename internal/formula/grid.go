package formula

import "fmt"

// A grid numbers its sites with the last axis fastest. It has none if the
// problem has no grid.
type grid struct {
	counts   []int
	periodic []bool
	sites    int
}

// stride is the distance between neighbours along an axis.
func (g grid) stride(axis int) int { return product(g.counts[axis+1:]) }

// nearest returns the smallest shift, in size, that equals k on a ring of n.
func nearest(k, n int) int {
	k = (k%n + n) % n
	if k > n/2 {
		return k - n
	}
	return k
}

func (b *builder) needGrid(what string) {
	if b.grid.sites == 0 {
		b.at.fail("Give a state a grid, as in grid = [100].", "%s needs a grid, and no state has one", what)
	}
}

// onGrid returns v as a value of each site, for a function that reads other sites.
func (b *builder) onGrid(what string, v *value) *value {
	b.needOneSite(what, v)
	return b.convert(v, Shape{v.Dims, v.Complex, true})
}

// quotient divides whole numbers. The half keeps the product clear of whole
// numbers, however it is rounded.
func quotient(i expr, n int) expr { return i.Plus(0.5).Scale(1 / float64(n)).Floor() }

// coordinate is a site's index along an axis.
func (b *builder) coordinate(axis int) expr {
	blocks := func(n int) expr {
		switch n {
		case b.grid.sites:
			return b.zero
		case 1:
			return b.graph.Lane()
		}
		return quotient(b.graph.Lane(), n)
	}
	n, stride := b.grid.counts[axis], b.grid.stride(axis)
	if n == 1 {
		return b.zero
	}
	return blocks(stride).Sub(blocks(n * stride).Scale(float64(n)))
}

func (b *builder) site() *value {
	b.needGrid("site")
	entries := make([]entry, len(b.grid.counts))
	for axis := range entries {
		entries[axis] = b.real(b.coordinate(axis))
	}
	return b.fromEntries(Shape{Dims: []int{len(entries)}, Gridded: true}, entries...)
}

// rotation rewrites an entry to that of the site with a number larger by k, on
// the ring of all sites.
func (b *builder) rotation(k int) func(entry) entry {
	n, lane := b.grid.sites, b.graph.Lane()
	if k = (k%n + n) % n; k == 0 {
		return func(z entry) entry { return z }
	}
	moved := lane.Less(b.graph.Const(float64(n-k))).Select(lane.Plus(float64(k)), lane.Plus(float64(k-n)))
	r := b.relane(moved, func(v view, offset int) expr {
		v.shift = nearest(v.shift+k, n)
		return b.graph.Load(b.ref(v, offset))
	})
	return func(z entry) entry { return z.each(r.rewrite) }
}

// neighbour returns a function that gives an entry k sites along an axis, or
// what it is given for beyond an open edge.
func (b *builder) neighbour(k, axis int) func(z, beyond entry) entry {
	n, stride, periodic := b.grid.counts[axis], b.grid.stride(axis), b.grid.periodic[axis]
	if periodic {
		k = nearest(k, n)
	} else if max(k, -k) >= n {
		return func(_, beyond entry) entry { return beyond }
	}
	near := b.rotation(k * stride)
	if k == 0 || periodic && n*stride == b.grid.sites {
		return func(z, _ entry) entry { return near(z) }
	}
	inside, around := b.coordinate(axis).Less(b.graph.Const(float64(n-k))), k-n
	if k < 0 {
		inside, around = b.graph.Const(float64(-k)).LessEq(b.coordinate(axis)), k+n
	}
	far := b.rotation(around * stride)
	return func(z, beyond entry) entry {
		if periodic {
			beyond = far(z)
		}
		return choose(inside, near(z), beyond)
	}
}

func (b *builder) shift(args []*value) *value {
	axis, axes := 0, len(b.grid.counts)
	if len(args) == 3 {
		axis = b.axis("shift", args[2], axes)
	} else if axes > 1 {
		b.at.fail(fmt.Sprintf("Write shift(a, k, axis), with an axis from 0 to %d.", axes-1), "shift needs an axis on a grid that has %d", axes)
	}
	v := b.onGrid("shift", args[0])
	if !b.isFixed(args[1]) {
		return b.shiftComputed(v, args[1], axis)
	}
	neighbour := b.neighbour(b.integer("the count of shift", args[1]), axis)
	return b.apply(b.light(v), func(z entry) entry { return neighbour(z, b.real(b.zero)) })
}

// shiftComputed shifts by a count that is known only during the run.
func (b *builder) shiftComputed(v, count *value, axis int) *value {
	k, here := b.needRealNumber("the count of shift", count), b.coordinate(axis)
	there, n := here.Add(k), b.graph.Const(float64(b.grid.counts[axis]))
	outside := b.zero
	if b.grid.periodic[axis] {
		there = there.Mod(n)
	} else {
		outside = there.Less(b.zero).Add(n.LessEq(there))
	}
	site := there.Sub(here).Scale(float64(b.grid.stride(axis))).Add(b.graph.Lane())
	site = k.Floor().Equal(k).Select(site, b.nan())
	return b.eachFloat(v, v.Shape, func(from *buffer, offset int) expr {
		return outside.Select(b.zero, b.lookUp(from, offset, site, b.grid.sites))
	})
}

// eachFloat stores a gridded value, and makes another by reading the array of
// sites that each of its floats has.
func (b *builder) eachFloat(v *value, s Shape, read func(from *buffer, offset int) expr) *value {
	r, entries := b.store(v), make([]entry, v.entries())
	for i := range entries {
		offset := r.offset + i*v.parts()*b.grid.sites
		if entries[i] = b.real(read(r.buffer, offset)); v.Complex {
			entries[i].im = read(r.buffer, offset+b.grid.sites)
		}
	}
	return b.fromEntries(s, entries...)
}

// spacings returns a spacing for each of n axes.
func (b *builder) spacings(what string, spacing *value, n int) *value {
	if spacing.Complex || spacing.Gridded || spacing.isMatrix() || spacing.isVector() && spacing.Dims[0] != n {
		b.at.fail(fmt.Sprintf("Give one real number, or a vector of %d, that is the same at all sites.", n),
			"the spacing of %s does not fit: it is %v", what, spacing.Shape)
	}
	spacing = b.convert(spacing, Shape{Dims: []int{n}})
	if b.isFixed(spacing) {
		for _, h := range b.data(spacing) {
			if !(h > 0) {
				b.at.fail("Give the distance between neighbouring sites.", "the spacing of %s must be positive, and is %v", what, h)
			}
		}
	}
	return spacing
}

func (b *builder) laplacian(v, spacing *value) *value {
	v = b.light(b.onGrid("laplacian", v))
	total := b.convert(b.literal(0), v.Shape)
	for axis, h := range b.entriesOf(b.spacings("laplacian", spacing, len(b.grid.counts))) {
		if b.grid.counts[axis] == 1 {
			continue
		}
		weight, before, after := b.one.Div(h.abs2()), b.neighbour(-1, axis), b.neighbour(1, axis)
		// No flux passes an open edge: the site beyond it is like the one before.
		total = b.combine("laplacian", total, v, func(sum, z entry) entry {
			return sum.add(before(z, z).sub(z).add(after(z, z).sub(z)).scale(weight))
		})
	}
	return total
}

func (b *builder) average(v *value) *value {
	b.needOneSite("average", v)
	if !v.Gridded {
		return v
	}
	stores := b.appendStores(nil, v, 0)
	for i := range stores {
		stores[i].offset = i
	}
	total := b.load(region{b.fill(summed, len(stores), stores), 0, Shape{Dims: v.Dims, Complex: v.Complex}})
	return b.combine("average", total, b.literal(float64(b.grid.sites)), entry.div)
}

// threeAxes returns the counts, with 1 for an axis that the grid does not have.
func (g grid) threeAxes() [3]int {
	counts := [3]int{1, 1, 1}
	copy(counts[:], g.counts)
	return counts
}
