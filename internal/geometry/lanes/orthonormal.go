package lanes

import (
	"fmt"

	"github.com/cartan/cartan/internal/kernel"
)

// converged is the defect from which one more step of Newton's method reaches rounding.
const converged = 1e-8

// gram is aᴴa, for the cost of its lower triangle.
func (a dense) gram() dense {
	s := newSymmetry(len(a[0]), true, hermitian)
	return s.unpack(s.pack(a.adjoint().mul(a)))
}

// polished is y(3I − yᴴy)/2, whose columns are off being orthonormal by about the square of what y's are.
func (a dense) polished() dense {
	return a.mul(a.gram().plusIdentity(-1)).scaledPlus(a.graph().Const(-0.5), a)
}

// orthonormal returns the nearest matrix with orthonormal columns, and says where it has not found that.
// It polishes k·y, with a k that keeps every singular value below √2.
func orthonormal(s shape, y Vec) (_ Vec, unsettled kernel.Expr) {
	return settle(fmt.Sprint("orthonormal ", s), s, y, zero(y).Plus(1), func(y dense) (next dense, again, declined kernel.Expr) {
		g, defect := y.graph(), y.gram().plusIdentity(-1)
		off := defect.norm2().Sqrt()
		k2 := g.Const(2).Div(off.Plus(1)).CappedAt(g.Const(1))
		k := k2.Sqrt()
		change := defect.scaled(k.Mul(k2).Scale(-0.5)).plusDiagonal(realNumber(k.Mul(k2.Scale(-0.5).Plus(1.5)).Plus(-1)))
		return y.mul(change).add(y), exceeds(off, converged), g.Const(0)
	})
}
