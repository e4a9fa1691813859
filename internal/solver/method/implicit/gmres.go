package implicit

import (
	"math"
	"math/cmplx"

	"github.com/cartan/cartan/internal/kernel"
	"github.com/cartan/cartan/internal/numeric/linalg"
)

// restart is the most vectors that a Krylov space holds.
const restart = 30

// A gmres is Saad and Schultz's restarted method, for real vectors or for complex
// ones that hold all real parts and then all imaginary parts.
type gmres struct {
	apply     func(dst, v []float64)
	cancelled func() bool

	size    int
	complex bool
	vectors [][]float64 // the solution and then Arnoldi's, made when first needed

	// Givens rotations turn Arnoldi's Hessenberg matrix into these columns of a
	// triangle, and the first residual into g.
	columns  [restart][restart]complex128
	cos, sin [restart]complex128
	g        [restart + 1]complex128
}

func (s *gmres) vector(i int) []float64 {
	if i == len(s.vectors) {
		s.vectors = append(s.vectors, nil)
	}
	if len(s.vectors[i]) < s.size {
		s.vectors[i] = make([]float64, s.size)
	}
	return s.vectors[i][:s.size]
}

// solve returns an x whose residual is no longer than target, within about limit
// products. The result lasts until the next call.
func (s *gmres) solve(b []float64, complex bool, target float64, limit int) ([]float64, error) {
	s.size, s.complex = len(b), complex
	x, r := s.vector(0), s.vector(1)
	clear(x)
	copy(r, b)
	first := linalg.Norm(b)
	if first < 1e-280 {
		return x, nil
	}
	for used, residual := restart, first; linalg.IsFinite(residual); used += restart {
		if done, err := s.cycle(x, residual, target); done || err != nil {
			return x, err
		}
		s.apply(r, x)
		add(r, b, -1, r)
		last := residual
		if residual = linalg.Norm(r); residual <= target {
			return x, nil
		}
		cycles := math.Log(target/residual) / math.Log(residual/last)
		if !(residual < last) || float64(used)+cycles*restart > float64(limit) {
			// Differences have a noise floor, and Newton's method can do with three digits.
			if residual <= 1e-3*first && residual > last/2 {
				return x, nil
			}
			break
		}
	}
	return nil, errKrylov
}

// cycle adds to x the best correction from one Krylov space of its residual,
// which is in the first of Arnoldi's vectors.
func (s *gmres) cycle(x []float64, residual, target float64) (done bool, err error) {
	linalg.Scale(s.vector(1), 1/residual, s.vector(1))
	s.g[0] = complex(residual, 0)
	k := 0
	for ; k < restart && !done; k++ {
		if s.cancelled() {
			return false, ErrCancelled
		}
		w, column := s.vector(k+2), &s.columns[k]
		s.apply(w, s.vector(k+1))
		for i := range k + 1 {
			column[i] = s.dot(s.vector(i+1), w)
			s.add(w, -column[i], s.vector(i+1))
		}
		rest := linalg.Norm(w)
		if !s.rotate(k, rest) {
			return false, errKrylov
		}
		if done = cmplx.Abs(s.g[k+1]) <= target; !done {
			linalg.Scale(w, 1/rest, w)
		}
	}
	for j := k - 1; j >= 0; j-- {
		y := s.g[j] / s.columns[j][j]
		for i := range j {
			s.g[i] -= y * s.columns[j][i]
		}
		s.add(x, y, s.vector(j+1))
	}
	return done, nil
}

// rotate brings column k, with the entry below its diagonal, into the triangle.
// It reports whether the triangle is still regular.
func (s *gmres) rotate(k int, below float64) bool {
	column := &s.columns[k]
	for i := range k {
		a, b := column[i], column[i+1]
		column[i], column[i+1] = cmplx.Conj(s.cos[i])*a+s.sin[i]*b, s.cos[i]*b-s.sin[i]*a
	}
	r := math.Hypot(cmplx.Abs(column[k]), below)
	s.cos[k], s.sin[k] = column[k]/complex(r, 0), complex(below/r, 0)
	column[k] = complex(r, 0)
	s.g[k], s.g[k+1] = cmplx.Conj(s.cos[k])*s.g[k], -s.sin[k]*s.g[k]
	return r > 0 && linalg.IsFinite(r)
}

// dot returns vᴴw.
func (s *gmres) dot(v, w []float64) complex128 {
	var im float64
	if n := s.size / 2; s.complex {
		im = kernel.DotVec(v[:n], w[n:]) - kernel.DotVec(v[n:], w[:n])
	}
	return complex(kernel.DotVec(v, w), im)
}

// add adds a·v to w.
func (s *gmres) add(w []float64, a complex128, v []float64) {
	if !s.complex {
		kernel.Combine(w, []float64{1, real(a)}, [][]float64{w, v})
		return
	}
	n := s.size / 2
	kernel.Combine(w[:n], []float64{1, real(a), -imag(a)}, [][]float64{w[:n], v[:n], v[n:]})
	kernel.Combine(w[n:], []float64{1, real(a), imag(a)}, [][]float64{w[n:], v[n:], v[:n]})
}
