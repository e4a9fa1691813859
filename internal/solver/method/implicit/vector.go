package implicit

import (
	"github.com/cartan/cartan/internal/kernel"
	"github.com/cartan/cartan/internal/numeric/linalg"
)

const epsilon = linalg.Epsilon

// longVector is the length from which a vector kernel repays its call.
const longVector = 32

// combine sets dst to Σ weights[j]·vectors[j]. dst may be one of the vectors.
func combine(dst, weights []float64, vectors [][]float64) {
	if len(dst) >= longVector {
		kernel.Combine(dst, weights, vectors)
		return
	}
	if len(weights) == 3 { // Radau's stages
		a, b, c := weights[0], weights[1], weights[2]
		x, y, z := vectors[0][:len(dst)], vectors[1][:len(dst)], vectors[2][:len(dst)]
		for i := range dst {
			dst[i] = a*x[i] + b*y[i] + c*z[i]
		}
		return
	}
	for i := range dst {
		var sum float64
		for j, w := range weights {
			sum += w * vectors[j][i]
		}
		dst[i] = sum
	}
}

// add sets dst to x + a·y. dst may be x or y.
func add(dst, x []float64, a float64, y []float64) {
	x, y = x[:len(dst)], y[:len(dst)]
	for i := range dst {
		dst[i] = x[i] + a*y[i]
	}
}

// vectors returns count new vectors of one size.
func vectors(count, size int) [][]float64 {
	all := make([][]float64, count)
	for i := range all {
		all[i] = make([]float64, size)
	}
	return all
}
