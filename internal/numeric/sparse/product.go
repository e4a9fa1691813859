package sparse

import (
	"github.com/cartan/cartan/internal/kernel"
	"github.com/cartan/cartan/internal/numeric/parallel"
)

// A Product is a matrix in the form that multiplies vectors fastest. Each float of a result is one sum in a fixed
// order, so its bits depend on neither the threads nor the kernel level.
//
// If the matrix is C ⊗ I with a large identity, each row of the result is a sum of whole rows of the operand.
// Any other is cut into strips of rows. Where a strip has a well filled stretch of a diagonal, that is one term of
// vector arithmetic, and equal stretches are stored once. The remaining entries are taken one by one.
type Product struct {
	// The matrix repeats so many times along its diagonal. In and out are the floats that each copy reads and writes.
	copies, in, out int
	// width is the floats of a row of the operand, which all have the same weights.
	width int
	sums  *kernel.Sums
	// rests has, for each matrix, the entries that are in no sum. It is nil if each sum is a whole row.
	rests []*scattered
}

// floatsPerTask is about the share of the result that a thread takes at a time.
const floatsPerTask = 4096

// NewProduct prepares m for vectors whose entries have so many floats: 1 if they are real, and 2 if complex.
func NewProduct(m Matrix, parts int) *Product {
	outer, inner := m.identities()
	// A copy should be worth a task.
	kept := 1
	for kept < outer && (outer%kept != 0 || kept*m.Rows/outer*parts < floatsPerTask) {
		kept++
	}
	p := &Product{copies: outer / kept, width: inner * parts}
	p.in, p.out = m.Columns/p.copies*parts, m.Rows/p.copies*parts
	if p.width >= kernel.ShortSum {
		p.sums = sumsOfRows(m.without(p.copies, inner).compressed(), p.width)
	} else {
		p.width = parts
		p.sums, p.rests = sumsOfStrips([]Matrix{m.without(p.copies, 1)}, parts)
	}
	return p
}

// NewBlend prepares the sum of several matrices, each with a real factor that is given later. It is nil unless they have
// so few different values that scaling these costs little beside a product.
func NewBlend(matrices []Matrix, parts int) *Product {
	p := &Product{copies: 1, in: matrices[0].Columns * parts, out: matrices[0].Rows * parts, width: parts}
	if p.sums, p.rests = sumsOfStrips(matrices, parts); p.sums.Weights() > p.out*len(matrices)/2 {
		return nil
	}
	return p
}

// Floats measures the memory.
func (p *Product) Floats() int {
	floats := p.sums.Floats()
	for _, rest := range p.rests {
		floats += 3*len(rest.values)/2 + len(rest.rows)
	}
	return floats
}

func sumsOfRows(c *compressed, width int) *kernel.Sums {
	sums := kernel.NewSums(kernel.LongSum)
	if width < kernel.LongSum {
		sums = kernel.NewSums(kernel.ShortSum)
	}
	for i := range c.rows {
		for k := c.starts[i]; k < c.starts[i+1]; k++ {
			sums.Add(int(c.index[k])*width, c.values[k])
		}
		sums.End()
	}
	return sums
}

// Start returns the function that sets dst to the product with x, for one goroutine. Only a blend takes factors.
func (p *Product) Start(threads int) func(dst, x, factors []float64) {
	own, scale := *p, func([]float64) {}
	if len(p.rests) > 1 {
		own.sums, scale = p.sums.Scaled()
	}
	multiply, one := own.start(threads), []float64{1}
	return func(dst, x, factors []float64) {
		if factors == nil {
			factors = one
		}
		scale(factors)
		multiply(dst, x, factors)
	}
}

func (p *Product) start(threads int) func(dst, x, factors []float64) {
	const workPerThread = 1 << 16
	// A task is some rows of one copy, or one of the spans of a long row.
	rows, rowsPerTask, spans := p.out/p.width, max(1, floatsPerTask/p.width), max(1, p.width/floatsPerTask)
	perCopy, work := (rows+rowsPerTask-1)/rowsPerTask*spans, p.sums.Terms()*max(p.width, kernel.LongSum)/4+p.out
	for _, rest := range p.rests {
		work += 2 * len(rest.values)
	}
	threads = min(threads, p.copies*work/workPerThread)
	var result, operand, scales []float64
	body := func(_, task int) {
		dst, x := result[task/perCopy*p.out:][:p.out], operand[task/perCopy*p.in:][:p.in]
		lo, span := task%perCopy/spans*rowsPerTask, task%spans
		if hi := min(rows, lo+rowsPerTask); p.rests == nil {
			p.wholeRows(dst, x, lo, hi, span*p.width/spans, (span+1)*p.width/spans)
		} else {
			p.strips(dst, x, scales, lo, hi)
		}
	}
	return func(dst, x, factors []float64) {
		result, operand, scales = dst, x, factors
		parallel.For(threads, p.copies*perCopy, body)
	}
}

// wholeRows does the floats from first up to last in the rows from lo up to hi. The last sum may overlap the one before.
func (p *Product) wholeRows(dst, x []float64, lo, hi, first, last int) {
	n := p.sums.Length()
	p.sums.Run(dst[first:], x[first:], lo, hi, p.width, (last-first)/n)
	if (last-first)%n != 0 {
		p.sums.Run(dst[last-n:], x[last-n:], lo, hi, p.width, 1)
	}
}

// strips does the rows from lo, where a strip starts, up to hi.
func (p *Product) strips(dst, x, factors []float64, lo, hi int) {
	const n = kernel.LongSum
	p.sums.Run(dst, x, lo*p.width/n, hi*p.width/n, n, 1)
	clear(dst[hi*p.width/n*n : hi*p.width])
	for k, rest := range p.rests {
		rest.add(dst, x, factors[k], lo, hi, p.width)
	}
}
