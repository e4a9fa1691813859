package linalg

import (
	"math"

	"github.com/cartan/cartan/internal/kernel"
)

// Expm computes exponentials of n×n matrices: Taylor's polynomial in blocks of
// four terms (Paterson and Stockmeyer), with scaling and squaring.
type Expm[T Scalar] struct {
	n       int
	powers  [4][]T // a to a⁴, scaled
	product []T
}

// NewExpm returns a workspace for n×n matrices.
func NewExpm[T Scalar](n int) *Expm[T] {
	e := &Expm[T]{n: n, product: make([]T, n*n)}
	for i := range e.powers {
		e.powers[i] = make([]T, n*n)
	}
	return e
}

var inverseFactorials = func() (c [20]float64) {
	factorial := 1.0
	for k := range c {
		c[k] = 1 / factorial
		factorial *= float64(k + 1)
	}
	return c
}()

// Apply sets dst to exp(a). dst may be a.
func (e *Expm[T]) Apply(dst, a []T) error {
	dst = dst[:e.n*e.n]
	squarings, err := e.taylor(dst, a)
	if err != nil {
		return fail(dst, err)
	}
	// Squaring exp − I keeps more digits while exp is near I, but it would lose
	// those of a mode that decays.
	for ; squarings > 0 && !e.decayed(dst); squarings-- {
		e.Double(dst, dst)
	}
	AddDiagonal(dst, 1, e.n)
	for range squarings {
		Mul(e.product, dst, dst, e.n, e.n, e.n)
		copy(dst, e.product)
	}
	return nil
}

// decayed reports whether a diagonal entry of I + x has fallen below a half.
func (e *Expm[T]) decayed(x []T) bool {
	for i := range e.n {
		if Abs2(x[i*e.n+i]+1) < 0.25 {
			return true
		}
	}
	return false
}

// MinusIdentity sets dst to exp(a) − I, which keeps the digits of a small a.
// dst may be a.
func (e *Expm[T]) MinusIdentity(dst, a []T) error {
	dst = dst[:e.n*e.n]
	squarings, err := e.taylor(dst, a)
	if err != nil {
		return fail(dst, err)
	}
	for range squarings {
		e.Double(dst, dst)
	}
	return nil
}

// Double sets dst to exp(2a) − I, given x = exp(a) − I. dst may be x.
func (e *Expm[T]) Double(dst, x []T) {
	Mul(e.product, x, x, e.n, e.n, e.n)
	Sum(dst, 1, e.product, 2, x)
}

// taylor sets dst to exp(a/2ˢ) − I and returns s.
func (e *Expm[T]) taylor(dst, a []T) (squarings int, err error) {
	n, p := e.n, &e.powers
	largest := Norm(a[:n*n])
	if !(largest <= 0x1p200) {
		largest = MaxAbs(a[:n*n])
	}
	if largest-largest != 0 {
		return 0, ErrNotFinite
	}
	if largest > 0x1p200 { // Without scaling first, a⁴ would overflow.
		squarings = math.Ilogb(largest) - 200
		Scale(p[0], math.Ldexp(1, -squarings), a[:n*n])
	} else {
		copy(p[0], a)
	}
	for k := 1; k < len(p); k++ {
		Mul(p[k], p[k-1], p[0], n, n, n)
	}
	// This bounds ‖aᵏ‖^(1/k) for k ≥ 6. For a matrix far from normal it is far
	// below ‖a‖, and needless squarings would cost digits.
	radius := max(math.Cbrt(Bound(p[2], n)), math.Sqrt(math.Sqrt(Bound(p[3], n))))
	if radius > 1 {
		s := math.Ilogb(radius) + 1
		squarings, radius = squarings+s, math.Ldexp(radius, -s)
		for k := range p {
			Scale(p[k], math.Ldexp(1, -s*(k+1)), p[k])
		}
	}
	blocks := 2
	for _, limit := range [...]float64{0.018, 0.17, 0.55} { // radius^(4b−1)/(4b)! < ε/8
		if radius > limit {
			blocks++
		}
	}
	sum, carried := Floats(dst), Floats(e.product)
	p1, p2, p3 := Floats(p[0]), Floats(p[1]), Floats(p[2])
	clear(carried)
	for b := blocks - 1; ; b-- {
		c := inverseFactorials[4*b:]
		if len(sum) >= block {
			kernel.Combine(sum, []float64{1, c[3], c[2], c[1]}, [][]float64{carried, p3, p2, p1})
		} else {
			for i := range sum {
				sum[i] = carried[i] + c[3]*p3[i] + c[2]*p2[i] + c[1]*p1[i]
			}
		}
		if b == 0 {
			return squarings, nil
		}
		AddDiagonal(dst, Of[T](c[0], 0), n)
		Mul(e.product, dst, p[3], n, n, n)
	}
}
