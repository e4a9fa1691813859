package implicit

import (
	"slices"

	"github.com/cartan/cartan/internal/numeric/linalg"
)

// A banded is a matrix of width×width blocks on a few diagonals. Its vectors
// hold the values of one site after another.
type banded struct {
	sites, width int
	// offsets rise, and come in pairs ±d around 0.
	offsets []int
	entries []float64

	lu            *linalg.LU[float64]
	product, work []float64
	targets       []int
}

func newBanded(sites, width int) banded {
	return banded{
		sites: sites, width: width, offsets: make([]int, 0, maxOffsets), lu: linalg.NewLU[float64](width),
		product: make([]float64, width*width), work: make([]float64, width),
	}
}

func (m *banded) diagonal() int { return len(m.offsets) / 2 }

// within reports whether site i has a neighbour at offset k.
func (m *banded) within(i, k int) bool { return uint(i+m.offsets[k]) < uint(m.sites) }

func (m *banded) block(i, k int) []float64 {
	size := m.width * m.width
	return m.entries[(i*len(m.offsets)+k)*size:][:size]
}

// reset makes the zero matrix for the present offsets.
func (m *banded) reset() {
	size := m.sites * len(m.offsets) * m.width * m.width
	m.entries = slices.Grow(m.entries[:0], size)[:size]
	clear(m.entries)
}

// subtract takes from dst the product of x with blocks from to to−1 of row i.
func (m *banded) subtract(dst []float64, i, from, to int, x []float64) {
	for k := from; k < to; k++ {
		if !m.within(i, k) {
			continue
		}
		block, neighbour := m.block(i, k), x[(i+m.offsets[k])*m.width:][:m.width]
		for r := range dst {
			var sum float64
			for c, a := range block[r*m.width:][:len(neighbour)] {
				sum += a * neighbour[c]
			}
			dst[r] -= sum
		}
	}
}

// factor replaces J by the incomplete LU factors of shift − J, with the inverse
// pivots on the diagonal, and reports whether they exist. On a chain they are
// converged. Elsewhere, fill that has no place goes to the pivot (Gustafsson's
// modification), which keeps the smooth modes right.
func (m *banded) factor(shift float64) bool {
	w, middle := m.width, m.diagonal()
	m.targets = m.targets[:0]
	for _, lower := range m.offsets[:middle] {
		for _, upper := range m.offsets[middle+1:] {
			k, found := slices.BinarySearch(m.offsets, lower+upper)
			if !found {
				k = middle
			}
			m.targets = append(m.targets, k)
		}
	}
	linalg.Scale(m.entries, -1, m.entries)
	for i := range m.sites {
		pivot := m.block(i, middle)
		linalg.AddDiagonal(pivot, shift, w)
		for k := range middle {
			if m.within(i, k) {
				m.eliminate(i, k)
			}
		}
		if w == 1 {
			pivot[0] = 1 / pivot[0]
			continue
		}
		if m.lu.Factor(pivot) != nil {
			return false
		}
		m.lu.Inverse(pivot)
	}
	return linalg.Finite(m.entries)
}

// eliminate clears block k of row i with the row above that has its pivot there.
func (m *banded) eliminate(i, k int) {
	middle, above, multiplier := m.diagonal(), i+m.offsets[k], m.block(i, k)
	m.multiply(multiplier, m.block(above, middle))
	copy(multiplier, m.product)
	for u, target := range m.targets[k*middle:][:middle] {
		m.multiply(multiplier, m.block(above, middle+1+u))
		block := m.block(i, target)
		add(block, block, -1, m.product)
	}
}

func (m *banded) multiply(a, b []float64) {
	switch p, w := m.product, m.width; w {
	case 1:
		p[0] = a[0] * b[0]
	case 2:
		p[0], p[1], p[2], p[3] = a[0]*b[0]+a[1]*b[2], a[0]*b[1]+a[1]*b[3], a[2]*b[0]+a[3]*b[2], a[2]*b[1]+a[3]*b[3]
	default:
		linalg.Mul(p, a, b, w, w, w)
	}
}
