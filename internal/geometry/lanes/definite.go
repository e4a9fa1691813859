package lanes

import (
	"fmt"
	"math"
	"slices"

	"github.com/cartan/cartan/internal/kernel"
)

// lostRounding is the rounding, relative to a point, at which none of its digits can be trusted.
const lostRounding = 1.0 / 64

// Definite returns the chart of the positive definite n×n matrices, symmetric or Hermitian:
// Exp = L·exp(θ)·Lᴴ with Cholesky's y = L·Lᴴ. The coordinates are θ's lower triangle, and the
// frame is those of y, L and L⁻¹.
func Definite(n int, isComplex bool, terms int) Chart {
	c := definite{n, terms, newSymmetry(n, isComplex, hermitian), newSymmetry(n, isComplex, lowerTriangular)}
	if n <= len(matrix{}) && !isComplex {
		return smallDefinite{c}
	}
	return shared{c}
}

type definite struct {
	n, terms          int
	whole, triangular symmetry
}

// A cholesky is L and its inverse. The matrix is sound if it is positive definite to working
// precision. Rounding its entries moves it by ε times the condition.
type cholesky struct {
	lower, inverse   dense
	sound, condition kernel.Expr
}

// cholesky reads the lower triangle.
func (a dense) cholesky() (f cholesky) {
	g, n := a.graph(), len(a)
	// a = U·D·Uᴴ comes first, since sound needs no root.
	unit, undo, rest := eye(g, n), eye(g, n), a.corner(n)
	f.sound, f.condition = g.Const(1), g.Const(0)
	for k := range n {
		perPivot := reciprocal(rest[k][k].re)
		for i := k + 1; i < n; i++ {
			unit[i][k] = rest[i][k].scaled(perPivot)
			for j := k + 1; j <= i; j++ {
				rest[i][j] = unit[i][k].neg().mulAdd(rest[j][k].conj(), rest[i][j])
			}
			for j := range k + 1 {
				undo[i][j] = unit[i][k].neg().mulAdd(undo[k][j], undo[i][j])
			}
		}
		for j := range k + 1 {
			for _, x := range []kernel.Expr{undo[k][j].re, undo[k][j].im} {
				f.condition = x.Mul(a[j][j].re).MulAdd(x.Mul(perPivot), f.condition)
			}
		}
		f.sound = exceeds(rest[k][k].re, 0).Select(f.sound, g.Const(0))
	}
	f.lower = a.each(func(i, j int) number { return unit[i][j].scaled(rest[j][j].re.Sqrt()) })
	f.inverse = a.each(func(i, j int) number { return undo[i][j].scaled(reciprocal(rest[i][i].re.Sqrt())) })
	f.sound = f.condition.Less(g.Const(lostRounding/epsilon)).Select(f.sound, g.Const(0))
	return f
}

func (c definite) Key() string            { return fmt.Sprint("definite ", c.whole.shape, c.terms) }
func (definite) Tangent(_, theta Vec) Vec { return theta }

func (c definite) hermitianPart(v Vec) dense { return c.whole.unpack(c.whole.nearest(c.whole.read(v))) }
func (c definite) TangentPart(_, v Vec) Vec  { return c.whole.floats(c.hermitianPart(v)) }
func (c definite) tangentNear(y, v Vec) Vec {
	return onlyIf(c.hermitianPart(y).cholesky().sound, c.TangentPart(nil, v))
}
func (c definite) lowerIn(frame Vec) dense        { return c.triangular.unpack(frame[c.whole.dim():]) }
func (c definite) inverseIn(frame Vec) dense      { return c.triangular.unpack(frame[2*c.whole.dim():]) }
func (c definite) Norm2(_, theta Vec) kernel.Expr { return c.whole.norm2(theta) }

func (c definite) Center(y Vec, _ kernel.Expr) Vec {
	point := c.whole.read(y)
	f := point.cholesky()
	return slices.Concat(c.whole.pack(point), c.triangular.pack(f.lower), onlyIf(f.sound, c.triangular.pack(f.inverse)))
}

