package lanes

import (
	"fmt"

	"github.com/cartan/cartan/internal/kernel"
)

// Projective returns the chart of ℝPⁿ: the unit sphere's, except that no rate
// points off the space.
func Projective(terms int) Chart { return projective{unitSphere{Sphere(terms)}} }

// unitSphere is a sphere that takes no radius.
type unitSphere struct{ Chart }

func (c unitSphere) Center(y Vec, _ kernel.Expr) Vec  { return c.Chart.Center(y, zero(y).Plus(1)) }
func (c unitSphere) Restore(y Vec, _ kernel.Expr) Vec { return c.Chart.Restore(y, zero(y).Plus(1)) }
func (c unitSphere) Project(y Vec, _ kernel.Expr) Vec { return c.Chart.Project(y, zero(y).Plus(1)) }

type projective struct{ unitSphere }

func (c projective) Key() string { return "projective " + c.Chart.Key() }

func (projective) Normal2(_, v Vec) (normal2, whole2 kernel.Expr) { return zero(v), square(v) }

// ComplexProjective returns the chart of ℂPⁿ, whose coordinates are the θ with
// yᴴθ = 0. The curvature is 4 in the plane of θ and iθ, and 1 in the others.
func ComplexProjective(terms int) Chart {
	return complexProjective{projective{unitSphere{Sphere(terms)}}, terms}
}

type complexProjective struct {
	projective
	terms int
}

// timesI returns i·z.
func timesI(z Vec) Vec {
	turned := make(Vec, len(z))
	for i := 0; i < len(z); i += 2 {
		turned[i], turned[i+1] = z[i+1].Neg(), z[i]
	}
	return turned
}

func (c complexProjective) Key() string { return fmt.Sprint("complex projective ", c.terms) }

func (complexProjective) Lift(frame, v Vec) Vec {
	y := frame[:len(v)]
	iy := timesI(y)
	return timesPlus(kernel.Dot(iy, v).Neg(), iy, timesPlus(kernel.Dot(y, v).Neg(), y, v))
}

// Exp is the sphere's, but the pole is at φ = π/2.
func (c complexProjective) Exp(frame, theta Vec) (point, memo Vec, reach2 kernel.Expr) {
	point, _, reach2 = c.Chart.Exp(frame, theta)
	return point, circularArc(square(theta)).remember(theta), reach2.Scale(4)
}

// Pull is the sphere's, but stretches the part along iθ by 2φ/sin 2φ.
func (c complexProjective) Pull(frame, memo, v Vec) Vec {
	a, theta := recallArc(memo)
	y, iTheta := frame[:len(v)], timesI(theta)
	g, tail := a.dExpInv(c.terms)
	g2, tail2 := a.doubled().dExpInv(c.terms)
	along := tail.Sub(a.cosTail).Mul(kernel.Dot(theta, v)).Sub(a.sinc().Mul(kernel.Dot(y, v)))
	turning := tail.Sub(tail2.Scale(4)).Sub(a.cosTail.Mul(g2)).Mul(kernel.Dot(iTheta, v)).
		Sub(a.sinc().Mul(g2).Mul(kernel.Dot(timesI(y), v)))
	return timesPlus(turning, iTheta, timesPlus(along, theta, times(g, c.Lift(frame, v))))
}
