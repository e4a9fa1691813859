package implicit

import (
	"slices"

	"github.com/cartan/cartan/internal/numeric/linalg"
)

// solve replaces x by (LU)⁻¹x. It is most of the work on a stiff grid, so the usual widths have their own loops.
func (m *banded) solve(x []float64) {
	switch m.width {
	case 1:
		m.solveScalar(x)
	case 2:
		m.solvePairs(x)
	case 3:
		m.solveTriples(x)
	default:
		m.solveBlocks(x)
	}
}

func (m *banded) solveBlocks(x []float64) {
	w, middle := m.width, m.diagonal()
	for i := range m.sites {
		m.subtract(x[i*w:][:w], i, 0, middle, x)
	}
	for i := m.sites - 1; i >= 0; i-- {
		copy(m.work, x[i*w:])
		m.subtract(m.work, i, middle+1, len(m.offsets), x)
		linalg.Mul(x[i*w:][:w], m.block(i, middle), m.work, w, w, 1)
	}
}

// In each of the following, the nearest neighbour comes last, since its value has only just been found.

func (m *banded) solveScalar(x []float64) {
	count, middle := len(m.offsets), m.diagonal()
	lower := m.offsets[:middle]
	for i, sum := range x {
		row := m.entries[i*count:][:len(lower)]
		for k, offset := range lower {
			if j := i + offset; uint(j) < uint(len(x)) {
				sum -= row[k] * x[j]
			}
		}
		x[i] = sum
	}
	for i, sum := range slices.Backward(x) {
		row := m.entries[i*count:][:count]
		for k, offset := range lower {
			if j := i - offset; uint(j) < uint(len(x)) {
				sum -= row[count-1-k] * x[j]
			}
		}
		x[i] = sum * row[middle]
	}
}

func (m *banded) solvePairs(x []float64) {
	count, middle, entries := len(m.offsets), m.diagonal(), m.entries
	for i := range m.sites {
		u, v := x[2*i], x[2*i+1]
		for k, offset := range m.offsets[:middle] {
			if j := i + offset; j >= 0 {
				a, y := (*[4]float64)(entries[4*(i*count+k):]), (*[2]float64)(x[2*j:])
				u -= a[0]*y[0] + a[1]*y[1]
				v -= a[2]*y[0] + a[3]*y[1]
			}
		}
		x[2*i], x[2*i+1] = u, v
	}
	for i := m.sites - 1; i >= 0; i-- {
		u, v := x[2*i], x[2*i+1]
		for k := count - 1; k > middle; k-- {
			if j := i + m.offsets[k]; j < m.sites {
				a, y := (*[4]float64)(entries[4*(i*count+k):]), (*[2]float64)(x[2*j:])
				u -= a[0]*y[0] + a[1]*y[1]
				v -= a[2]*y[0] + a[3]*y[1]
			}
		}
		a := (*[4]float64)(entries[4*(i*count+middle):])
		x[2*i], x[2*i+1] = a[0]*u+a[1]*v, a[2]*u+a[3]*v
	}
}

func (m *banded) solveTriples(x []float64) {
	count, middle, entries := len(m.offsets), m.diagonal(), m.entries
	for i := range m.sites {
		own := (*[3]float64)(x[3*i:])
		u, v, w := own[0], own[1], own[2]
		for k, offset := range m.offsets[:middle] {
			if j := i + offset; j >= 0 {
				a, y := (*[9]float64)(entries[9*(i*count+k):]), (*[3]float64)(x[3*j:])
				u -= a[0]*y[0] + a[1]*y[1] + a[2]*y[2]
				v -= a[3]*y[0] + a[4]*y[1] + a[5]*y[2]
				w -= a[6]*y[0] + a[7]*y[1] + a[8]*y[2]
			}
		}
		own[0], own[1], own[2] = u, v, w
	}
	for i := m.sites - 1; i >= 0; i-- {
		own := (*[3]float64)(x[3*i:])
		u, v, w := own[0], own[1], own[2]
		for k := count - 1; k > middle; k-- {
			if j := i + m.offsets[k]; j < m.sites {
				a, y := (*[9]float64)(entries[9*(i*count+k):]), (*[3]float64)(x[3*j:])
				u -= a[0]*y[0] + a[1]*y[1] + a[2]*y[2]
				v -= a[3]*y[0] + a[4]*y[1] + a[5]*y[2]
				w -= a[6]*y[0] + a[7]*y[1] + a[8]*y[2]
			}
		}
		a := (*[9]float64)(entries[9*(i*count+middle):])
		own[0], own[1], own[2] = a[0]*u+a[1]*v+a[2]*w, a[3]*u+a[4]*v+a[5]*w, a[6]*u+a[7]*v+a[8]*w
	}
}
