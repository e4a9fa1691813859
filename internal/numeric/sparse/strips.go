package sparse

import "github.com/cartan/cartan/internal/kernel"

// leastFill is the fewest entries on a strip's stretch of a diagonal for which vector arithmetic is faster.
const leastFill = 3

// A stretch is the part of one diagonal within a strip of rows.
type stretch struct {
	offset, entries int
	// weights is nil if the entries are to be taken one by one.
	weights []float64
}

// A cutter turns the strips of a matrix into sums, one after the other.
type cutter struct {
	parts int
	sums  *kernel.Sums
	// numbers holds, for each diagonal, 1 more than the number of its stretch in the present strip.
	numbers   []int32
	entries   []Entry
	stretches []stretch
	weights   []float64
}

// sumsOfStrips returns a sum for each whole strip of some matrices of one size, in which each has a group of terms.
// It also returns, for each matrix, the entries that these leave out.
func sumsOfStrips(matrices []Matrix, parts int) (*kernel.Sums, []*scattered) {
	rows, height := matrices[0].Rows, kernel.LongSum/parts
	c := &cutter{parts: parts, sums: kernel.NewSums(kernel.LongSum), numbers: make([]int32, rows+matrices[0].Columns)}
	rests, left := make([]*scattered, len(matrices)), make([][]Entry, len(matrices))
	for k := range rests {
		rests[k] = &scattered{starts: []int32{0}}
	}
	for task := 0; task < rows; task += floatsPerTask / parts {
		lo, hi := task, min(rows, task+floatsPerTask/parts)
		for ; lo+height <= hi; lo += height {
			for k, m := range matrices {
				c.sums.SetGroup(k)
				left[k] = c.cut(left[k], m, lo, height)
			}
			c.sums.End()
		}
		for k, m := range matrices {
			rests[k].appendTask(m.appendRows(left[k], lo, hi), task, hi-task)
			left[k] = left[k][:0]
		}
	}
	return c.sums, rests
}

// cut adds the terms of the strip that starts at row lo, and appends the entries that it leaves out.
func (c *cutter) cut(left []Entry, m Matrix, lo, height int) []Entry {
	c.entries, c.stretches, c.weights = m.appendRows(c.entries[:0], lo, lo+height), c.stretches[:0], c.weights[:0]
	number := func(e Entry) *int32 { return &c.numbers[m.Rows+int(e.Column-e.Row)] }
	for _, e := range c.entries {
		if *number(e) == 0 {
			c.stretches = append(c.stretches, stretch{offset: int(e.Column - e.Row)})
			*number(e) = int32(len(c.stretches))
		}
		c.stretches[*number(e)-1].entries++
	}
	for k, s := range c.stretches {
		if first := lo + s.offset; s.entries >= leastFill && first >= 0 && first+height <= m.Columns {
			c.weights = append(c.weights, make([]float64, kernel.LongSum)...)
			c.stretches[k].weights = c.weights[len(c.weights)-kernel.LongSum:]
		}
	}
	for _, e := range c.entries {
		if w, i := c.stretches[*number(e)-1].weights, (int(e.Row)-lo)*c.parts; w == nil {
			left = append(left, e)
		} else {
			w[i] += e.Value
			w[i+c.parts-1] = w[i]
		}
	}
	for _, s := range c.stretches {
		if c.numbers[m.Rows+s.offset] = 0; s.weights != nil {
			c.sums.AddEach((lo+s.offset)*c.parts, s.weights)
		}
	}
	return left
}
