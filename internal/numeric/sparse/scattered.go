package sparse

import (
	"cmp"
	"slices"
)

// scattered holds entries that are multiplied one by one, as compressed rows. It lists only the rows that have any.
type scattered struct {
	// Row rows[k] has the entries from starts[k] up to starts[k+1].
	rows, starts, index []int32
	values              []float64
}

// appendTask adds the entries, in any order, of the n rows from lo on that one task has. It puts rows of equal length
// next to each other, so that the processor foresees where each ends.
func (s *scattered) appendTask(entries []Entry, lo, n int) {
	next, first := make([]int32, n), len(s.rows)
	for _, e := range entries {
		if next[int(e.Row)-lo]++; next[int(e.Row)-lo] == 1 {
			s.rows = append(s.rows, e.Row)
		}
	}
	slices.SortFunc(s.rows[first:], func(i, j int32) int { return cmp.Or(int(next[int(i)-lo]-next[int(j)-lo]), int(i-j)) })
	for _, i := range s.rows[first:] {
		start := s.starts[len(s.starts)-1]
		s.starts, next[int(i)-lo] = append(s.starts, start+next[int(i)-lo]), start
	}
	s.index, s.values = append(s.index, make([]int32, len(entries))...), append(s.values, make([]float64, len(entries))...)
	for _, e := range entries {
		at := &next[int(e.Row)-lo]
		s.index[*at], s.values[*at] = e.Column, e.Value
		*at++
	}
}

// add adds a task's rows, from lo up to hi, of the product with x, times a factor, to dst. Their entries have one or two floats.
// The conversions forbid fusing a product with its sum, which only some processors would do.
func (s *scattered) add(dst, x []float64, factor float64, lo, hi, parts int) {
	// The tasks are in order, which is all that these searches need.
	first, _ := slices.BinarySearch(s.rows, int32(lo))
	last, _ := slices.BinarySearch(s.rows, int32(hi))
	for k := first; k < last; k++ {
		i, index := int(s.rows[k]), s.index[s.starts[k]:s.starts[k+1]]
		values := s.values[s.starts[k]:][:len(index)]
		if parts == 1 {
			dst[i] += float64(factor * realRow(index, values, x))
		} else {
			re, im := complexRow(index, values, x)
			dst[2*i], dst[2*i+1] = dst[2*i]+float64(factor*re), dst[2*i+1]+float64(factor*im)
		}
	}
}

func realRow(index []int32, values, x []float64) (sum float64) {
	for k, j := range index {
		sum += float64(values[k] * x[j])
	}
	return sum
}

func complexRow(index []int32, values, x []float64) (re, im float64) {
	for k, j := range index {
		im += float64(values[k] * x[2*int(j)+1])
		re += float64(values[k] * x[2*int(j)])
	}
	return re, im
}
