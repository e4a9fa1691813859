package space

import (
	"fmt"
	"math"
	"strings"

	"github.com/cartan/cartan/internal/geometry/traits"
	"github.com/cartan/cartan/internal/kernel"
	"github.com/cartan/cartan/internal/numeric/linalg"
)

// newScreen returns a test for what the distance to the group does not show: a
// reflection, a bad rotation beside a long translation, a bad determinant beside
// large entries.
func (g group[T]) newScreen() func(y []float64) bool {
	switch {
	case g.family == rigid:
		rotations := newGroup[T](specialUnitary, g.n-1)
		admitter, block := traits.NewAdmitter[Space](rotations, 1), rotations.matrix()
		return func(y []float64) bool {
			g.rotationOf(block, linalg.View[T](y))
			_, refusal := admitter.Admit(linalg.Floats(block), 1)
			return refusal == nil && g.hasRigidLastRow(y)
		}
	case g.family == specialUnitary && g.orthogonal():
		lu := linalg.NewLU[T](g.n)
		return func(y []float64) bool { return lu.Factor(linalg.View[T](y)) == nil && linalg.Re(lu.Det()) >= 0 }
	case g.family == specialLinear:
		r := newRestorer(g)
		return func(y []float64) bool { return r.hasUnitDeterminant(linalg.View[T](y)) }
	}
	return func([]float64) bool { return true }
}

func (g group[T]) hasRigidLastRow(y []float64) bool {
	last := y[(g.n-1)*g.n:]
	return math.Hypot(length(last[:g.n-1]), last[g.n-1]-1) <= admitLimit
}

// hasUnitDeterminant allows for the rounding of a's entries to three digits.
func (r *restorer[T]) hasUnitDeterminant(a []T) bool {
	log, condition, ok := r.logDeterminant(a)
	return ok && linalg.Abs(log) <= 2*admitLimit*condition
}

func (g group[T]) explainRigid(y []float64) *PointError {
	m := g.n - 1
	rotations := newGroup[T](specialUnitary, m)
	block := rotations.matrix()
	g.rotationOf(block, linalg.View[T](y))
	if _, refusal := admitFactor(rotations, 1, linalg.Floats(block)); refusal != nil {
		return &PointError{
			Reason: fmt.Sprintf("its upper left %d×%[1]d block is no rotation: %s", m, refusal.Reason),
			Remedy: fmt.Sprintf("Give the blocks [R p; %s1], where R has orthonormal columns (orth(…) in a problem file) and determinant 1.", strings.Repeat("0 ", m)),
		}
	}
	if g.hasRigidLastRow(y) {
		return nil
	}
	return &PointError{
		Reason: fmt.Sprintf("its last row is %.6g", y[m*g.n:]),
		Remedy: "The last row of a rigid motion is [0, …, 0, 1], and the translation is its last column.",
	}
}

const singularRemedy = `For a matrix that is singular, use space = "euclidean".`

// unlessSingular returns the reason with a remedy that needs y to be invertible, if it is.
func (g group[T]) unlessSingular(y []float64, reason, remedy string) *PointError {
	if newGroup[T](generalLinear, g.n).NewChart(0).Center(y) != nil {
		remedy = singularRemedy
	}
	return &PointError{reason, remedy}
}

// explain returns nil if y keeps the group's equations as well as its size allows.
func (g group[T]) explain(y []float64) *PointError {
	a, r := linalg.View[T](y), newRestorer(g)
	det := r.determinant(a)
	switch g.family {
	case generalLinear:
		return &PointError{
			Reason: fmt.Sprintf("it is singular to working precision: its determinant is %.3g", det),
			Remedy: singularRemedy,
		}
	case specialLinear:
		if r.hasUnitDeterminant(a) {
			return nil
		}
		return g.unlessSingular(y, fmt.Sprintf("its determinant is %.6g, not 1", det), `Divide one row by the determinant, or use space = "gl".`)
	case symplectic, lorentz:
		off, explained := r.measure(a)
		if explained {
			return nil
		}
		form := "diag([1, …, 1, -1]), with time last"
		if g.family == symplectic {
			form = "[[0, I], [-I, 0]]"
		}
		return g.unlessSingular(y, fmt.Sprintf("it is not in the %v: X.T @ J @ X is off J by %.3g", g, off),
			fmt.Sprintf(`Give a matrix that keeps J = %s, or use space = "gl".`, form))
	case rigid:
		return g.explainRigid(y)
	}
	// orth(…) keeps the determinant's sign or phase, so name that only if it is wrong too.
	wrongPhase := g.family == specialUnitary && math.Abs(math.Atan2(linalg.Im(det), linalg.Re(det))) > admitLimit
	switch off := r.columns.measure(a); {
	case !wrongPhase || !(off < 0.1):
		return r.columns.explain(a, "X")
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

// newCrossingTest returns a test of whether the line from x to y meets a singular
// matrix. It does if x⁻¹y has an eigenvalue that is real and not positive.
func (g group[T]) newCrossingTest() func(from, to []float64, count int) bool {
	x, change, lu, schur := g.matrix(), g.matrix(), linalg.NewLU[T](g.n), linalg.NewSchur(g.n)
	return func(from, to []float64, count int) bool {
		for site := range count {
			kernel.Collect(linalg.Floats(x), from[site:], count)
			kernel.Collect(linalg.Floats(change), to[site:], count)
			linalg.Sum(change, 1, change, -1, x)
			_ = lu.Factor(x) // Here and below a failure spreads as NaN.
			if lu.Solve(change, change, g.n); linalg.NormInf(change, g.n) < 1 {
				continue
			}
			t, _, _ := linalg.Triangularize(schur, change)
			for i := range g.n {
				// Rounding gives a repeated real eigenvalue an imaginary part.
				if z := 1 + t[i*g.n+i]; real(z) <= 0 && math.Abs(imag(z)) <= -1e-4*real(z) {
					return true
				}
			}
		}
		return false
	}
}
