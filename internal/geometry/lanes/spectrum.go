package lanes

import "github.com/cartan/cartan/internal/kernel"

// A cubic is the relation X³ = c₀ + c₁X + c₂X² of Cayley and Hamilton, by which
// any polynomial in a 3×3 matrix X is a quadratic.
type cubic [3]kernel.Expr

// reduce returns the quadratic's coefficients for Σ series[k]·Xᵏ, by Horner's rule.
func (c cubic) reduce(series []float64) (q [3]kernel.Expr) {
	g := c[0].Graph()
	q = [3]kernel.Expr{g.Const(0), g.Const(0), g.Const(0)}
	for k := len(series) - 1; k >= 0; k-- {
		q = [3]kernel.Expr{q[2].MulAdd(c[0], g.Const(series[k])), q[2].MulAdd(c[1], q[0]), q[2].MulAdd(c[2], q[1])}
	}
	return q
}

// eigen returns λ and V with a = V·diag(λ)·Vᵀ, for a symmetric n×n matrix, by
// Jacobi's rotations.
func (a matrix) eigen(n int) (values Vec, vectors matrix) {
	// Convergence is quadratic, and 3×3 matrices reach rounding within four sweeps.
	sweeps := 5
	if n < 3 {
		sweeps = 1
	}
	vectors = identity(a[0][0].Graph())
	for range sweeps {
		for q := range n {
			for p := range q {
				rotate(&a, &vectors, p, q)
			}
		}
	}
	return Vec{a[0][0], a[1][1], a[2][2]}, vectors
}

// rotate turns a by the least angle that clears its entry p, q.
func rotate(a, vectors *matrix, p, q int) {
	gap, off := a[q][q].Sub(a[p][p]), a[p][q].Scale(2)
	root := square(Vec{gap, off}).Plus(1e-200).Sqrt() // never 0
	tan := off.Div(gap.Add(exceeds(gap, 0).Select(root, root.Neg())))
	cos := reciprocal(tan.Mul(tan).Plus(1).Sqrt())
	sin := tan.Mul(cos)
	turn := func(row *[3]kernel.Expr) {
		row[p], row[q] = cos.Mul(row[p]).Sub(sin.Mul(row[q])), cos.Mul(row[q]).Add(sin.Mul(row[p]))
	}
	a[p][p], a[q][q] = tan.Neg().MulAdd(a[p][q], a[p][p]), tan.MulAdd(a[p][q], a[q][q])
	a[p][q], a[q][p] = zero(a[p][:]), zero(a[p][:])
	other := 3 - p - q
	turn(&a[other])
	a[p][other], a[q][other] = a[other][p], a[other][q]
	for i := range vectors {
		turn(&vectors[i])
	}
}
