package lanes

import (
	"math"
	"slices"

	"github.com/cartan/cartan/internal/kernel"
)

// A unitary is the chart of U(n) or SU(n), by θ = V·diag(iλ)·Vᴴ.
type unitary struct{ group }

// Exp is y + yV·diag(exp(iλ) − 1)·Vᴴ. The memo is yV·exp(iλ/2), V, λ and exp(iλ/2).
func (c unitary) Exp(frame, theta Vec) (point, memo Vec, reach2 kernel.Expr) {
	s := c.algebra
	y, skew := s.read(frame), s.unpack(theta)
	values, vectors := skew.each(func(i, j int) number { return number{skew[i][j].im, skew[i][j].re.Neg()} }).eigen(true)
	phases, lowest, highest := make([]number, c.N), values[0], values[0]
	for j, value := range values {
		phases[j] = number{value.Scale(0.5).Cos(), value.Scale(0.5).Sin()}
		lowest, highest = lowest.CappedAt(value), highest.RaisedTo(value)
	}
	halfway := y.mul(vectors).scaledColumns(func(j int) number { return phases[j] })
	change := halfway.scaledColumns(func(j int) number { return number{zero(theta), phases[j].im.Scale(2)} }).mul(vectors.adjoint())
	reach := zero(theta)
	if c.N > 1 {
		reach = highest.Sub(lowest).Scale(0.5 / math.Pi)
	}
	return s.floats(change.add(y)), slices.Concat(s.floats(halfway), s.floats(vectors), values, s.floats(dense{phases})), reach.Mul(reach)
}

// Pull divides entry i, j of Γ⁻¹v, in the eigenvectors, by sinc((λᵢ − λⱼ)/2).
func (c unitary) Pull(frame, memo, v Vec) Vec {
	s, r := c.algebra, reader{memo}
	halfway, vectors, values, phases := r.matrix(s.shape), r.matrix(s.shape), r.take(c.N), r.matrix(shape{1, c.N, true})[0]
	k := halfway.adjoint().mul(s.read(v).mul(vectors)).scaledColumns(func(j int) number { return phases[j].conj() })
	k = s.unpack(c.toAlgebra(k))
	k = s.unpack(s.pack(k.each(func(i, j int) number {
		if i <= j {
			return k[i][j]
		}
		return k[i][j].scaled(stretch(values[i].Sub(values[j]).Scale(0.5), c.terms))
	})))
	return c.restrict(frame, s.pack(vectors.mul(k).mul(vectors.adjoint())))
}

// stretch is φ/sin φ for |φ| ≤ π, cut after some terms unless they are negative.
func stretch(phi kernel.Expr, terms int) kernel.Expr {
	g, _ := wideArc(phi.Mul(phi)).dExpInv(terms)
	return g
}

// wideArc is circularArc for angles that are often large.
func wideArc(phi2 kernel.Expr) arc {
	return arc{phi2.Neg(), kernel.Poly(phi2, Cosine).Neg(), kernel.Poly(phi2, Sine).Neg()}
}
