package sparse

import "slices"

// Offsets lists the diagonals of a square matrix that have entries, by how far they lie above the main one.
// It gives up if there are more than most.
func (m Matrix) Offsets(most int) (offsets []int, ok bool) {
	for _, p := range m.pieces {
		for i := range p.core.rows {
			for _, j := range p.core.index[p.core.starts[i]:p.core.starts[i+1]] {
				offset := (int(j) - i) * p.inner
				if at, known := slices.BinarySearch(offsets, offset); !known {
					if offsets = slices.Insert(offsets, at, offset); len(offsets) > most {
						return nil, false
					}
				}
			}
		}
	}
	return offsets, true
}

// Diagonals returns the diagonals with some rising offsets. Each has a value for every row, which is 0 where it leaves the matrix.
func (m Matrix) Diagonals(offsets []int) [][]float64 {
	diagonals := make([][]float64, len(offsets))
	for k := range diagonals {
		diagonals[k] = make([]float64, m.Rows)
	}
	m.visit(func(entries []Entry) {
		for _, e := range entries {
			if k := slices.Index(offsets, int(e.Column-e.Row)); k >= 0 {
				diagonals[k][e.Row] += e.Value
			}
		}
	})
	return diagonals
}
