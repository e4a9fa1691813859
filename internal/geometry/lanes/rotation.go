package lanes

import (
	"fmt"
	"math"

	"github.com/cartan/cartan/internal/kernel"
)

// Rotation returns the chart of SO(3): Exp = y·exp(θ×). The coordinates are the
// rotation vector θ, and the frame is y.
func Rotation(terms int) Chart { return rotation{terms} }

type rotation struct{ terms int }

func (c rotation) Key() string                   { return fmt.Sprint("rotation ", c.terms) }
func (rotation) Tangent(_, theta Vec) Vec        { return theta }
func (rotation) Center(y Vec, _ kernel.Expr) Vec { return y }
func (rotation) Norm2(_, theta Vec) kernel.Expr  { return square(theta).Scale(2) }

func inBody(y, v Vec) matrix { return byRows(y).transposed().mul(byRows(v)) }

func (rotation) Lift(frame, v Vec) Vec {
	return times(v[0].Graph().Const(0.5), inBody(frame, v).axial())
}

func (c rotation) TangentPart(frame, v Vec) Vec {
	return byRows(frame).mul(crossMatrix(c.Lift(frame, v))).rows(3)
}

// Exp is Rodrigues's formula in the half angle. The memo ends in θ and the point.
func (rotation) Exp(frame, theta Vec) (point, memo Vec, reach2 kernel.Expr) {
	half2 := square(theta).Scale(0.25)
	a, once, y := circularArc(half2), crossMatrix(theta), byRows(frame)
	twice := once.mulTransposed(once.transposed()).scaled(a.doubled().cosTail)
	point = add(frame, y.mul(once.scaledPlus(a.sinc().Mul(a.cos()), twice)).rows(3))
	return point, append(a.remember(theta), point...), half2.Scale(1 / (math.Pi * math.Pi))
}

// Pull turns the angular velocity w at the point by θ/2, and stretches its part
// across θ by g: w + ½g·sinc·θ×w + (g·cos − 1)/4x·θ×(θ×w).
func (c rotation) Pull(_, memo, v Vec) Vec {
	a, rest := recallArc(memo)
	cross, w := crossMatrix(rest[:3]), c.Lift(rest[3:], v)
	g, tail := a.dExpInv(c.terms)
	once := cross.apply(w)
	w = timesPlus(g.Mul(a.sinc()).Scale(0.5), once, w)
	return timesPlus(tail.MulAdd(a.cos(), a.cosTail).Scale(0.25), cross.apply(once), w)
}

func (rotation) Normal2(frame, v Vec) (normal2, whole2 kernel.Expr) {
	return inBody(frame, v).symmetricPart().symmetricNorm2(), square(v)
}

// defect is yᵀy − I.
func (a matrix) defect() matrix {
	return a.transposed().mulTransposed(a.transposed()).plusDiagonal(a[0][0].Graph().Const(-1), 3)
}

// polished is y(3I − yᵀy)/2, whose defect is about the square of y's.
func (a matrix) polished() matrix {
	return a.mul(a.defect()).scaledPlus(a[0][0].Graph().Const(-0.5), a)
}

func (rotation) Restore(y Vec, _ kernel.Expr) Vec { return byRows(y).polished().rows(3) }

// Project takes the polar factor. From afar it starts with Newton's
// y ← (y + y⁻ᵀ)/2, scaled so that both terms are equally long.
func (rotation) Project(y Vec, _ kernel.Expr) Vec {
	const newtonSteps, near2 = 6, 1e-4
	far := byRows(y)
	for range newtonSteps {
		inverse := far.cofactors().scaled(reciprocal(far.determinant()))
		balance := square(inverse.rows(3)).Div(square(far.rows(3))).Sqrt().Sqrt()
		far = far.scaledPlus(balance.Scale(0.5), inverse.scaled(reciprocal(balance).Scale(0.5)))
	}
	arrived := onlyIf(far.defect().symmetricNorm2().Less(zero(y).Plus(near2)), far.rows(3))
	near := rarely(exceeds(byRows(y).defect().symmetricNorm2(), near2), arrived, y)
	return byRows(near).polished().polished().polished().rows(3)
}

func (rotation) Rounding(y Vec) kernel.Expr { return zero(y) }
