package formula

import (
	"errors"

	"github.com/cartan/cartan/internal/numeric/fft"
	"github.com/cartan/cartan/internal/numeric/linalg"
)

// A matrixRoutine makes the routine for an argument with the given dims.
type matrixRoutine func(dims []int) routine

// ofMatrix calls the routine that suits the arguments.
func (b *builder) ofMatrix(name string, result Shape, ofReal, ofComplex matrixRoutine, args ...*value) *value {
	if columns := args[0].Dims[1]; columns > maxFactored {
		b.at.fail("Use a smaller matrix, or compute the result elsewhere and load it.", "%s of %v is over the limit of %d columns", name, args[0].Shape, maxFactored)
	}
	args = b.alike(args...)
	start, dims := ofReal, args[0].Dims
	if args[0].Complex {
		start = ofComplex
	}
	return b.invoke(call{name: name, start: func(int) routine { return start(dims) }}, result, args...)
}

// matrixFunction maps a square matrix to another.
func matrixFunction(name string, ofReal, ofComplex matrixRoutine) function {
	return ofOne(name+"(A)", func(b *builder, v *value) *value {
		b.needSquare(name, v)
		return b.ofMatrix(name, v.Shape, ofReal, ofComplex, v)
	})
}

func mapping[T linalg.Scalar](f func(dst, a []T) error) routine {
	return func(out []float64, in [][]float64, _ int) error { return f(linalg.View[T](out), linalg.View[T](in[0])) }
}

func expm[T linalg.Scalar](dims []int) routine { return mapping(linalg.NewExpm[T](dims[0]).Apply) }
func logm[T linalg.Scalar](dims []int) routine { return mapping(linalg.NewPrincipal[T](dims[0]).Logm) }
func sqrtm[T linalg.Scalar](dims []int) routine {
	return mapping(linalg.NewPrincipal[T](dims[0]).Sqrtm)
}
func polar[T linalg.Scalar](dims []int) routine {
	return mapping(linalg.NewSVD[T](dims[0], dims[1]).Polar)
}

func (b *builder) orth(v *value) *value {
	if v.isVector() {
		return b.normalize(v)
	}
	if rows, columns := b.needMatrix("orth", v); rows < columns {
		b.at.fail("For orthonormal rows write orth(A')'.", "the columns of %v cannot be orthonormal", v.Shape)
	}
	return b.ofMatrix("orth", v.Shape, polar[float64], polar[complex128], v)
}

func (b *builder) eigvalsh(v *value) *value {
	result := Shape{Dims: []int{b.needSquare("eigvalsh", v)}, Gridded: v.Gridded}
	return b.ofMatrix("eigvalsh", result, eigenvalues[float64], eigenvalues[complex128], v)
}

func eigenvalues[T linalg.Scalar](dims []int) routine {
	eigen := linalg.NewEigen[T](dims[0])
	return func(out []float64, in [][]float64, _ int) error {
		return eigen.Decompose(out, nil, linalg.View[T](in[0]))
	}
}

func (b *builder) det(v *value) *value {
	n, s := b.needSquare("det", v), shapeOf(nil, v)
	if n > 3 {
		return b.ofMatrix("det", s, determinant[float64], determinant[complex128], v)
	}
	a := b.entriesOf(v)
	switch n {
	case 1:
		return b.fromEntries(s, a[0])
	case 2:
		return b.fromEntries(s, minor(a[0], a[1], a[2], a[3]))
	}
	c := crossEntries(a[3:6], a[6:])
	return b.fromEntries(s, a[0].mul(c[0]).add(a[1].mul(c[1])).add(a[2].mul(c[2])))
}

func determinant[T linalg.Scalar](dims []int) routine {
	lu := linalg.NewLU[T](dims[0])
	return mapping(func(dst, a []T) error {
		// A matrix that cannot be factored has the determinant 0 or NaN.
		_ = lu.Factor(a)
		dst[0] = lu.Det()
		return nil
	})
}

// hasClosedInverse says that the adjugate is as accurate as a factorisation.
// Constants are factored all the same, so that a singular one is refused.
func (b *builder) hasClosedInverse(v *value) bool { return v.Dims[0] <= 2 && !b.isFixed(v) }

func (b *builder) inv(v *value) *value {
	n := b.needSquare("inv", v)
	if !b.hasClosedInverse(v) {
		return b.ofMatrix("inv", v.Shape, inverse[float64], inverse[complex128], v)
	}
	adjugate := []entry{b.real(b.one)}
	if a := b.entriesOf(v); n == 2 {
		adjugate = []entry{a[3], a[1].neg(), a[2].neg(), a[0]}
	}
	return b.combine("inv", b.fromEntries(v.Shape, adjugate...), b.det(v), entry.div)
}

func inverse[T linalg.Scalar](dims []int) routine {
	lu := linalg.NewLU[T](dims[0])
	return mapping(func(dst, a []T) error {
		err := lu.Factor(a)
		lu.Inverse(dst)
		return err
	})
}

func (b *builder) solve(a, rhs *value) *value {
	if n := b.needSquare("solve", a); rhs.isNumber() || rhs.Dims[0] != n {
		b.at.fail("The right side needs as many rows as the matrix.", "solve cannot combine %v with %v", a.Shape, rhs.Shape)
	}
	if b.hasClosedInverse(a) {
		return b.matmul(b.inv(a), rhs)
	}
	return b.ofMatrix("solve", shapeOf(rhs.Dims, a, rhs), solution[float64], solution[complex128], a, rhs)
}

func solution[T linalg.Scalar](dims []int) routine {
	lu := linalg.NewLU[T](dims[0])
	return func(out []float64, in [][]float64, _ int) error {
		err, x := lu.Factor(linalg.View[T](in[0])), linalg.View[T](out)
		lu.Solve(x, linalg.View[T](in[1]), len(x)/dims[0])
		return err
	}
}

// fourier is fft or ifft.
func (b *builder) fourier(name string, v *value) *value {
	n, s := b.needVector(name, v), shapeOf(v.Dims, v)
	s.Complex = true
	start := func(int) routine {
		plan := fft.New(n)
		transform := plan.Forward
		if name == "ifft" {
			transform = plan.Inverse
		}
		return func(out []float64, in [][]float64, _ int) error {
			z := linalg.View[complex128](out)
			if len(in[0]) == len(out) {
				copy(out, in[0])
			} else {
				for i, x := range in[0] {
					z[i] = complex(x, 0)
				}
			}
			transform(z)
			return nil
		}
	}
	return b.invoke(call{name: name, start: start}, s, v)
}

// refuseCall reports a routine that failed on constants. During a run, such a
// failure gives NaN.
func (b *builder) refuseCall(name string, cause error) {
	remedy := "Check its argument."
	if errors.Is(cause, linalg.ErrNotReal) {
		remedy = "Make the matrix complex, as in " + name + "(A + 0j)."
	}
	b.at.fail(remedy, "%s has no value here: %v", name, cause)
}
