package step

import (
	"math"
	"slices"

	"github.com/cartan/cartan/internal/kernel"
)

// Finite reports whether x has no NaN and no infinity.
func Finite(x []float64) bool {
	if len(x) > shortVector {
		return finiteLong(x)
	}
	for _, v := range x {
		if math.Float64bits(v)<<1 >= 0x7ff<<53 {
			return false
		}
	}
	return true
}

func finiteLong(x []float64) bool {
	return kernel.DotVec(x, x) <= math.MaxFloat64 || !slices.ContainsFunc(x, func(v float64) bool { return v-v != 0 })
}

// Faulty returns the first factor whose part of y is not finite, or −1.
func Faulty(factors []Factor, y []float64) int {
	return slices.IndexFunc(factors, func(f Factor) bool { return !Finite(f.Floats(y)) })
}
