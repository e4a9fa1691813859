package lanes

import (
	"fmt"
	"math"
	"slices"

	"github.com/cartan/cartan/internal/kernel"
)

// Grassmann returns the chart of the orthonormal n×p bases Y that stand for subspaces, for p ≥ 2. Its coordinates
// θ + YΩ, with Yᴴθ = 0 and Ω skew, stand for Exp(θ)·exp(Ω). Its frame is Y. It works in the eigenvectors V of θᴴθ,
// whose eigenvalues are the squares of the principal angles s.
func Grassmann(n, p int, isComplex bool, terms int, newPlain func() PlainChart) Chart {
	turns := Group{Name: fmt.Sprint("turns of a basis ", p, isComplex), N: p, Complex: isComplex, Unitary: true, Orthogonal: !isComplex}
	c := grassmann{shape: shape{n, p, isComplex}, turns: turns.exponential(), terms: terms}
	c.plain = plain{c.Key(), newPlain}
	return shared{c}
}

type grassmann struct {
	shape
	turns exponential
	terms int
	plain plain
}

func (c grassmann) Key() string                   { return fmt.Sprint("grassmann ", c.shape, c.terms) }
func (grassmann) Center(y Vec, _ kernel.Expr) Vec { return y }
func (grassmann) Norm2(_, theta Vec) kernel.Expr  { return square(theta) }
func (grassmann) Rounding(y Vec) kernel.Expr      { return zero(y) }
func (c grassmann) TangentPart(frame, v Vec) Vec  { return c.Lift(frame, v) }

func (grassmann) Normal2(_, v Vec) (normal2, whole2 kernel.Expr) { return zero(v), square(v) }

func (c grassmann) Lift(frame, v Vec) Vec {
	y := c.read(frame)
	return c.floats(y.mulAdd(y.adjoint().mul(c.read(v)).neg(), c.read(v)))
}

// tangentNear is v − W·Wᴴv, for the orthonormal basis W = y·L⁻ᴴ of the span of y, with yᴴy = L·Lᴴ.
func (c grassmann) tangentNear(y, v Vec) Vec {
	f := c.read(y).gram().cholesky()
	return c.Lift(c.floats(c.read(y).mul(f.inverse.adjoint())), v)
}

// Tangent keeps the part of θ that turns the basis, and removes that which stretches it.
func (c grassmann) Tangent(frame, theta Vec) Vec {
	y, s := c.read(frame), newSymmetry(c.columns, c.complex, hermitian)
	return c.floats(y.mulAdd(s.unpack(s.nearest(y.adjoint().mul(c.read(theta)))).neg(), c.read(theta)))
}

// Exp is Y·G + (YV·(cos s − 1) + θV·sinc s)·VᴴG, with G = exp Ω. The memo is
// YV, θV, V, VᴴG, s², Ω, its reach, whether that is long, and the coordinates.
func (c grassmann) Exp(frame, coordinates Vec) (point, memo Vec, reach2 kernel.Expr) {
	y, small := c.read(frame), c.turns.algebra
	within := y.adjoint().mul(c.read(coordinates))
	theta, omega := y.mulAdd(within.neg(), c.read(coordinates)), small.nearest(within)
	turn, turnReach, long := c.turns.exp(small.unpack(omega))
	angles2, vectors := theta.gram().eigen(c.complex)
	largest, second := zero(frame), zero(frame)
	for j := range angles2 {
		angles2[j] = angles2[j].Abs()
		largest, second = largest.RaisedTo(angles2[j]), second.RaisedTo(largest.CappedAt(angles2[j]))
	}
	if c.complex { // The pole is at sᵢ + sⱼ = π, where i = j counts only for complex subspaces.
		second = largest
	}
	from, toward, back := y.mul(vectors), theta.mul(vectors), vectors.adjoint().mul(turn).add(vectors.adjoint())
	moved := y.each(func(i, j int) number {
		a := wideArc(angles2[j])
		return from[i][j].scaledPlus(a.x.Mul(a.cosTail), toward[i][j].scaled(a.sinc()))
	})
	reach := largest.Sqrt().Add(second.Sqrt()).Scale(1 / math.Pi).RaisedTo(turnReach)
	point, reach = c.plain.exp(long, frame, coordinates, c.floats(moved.mulAdd(back, y.mul(turn)).add(y)), reach)
	memo = slices.Concat(c.floats(from), c.floats(toward), c.floats(vectors), c.floats(back), angles2, omega, Vec{turnReach, long}, coordinates)
	return point, memo, reach.Mul(reach)
}

