package lanes

import (
	"fmt"
	"math"
	"slices"

	"github.com/cartan/cartan/internal/kernel"
)

// Sphere returns the chart of a sphere, whose unit is the radius R. Its coordinates are
// lengths in the embedding, and its frame is y and then 1/R².
func Sphere(terms int) Chart { return sphere{terms} }

type sphere struct{ terms int }

func (c sphere) Key() string { return fmt.Sprint("sphere ", c.terms) }

func (sphere) Center(y Vec, radius kernel.Expr) Vec {
	return append(y[:len(y):len(y)], reciprocal(radius.Mul(radius)))
}

// cosine returns a·b/R².
func (sphere) cosine(frame, a, b Vec) kernel.Expr {
	n := len(frame) - 1
	return kernel.Dot(a[:n], b[:n]).Mul(frame[n])
}

func (c sphere) Lift(frame, v Vec) Vec {
	return timesPlus(c.cosine(frame, frame, v).Neg(), frame[:len(v)], v)
}

func (c sphere) Tangent(frame, theta Vec) Vec { return c.Lift(frame, theta) }
func (c sphere) TangentPart(frame, v Vec) Vec { return c.Lift(frame, v) }

// Exp is e = cos φ · y + sinc φ · θ. The memo is e, cos φ, sinc φ and
// (cos φ sinc φ − 1)/φ², or φ² in its place if the series is cut.
func (c sphere) Exp(frame, theta Vec) (point, memo Vec, reach2 kernel.Expr) {
	x := c.cosine(frame, theta, theta)
	cosTail, sincTail := ofAngle(x, Cosine, usualCosine), ofAngle(x, Sine, usualSine)
	y, one := frame[:len(theta)], x.Graph().Const(1)
	sinc, cos := x.MulAdd(sincTail, one), x.MulAdd(cosTail, one)
	point = timesPlus(cos, y, times(sinc, theta))
	rest := x
	if c.terms < 0 {
		rest = cosTail.MulAdd(sinc, sincTail)
	}
	return point, append(slices.Clone(point), cos, sinc, rest), x.Scale(1 / (math.Pi * math.Pi))
}

// stretch returns g = φ/sin φ and q = (cos φ − g)/sin² φ. The division belongs to
// Pull, which has other work to do meanwhile.
func (c sphere) stretch(sinc, rest kernel.Expr) (g, q kernel.Expr) {
	g = reciprocal(sinc)
	if c.terms < 0 {
		return g, rest.Mul(g).Mul(g.Mul(g))
	}
	tail := kernel.Poly(rest, Stretch(c.terms))
	return rest.Mul(tail).Plus(1), ofAngle(rest, Cosine, usualCosine).Sub(tail).Mul(g.Mul(g))
}

// Pull is g v + β e − (g a + β cos φ) y, with a = y·v and β = q (e·v − a cos φ) − a.
// The part of v along e cancels in it.
func (c sphere) Pull(frame, memo, v Vec) Vec {
	n := len(v)
	y, e, cos := frame[:n], memo[:n], memo[n]
	g, q := c.stretch(memo[n+1], memo[n+2])
	along := timesPlus(cos.Neg(), y, e)
	a := c.cosine(frame, y, v)
	beta := q.MulAdd(c.cosine(frame, along, v), a.Neg())
	return timesPlus(beta, along, times(g, timesPlus(a.Neg(), y, v)))
}

func (c sphere) Norm2(frame, theta Vec) kernel.Expr { return c.cosine(frame, theta, theta) }

func (c sphere) Normal2(frame, v Vec) (normal2, whole2 kernel.Expr) {
	normal := c.cosine(frame, frame, v)
	return normal.Mul(normal), c.cosine(frame, v, v)
}

// Restore is one Newton step toward |y| = R.
func (c sphere) Restore(y Vec, radius kernel.Expr) Vec {
	return timesPlus(c.cosine(c.Center(y, radius), y, y).Scale(-0.5).Plus(0.5), y, y)
}

func (sphere) Project(y Vec, radius kernel.Expr) Vec {
	return times(radius.Div(kernel.Dot(y, y).Sqrt()), y)
}

func (sphere) Rounding(y Vec) kernel.Expr { return zero(y) }
