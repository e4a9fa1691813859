package implicit

import (
	"math"

	"github.com/cartan/cartan/internal/numeric/linalg"
)

// A basis is an orthonormal basis of the tangent vectors among a chart's
// coordinates. Only entries that are not zero are stored: on a product or on
// symmetric matrices that is a few for each vector.
type basis struct {
	entries []entry
	ends    []int // of each vector in entries
}

type entry struct {
	index int
	value float64
}

func (b *basis) dimension() int { return len(b.ends) }

func (b *basis) vector(j int) []entry {
	if j == 0 {
		return b.entries[:b.ends[0]]
	}
	return b.entries[b.ends[j-1]:b.ends[j]]
}

// span applies Gram–Schmidt to the tangent parts of the first n unit vectors. Those
// that it drops as too short have squares that sum to less than 1/4, so they
// hide no direction.
func (b *basis) span(tangent func([]float64), work []float64, n int) {
	b.entries, b.ends = b.entries[:0], b.ends[:0]
	shortest := 0.5 / math.Sqrt(float64(n))
	for i := range n {
		clear(work)
		work[i] = 1
		tangent(work)
		b.remove(work)
		if !(linalg.Norm(work) > shortest) {
			continue
		}
		b.remove(work)
		linalg.Scale(work, 1/linalg.Norm(work), work)
		for k, x := range work {
			if math.Abs(x) > epsilon {
				b.entries = append(b.entries, entry{k, x})
			}
		}
		b.ends = append(b.ends, len(b.entries))
	}
}

// remove takes from v its parts along the basis.
func (b *basis) remove(v []float64) {
	for j := range b.ends {
		if along := b.dot(j, v); along != 0 {
			b.add(v, -along, j)
		}
	}
}

func (b *basis) dot(j int, v []float64) (sum float64) {
	for _, e := range b.vector(j) {
		sum += e.value * v[e.index]
	}
	return sum
}

// add adds a times vector j to v.
func (b *basis) add(v []float64, a float64, j int) {
	for _, e := range b.vector(j) {
		v[e.index] += a * e.value
	}
}

// reduce sets dst to the components of v, whose blocks have n floats each.
func (b *basis) reduce(dst, v []float64, n int) {
	for m := b.dimension(); len(v) > 0; dst, v = dst[m:], v[n:] {
		for j := range m {
			dst[j] = b.dot(j, v)
		}
	}
}

// expand undoes reduce.
func (b *basis) expand(dst, components []float64, n int) {
	clear(dst)
	for m := b.dimension(); len(dst) > 0; dst, components = dst[n:], components[m:] {
		for j := range m {
			b.add(dst, components[j], j)
		}
	}
}

func (b *basis) save(dst []float64) []float64 {
	dst = append(dst, float64(b.dimension()))
	for j := range b.ends {
		dst = append(dst, float64(len(b.vector(j))))
		for _, e := range b.vector(j) {
			dst = append(dst, float64(e.index), e.value)
		}
	}
	return dst
}

func (b *basis) load(r *reader, n int) {
	b.entries, b.ends = b.entries[:0], b.ends[:0]
	for range r.count(n) {
		for range r.count(n) {
			b.entries = append(b.entries, entry{r.count(n - 1), r.float()})
		}
		b.ends = append(b.ends, len(b.entries))
	}
}
