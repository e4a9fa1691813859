package lanes

import (
	"fmt"
	"math"
	"slices"

	"github.com/cartan/cartan/internal/kernel"
)

// A Group describes a group of N×N matrices, or the subspace of an involution in one.
type Group struct {
	// Name tells it from all others.
	Name    string
	N       int
	Complex bool
	// Unitary says that yᴴy = I, and Special that det y = 1. Rigid says that y = [R p; 0 1]
	// with a rotation R, and its unit is then the scale of p.
	Unitary, Special, Rigid bool
	// Orthogonal says that it keeps a symmetric bilinear form.
	Orthogonal bool
	// Form is nil unless yᵀJy = J. It returns the place and the value of the one entry in row i of J.
	Form func(i int) (column int, sign float64)
	// Involution is nil, or the differential of an involution S: row i is the image of float i.
	Involution []float64
}

// Chart returns the chart Exp = y·exp(θ), whose coordinates are θ, packed. Its frame is y, then y⁻¹ unless
// that is a rearrangement, and last the rounding of y, or the weight of a translation.
//
// A complex unitary group takes θ's eigenvectors, which serve a step of any length for the cost
// of a short one. The others take series, and leave a very long step to the plain chart.
func (g Group) Chart(terms int, newPlain func() PlainChart) Chart {
	c := group{Group: g, exponential: g.exponential(), terms: terms}
	c.plain = plain{c.Key(), newPlain}
	if g.Unitary && g.Complex {
		return shared{unitary{c}}
	}
	return shared{c}
}

func (g Group) exponential() exponential {
	// Squaring exp θ − I loses the digits of a direction that shrinks, which a rotation does not have.
	e := exponential{algebra: newSymmetry(g.N, g.Complex, g.mirror), name: g.Name, block: g.N, orthogonal: g.Orthogonal, halvings: 3}
	if g.Unitary || g.Rigid {
		e.halvings = 5
	}
	if g.Rigid {
		e.block--
	}
	return e
}

// mirror is the symmetry of the Lie algebra, but for its trace.
func (g Group) mirror(i, j int) (k, l int, re, im float64) {
	switch {
	case g.Form != nil:
		l, left := g.Form(i)
		k, right := g.Form(j)
		return k, l, -left * right, -left * right
	case g.Rigid && i == g.N-1:
		return i, j, 0, 0
	case g.Unitary || g.Rigid && j < g.N-1:
		return skewHermitian(i, j)
	}
	return unrelated(i, j)
}

// linear reports whether the group is GL or SL, in which an inverse takes elimination.
func (g Group) linear() bool { return !g.Unitary && !g.Rigid && g.Form == nil }

type group struct {
	Group
	exponential
	terms int
	plain plain
}

func (c group) Key() string { return fmt.Sprint(c.Name, " ", c.terms) }

// element reads a point, with constants for the last row of a rigid motion.
func (c group) element(y Vec) dense {
	a := c.algebra.read(y)
	if c.Rigid {
		a[c.N-1] = eye(a.graph(), c.N)[c.N-1]
	}
	return a
}

// divide returns y⁻¹v.
func (c group) divide(y, v dense) dense {
	if c.linear() {
		x, _, _ := y.solve(v)
		return x
	}
	return c.invert(y).mul(v)
}

func (c group) invert(y dense) dense {
	switch last := c.N - 1; {
	case c.Unitary:
		return y.adjoint()
	case c.Rigid:
		inverse := y.adjoint()
		back := y.corner(last).adjoint().mul(y[:last])
		for i := range last {
			inverse[i][last] = back[i][last].neg()
		}
		inverse[last] = y[last]
		return inverse
	case c.Form != nil:
		return y.each(func(i, j int) number {
			k, l, sign, _ := c.mirror(i, j)
			return y[k][l].scaled(y.graph().Const(-sign))
		})
	}
	return c.divide(y, eye(y.graph(), c.N))
}

// rounding is ε times Skeel's ‖|y⁻¹|·|y|‖, on a group with an edge.
func (c group) rounding(y, inverse dense) kernel.Expr {
	if c.Unitary || c.Rigid {
		return y.graph().Const(0)
	}
	ones := denseOf(c.N, 1, func(int, int) number { return realNumber(y.graph().Const(1)) })
	return inverse.sizes().mul(y.sizes().mul(ones)).normInf().Scale(epsilon)
}

func (c group) Rounding(y Vec) kernel.Expr { return c.rounding(c.element(y), c.invert(c.element(y))) }

func (c group) Center(y Vec, unit kernel.Expr) Vec {
	point := c.element(y)
	frame, inverse := slices.Clip(y), c.invert(point)
	if c.linear() {
		frame = append(frame, c.algebra.floats(inverse)...)
	}
	if !c.Rigid {
		return append(frame, c.rounding(point, inverse))
	}
	shift := c.algebra.floats(point.adjoint()[c.N-1:])[:c.N-1]
	return append(frame, reciprocal(exceeds(unit, 0).Select(unit, zero(y).Plus(1)).Add(hypot(0, shift))))
}

