package space

import (
	"fmt"

	"github.com/cartan/cartan/internal/numeric/linalg"
)

// SPD returns the symmetric positive definite n×n matrices, with x·y = xy⁻¹x. A
// step costs O(n³), and its error is relative: ‖y^(−1/2) δ y^(−1/2)‖ in
// Frobenius's norm.
func SPD(n int) Space { return ifOrder("SPD", n, definite[float64]{square[float64]{n}}) }

// HPD returns the Hermitian positive definite n×n matrices. See [SPD].
func HPD(n int) Space { return ifOrder("HPD", n, definite[complex128]{square[complex128]{n}}) }

type definite[T scalar] struct{ square[T] }

func (s definite[T]) String() string {
	return fmt.Sprintf("space of %s positive definite %d×%[2]d matrices", byField[T]("symmetric", "Hermitian"), s.n)
}

func (s definite[T]) Size() int      { return floatsIn[T](s.n * s.n) }
func (s definite[T]) ChartSize() int { return s.Size() }

func (s definite[T]) NewChart(terms int) Chart {
	return madeBy(s, terms, newDefiniteChart[T](s.n, terms))
}

func (s definite[T]) Traits() (t spaceTraits) {
	t.HasEdge, t.Brownian, t.LaneChart = true, s.brownian, s.laneChart
	return t
}

var errNotDefinite = &PointError{
	Reason: "the matrix is no longer positive definite to working precision",
	Remedy: `If it tends to a singular matrix, use space = "euclidean". If not, take shorter steps.`,
}

func (s definite[T]) explain(y []float64) *PointError {
	a, skew := linalg.View[T](y), s.matrix()
	copy(skew, a)
	linalg.SkewPart(skew, s.n)
	if share := linalg.Norm(skew) / linalg.Norm(a); share > admitLimit/2 {
		return &PointError{
			Reason: fmt.Sprintf("it is not %s: its skew part is %.3g%% of it", byField[T]("symmetric", "Hermitian"), 100*share),
			Remedy: `Check its entries, or take (A + A') / 2. For a general matrix, use space = "euclidean".`,
		}
	}
	remedy := `For a matrix that is singular or indefinite, such as a pure state, use space = "euclidean".`
	// Beside entries that are not zero, a tiny eigenvalue would let rounding set the steps.
	if linalg.Norm(a) == 0 {
		remedy += fmt.Sprintf(" A covariance that noise makes definite can also start from a small multiple of the identity, such as 1e-9 * eye(%d).", s.n)
	}
	values := make([]float64, s.n)
	_ = linalg.NewEigen[T](s.n).Decompose(values, nil, a) // A failure shows as NaN.
	return &PointError{
		Reason: fmt.Sprintf("it is not positive definite to working precision: its eigenvalues run from %.3g to %.3g",
			values[0], values[s.n-1]),
		Remedy: remedy,
	}
}
