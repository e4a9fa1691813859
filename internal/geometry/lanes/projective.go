package lanes

import (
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

// ComplexProjective returns the chart of the unit vectors that stand for points of ℂPⁿ.
// Its coordinates θ + iαy, with yᴴθ = 0, stand for exp(iα)·Exp θ. The curvature
// is 4 in the plane of θ and iθ, and 1 in the others.
func ComplexProjective(terms int) Chart { return complexProjective{Projective(terms), terms} }

type complexProjective struct {
	Chart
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

func (c complexProjective) Key() string { return "complex " + c.Chart.Key() }

func (c complexProjective) Lift(frame, v Vec) Vec {
	y := frame[:len(v)]
	iy := timesI(y)
	return timesPlus(kernel.Dot(iy, v).Neg(), iy, timesPlus(kernel.Dot(y, v).Neg(), y, v))
}

func (c complexProjective) TangentPart(frame, v Vec) Vec { return c.Lift(frame, v) }

// Exp is the sphere's, turned by α, and the pole is at φ = π/2. The memo ends in cos α, sin α and θ.
func (c complexProjective) Exp(frame, coordinates Vec) (point, memo Vec, reach2 kernel.Expr) {
	iy := timesI(frame[:len(coordinates)])
	alpha := kernel.Dot(iy, coordinates)
	theta, x := timesPlus(alpha.Neg(), iy, coordinates), alpha.Mul(alpha)
	turn := rarely(exceeds(x, usualAngle2), Vec{alpha.Cos(), alpha.Sin()},
		Vec{x.Mul(kernel.Poly(x, usualCosine)).Plus(1), alpha.Mul(x).MulAdd(kernel.Poly(x, usualSine), alpha)})
	point, _, reach2 = c.Chart.Exp(frame, theta)
	return timesPlus(turn[1], timesI(point), times(turn[0], point)), circularArc(square(theta)).remember(append(turn, theta...)), reach2.Scale(4)
}

// Pull turns v back by α. Then it is the sphere's, but stretches the part along iθ by
// 2φ/sin 2φ, and gives α the rate −sinc φ · Im θᴴΓ⁻¹v / cos φ.
func (c complexProjective) Pull(frame, memo, v Vec) Vec {
	a, rest := recallArc(memo)
	v = timesPlus(rest[1].Neg(), timesI(v), times(rest[0], v))
	y, theta := frame[:len(v)], rest[2:]
	iy, iTheta := timesI(y), timesI(theta)
	onY, onIY, onITheta := kernel.Dot(y, v), kernel.Dot(iy, v), kernel.Dot(iTheta, v)
	g, tail := a.dExpInv(c.terms)
	g2, tail2 := a.doubled().dExpInv(c.terms)
	along := tail.Sub(a.cosTail).Mul(kernel.Dot(theta, v)).Sub(a.sinc().Mul(onY))
	turning := tail.Sub(tail2.Scale(4)).Sub(a.cosTail.Mul(g2)).Mul(onITheta).Sub(a.sinc().Mul(g2).Mul(onIY))
	spin := a.x.Mul(a.sinc()).Div(a.cos()).MulAdd(onIY, onITheta).Mul(a.sinc()).Neg()
	across := timesPlus(spin.Sub(g.Mul(onIY)), iy, times(g, timesPlus(onY.Neg(), y, v)))
	return timesPlus(turning, iTheta, timesPlus(along, theta, across))
}
