package space

import (
	"math"
	"math/rand/v2"
	"sync/atomic"

	"github.com/cartan/cartan/internal/numeric/linalg"
)

// maxTabulated is the number of floats in a point up to which dS is kept as a
// matrix. That has their number squared, so beyond it dS is found anew each time.
const maxTabulated = 256

// An automorphism is the user's S.
type automorphism struct {
	apply func(dst, x []float64)
	table []float64 // row i is dS of the tangent part of float i, or nil
	// serial tells it from all others, since functions cannot be compared.
	serial int64
}

var automorphisms atomic.Int64

// A differential evaluates dS, the derivative of S at the identity.
type differential[T scalar] struct {
	involution[T]
	element, image []T
	expm           *linalg.Expm[T]
	logm           *linalg.Principal[T]
}

func newDifferential[T scalar](s involution[T]) *differential[T] {
	d := &differential[T]{involution: s}
	if s.table == nil {
		d.element, d.image, d.expm, d.logm = s.matrix(), s.matrix(), linalg.NewExpm[T](s.n), linalg.NewPrincipal[T](s.n)
	}
	return d
}

// of sets dst to dS(θ) = log S(exp hθ)/h. For an automorphism that is exact at
// any h, so no difference quotient costs digits.
func (d *differential[T]) of(dst, theta []T) {
	if size := d.Size(); d.table != nil {
		linalg.Mul(linalg.Floats(dst), linalg.Floats(theta), d.table, 1, size, size)
		return
	}
	norm := linalg.NormInf(theta, d.n)
	if norm < 1e-300 || !linalg.IsFinite(norm) {
		linalg.Scale(dst, 0, theta)
		return
	}
	h := 0.125 / norm
	linalg.Scale(d.element, h, theta)
	_ = d.expm.Apply(d.element, d.element) // Here and below a failure spreads as NaN.
	d.apply(linalg.Floats(d.image), linalg.Floats(d.element))
	_ = d.logm.Logm(dst, d.image)
	linalg.Scale(dst, 1/h, dst)
}

// tabulate returns the matrix of dS, or nil if that is too large.
func (d *differential[T]) tabulate() []float64 {
	size := d.Size()
	if size > maxTabulated {
		return nil
	}
	table, direction := make([]float64, size*size), d.matrix()
	for i := range size {
		row := linalg.View[T](table[i*size : (i+1)*size])
		clear(direction)
		linalg.Floats(direction)[i] = 1
		d.toAlgebra(direction, d.image)
		d.of(row, direction)
		d.toAlgebra(row, d.image)
	}
	return table
}

// fault tries S on two elements, and says what keeps it from being an involutive
// automorphism, if anything.
func (d *differential[T]) fault() string {
	rng := rand.New(rand.NewPCG(1, 2))
	element := func() []T {
		x := d.matrix()
		for i := range x {
			x[i] = linalg.Of[T](rng.NormFloat64(), rng.NormFloat64())
		}
		linalg.Scale(x, 0.5/math.Sqrt(float64(d.n)), x)
		d.toAlgebra(x, d.image)
		_ = d.expm.Apply(x, x) // It is finite.
		return x
	}
	image := func(x []T) []T {
		dst := d.matrix()
		d.apply(linalg.Floats(dst), linalg.Floats(x))
		return dst
	}
	x, y := element(), element()
	sx, sy, restored := image(x), image(y), image(x)
	allowed := 1e-11 * linalg.Norm(sx) * linalg.Norm(sy)
	differ := func(a, b []T) bool { return !(linalg.Distance(linalg.Floats(a), linalg.Floats(b)) <= allowed) }
	if !linalg.Finite(sx) || !linalg.Finite(sy) {
		return "S(X) is not finite for some X of the group"
	}
	if newRestorer(d.group).project(restored) != nil || differ(restored, sx) {
		return "S(X) is not in the group for some X that is"
	}
	switch sxy := image(d.times(x, y)); {
	case differ(sxy, d.times(sx, sy)) && !differ(sxy, d.times(sy, sx)):
		return "it reverses products, as a transpose or an inverse does; for the matrices with F(X) = X, give inv(F(X))"
	case differ(sxy, d.times(sx, sy)):
		return "S(X @ Y) differs from S(X) @ S(Y)"
	case differ(image(sx), x):
		return "S(S(X)) differs from X"
	}
	return ""
}
