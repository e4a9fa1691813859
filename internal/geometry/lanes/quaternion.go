package lanes

import "github.com/cartan/cartan/internal/kernel"

// Quaternion returns the chart of SU(2). Its points [a b; −b̄ ā] are the 3-sphere
// of their first rows, with lengths √2 times as great.
func Quaternion(terms int) Chart { return quaternion{unitSphere{Sphere(terms)}} }

type quaternion struct{ sphere Chart }

// firstRow returns the a and b of the nearest matrix of that form.
func firstRow(m Vec) Vec {
	return times(zero(m).Plus(0.5), Vec{m[0].Add(m[6]), m[1].Sub(m[7]), m[2].Sub(m[4]), m[3].Add(m[5])})
}

func bothRows(q Vec) Vec { return Vec{q[0], q[1], q[2], q[3], q[2].Neg(), q[3], q[0], q[1].Neg()} }

func (c quaternion) Key() string                        { return "quaternion " + c.sphere.Key() }
func (c quaternion) Tangent(frame, theta Vec) Vec       { return c.sphere.Tangent(frame, theta) }
func (c quaternion) Center(y Vec, unit kernel.Expr) Vec { return c.sphere.Center(y[:4], unit) }
func (c quaternion) Lift(frame, v Vec) Vec              { return c.sphere.Lift(frame, firstRow(v)) }
func (c quaternion) Pull(frame, memo, v Vec) Vec        { return c.sphere.Pull(frame, memo, firstRow(v)) }
func (c quaternion) Norm2(frame, theta Vec) kernel.Expr { return c.sphere.Norm2(frame, theta).Scale(2) }

func (c quaternion) TangentPart(frame, v Vec) Vec { return bothRows(c.Lift(frame, v)) }

func (c quaternion) Exp(frame, theta Vec) (point, memo Vec, reach2 kernel.Expr) {
	point, memo, reach2 = c.sphere.Exp(frame, theta)
	return bothRows(point), memo, reach2
}

func (c quaternion) Normal2(frame, v Vec) (normal2, whole2 kernel.Expr) {
	return square(timesPlus(zero(v).Plus(-1), bothRows(c.Lift(frame, v)), v)), square(v)
}

func (c quaternion) Restore(y Vec, unit kernel.Expr) Vec {
	return bothRows(c.sphere.Restore(y[:4], unit))
}

// Project takes the polar factor and divides it by a root of its determinant.
// That is the nearest point to y after turning its determinant real.
func (c quaternion) Project(y Vec, unit kernel.Expr) Vec {
	re := y[0].Mul(y[6]).Sub(y[1].Mul(y[7])).Sub(y[2].Mul(y[4])).Add(y[3].Mul(y[5]))
	im := y[0].Mul(y[7]).Add(y[1].Mul(y[6])).Sub(y[2].Mul(y[5])).Sub(y[3].Mul(y[4]))
	// |det| + det points along √det.
	turned := timesPlus(im.Neg(), timesI(y), times(square(Vec{re, im}).Sqrt().Add(re), y))
	return bothRows(c.sphere.Project(firstRow(turned), unit))
}

func (quaternion) Rounding(y Vec) kernel.Expr { return zero(y) }
