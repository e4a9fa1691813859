package linalg

import (
	"math"
	"math/cmplx"
)

// Schur writes a complex matrix as Qᴴ·T·Q, with Q unitary and T upper triangular.
type Schur struct {
	n          int
	t, q, u, w []complex128
}

// NewSchur returns a workspace for n×n matrices.
func NewSchur(n int) *Schur {
	return &Schur{n: n, t: make([]complex128, n*n), q: make([]complex128, n*n), u: make([]complex128, n), w: make([]complex128, n)}
}

// Triangularize returns T and Q for the matrix a. They belong to s, and last
// until its next use.
func Triangularize[T Scalar](s *Schur, a []T) (t, q []complex128, err error) {
	Convert(s.t, a)
	if err = ErrNotFinite; Finite(s.t) {
		err = s.decompose()
	}
	if err != nil {
		FillNaN(s.t)
		FillNaN(s.q)
	}
	return s.t, s.q, err
}

// decompose works on the finite matrix that t holds.
func (s *Schur) decompose() error {
	n, t := s.n, s.t
	scale := unitScale(MaxAbs(t))
	Scale(t, scale, t)
	s.hessenberg()
	for hi, tries := n-1, 0; hi > 0; {
		lo := hi
		for lo > 0 && !s.deflate(lo, tries) {
			lo--
		}
		if lo == hi {
			hi, tries = hi-1, 0
			continue
		}
		if tries++; tries > 300 {
			return ErrNoConvergence
		}
		s.sweep(lo, hi, s.shift(hi, tries))
	}
	Scale(t, 1/scale, t)
	return nil
}

// hessenberg clears what lies below the subdiagonal.
func (s *Schur) hessenberg() {
	n, t := s.n, s.t
	Identity(s.q, n)
	for k := range n - 2 {
		u := s.u[:n-k-1]
		for i := range u {
			u[i], t[(k+1+i)*n+k] = t[(k+1+i)*n+k], 0
		}
		tau, beta := reflector(u)
		if t[(k+1)*n+k] = beta; tau == 0 {
			continue
		}
		reflectRows(t[(k+1)*n+k+1:], u, tau, s.w[:len(u)], n)
		reflectRows(s.q[(k+1)*n:], u, tau, s.w, n)
		for i := range n {
			row := t[i*n+k+1 : (i+1)*n]
			w := Times(tau, sumProducts(row, u))
			for j := range row {
				row[j] -= w * cmplx.Conj(u[j])
			}
		}
	}
}

// deflate clears the subdiagonal entry of row k if it is negligible beside its
// neighbours, or, after many tries, beside the whole matrix.
func (s *Schur) deflate(k, tries int) bool {
	n, t := s.n, s.t
	beside := abs1(t[k*n+k]) + abs1(t[(k-1)*n+k-1])
	if tries > 30 {
		beside++
	}
	if abs1(t[k*n+k-1]) > Epsilon/2*beside+1e-290 {
		return false
	}
	t[k*n+k-1] = 0
	return true
}

// shift returns the eigenvalue of the last 2×2 block that is nearer to its last entry.
// Every tenth try takes an exceptional shift, since QR steps would cycle on a permutation matrix.
func (s *Schur) shift(hi, tries int) complex128 {
	n, t := s.n, s.t
	last, below := t[hi*n+hi], t[hi*n+hi-1]
	if tries%10 == 0 {
		return last + Times(abs1(below), 0.7+0.4i)
	}
	gap, product := Times(0.5, t[(hi-1)*n+hi-1]-last), below*t[(hi-1)*n+hi]
	root := cmplx.Sqrt(gap*gap + product)
	if real(cmplx.Conj(gap)*root) < 0 {
		root = -root
	}
	if gap+root == 0 {
		return last
	}
	return last - product/(gap+root)
}

// sweep takes one QR step on the rows from lo to hi, by chasing a bulge.
func (s *Schur) sweep(lo, hi int, shift complex128) {
	n, t := s.n, s.t
	x, y := t[lo*n+lo]-shift, t[(lo+1)*n+lo]
	for k := lo; k < hi; k++ {
		if k > lo {
			x, y = t[k*n+k-1], t[(k+1)*n+k-1]
		}
		if y == 0 {
			continue
		}
		r := math.Hypot(Abs(x), Abs(y))
		cos, sin := Abs(x)/r, Times(Abs(y)/r, phase(x)*cmplx.Conj(phase(y)))
		first := max(k-1, lo)
		rotateComplex(t[k*n+first:(k+1)*n], t[(k+1)*n+first:], cos, sin)
		rotateComplex(s.q[k*n:(k+1)*n], s.q[(k+1)*n:], cos, sin)
		if k > lo {
			t[(k+1)*n+k-1] = 0
		}
		for i := range min(k+2, hi) + 1 {
			rotateComplex(t[i*n+k:][:1], t[i*n+k+1:], cos, cmplx.Conj(sin))
		}
	}
}

// rotateComplex replaces x and y by cx + sy and cy − s̄x.
func rotateComplex[T Scalar](x, y []T, c float64, s T) {
	y = y[:len(x)]
	for i := range x {
		x[i], y[i] = Times(c, x[i])+s*y[i], Times(c, y[i])-Conj(s)*x[i]
	}
}
