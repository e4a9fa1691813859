package formula

import (
	"fmt"
	"slices"

	"github.com/cartan/cartan/internal/numeric/linalg"
)

// needOneSite refuses a value that still depends on the second site of sum_others.
func (b *builder) needOneSite(what string, v *value) {
	if b.classOf(v).has(onOther) {
		b.at.fail("Put sum_others around the part that uses other.", "%s uses other(…) outside sum_others", what)
	}
}

func (b *builder) other(v *value) *value {
	b.needOneSite("the argument of other", v)
	if !v.Gridded {
		return v
	}
	return b.eachFloat(v, v.Shape, b.atOtherSite)
}

func (b *builder) atOtherSite(from *buffer, offset int) expr {
	return b.graph.Uniform(b.ref(view{buffer: from, other: true}, offset))
}

func (b *builder) sumOthers(v *value) *value {
	v = b.convert(v, Shape{v.Dims, v.Complex, true})
	return b.load(region{b.fill(paired, b.floats(v.Shape), b.appendStores(nil, v, 0)), 0, v.Shape})
}

func (b *builder) gather(v *value) *value {
	b.need(!v.isMatrix(), "gather", "a number or a vector at each site", v)
	v = b.onGrid("gather", v)
	return b.turn(v, Shape{Dims: append([]int{b.grid.sites}, v.Dims...), Complex: v.Complex}, v.Floats(), b.grid.sites)
}

func (b *builder) perSite(v *value) *value {
	if v.Gridded {
		b.at.fail("Leave out per_site, or apply it to an array that is the same at all sites.", "the argument of per_site has a value at each site already")
	}
	s := Shape{Dims: b.dimsAtSite(v.Dims), Complex: v.Complex, Gridded: true}
	return b.turn(v, s, b.grid.sites, s.Floats())
}

// dimsAtSite drops the leading axes that stand for the sites.
func (b *builder) dimsAtSite(dims []int) []int {
	for _, leading := range [][]int{b.grid.counts, {b.grid.sites}} {
		if n := len(leading); n <= len(dims) && len(dims) <= n+2 && slices.Equal(dims[:n], leading) {
			return dims[n:]
		}
	}
	b.at.fail(fmt.Sprintf("Give it an array whose first axes are those of the grid, or one with %d entries or rows.", b.grid.sites),
		"per_site cannot spread %s over a grid of %s", Shape{Dims: dims}, joinCounts(b.grid.counts, "×"))
	return nil
}

// turn gives v another shape by transposing its floats, as a rows×columns matrix.
func (b *builder) turn(v *value, s Shape, rows, columns int) *value {
	b.admit(s)
	if rows == 1 || columns == 1 {
		r := b.store(v)
		return b.load(region{r.buffer, r.offset, s})
	}
	return b.invoke(call{name: "turn", key: fmt.Sprint(rows), whole: true, start: stateless(func(out []float64, in [][]float64) {
		linalg.Transpose(out, in[0], rows, columns)
	})}, s, v)
}

func joinCounts(counts []int, separator string) string {
	text := fmt.Sprint(counts[0])
	for _, n := range counts[1:] {
		text += separator + fmt.Sprint(n)
	}
	return text
}

// A pairStep adds, at each site, a term for every other site.
type pairStep struct {
	slot, sites int
	// inner are the steps for one other site. The last adds the term.
	inner []siteStep
	work  int
}

func (p *planner) pairStep(buf *buffer) *pairStep {
	n := p.grid.sites
	numbers := p.fill(stored, n, []store{{lanes: n, value: p.graph.Lane()}})
	isOther := p.graph.Lane().NotEqual(p.atOtherSite(numbers, 0))
	outer := p.pairs
	p.pairs = &pairing{done: map[*buffer]bool{}}
	stores := slices.Clone(p.hoist(buf.stores, eachPair))
	for i, s := range stores {
		total := p.graph.Load(p.ref(view{buffer: buf}, s.offset))
		stores[i].value = isOther.Select(total.Add(s.value), total)
	}
	term := p.streamStep(buf, stored, stores)
	s := &pairStep{slot: p.slot(buf), sites: n, inner: append(p.pairs.steps, term), work: n * term.work()}
	p.pairs = outer
	return s
}

func (s *pairStep) bind(r *runner) func(lo, hi int) {
	const sitesPerTask = 256
	add := r.spread(s.sites, sitesPerTask, s.work, func() siteWorker {
		workers := make([]siteWorker, len(s.inner))
		for i, inner := range s.inner {
			workers[i] = inner.worker(r)
		}
		return func(lo, hi, _ int) {
			for other := range s.sites {
				for _, work := range workers {
					work(lo, hi, other)
				}
			}
		}
	})
	return func(lo, hi int) {
		clear(r.memory[s.slot])
		add(lo, hi)
	}
}
