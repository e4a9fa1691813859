package lanes

import (
	"fmt"
	"slices"

	"github.com/cartan/cartan/internal/kernel"
)

// hyperbolic is what the models of Hⁿ share: orthonormal coordinates at the
// model's origin, from which an isometry leads to the centre, and no pole.
type hyperbolic struct{ terms int }

func (hyperbolic) Norm2(_, theta Vec) kernel.Expr { return square(theta) }
func (hyperbolic) Tangent(_, theta Vec) Vec       { return theta }
func (hyperbolic) TangentPart(_, v Vec) Vec       { return v }

// shrink applies dExp⁻¹, which scales the part of k across θ by φ/sinh φ.
func (c hyperbolic) shrink(a arc, theta, k Vec) Vec {
	g, tail := a.dExpInv(c.terms)
	return timesPlus(tail.Mul(kernel.Dot(theta, k)).Neg(), theta, times(g, k))
}

// Hyperboloid returns the chart of Hⁿ in ℝⁿ⁺¹, with time last. It reads only
// spatial parts. Its frame is that of y, which is r times a unit axis; the
// axis; r; and γ = √(1 + r²).
func Hyperboloid(terms int) Chart { return hyperboloid{hyperbolic{terms}} }

type hyperboloid struct{ hyperbolic }

type boost struct {
	x, axis  Vec
	r, gamma kernel.Expr
}

func boostOf(frame Vec) boost {
	n := len(frame)/2 - 1
	return boost{frame[:n], frame[n : 2*n], frame[2*n], frame[2*n+1]}
}

// hypot is √(offset + |x|²), also where the square overflows.
func hypot(offset float64, x Vec) kernel.Expr {
	shrunk := times(x[0].Graph().Const(0x1p-600), x)
	return exceeds(square(x), 1e280).Rarely(square(shrunk).Sqrt().Scale(0x1p600), square(x).Plus(offset).Sqrt())
}

func (c hyperboloid) Key() string { return fmt.Sprint("hyperboloid ", c.terms) }

func (hyperboloid) Center(y Vec, _ kernel.Expr) Vec {
	x := y[:len(y)-1]
	r := hypot(0, x)
	axis := times(exceeds(r, 1e-140).Select(reciprocal(r), zero(x)), x)
	return slices.Concat(x, axis, Vec{r, hypot(1, x)})
}

// split returns the spatial part of v across the axis and along it. Far out the
// second pass matters, as v is nearly all along.
func (b boost) split(v Vec) (across Vec, radial kernel.Expr) {
	radial = kernel.Dot(b.axis, v)
	across = timesPlus(radial.Neg(), b.axis, v)
	rest := kernel.Dot(b.axis, across)
	return timesPlus(rest.Neg(), b.axis, across), radial.Add(rest)
}

func (hyperboloid) Lift(frame, v Vec) Vec {
	b := boostOf(frame)
	across, radial := b.split(v)
	return timesPlus(radial.Div(b.gamma), b.axis, across)
}

// TangentPart keeps the spatial part.
func (hyperboloid) TangentPart(frame, v Vec) Vec {
	b, n := boostOf(frame), len(v)-1
	return append(v[:n:n], kernel.Dot(b.axis, v).Mul(b.r.Div(b.gamma)))
}

// Exp boosts (sinh φ · θ/φ, cosh φ).
func (hyperboloid) Exp(frame, theta Vec) (point, memo Vec, reach2 kernel.Expr) {
	b, a := boostOf(frame), hyperbolicArc(square(theta))
	outward := kernel.Dot(b.axis, theta).Mul(b.r.Div(b.gamma.Plus(1)))
	x := timesPlus(a.sinc().MulAdd(outward, a.cos()), b.x, times(a.sinc(), theta))
	return append(x, hypot(1, x)), a.remember(theta), zero(theta)
}

// Pull undoes the boost, then shrinks the part along θ by cosh φ and the part
// across it by sinh φ/φ.
func (c hyperboloid) Pull(frame, memo, v Vec) Vec {
	b := boostOf(frame)
	a, theta := recallArc(memo)
	across, radial := b.split(v)
	perCos, outward, sideways := reciprocal(a.cos()), kernel.Dot(b.axis, theta), kernel.Dot(theta, across)
	speed := b.r.Mul(a.sinc().Mul(perCos))
	radial = radial.Sub(speed.Mul(sideways)).Mul(reciprocal(speed.MulAdd(outward, b.gamma)))
	g, tail := a.dExpInv(c.terms)
	along := a.cosTail.MulAdd(perCos, tail).Mul(radial.MulAdd(outward, sideways))
	return timesPlus(along.Neg(), theta, times(g, timesPlus(radial, b.axis, across)))
}

func (hyperboloid) Normal2(frame, v Vec) (normal2, whole2 kernel.Expr) {
	b := boostOf(frame)
	v = times(reciprocal(hypot(0, Vec{b.r, b.gamma})), v)
	normal := v[len(b.x)].Sub(kernel.Dot(b.axis, v).Mul(b.r.Div(b.gamma)))
	return normal.Mul(normal), square(v)
}

func (hyperboloid) Restore(y Vec, _ kernel.Expr) Vec { return y }

// Project recomputes the time, unless that is not finite.
func (hyperboloid) Project(y Vec, _ kernel.Expr) Vec {
	n := len(y) - 1
	return append(y[:n:n], hypot(1, y[:n]).Add(y[n].Sub(y[n])))
}

func (hyperboloid) Rounding(y Vec) kernel.Expr { return y[len(y)-1].Scale(0x1p-53) }