// sandwich packs a·b·aᴴ.
func (c definite) sandwich(a, b dense) Vec { return c.whole.pack(a.mul(b).mul(a.adjoint())) }

func (c definite) Lift(frame, v Vec) Vec { return c.sandwich(c.inverseIn(frame), c.hermitianPart(v)) }

// Exp takes θ = V·diag(λ)·Vᴴ, which is its memo. Unless something shrinks by far it adds the
// change to y, which keeps L's rounding out of a short step.
func (c definite) Exp(frame, theta Vec) (point, memo Vec, reach2 kernel.Expr) {
	values, vectors := c.whole.unpack(theta).eigen(c.whole.complex)
	lowest := values[0]
	for _, value := range values[1:] {
		lowest = lowest.CappedAt(value)
	}
	adds, turned := exceeds(lowest, -1), c.lowerIn(frame).mul(vectors)
	grown := turned.scaledColumns(func(j int) number {
		return realNumber(not(adds).Rarely(values[j].Exp(), values[j].Expm1()))
	})
	sum := timesPlus(adds, frame[:len(theta)], c.whole.pack(grown.mul(turned.adjoint())))
	return c.whole.floats(c.whole.unpack(sum)), append(c.whole.floats(vectors), values...), zero(theta)
}

// Pull scales L⁻¹vL⁻ᴴ in θ's eigenvectors.
func (c definite) Pull(frame, memo, v Vec) Vec {
	vectors, values := c.whole.read(memo), memo[c.whole.size():]
	w := c.whole.unpack(c.sandwich(vectors.adjoint().mul(c.inverseIn(frame)), c.hermitianPart(v)))
	w = w.each(func(i, j int) number { return w[i][j].scaled(c.shrink(values, i, j)) })
	return c.sandwich(vectors, c.whole.unpack(c.whole.pack(w)))
}

// shrink is 1 over exp((λᵢ + λⱼ)/2)·sinhc((λᵢ − λⱼ)/2).
func (c definite) shrink(values Vec, i, j int) kernel.Expr {
	factor := values[i].Scale(-0.5).Exp().Mul(values[j].Scale(-0.5).Exp())
	if i == j {
		return factor
	}
	half := values[i].Sub(values[j]).Scale(0.5)
	g, _ := hyperbolicArc(half.Mul(half)).dExpInv(c.terms)
	return factor.Mul(g)
}

// Normal2 measures entry i, j against √(yᵢᵢyⱼⱼ).
func (c definite) Normal2(frame, v Vec) (normal2, whole2 kernel.Expr) {
	y, rate := c.whole.unpack(frame), c.whole.read(v)
	normal2, whole2 = zero(v), zero(v)
	for i := range c.n {
		for j := range c.n {
			addSquare := func(sum kernel.Expr, z number) kernel.Expr {
				for _, x := range []kernel.Expr{z.re, z.im} {
					sum = x.Mul(reciprocal(y[i][i].re)).MulAdd(x.Mul(reciprocal(y[j][j].re)), sum)
				}
				return sum
			}
			if whole2 = addSquare(whole2, rate[i][j]); j < i {
				normal2 = addSquare(normal2, rate[i][j].add(rate[j][i].conj().neg()))
			} else if j == i {
				normal2 = addSquare(normal2, realNumber(rate[i][i].im.Scale(math.Sqrt2)))
			}
		}
	}
	return normal2.Scale(0.5), whole2
}

func (c definite) Restore(y Vec, unit kernel.Expr) Vec { return c.Project(y, unit) }

func (c definite) Project(y Vec, _ kernel.Expr) Vec {
	point := c.hermitianPart(y)
	if c.whole.complex { // The diagonal's imaginary part is dropped, but must be finite.
		for i, row := range c.whole.read(y) {
			point[i][i].re = point[i][i].re.Add(row[i].im.Sub(row[i].im))
		}
	}
	return onlyIf(point.cholesky().sound, c.whole.floats(point))
}

func (c definite) Rounding(y Vec) kernel.Expr {
	return c.whole.read(y).cholesky().condition.Scale(epsilon)
}
