package linalg

import (
	"math"
	"math/cmplx"
)

// Principal computes principal square roots and logarithms of n×n matrices,
// through the complex Schur form.
type Principal[T Scalar] struct {
	*Schur
	eigenvalues, product []complex128
	balancing            []float64 // the diagonal D of the balanced D⁻¹aD
	// crossed marks the eigenvalues that lie below the negative axis only by rounding. They count as lying above it.
	crossed    []bool
	near       nearIdentity[T]
	triangular nearIdentity[complex128]
}

// NewPrincipal returns a workspace for n×n matrices.
func NewPrincipal[T Scalar](n int) *Principal[T] {
	return &Principal[T]{
		Schur: NewSchur(n), eigenvalues: make([]complex128, n), product: make([]complex128, n*n),
		balancing: make([]float64, n), crossed: make([]bool, n), near: newNearIdentity[T](n), triangular: newNearIdentity[complex128](n),
	}
}

// Sqrtm sets dst to the square root of a whose eigenvalues have no negative
// real part. dst may be a.
func (p *Principal[T]) Sqrtm(dst, a []T) error {
	dst = dst[:p.n*p.n]
	if err := p.load(a); err != nil {
		return fail(dst, err)
	}
	if err := p.root(true); err != nil {
		return fail(dst, err)
	}
	return p.store(dst)
}

// Logm sets dst to the logarithm of a whose eigenvalues have imaginary parts
// from −π to π. dst may be a.
func (p *Principal[T]) Logm(dst, a []T) error {
	n, t := p.n, p.t
	dst = dst[:n*n]
	if p.near.loadIfNear(a) {
		p.near.log1p(dst, p.near.x)
		return nil
	}
	if err := p.load(a); err != nil {
		return fail(dst, err)
	}
	for i := range n {
		if p.eigenvalues[i] = t[i*n+i]; t[i*n+i] == 0 {
			return fail(dst, ErrSingular)
		}
	}
	roots := 0
	for ; !p.triangular.loadIfNear(t); roots++ {
		if roots > 1100 || !Finite(t) || p.root(roots == 0) != nil {
			return fail(dst, ErrNoConvergence)
		}
	}
	p.triangular.log1p(t, p.triangular.x)
	Scale(t, math.Ldexp(1, roots), t)
	var winding float64
	for i, x := range p.eigenvalues {
		t[i*n+i] = cmplx.Log(x) // Subtracting I has cost the diagonal its digits.
		if p.crossed[i] {
			t[i*n+i] += 2i * math.Pi
		}
		winding += imag(t[i*n+i])
	}
	if !IsComplex[T]() && math.Abs(winding) > 1 {
		return fail(dst, ErrNotReal)
	}
	return p.store(dst)
}

// Log1p sets dst to the logarithm of I + x, and keeps the digits of a small x.
// dst may be x.
func (p *Principal[T]) Log1p(dst, x []T) error {
	dst = dst[:p.n*p.n]
	if NormInf(x, p.n) <= nearRadius {
		p.near.log1p(dst, x)
		return nil
	}
	copy(dst, x)
	AddDiagonal(dst, 1, p.n)
	return p.Logm(dst, dst)
}

// balance replaces a by D⁻¹aD, with powers of two in D that make each row about
// as large as its column. Otherwise a matrix in mixed units would lose its small
// entries to the rounding of its large ones.
func balance(a []complex128, d []float64) {
	n := len(d)
	for i := range d {
		d[i] = 1
	}
	for sweep, changed := 0, true; changed && sweep < 20; sweep++ {
		changed = false
		for i := range n {
			var row, column float64
			for j := range n {
				row, column = row+abs1(a[i*n+j]), column+abs1(a[j*n+i])
			}
			ratio := row / column
			if !(ratio > 1e-300 && ratio < 1e300) || ratio > 0.25 && ratio < 4 {
				continue
			}
			factor := math.Ldexp(1, math.Ilogb(ratio)/2)
			for j := range n {
				if j != i {
					a[i*n+j], a[j*n+i] = Times(1/factor, a[i*n+j]), Times(factor, a[j*n+i])
				}
			}
			d[i], changed = d[i]*factor, true
		}
	}
}

// load finds the Schur form of a, once it is balanced.
func (p *Principal[T]) load(a []T) error {
	n, t := p.n, p.t
	Convert(p.product, a)
	balance(p.product, p.balancing)
	if _, _, err := Triangularize(p.Schur, p.product); err != nil {
		return err
	}
	hermitian := true
	for i := range t {
		hermitian = hermitian && a[i] == Conj(a[i%n*n+i/n])
	}
	for i := range n {
		// Rounding must not choose the side of the branch cut.
		x := t[i*n+i]
		if hermitian || math.Abs(imag(x)) <= -4*Epsilon*real(x) {
			t[i*n+i] = complex(real(x), 0)
		}
		if hermitian {
			clear(t[i*n+i+1 : (i+1)*n])
		}
	}
	for i := range n {
		// Rounding splits a defective eigenvalue into several, as far apart as a root of ε. Those below the cut belong to one
		// on it if the matrix is singular, within rounding, when shifted by any point on the way there.
		x := t[i*n+i]
		p.crossed[i] = imag(x) < 0 && imag(x) > real(x)/4 &&
			p.nearlySingular(complex(real(x), 0), -imag(x)) && p.nearlySingular(complex(real(x), imag(x)/2), -imag(x))
	}
	return nil
}

