package space

import (
	"math"

	"github.com/cartan/cartan/internal/kernel"
	"github.com/cartan/cartan/internal/numeric/linalg"
)

// Complex returns y as complex numbers, without a copy: writing to one changes
// the other. The last float of an odd number is left out.
func Complex(y []float64) []complex128 {
	if len(y) < 2 {
		return nil
	}
	return linalg.View[complex128](y)
}

// Floats returns z as real and imaginary parts in turn, without a copy.
func Floats(z []complex128) []float64 {
	if len(z) == 0 {
		return nil
	}
	return linalg.Floats(z)
}

// longVector is the length from which the vector kernels repay their call.
const longVector = 32

func dot(x, y []float64) float64 {
	if len(x) >= longVector {
		return kernel.DotVec(x, y)
	}
	y = y[:len(x)]
	var sum float64
	for i, xi := range x {
		sum += xi * y[i]
	}
	return sum
}

// combine2 sets dst to ax + by. It may overwrite either.
func combine2(dst []float64, a float64, x []float64, b float64, y []float64) {
	if len(dst) >= longVector {
		kernel.Combine(dst, []float64{a, b}, [][]float64{x, y})
		return
	}
	x, y = x[:len(dst)], y[:len(dst)]
	for i := range dst {
		dst[i] = a*x[i] + b*y[i]
	}
}

// combine3 sets dst to ax + by + cz. It may overwrite any of them.
func combine3(dst []float64, a float64, x []float64, b float64, y []float64, c float64, z []float64) {
	if len(dst) >= longVector {
		kernel.Combine(dst, []float64{a, b, c}, [][]float64{x, y, z})
		return
	}
	x, y, z = x[:len(dst)], y[:len(dst)], z[:len(dst)]
	for i := range dst {
		dst[i] = a*x[i] + b*y[i] + c*z[i]
	}
}

// rescale sets dst to ax.
func rescale(dst []float64, a float64, x []float64) {
	if len(dst) >= longVector {
		kernel.Combine(dst, []float64{a}, [][]float64{x})
		return
	}
	x = x[:len(dst)]
	for i := range dst {
		dst[i] = a * x[i]
	}
}

// length returns |x|, also where its square overflows or underflows.
func length(x []float64) float64 {
	if square := dot(x, x); square > 1e-280 && square < 1e280 {
		return math.Sqrt(square)
	}
	return linalg.Norm(x)
}
