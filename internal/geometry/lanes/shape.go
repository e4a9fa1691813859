package lanes

import (
	"slices"

	"github.com/cartan/cartan/internal/kernel"
)

// A shape says how a matrix lies in floats: by rows, and a complex entry as two.
type shape struct {
	rows, columns int
	complex       bool
}

func (s shape) floatsPerEntry() int {
	if s.complex {
		return 2
	}
	return 1
}

func (s shape) size() int { return s.rows * s.columns * s.floatsPerEntry() }

// read returns the matrix at the start of v.
func (s shape) read(v Vec) dense {
	return denseOf(s.rows, s.columns, func(i, j int) number {
		if at := i*s.columns + j; s.complex {
			return number{v[2*at], v[2*at+1]}
		}
		return realNumber(v[i*s.columns+j])
	})
}

func (s shape) floats(a dense) (v Vec) {
	for _, row := range a {
		for _, x := range row {
			v = append(v, Vec{x.re, x.im}[:s.floatsPerEntry()]...)
		}
	}
	return v
}

// A reader takes a frame or a memo apart, from its start.
type reader struct{ rest Vec }

func (r *reader) take(n int) (v Vec) {
	v, r.rest = r.rest[:n:n], r.rest[n:]
	return v
}

func (r *reader) matrix(s shape) dense { return s.read(r.take(s.size())) }

// A symmetry is a space of square matrices in which each float is plus or minus another, such
// as the Hermitian ones. Such a matrix is packed as the later float of each pair.
type symmetry struct {
	shape
	twins []twin
	// free lists the floats that are packed.
	free []int
}

// A twin says that a float is sign times float number of. One that is its own twin is 0 unless the sign is 1.
type twin struct {
	of   int
	sign float64
}

// A mirror says that the real and imaginary parts of entry i, j are re and im times those of entry k, l.
type mirror func(i, j int) (k, l int, re, im float64)

func unrelated(i, j int) (k, l int, re, im float64)     { return i, j, 1, 1 }
func hermitian(i, j int) (k, l int, re, im float64)     { return j, i, 1, -1 }
func skewHermitian(i, j int) (k, l int, re, im float64) { return j, i, -1, 1 }

func lowerTriangular(i, j int) (k, l int, re, im float64) {
	switch {
	case i < j:
		return i, j, 0, 0
	case i == j:
		return i, j, 1, 0
	}
	return i, j, 1, 1
}

func newSymmetry(n int, isComplex bool, m mirror) symmetry {
	s := symmetry{shape: shape{n, n, isComplex}}
	for entry := range n * n {
		k, l, re, im := m(entry/n, entry%n)
		for part, sign := range []float64{re, im}[:s.floatsPerEntry()] {
			f, t := len(s.twins), twin{(k*n+l)*s.floatsPerEntry() + part, sign}
			if s.twins = append(s.twins, t); t.of < f || t == (twin{f, 1}) {
				s.free = append(s.free, f)
			}
		}
	}
	return s
}

func (s symmetry) dim() int { return len(s.free) }

// pack takes a matrix that has the symmetry.
func (s symmetry) pack(a dense) Vec {
	all, v := s.floats(a), make(Vec, s.dim())
	for i, f := range s.free {
		v[i] = all[f]
	}
	return v
}

// nearest packs the nearest matrix that has the symmetry.
func (s symmetry) nearest(a dense) Vec {
	all, v := s.floats(a), s.pack(a)
	for i, f := range s.free {
		if other := all[s.twins[f].of].Scale(s.twins[f].sign); other != v[i] {
			v[i] = v[i].Add(other).Scale(0.5)
		}
	}
	return v
}

// unpack reads the start of v.
func (s symmetry) unpack(v Vec) dense {
	all := slices.Repeat(Vec{zero(v)}, s.size())
	for i, f := range s.free {
		all[s.twins[f].of], all[f] = v[i].Scale(s.twins[f].sign), v[i]
	}
	return s.read(all)
}

// norm2 is the sum of the squares of a packed matrix.
func (s symmetry) norm2(v Vec) kernel.Expr {
	single, paired := Vec{zero(v)}, Vec{zero(v)}
	for i, f := range s.free {
		if s.twins[f].of == f {
			single = append(single, v[i])
		} else {
			paired = append(paired, v[i])
		}
	}
	return square(single).Add(square(paired).Scale(2))
}