func (c group) inverseIn(frame Vec) dense {
	if c.linear() {
		return c.algebra.read(frame[c.algebra.size():])
	}
	return c.invert(c.element(frame))
}

// roundingIn is the rounding of a frame's centre.
func (c group) roundingIn(frame Vec) kernel.Expr {
	if c.Rigid {
		return zero(frame)
	}
	return frame[len(frame)-1]
}

// guard makes a rate NaN at a centre that is singular to working precision.
func (c group) guard(frame, v Vec) Vec {
	return slices.Concat(onlyIf(c.roundingIn(frame).Less(zero(v).Plus(lostRounding)), v[:1]), v[1:])
}

// toAlgebra packs the nearest element of the Lie algebra.
func (c group) toAlgebra(a dense) Vec {
	k := c.algebra.nearest(a)
	if c.Special {
		return c.algebra.pack(c.algebra.unpack(k).traceless())
	}
	return k
}

// restrict projects onto the θ with y⁻¹·dS(θ)·y = −θ, if there is an involution.
func (c group) restrict(frame, theta Vec) Vec {
	if c.Involution == nil {
		return theta
	}
	a := c.algebra.unpack(theta)
	floats := c.algebra.floats(a)
	image := slices.Repeat(Vec{zero(theta)}, len(floats))
	for at, x := range c.Involution {
		if math.Abs(x) > 4*epsilon { // Less is the rounding of a 0.
			image[at%len(image)] = floats[at/len(image)].MulAdd(zero(theta).Plus(x), image[at%len(image)])
		}
	}
	moved := c.inverseIn(frame).mul(c.algebra.read(image)).mul(c.element(frame))
	return times(zero(theta).Plus(0.5), add(theta, c.algebra.pack(moved.neg())))
}

func (c group) Tangent(frame, theta Vec) Vec {
	return c.restrict(frame, c.toAlgebra(c.algebra.unpack(theta)))
}

func (c group) Lift(frame, v Vec) Vec {
	return c.guard(frame, c.restrict(frame, c.toAlgebra(c.inverseIn(frame).mul(c.algebra.read(v)))))
}

func (c group) TangentPart(frame, v Vec) Vec {
	return c.algebra.floats(c.element(frame).mul(c.algebra.unpack(c.Lift(frame, v))))
}

// Exp adds the change to y, which rounds least. The memo is θ, its reach, whether it is long, and the point.
func (c group) Exp(frame, theta Vec) (point, memo Vec, reach2 kernel.Expr) {
	s, y := c.algebra, c.element(frame)
	change, reach, long := c.exp(s.unpack(theta))
	point, reach = c.plain.exp(long, frame[:s.size()], s.floats(s.unpack(theta)), s.floats(y.mul(change).add(y)), reach)
	return point, slices.Concat(theta, Vec{reach, long}, point), reach.Mul(reach)
}

// Pull starts from A, the tangent part of Exp(θ)⁻¹v. Then Γ⁻¹v = exp(θ/2)·A·exp(−θ/2).
func (c group) Pull(frame, memo, v Vec) Vec {
	s, r := c.algebra, reader{memo}
	theta, reach, long := s.unpack(r.take(s.dim())), r.take(1)[0], r.take(1)[0]
	k := c.pull(theta, reach, long, c.toAlgebra(c.divide(c.element(r.rest), s.read(v))), c.terms)
	k = c.Tangent(frame, k)
	return s.pack(s.read(c.plain.pull(long, frame[:s.size()], s.floats(theta), v, s.floats(s.unpack(k)))))
}

// weighted measures the translation of a rigid motion against its scale.
func (c group) weighted(frame Vec, a dense) dense {
	return a.each(func(i, j int) number {
		if c.Rigid && i < j && j == c.N-1 {
			return a[i][j].scaled(frame[len(frame)-1])
		}
		return a[i][j]
	})
}

func (c group) Norm2(frame, theta Vec) kernel.Expr {
	return c.algebra.norm2(c.algebra.pack(c.weighted(frame, c.algebra.unpack(theta))))
}

// Normal2 leaves out what the rounding of the centre explains.
func (c group) Normal2(frame, v Vec) (normal2, whole2 kernel.Expr) {
	a := c.inverseIn(frame).mul(c.algebra.read(v))
	off := a.add(c.algebra.unpack(c.restrict(frame, c.toAlgebra(a))).neg())
	normal2, whole2 = c.weighted(frame, off).norm2(), c.weighted(frame, a).norm2()
	switch {
	case c.Unitary || c.Rigid:
		return normal2, whole2
	case c.linear() && !c.Special && c.Involution == nil:
		return zero(v), whole2
	}
	normal := normal2.Sqrt().Sub(c.roundingIn(frame).Scale(8).CappedAt(zero(v).Plus(0.5)).Mul(whole2.Sqrt())).Max(zero(v))
	return normal.Mul(normal), whole2
}