// Pull gives θ the rate that w = v·GᴴV has, and Ω the rate that keeps the basis from turning within its span.
// The first is (w·g(s) + YV·ofY + θV·ofTheta)·Vᴴ, with g(s) = s/sin s.
func (c grassmann) Pull(frame, memo, v Vec) Vec {
	small, r := c.turns.algebra, reader{memo}
	from, toward, vectors, back := r.matrix(c.shape), r.matrix(c.shape), r.matrix(small.shape), r.matrix(small.shape)
	angles2, omega, turnReach, long := r.take(c.columns), small.unpack(r.take(small.dim())), r.take(1)[0], r.take(1)[0]
	arcs, gains := make([]arc, c.columns), make(Vec, c.columns)
	for j := range arcs {
		arcs[j] = wideArc(angles2[j])
		gains[j], _ = arcs[j].dExpInv(c.terms)
	}
	w := c.read(v).mul(back.adjoint())
	onY, onTheta := from.adjoint().mul(w), toward.adjoint().mul(w)
	// This is θᴴΓ⁻¹v.
	b := onY.each(func(i, j int) number {
		return onTheta[i][j].scaledPlus(arcs[i].cos(), onY[i][j].scaled(arcs[i].x.Mul(arcs[i].sinc())))
	})
	ofY := onY.each(func(i, j int) number { return onY[i][j].scaled(gains[j].Neg()) })
	ofTheta := c.curve(angles2, b)
	ofTheta = ofTheta.each(func(i, j int) number {
		return onTheta[i][j].scaledPlus(arcs[i].cosTail, onY[i][j].scaled(arcs[i].sinc())).scaledPlus(gains[j].Neg(), ofTheta[i][j])
	})
	k := from.mulAdd(ofY, toward.mulAdd(ofTheta, w.scaledColumns(func(j int) number { return realNumber(gains[j]) }))).mul(vectors.adjoint())

	spin := small.unpack(small.pack(b.each(func(i, j int) number {
		return b[j][i].conj().scaledPlus(arcs[j].sinc(), b[i][j].scaled(arcs[i].sinc().Neg())).scaled(reciprocal(arcs[i].cos().Add(arcs[j].cos())))
	})))
	turning := c.turns.pull(omega.neg(), turnReach, long, small.pack(vectors.mul(spin).mul(vectors.adjoint())), -1)
	return c.plain.pull(long, frame, r.rest, v, c.floats(c.read(frame).mulAdd(small.unpack(turning), k)))
}

// curve returns the weights of θV in what dExp⁻¹ does within θ's span beyond g(sⱼ). There it scales
// the Hermitian part of b by g(sᵢ − sⱼ), and the skew part by g(sᵢ + sⱼ).
func (c grassmann) curve(angles2 Vec, b dense) dense {
	// The quotients below are smooth in the angles, and multiply terms of their order. So raising
	// an angle to this avoids 0/0, and changes the result by its cube.
	const least = 1e-6
	angle := func(i int) kernel.Expr { return angles2[i].Sqrt().RaisedTo(zero(angles2).Plus(least)) }
	return b.each(func(i, j int) number {
		hermitian, skew := zero(angles2).Plus(1), zero(angles2).Plus(1)
		if i != j {
			hermitian = stretch(angle(max(i, j)).Sub(angle(min(i, j))), c.terms)
		}
		if i != j || c.complex {
			skew = stretch(angle(i).Add(angle(j)), c.terms)
		}
		perI, perJ := reciprocal(angle(i)), reciprocal(angle(j))
		own := hermitian.Add(skew).Scale(0.5).Sub(stretch(angle(j), c.terms)).Mul(perI.Mul(perI))
		return b[i][j].scaledPlus(own, b[j][i].conj().scaled(hermitian.Sub(skew).Scale(0.5).Mul(perI.Mul(perJ))))
	})
}

func (c grassmann) Restore(y Vec, _ kernel.Expr) Vec { return c.floats(c.read(y).polished()) }

func (c grassmann) Project(y Vec, _ kernel.Expr) Vec {
	y, unsettled := orthonormal(c.shape, y)
	return c.plain.project(unsettled, y)
}
