package formula

import (
	"fmt"
	"slices"

	"github.com/cartan/cartan/internal/kernel"
	"github.com/cartan/cartan/internal/numeric/linalg"
)

func (b *builder) dot(x, y *value) *value {
	switch {
	case x.isNumber() || y.isNumber():
		return b.combine("dot", x, y, entry.mul)
	case (x.isMatrix() || y.isMatrix()) && !slices.Equal(x.Dims, y.Dims): // MATLAB has no such dot
		return b.matmul(x, y)
	case x.isMatrix():
		b.at.fail("Write A @ B for the matrix product, or vdot(A, B) for the sum over all entries.",
			"NumPy and MATLAB read dot of two matrices differently")
	case x.isVector() && (x.Complex || y.Complex):
		b.at.fail("Write vdot(a, b) to conjugate a, or sum(a * b) not to.", "NumPy and MATLAB read dot of complex vectors differently")
	}
	return b.inner("dot", x, y, entry.mul)
}

func (b *builder) vdot(x, y *value) *value {
	return b.inner("vdot", x, y, func(z, w entry) entry { return z.conj().mul(w) })
}

func (b *builder) inner(what string, x, y *value, times func(z, w entry) entry) *value {
	if !slices.Equal(x.Dims, y.Dims) {
		b.at.fail("Give both the same shape.", "%s cannot combine %v with %v", what, x.Shape, y.Shape)
	}
	return b.sum(b.combine(what, x, y, times))
}

func (b *builder) cross(x, y *value) *value {
	u, v := b.needTriple("cross", x), b.needTriple("cross", y)
	return b.fromEntries(shapeOf([]int{3}, x, y), crossEntries(u, v)...)
}

func crossEntries(u, v []entry) []entry {
	return []entry{minor(u[1], u[2], v[1], v[2]), minor(u[2], u[0], v[2], v[0]), minor(u[0], u[1], v[0], v[1])}
}

// minor is the determinant of [[a, b], [c, d]].
func minor(a, b, c, d entry) entry { return a.mul(d).sub(b.mul(c)) }

func (b *builder) outer(x, y *value) *value {
	rows, columns := b.needVector("outer", x), b.needVector("outer", y)
	return b.multiply([]int{rows, columns}, x, y, rows, 1, columns)
}

func (b *builder) matmul(x, y *value) *value {
	if x.isNumber() || y.isNumber() {
		b.at.fail("Multiply by a number with *.", "@ cannot combine %v with %v", x.Shape, y.Shape)
	}
	last := len(x.Dims) - 1
	if x.Dims[last] != y.Dims[0] {
		b.at.fail("The left needs as many columns as the right has rows.", "@ cannot combine %v with %v", x.Shape, y.Shape)
	}
	if x.isVector() && y.isVector() {
		return b.inner("@", x, y, entry.mul)
	}
	v := b.multiply(slices.Concat(x.Dims[:last], y.Dims[1:]), x, y, product(x.Dims[:last]), y.Dims[0], product(y.Dims[1:]))
	v.row = x.row
	return v
}

// multiply takes x for an m×k matrix, and y for a k×n one.
func (b *builder) multiply(dims []int, x, y *value, m, k, n int) *value {
	s := shapeOf(dims, x, y)
	b.admit(s)
	if max(m*k, k*n, m*n) > b.limits.small {
		c := call{name: "@", key: fmt.Sprint(m, k, n), start: stateless(realProduct(m, k, n))}
		if s.Complex {
			c.start = stateless(matrixProduct[complex128](m, k, n))
		}
		return b.invoke(c, s, b.alike(x, y)...)
	}
	b.spend(m * k * n)
	left, right := b.entriesOf(x), b.entriesOf(y)
	entries, terms := make([]entry, 0, m*n), make([]entry, k)
	for i := range m {
		for j := range n {
			for l := range k {
				terms[l] = left[i*k+l].mul(right[l*n+j])
			}
			entries = append(entries, foldEntries(terms, entry.add))
		}
	}
	return b.fromEntries(s, entries...)
}

func matrixProduct[T linalg.Scalar](m, k, n int) func(out []float64, in [][]float64) {
	return func(out []float64, in [][]float64) {
		linalg.Mul(linalg.View[T](out), linalg.View[T](in[0]), linalg.View[T](in[1]), m, k, n)
	}
}

func realProduct(m, k, n int) func(out []float64, in [][]float64) {
	if n > 1 {
		return matrixProduct[float64](m, k, n)
	}
	return func(out []float64, in [][]float64) {
		for i := range out {
			out[i] = kernel.DotVec(in[0][i*k:][:k], in[1])
		}
	}
}

// kron is the Kronecker product. Its entries are those of the outer product, in another order.
func (b *builder) kron(x, y *value) *value {
	m, n := x.extent()
	p, q := y.extent()
	dims := []int{m * p, n * q}
	all := b.outer(b.flatten(x), b.flatten(y))
	blocks := b.arrangeRows(dims[0], dims[1], []*value{all}, func(runs []run, row int) []run {
		for j := range n {
			runs = appendRun(runs, run{0, ((row/p*n+j)*p + row%p) * q, 1, q})
		}
		return runs
	})
	if !x.isMatrix() && !y.isMatrix() {
		return b.flatten(blocks)
	}
	return blocks
}

func (b *builder) matrixPower(a, exponent *value) *value {
	power, k := b.eye([]*value{b.literal(float64(b.needSquare("matrix_power", a)))}), b.integer("the exponent of matrix_power", exponent)
	if k < 0 {
		a, k = b.inv(a), -k
	}
	for ; k > 0; k /= 2 {
		if k%2 == 1 {
			power = b.matmul(power, a)
		}
		if k > 1 {
			a = b.matmul(a, a)
		}
	}
	return power
}
