package sparse

import "github.com/cartan/cartan/internal/kernel"

// leastFill is the fewest entries on a strip's stretch of a diagonal for which vector arithmetic is faster.
const leastFill = 4

// A stretch is the part of one diagonal within a strip of rows.
type stretch struct {
	offset, entries int
	// weights is nil if the entries are to be taken one by one.
	weights []float64
}

// sumsOfStrips returns a sum for each whole strip of m, and the entries that these leave out.
func sumsOfStrips(m Matrix, parts int) (*kernel.Sums, *compressed) {
	const n = kernel.LongSum
	sums, height := kernel.NewSums(n), n/parts
	var entries, rest []Entry
	var stretches []stretch
	var weights []float64
	// numbers holds, for each diagonal, 1 more than the number of its stretch in the present strip.
	numbers := make([]int32, m.Rows+m.Columns)
	for lo := 0; lo+height <= m.Rows; lo += height {
		entries, stretches, weights = m.appendRows(entries[:0], lo, lo+height), stretches[:0], weights[:0]
		for _, e := range entries {
			number := &numbers[m.Rows+int(e.Column-e.Row)]
			if *number == 0 {
				stretches = append(stretches, stretch{offset: int(e.Column - e.Row)})
				*number = int32(len(stretches))
			}
			stretches[*number-1].entries++
		}
		for k, s := range stretches {
			if first := lo + s.offset; s.entries >= leastFill && first >= 0 && first+height <= m.Columns {
				weights = append(weights, make([]float64, n)...)
				stretches[k].weights = weights[len(weights)-n:]
			}
		}
		for _, e := range entries {
			if w, i := stretches[numbers[m.Rows+int(e.Column-e.Row)]-1].weights, (int(e.Row)-lo)*parts; w == nil {
				rest = append(rest, e)
			} else {
				w[i] += e.Value
				w[i+parts-1] = w[i]
			}
		}
		for _, s := range stretches {
			if numbers[m.Rows+s.offset] = 0; s.weights != nil {
				sums.AddEach((lo+s.offset)*parts, s.weights)
			}
		}
		sums.End()
	}
	return sums, compressEntries(m.Rows, m.Columns, m.appendRows(rest, m.Rows/height*height, m.Rows))
}
