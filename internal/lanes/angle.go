package lanes

import "math"

// The functions of an angle φ ≤ π that a sphere needs, as polynomials in
// x = φ², lowest power first and good to rounding.
var (
	// Cosine is (cos φ − 1)/x.
	Cosine = economize(taylor(2), 10)
	// Sine is (sinc φ − 1)/x.
	Sine = economize(taylor(3), 10)
)

// taylor returns the series −Σ (−x)ᵏ/(2k + first)!, to beyond rounding at π².
func taylor(first int) []float64 {
	series := make([]float64, 16)
	term := -1 / math.Gamma(float64(first+1))
	for k := range series {
		series[k] = term
		term /= -float64((2*k + first + 1) * (2*k + first + 2))
	}
	return series
}

// economize shortens a series by subtracting Chebyshev polynomials of [0, π²],
// which spreads the error of the cut evenly over that range.
func economize(series []float64, terms int) []float64 {
	for n := len(series) - 1; n >= terms; n-- {
		coefficient := series[n]
		for k := n; k > 0; k-- {
			series[k] -= coefficient
			coefficient *= -math.Pi * math.Pi * float64(k*(2*k-1)) / float64(2*(n+k-1)*(n-k+1))
		}
		series[0] -= coefficient
	}
	return series[:terms]
}

// Stretch returns (φ/sin φ − 1)/x cut after the given number of terms: the
// paper's Bernoulli series of dExp⁻¹, on a sphere.
func Stretch(terms int) []float64 {
	// Term k is about 2 (x/π²)ᵏ, so those past this limit matter only at the pole.
	const limit = 200
	sinc, inverse := taylor(3), []float64{1}
	for n := 1; n <= min(terms, limit); n++ {
		sum := 0.0
		for k := 1; k <= min(n, len(sinc)); k++ {
			sum -= sinc[k-1] * inverse[n-k]
		}
		inverse = append(inverse, sum)
	}
	if terms == 0 {
		return []float64{0}
	}
	return inverse[1:]
}
