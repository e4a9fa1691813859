package lanes

import (
	"fmt"
	"slices"

	"github.com/cartan/cartan/internal/kernel"
)

// Ball returns the chart of the Poincaré ball. At the origin θ reaches
// u = tanh(φ/2) θ/φ, which the Möbius translation
//
//	p ⊕ u = p + (1 − |p|²)(u + |u|² p)/(1 + 2 p·u + |p|²|u|²)
//
// carries to the centre p. The frame is p and then 1 − |p|².
func Ball(terms int) Chart { return ball{hyperbolic{terms}} }

type ball struct{ hyperbolic }

// A translation is the parts of p ⊕ u.
type translation struct {
	p, u                            Vec
	margin, pp, pu, uu, denominator kernel.Expr
}

func translationOf(frame Vec, a arc, theta Vec) (t translation) {
	n := len(theta)
	t.p, t.u, t.margin = frame[:n], times(a.sinc().Div(a.cos().Plus(1)), theta), frame[n]
	t.pp, t.pu, t.uu = square(t.p), kernel.Dot(t.p, t.u), square(t.u)
	t.denominator = t.pp.MulAdd(t.uu, t.pu.Scale(2).Plus(1))
	return t
}

func (c ball) Key() string { return fmt.Sprint("ball ", c.terms) }

func (ball) Center(y Vec, _ kernel.Expr) Vec {
	margin := square(y).Neg().Plus(1)
	return slices.Concat(y, onlyIf(exceeds(margin, 0), Vec{margin}))
}

func (ball) Lift(frame, v Vec) Vec { return times(reciprocal(frame[len(v)]).Scale(2), v) }

func (ball) Exp(frame, theta Vec) (point, memo Vec, reach2 kernel.Expr) {
	a := hyperbolicArc(square(theta))
	t := translationOf(frame, a, theta)
	return timesPlus(t.margin.Div(t.denominator), timesPlus(t.uu, t.p, t.u), t.p), a.remember(theta), zero(theta)
}

// Pull turns v back in the plane of p and u, and divides by the length that a
// unit tangent has at p ⊕ u.
func (c ball) Pull(frame, memo, v Vec) Vec {
	a, theta := recallArc(memo)
	t := translationOf(frame, a, theta)
	pv, uv := kernel.Dot(t.p, v), kernel.Dot(t.u, v)
	turn := timesPlus(pv.MulAdd(t.uu, uv).Neg(), t.p, times(pv.Mul(t.pu.Scale(2).Plus(1)).Sub(uv.Mul(t.pp)), t.u))
	turned := timesPlus(t.denominator, v, add(turn, turn))
	return c.shrink(a, theta, times(a.cos().Plus(1).Div(t.margin), turned))
}

func (c ball) Normal2(frame, v Vec) (normal2, whole2 kernel.Expr) {
	return zero(v), square(c.Lift(frame, v))
}

func (c ball) Restore(y Vec, unit kernel.Expr) Vec { return c.Project(y, unit) }

func (ball) Project(y Vec, _ kernel.Expr) Vec {
	return onlyIf(square(y).Less(y[0].Graph().Const(1)), y)
}

func (ball) Rounding(y Vec) kernel.Expr { return reciprocal(square(y).Neg().Plus(1)).Scale(0x1p-52) }
