package kernel

// Economize returns n coefficients of a polynomial that is nearly the best on
// [lo, hi] for the power series Σ coefficient(k)·xᵏ. The series must converge
// there within 40 terms.
//
// It cancels the highest term with a Chebyshev polynomial until n are left.
func Economize(coefficient func(k int) float64, lo, hi float64, n int) []float64 {
	const terms = 40
	middle, quarter := (lo+hi)/2, (hi-lo)/4
	var monic [terms][terms]float64 // Chebyshev's polynomials on [lo, hi]
	monic[0][0], monic[1][0], monic[1][1] = 1, -middle, 1
	for k := 2; k < terms; k++ {
		weight := choose(k == 2, 2, 1) * quarter * quarter
		for j := range k {
			monic[k][j] -= middle*monic[k-1][j] + weight*monic[k-2][j]
			monic[k][j+1] += monic[k-1][j]
		}
	}
	var change [terms]float64 // kept apart so that each coefficient is rounded once
	for k := terms - 1; k >= n; k-- {
		top := coefficient(k) + change[k]
		for j := range k {
			change[j] -= top * monic[k][j]
		}
	}
	series := make([]float64, n)
	for k := range series {
		series[k] = coefficient(k) + change[k]
	}
	return series
}

// InverseFactorial is 1/n!.
func InverseFactorial(n int) float64 {
	product := 1.0
	for k := 2; k <= n; k++ {
		product *= float64(k)
	}
	return 1 / product
}

// alternating is (−1)ᵏ.
func alternating(k int) float64 { return float64(1 - k%2*2) }
