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

// ComplexProjective returns the chart of the unit vectors that stand for points
// of ℂPⁿ: the sphere's, except that it drops the part of a rate that turns the phase.
func ComplexProjective(terms int) Chart { return complexProjective{Projective(terms)} }

type complexProjective struct{ Chart }

// timesI returns i·z.
func timesI(z Vec) Vec {
	turned := make(Vec, len(z))
	for i := 0; i < len(z); i += 2 {
		turned[i], turned[i+1] = z[i+1].Neg(), z[i]
	}
	return turned
}

// withoutTurn removes from v its part along i·y.
func withoutTurn(y, v Vec) Vec {
	iy := timesI(y[:len(v)])
	return timesPlus(kernel.Dot(iy, v).Neg(), iy, v)
}

func (c complexProjective) Key() string { return "complex " + c.Chart.Key() }

func (c complexProjective) Lift(frame, v Vec) Vec { return c.Chart.Lift(frame, withoutTurn(frame, v)) }

// Pull finds the point at the head of the sphere's memo.
func (c complexProjective) Pull(frame, memo, v Vec) Vec {
	return c.Chart.Pull(frame, memo, withoutTurn(memo, v))
}
