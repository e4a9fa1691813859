package linalg

import "github.com/cartan/cartan/internal/kernel"

// Powers evaluates polynomials in an n×n matrix a. It keeps a, a² and a³, and takes one more product for each
// further three terms (Paterson and Stockmeyer).
type Powers[T Scalar] struct {
	n         int
	hermitian bool
	powers    [3][]T
	carried   []T
}

// NewPowers returns a workspace. If every a is Hermitian, the products are half the work.
func NewPowers[T Scalar](n int, hermitian bool) *Powers[T] {
	p := &Powers[T]{n: n, hermitian: hermitian, carried: make([]T, n*n)}
	for i := range p.powers {
		p.powers[i] = make([]T, n*n)
	}
	return p
}

func (p *Powers[T]) mul(dst, a, b []T) {
	if p.hermitian {
		MulHermitian(dst, a, b, p.n)
	} else {
		Mul(dst, a, b, p.n, p.n, p.n)
	}
}

// Set takes a, and returns the Frobenius norm of a³.
func (p *Powers[T]) Set(a []T) float64 {
	copy(p.powers[0], a)
	p.mul(p.powers[1], a, a)
	p.mul(p.powers[2], p.powers[1], a)
	return Norm(p.powers[2])
}

// Sum sets dst to c₀a + c₁a² + …, whose number of terms is a multiple of three.
func (p *Powers[T]) Sum(dst []T, c []float64) {
	vectors := [][]float64{Floats(p.powers[2]), Floats(p.powers[1]), Floats(p.powers[0]), Floats(p.carried)}
	for k, terms := len(c), 3; k > 0; k, terms = k-3, 4 {
		if k < len(c) {
			p.mul(p.carried, dst, p.powers[2])
		}
		kernel.Combine(Floats(dst), []float64{c[k-1], c[k-2], c[k-3], 1}[:terms], vectors)
	}
}