// nearlySingular reports whether T − shift·I is singular within rounding, and far more nearly so than a normal matrix with an
// eigenvalue at the given distance would be. It solves for the right side of unit entries that makes the solution grow most.
func (p *Principal[T]) nearlySingular(shift complex128, distance float64) bool {
	n, t, x := p.n, p.t, p.product[:p.n]
	limit := max(1/(16*float64(n)*Epsilon*MaxAbs(t)), 100/distance)
	for i := n - 1; i >= 0; i-- {
		sum := sumProducts(t[i*n+i+1:(i+1)*n], x[i+1:])
		if x[i] = (sum + phase(sum)) / (shift - t[i*n+i]); !(abs1(x[i]) < limit) {
			return true
		}
	}
	return false
}

// root replaces the triangular factor by its square root (Björck and Hammarling). Only the first root meets the branch cut.
func (p *Principal[T]) root(first bool) error {
	n, t := p.n, p.t
	rounding := float64(n) * Epsilon * MaxAbs(t)
	for j := range n {
		if t[j*n+j] = cmplx.Sqrt(t[j*n+j]); first && p.crossed[j] {
			t[j*n+j] = -t[j*n+j]
		}
		for i := j - 1; i >= 0; i-- {
			rest := t[i*n+j]
			for k := i + 1; k < j; k++ {
				rest -= t[i*n+k] * t[k*n+j]
			}
			switch sum := t[i*n+i] + t[j*n+j]; {
			case abs1(rest) <= rounding && Abs2(sum) <= rounding: // A repeated zero eigenvalue.
				t[i*n+j] = 0
			case sum == 0:
				return ErrSingular
			default:
				t[i*n+j] = rest / sum
			}
		}
	}
	return nil
}

// store sets dst to D·Qᴴ·T·Q·D⁻¹. It fails if dst is real and that matrix is not.
func (p *Principal[T]) store(dst []T) error {
	n := p.n
	Mul(p.product, p.t, p.q, n, n, n)
	AdjMul(p.t, p.q, p.product, n, n, n)
	// A singular matrix's root has an imaginary part of √ε, from rounding.
	limit := 1e-7 * float64(n) * MaxAbs(p.t)
	for i, x := range p.t {
		if !IsComplex[T]() && math.Abs(imag(x)) > limit {
			return fail(dst, ErrNotReal)
		}
		dst[i] = Times(p.balancing[i/n]/p.balancing[i%n], Of[T](real(x), imag(x)))
	}
	if !Finite(dst) {
		return fail(dst, ErrNotFinite)
	}
	return nil
}

// nearRadius is the distance from I within which a logarithm is summed directly.
const nearRadius = 0.25

// nearIdentity sums log(I + x) = 2·atanh z, with z = (2I + x)⁻¹x.
type nearIdentity[T Scalar] struct {
	n                     int
	x, z, square, product []T
	lu                    *LU[T]
}

func newNearIdentity[T Scalar](n int) nearIdentity[T] {
	return nearIdentity[T]{n, make([]T, n*n), make([]T, n*n), make([]T, n*n), make([]T, n*n), NewLU[T](n)}
}

// loadIfNear sets x to a − I and reports whether it is small enough.
func (s *nearIdentity[T]) loadIfNear(a []T) bool {
	copy(s.x, a)
	AddDiagonal(s.x, -1, s.n)
	return NormInf(s.x, s.n) <= nearRadius
}

func (s *nearIdentity[T]) log1p(dst, x []T) {
	n := s.n
	copy(s.product, x)
	AddDiagonal(s.product, 2, n)
	_ = s.lu.Factor(s.product) // It cannot be singular, since its diagonal dominates.
	s.lu.Solve(s.z, x, n)
	Mul(s.square, s.z, s.z, n, n, n)
	clear(s.product)
	for k := 19.0; k > 1; k -= 2 { // ‖z‖ ≤ 1/7, and 7⁻²⁰ < ε.
		AddDiagonal(s.product, Of[T](2/k, 0), n)
		Mul(dst, s.product, s.square, n, n, n)
		copy(s.product, dst)
	}
	AddDiagonal(s.product, 2, n)
	Mul(dst, s.product, s.z, n, n, n)
}
