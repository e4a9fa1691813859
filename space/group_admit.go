package space

import (
	"fmt"
	"math"

	"github.com/cartan/cartan/internal/numeric/linalg"
)

// screen refuses what the distance to the group does not show: a reflection, a
// bad rotation beside a long translation, a bad determinant beside large entries.
func (g group[T]) screen(y []float64) *PointError {
	a := linalg.View[T](y)
	switch {
	case g.family == rigid:
		return g.screenRigid(y)
	case g.family == specialUnitary && g.orthogonal():
		if lu := linalg.NewLU[T](g.n); lu.Factor(a) != nil || linalg.Re(lu.Det()) < 0 {
			return g.explain(y)
		}
	case g.family == specialLinear:
		return g.explain(y)
	}
	return nil
}

func (g group[T]) screenRigid(y []float64) *PointError {
	m := g.n - 1
	rotations := newGroup[T](specialUnitary, m)
	given, near := rotations.matrix(), rotations.matrix()
	g.rotationOf(given, linalg.View[T](y))
	copy(near, given)
	block := linalg.Floats(given)
	if rotations.screen(block) != nil || newOrthonormalizer[T](m, m).project(near) != nil ||
		separation(linalg.Floats(near), block) > admitLimit*linalg.Norm(near) {
		return &PointError{
			Reason: fmt.Sprintf("its upper left %d×%[1]d block is no rotation: %s", m, rotations.explain(block).Reason),
			Remedy: "Give [[R, p], [0, 1]], where R has orthonormal columns, as from orth(…), and determinant 1.",
		}
	}
	if last := y[m*g.n:]; math.Hypot(length(last[:m]), last[m]-1) > admitLimit {
		return &PointError{
			Reason: fmt.Sprintf("its last row is %.6g", last),
			Remedy: "The last row of a rigid motion is [0, …, 0, 1], and the translation is its last column.",
		}
	}
	return nil
}

// explain returns nil if y keeps the group's equations as well as its size allows.
func (g group[T]) explain(y []float64) *PointError {
	a, r := linalg.View[T](y), newRestorer(g)
	det := r.determinant(a)
	switch g.family {
	case generalLinear:
		return &PointError{
			Reason: fmt.Sprintf("it is singular to working precision: its determinant is %.3g", det),
			Remedy: `Give an invertible matrix: add a small multiple of the identity, or use space = "euclidean".`,
		}
	case specialLinear:
		if log, condition, ok := r.logDeterminant(a); ok && linalg.Abs(log) <= 2*admitLimit*condition {
			return nil
		}
		return &PointError{
			Reason: fmt.Sprintf("its determinant is %.6g, not 1", det),
			Remedy: `Divide one row by the determinant, or use space = "gl" if that is not 0.`,
		}
	case symplectic, lorentz:
		off, explained := r.measure(a)
		if explained {
			return nil
		}
		form := "diag([1, …, 1, -1]), with time last"
		if g.family == symplectic {
			form = "[[0, I], [-I, 0]]"
		}
		return &PointError{
			Reason: fmt.Sprintf("it is not in the %v: X.T @ J @ X is off J by %.3g", g, off),
			Remedy: fmt.Sprintf(`Give a matrix that keeps J = %s, or use space = "gl".`, form),
		}
	case rigid:
		return nil
	}
	// orth(…) keeps the determinant's sign or phase, so name that only if it is wrong too.
	wrongPhase := g.family == specialUnitary && math.Abs(math.Atan2(linalg.Im(det), linalg.Re(det))) > admitLimit
	switch off := r.columns.measure(a); {
	case !wrongPhase || !(off < 0.1):
		return &PointError{
			Reason: fmt.Sprintf("its columns are not orthonormal: X' @ X is off the identity by %.3g", off),
			Remedy: "Wrap it in orth(…), which gives the nearest orthonormal columns.",
		}
	case g.orthogonal():
		return &PointError{
			Reason: fmt.Sprintf("its determinant is %.6g, so it is a reflection", det),
			Remedy: "A rotation has determinant 1: change the sign of one column, or swap two.",
		}
	}
	return &PointError{
		Reason: fmt.Sprintf("its determinant is %.6g, not 1", det),
		Remedy: `Divide one row by the determinant, or use space = "u".`,
	}
}
