package lanes

import (
	"math"

	"github.com/cartan/cartan/internal/kernel"
)

// An arc holds the functions that a geodesic of length φ needs, of x = φ² in
// hyperbolic space and x = −φ² on a sphere.
type arc struct {
	x                kernel.Expr
	cosTail, sinTail kernel.Expr // (cosh √x − 1)/x and (sinh √x/√x − 1)/x
}

// shortArc is the φ² up to which a hyperbolic arc comes from polynomials.
const shortArc = 4

var (
	coshTail = kernel.Economize(func(k int) float64 { return kernel.InverseFactorial(2*k + 2) }, 0, shortArc, 9)
	sinhTail = kernel.Economize(func(k int) float64 { return kernel.InverseFactorial(2*k + 3) }, 0, shortArc, 8)
)

// circularArc serves φ ≤ π.
func circularArc(phi2 kernel.Expr) arc {
	return arc{phi2.Neg(), ofAngle(phi2, Cosine, usualCosine).Neg(), ofAngle(phi2, Sine, usualSine).Neg()}
}

func hyperbolicArc(x kernel.Expr) arc {
	phi, long := x.Sqrt(), exceeds(x, shortArc)
	return arc{
		x,
		long.Rarely(phi.Cosh().Plus(-1).Div(x), kernel.Poly(x, coshTail)),
		long.Rarely(phi.Sinh().Div(phi).Plus(-1).Div(x), kernel.Poly(x, sinhTail)),
	}
}

// recallArc takes apart a memo that remember made.
func recallArc(memo Vec) (arc, Vec) { return arc{memo[0], memo[1], memo[2]}, memo[3:] }

func (a arc) remember(rest Vec) Vec { return append(Vec{a.x, a.cosTail, a.sinTail}, rest...) }

func (a arc) cos() kernel.Expr  { return a.x.Mul(a.cosTail).Plus(1) }
func (a arc) sinc() kernel.Expr { return a.x.Mul(a.sinTail).Plus(1) }

// doubled returns the arc of twice the length.
func (a arc) doubled() arc {
	return arc{a.x.Scale(4), a.sinc().Mul(a.sinc()).Scale(0.5), a.sinTail.MulAdd(a.cos(), a.cosTail).Scale(0.25)}
}

// dExpInv returns g = √x/sinh √x, cut after some terms unless they are
// negative, and its tail (g − 1)/x.
func (a arc) dExpInv(terms int) (g, tail kernel.Expr) {
	if terms < 0 {
		g = reciprocal(a.sinc())
		return g, a.sinTail.Mul(g).Neg()
	}
	tail = kernel.Poly(a.x.Neg(), Stretch(terms)).Neg()
	return a.x.Mul(tail).Plus(1), tail
}

func exceeds(x kernel.Expr, limit float64) kernel.Expr { return x.Graph().Const(limit).Less(x) }

// rarely is long where the condition holds, and usual elsewhere. A kernel skips the work of
// long for the lanes that do not need it.
func rarely(condition kernel.Expr, long, usual Vec) Vec {
	chosen := make(Vec, len(usual))
	for i := range chosen {
		chosen[i] = condition.Rarely(long[i], usual[i])
	}
	return chosen
}

// onlyIf is v where the condition holds, and NaN elsewhere.
func onlyIf(condition kernel.Expr, v Vec) Vec {
	g := condition.Graph()
	return times(condition.Select(g.Const(1), g.Const(math.NaN())), v)
}

func square(v Vec) kernel.Expr { return kernel.Dot(v, v) }
