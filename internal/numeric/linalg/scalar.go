// Package linalg does dense linear algebra on real and complex matrices.
//
// A matrix is a slice, row by row. Nothing allocates once its workspace exists,
// starts a goroutine unasked, or hangs on input that is not finite. A workspace serves
// one goroutine. A routine that fails fills its result with NaN and returns an
// error, so a caller may go by either. No dst may overlap another argument
// unless its comment says so.
package linalg

import (
	"errors"
	"math"
	"unsafe"
)

// Scalar is the type of a matrix's entries.
type Scalar interface{ float64 | complex128 }

// Epsilon is the distance from 1 to the next float64.
const Epsilon = 0x1p-52

// The reasons why a routine fails.
var (
	ErrNotFinite     = errors.New("the matrix has an entry that is not finite")
	ErrSingular      = errors.New("the matrix is singular")
	ErrNotDefinite   = errors.New("the matrix is not positive definite")
	ErrNotReal       = errors.New("the matrix has a negative eigenvalue, so the result is not real")
	ErrNoConvergence = errors.New("the iteration did not converge")
)

// IsComplex reports whether T is complex128. The compiler folds it, and with it
// the branches of the accessors below, which a type switch would leave in place.
func IsComplex[T Scalar]() bool { return unsafe.Sizeof(*new(T)) == 16 }

// Re returns the real part of x.
func Re[T Scalar](x T) float64 {
	if unsafe.Sizeof(x) == 16 {
		return real(*(*complex128)(unsafe.Pointer(&x)))
	}
	return *(*float64)(unsafe.Pointer(&x))
}

// Im returns the imaginary part of x.
func Im[T Scalar](x T) float64 {
	if unsafe.Sizeof(x) == 16 {
		return imag(*(*complex128)(unsafe.Pointer(&x)))
	}
	return 0
}

// Of returns re + i·im as a T. A real T drops im.
func Of[T Scalar](re, im float64) (x T) {
	if unsafe.Sizeof(x) == 16 {
		*(*complex128)(unsafe.Pointer(&x)) = complex(re, im)
	} else {
		*(*float64)(unsafe.Pointer(&x)) = re
	}
	return x
}

// Conj returns the complex conjugate of x.
func Conj[T Scalar](x T) T {
	if unsafe.Sizeof(x) == 16 {
		z := (*complex128)(unsafe.Pointer(&x))
		*z = complex(real(*z), -imag(*z))
	}
	return x
}

// Times returns s·x for a real s.
func Times[T Scalar](s float64, x T) T {
	if unsafe.Sizeof(x) == 16 {
		z := (*complex128)(unsafe.Pointer(&x))
		*z = complex(s*real(*z), s*imag(*z))
	} else {
		*(*float64)(unsafe.Pointer(&x)) *= s
	}
	return x
}

// Abs returns |x|.
func Abs[T Scalar](x T) float64 {
	if unsafe.Sizeof(x) == 16 {
		z := *(*complex128)(unsafe.Pointer(&x))
		return math.Hypot(real(z), imag(z))
	}
	return math.Abs(*(*float64)(unsafe.Pointer(&x)))
}

// Abs2 returns |x|².
func Abs2[T Scalar](x T) float64 {
	if unsafe.Sizeof(x) == 16 {
		z := *(*complex128)(unsafe.Pointer(&x))
		return real(z)*real(z) + imag(z)*imag(z)
	}
	r := *(*float64)(unsafe.Pointer(&x))
	return r * r
}

// abs1 returns |Re x| + |Im x|, which is within √2 of |x| and cheaper.
func abs1[T Scalar](x T) float64 {
	if unsafe.Sizeof(x) == 16 {
		z := *(*complex128)(unsafe.Pointer(&x))
		return math.Abs(real(z)) + math.Abs(imag(z))
	}
	return math.Abs(*(*float64)(unsafe.Pointer(&x)))
}

// phase returns x/|x|, and 1 at 0.
func phase[T Scalar](x T) T {
	r := Abs(x)
	if r == 0 {
		return 1
	}
	return Of[T](Re(x)/r, Im(x)/r)
}

// View returns the floats x as entries of type T, without a copy.
func View[T Scalar](x []float64) []T {
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(x))), len(x)/int(unsafe.Sizeof(*new(T))/8))
}

// Floats returns the entries x as floats, without a copy.
func Floats[T Scalar](x []T) []float64 {
	return unsafe.Slice((*float64)(unsafe.Pointer(unsafe.SliceData(x))), len(x)*int(unsafe.Sizeof(*new(T))/8))
}
