package space

import (
	"math"

	"github.com/cartan/cartan/internal/numeric/linalg"
)

// The functions of this file take an eigenvalue x of the operator [·, θ, θ]:
// −φ² across a geodesic of length φ on a sphere, and φ² in hyperbolic space.
// Near 0 they are polynomials in x, with no root, division or case for x = 0.

// dExpInvSeries holds the coefficients of √x/sinh √x = 1 − x/6 + 7x²/360 − …,
// which are (2 − 4ⁿ) B₂ₙ/(2n)!. It converges for |x| < π², and these terms reach
// rounding up to √|x| = 0.9π.
var dExpInvSeries = func() (a [180]float64) {
	// The product with sinh √x/√x = Σ xᵏ/(2k + 1)! is 1.
	a[0] = 1
	for n := 1; n < len(a); n++ {
		factorial := 1.0
		for k := 1; k <= n; k++ {
			factorial *= float64(2 * k * (2*k + 1))
			a[n] -= a[n-k] / factorial
		}
	}
	return a
}()

// polynomialRange is the |x| up to which coshTail and sinhTail are exact to rounding.
const polynomialRange = 1

// coshTail is (cosh √x − 1)/x.
func coshTail(x float64) float64 {
	x2 := x * x
	x4 := x2 * x2
	low := (1.0/2 + x*(1.0/24)) + x2*(1.0/720+x*(1.0/40320))
	high := (1.0/3628800 + x*(1.0/479001600)) + x2*(1.0/87178291200+x*(1.0/20922789888000))
	return low + x4*(high+x4*(1.0/6402373705728000))
}

// sinhTail is (sinh √x/√x − 1)/x.
func sinhTail(x float64) float64 {
	x2 := x * x
	x4 := x2 * x2
	low := (1.0/6 + x*(1.0/120)) + x2*(1.0/5040+x*(1.0/362880))
	high := (1.0/39916800 + x*(1.0/6227020800)) + x2*(1.0/1307674368000+x*(1.0/355687428096000))
	return low + x4*(high+x4*(1.0/121645100408832000))
}

// An arc holds the functions of x that a geodesic needs. For x = −φ² they are
// cos φ, sin φ/φ, (1 − cos φ)/φ² and (1 − sin φ/φ)/φ².
type arc struct {
	x                float64
	cos, sinc        float64 // cosh √x and sinh √x/√x
	cosTail, sinTail float64 // each less 1, over x
}

// noArc is the arc of θ = 0.
var noArc = newArc(0)

func newArc(x float64) arc {
	if math.Abs(x) <= polynomialRange {
		c, s := coshTail(x), sinhTail(x)
		return arc{x, 1 + x*c, 1 + x*s, c, s}
	}
	var cos, sin float64
	phi := math.Sqrt(math.Abs(x))
	if x < 0 {
		sin, cos = math.Sincos(phi)
	} else {
		sin, cos = math.Sinh(phi), math.Cosh(phi)
	}
	return arc{x, cos, sin / phi, (cos - 1) / x, (sin/phi - 1) / x}
}

// doubled returns the arc of twice the length.
func (a *arc) doubled() arc {
	cosTail := a.sinc * a.sinc / 2
	return arc{4 * a.x, 1 + 4*a.x*cosTail, a.sinc * a.cos, cosTail, (a.sinTail*a.cos + a.cosTail) / 4}
}

// dExpInv returns g = √x/sinh √x, cut after the given number of terms unless
// that is Exact, and its tail (g − 1)/x.
func (a *arc) dExpInv(terms int) (g, tail float64) {
	if terms < 0 {
		g = 1 / a.sinc
		return g, -a.sinTail * g
	}
	for n := min(terms, len(dExpInvSeries)-1); n > 0; n-- {
		tail = tail*a.x + dExpInvSeries[n]
	}
	return 1 + a.x*tail, tail
}

// dExpInv returns √x/sinh √x, cut after the given number of terms unless that is Exact.
func dExpInv(x float64, terms int) float64 {
	if terms < 0 && math.Abs(x) <= polynomialRange {
		return 1 / (1 + x*sinhTail(x))
	}
	a := newArc(x)
	g, _ := a.dExpInv(terms)
	return g
}

// sumDExpInv replaces k by dExp⁻¹ k = k − xk/6 + 7x²k/360 − …, where x applies
// [·, θ, θ]. With Exact it sums to rounding, and leaves NaN if the series does
// not get there. It overwrites power and next, which are as long as k.
func sumDExpInv(k []float64, terms int, x func(dst, src []float64), power, next []float64) {
	last := len(dExpInvSeries) - 1
	if terms >= 0 {
		last = min(last, terms)
	}
	negligible := 0x1p-55 * linalg.MaxAbs(k)
	copy(power, k)
	for n := 1; n <= last; n++ {
		x(next, power)
		power, next = next, power
		combine2(k, 1, k, dExpInvSeries[n], power)
		term := math.Abs(dExpInvSeries[n]) * linalg.MaxAbs(power)
		if term <= negligible || !linalg.IsFinite(term) {
			return
		}
	}
	if terms < 0 {
		linalg.FillNaN(k)
	}
}
