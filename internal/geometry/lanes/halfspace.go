package lanes

import (
	"fmt"

	"github.com/cartan/cartan/internal/kernel"
)

// HalfSpace returns the chart of the half-space, with the height last. A scaling
// and a level shift carry (0, …, 0, 1) to the centre, which is the frame.
func HalfSpace(terms int) Chart { return halfSpace{hyperbolic{terms}} }

type halfSpace struct{ hyperbolic }

func (c halfSpace) Key() string                         { return fmt.Sprint("half-space ", c.terms) }
func (halfSpace) Center(y Vec, _ kernel.Expr) Vec       { return y }
func (halfSpace) Lift(frame, v Vec) Vec                 { return times(reciprocal(frame[len(v)-1]), v) }
func (c halfSpace) Restore(y Vec, unit kernel.Expr) Vec { return c.Project(y, unit) }

// levelDot is a·b without the heights.
func levelDot(a, b Vec) kernel.Expr {
	if len(a) == 1 {
		return zero(a)
	}
	return kernel.Dot(a[:len(a)-1], b)
}

// Exp is (sinhc φ · θ₁, …, 1)/drop before the move to the centre, with
// drop = cosh φ − sinhc φ · θₙ. The memo ends in the drop and θ.
func (halfSpace) Exp(frame, theta Vec) (point, memo Vec, reach2 kernel.Expr) {
	last := len(theta) - 1
	level2, up := levelDot(theta, theta), theta[last]
	a := hyperbolicArc(up.MulAdd(up, level2))
	phi := a.x.Sqrt()
	steepDrop := phi.Neg().Exp().Add(a.sinc().Mul(level2).Div(phi.Add(up))) // where the difference cancels
	drop := exceeds(up, 1).Rarely(steepDrop, a.cos().Sub(a.sinc().Mul(up)))
	height := frame[last].Div(drop)
	point = append(timesPlus(height.Mul(a.sinc()), theta[:last], frame), height)
	return point, a.remember(append(Vec{drop}, theta...)), zero(theta)
}

// Pull turns v back along the geodesic, a circular arc. The tangent of half the
// angle is lean times the length of θ's level part.
func (c halfSpace) Pull(frame, memo, v Vec) Vec {
	a, rest := recallArc(memo)
	drop, theta, last := rest[0], rest[1:], len(v)-1
	lean := a.sinc().Div(drop.Plus(1))
	tan2 := lean.Mul(levelDot(theta, theta)).Mul(lean)
	level, up, twice := lean.Mul(levelDot(theta, v)), v[last], reciprocal(tan2.Plus(1)).Scale(2)
	turned := timesPlus(twice.Mul(lean).Mul(up.Add(level)).Neg(), theta[:last], v)
	turned = append(turned, twice.MulAdd(level.Sub(tan2.Mul(up)), up))
	return c.shrink(a, theta, times(drop.Div(frame[last]), turned))
}

func (c halfSpace) Normal2(frame, v Vec) (normal2, whole2 kernel.Expr) {
	return zero(v), square(c.Lift(frame, v))
}

// Project refuses a height that has lost digits to underflow.
func (halfSpace) Project(y Vec, _ kernel.Expr) Vec {
	return onlyIf(exceeds(y[len(y)-1], 0x1p-1022), y)
}

func (halfSpace) Rounding(y Vec) kernel.Expr {
	return square(times(reciprocal(y[len(y)-1]), y)).Sqrt().Scale(0x1p-53)
}
