package lanes

import (
	"math"

	"github.com/cartan/cartan/internal/kernel"
)

// The functions of an angle φ ≤ π that a sphere needs, as polynomials in
// x = φ², lowest power first and good to rounding.
var (
	// Cosine is (cos φ − 1)/x.
	Cosine = kernel.Economize(taylor(2), 0, math.Pi*math.Pi, 10)
	// Sine is (sinc φ − 1)/x.
	Sine = kernel.Economize(taylor(3), 0, math.Pi*math.Pi, 10)
)

// usualAngle2 is the x up to which shorter polynomials do.
const usualAngle2 = 0.5

var (
	usualCosine = kernel.Economize(taylor(2), 0, usualAngle2, 6)
	usualSine   = kernel.Economize(taylor(3), 0, usualAngle2, 6)
)

// taylor gives the terms of −Σ (−x)ᵏ/(2k + first)!.
func taylor(first int) func(k int) float64 {
	return func(k int) float64 { return float64(k%2*2-1) * kernel.InverseFactorial(2*k+first) }
}

// ofAngle returns a polynomial in x, by its short form where that is enough.
func ofAngle(x kernel.Expr, long, usual []float64) kernel.Expr {
	return exceeds(x, usualAngle2).Rarely(kernel.Poly(x, long), kernel.Poly(x, usual))
}

// Stretch returns (φ/sin φ − 1)/x cut after the given number of terms: the
// paper's Bernoulli series of dExp⁻¹, on a sphere.
func Stretch(terms int) []float64 {
	// Term k is about 2 (x/π²)ᵏ, so those past this limit matter only at the pole.
	const limit = 200
	sinc, inverse := taylor(3), []float64{1}
	for n := 1; n <= min(terms, limit); n++ {
		sum := 0.0
		for k := 1; k <= min(n, 20); k++ {
			sum -= sinc(k-1) * inverse[n-k]
		}
		inverse = append(inverse, sum)
	}
	if terms == 0 {
		return []float64{0}
	}
	return inverse[1:]
}
