package space

import (
	"math"
	"math/big"
	"testing"
)

func wantClose(t *testing.T, what string, got, want, relative float64) {
	t.Helper()
	if !(math.Abs(got-want) <= relative*math.Abs(want)) {
		t.Errorf("%s = %.17g, want %.17g", what, got, want)
	}
}

func TestSeriesHasTheBernoulliCoefficients(t *testing.T) {
	// Σ Bₖ/(k!(m + 1 − k)!) over k ≤ m is 0 for m > 0.
	over := []*big.Rat{big.NewRat(1, 1)} // Bₘ/m!
	for m := int64(1); m <= 60; m++ {
		sum := new(big.Rat)
		for k, b := range over {
			sum.Sub(sum, new(big.Rat).Quo(b, new(big.Rat).SetInt(new(big.Int).MulRange(1, m+1-int64(k)))))
		}
		over = append(over, sum)
	}
	for n := range 31 {
		b, _ := over[2*n].Float64()
		wantClose(t, "coefficient", dExpInvSeries[n], (2-math.Pow(4, float64(n)))*b, 1e-14)
	}
}

func TestArcMatchesTheLibraryFunctions(t *testing.T) {
	for _, phi := range []float64{1e-9, 1e-3, 0.3, 0.999, 1.001, 2.5} {
		round, open := newArc(-phi*phi), newArc(phi*phi)
		wantClose(t, "cos", round.cos, math.Cos(phi), 1e-15)
		wantClose(t, "sinc", round.sinc, math.Sin(phi)/phi, 1e-15)
		wantClose(t, "cosTail", round.cosTail, 2*math.Pow(math.Sin(phi/2)/phi, 2), 2e-15)
		wantClose(t, "cosh", open.cos, math.Cosh(phi), 1e-15)
		wantClose(t, "sinhc", open.sinc, math.Sinh(phi)/phi, 1e-15)
		wantClose(t, "doubled cos", round.doubled().cos, math.Cos(2*phi), 1e-14)
		wantClose(t, "doubled sinTail", open.doubled().sinTail, newArc(4*phi*phi).sinTail, 1e-14)
		wantClose(t, "dExp⁻¹", dExpInv(-phi*phi, Exact), phi/math.Sin(phi), 1e-15)
		wantClose(t, "dExp⁻¹ cut late", dExpInv(-phi*phi, 1000), phi/math.Sin(phi), 1e-14)
	}
	wantClose(t, "dExp⁻¹ cut early", dExpInv(2, 2), 1-2.0/6+4*7.0/360, 1e-15)
}

func TestSumDExpInvConvergesOrGivesNaN(t *testing.T) {
	sum := func(x float64, terms int) float64 {
		k := []float64{3}
		sumDExpInv(k, terms, func(dst, src []float64) { dst[0] = x * src[0] }, []float64{0}, []float64{0})
		return k[0] / 3
	}
	wantClose(t, "near the pole", sum(-2.7*2.7, Exact), 2.7/math.Sin(2.7), 1e-13)
	wantClose(t, "cut", sum(12, 1), -1, 1e-15)
	if got := sum(10, Exact); !math.IsNaN(got) {
		t.Errorf("a series that diverges gives %v", got)
	}
}
