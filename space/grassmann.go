package space

import (
	"fmt"
	"math"

	"github.com/cartan/cartan/internal/numeric/linalg"
)

// Grassmann returns the p-dimensional subspaces of ℝⁿ, each held as an n×p
// matrix with orthonormal columns. It is a [Quotient]: the part of a rate that
// only changes the basis is dropped, so a solution's basis solves Y′ = (I − YYᴴ)F.
// A step costs O(np²), and its error is that of the basis, in Frobenius's norm.
func Grassmann(n, p int) Space { return newGrassmann[float64]("Grassmann", n, p) }

// ComplexGrassmann returns the p-dimensional subspaces of ℂⁿ. See [Grassmann].
func ComplexGrassmann(n, p int) Space { return newGrassmann[complex128]("ComplexGrassmann", n, p) }

func newGrassmann[T scalar](constructor string, n, p int) Space {
	switch {
	case p < 1 || p > n:
		return invalidf("%s(%d, %d): a basis is n×p, one column for each dimension, so it needs 1 ≤ p ≤ n", constructor, n, p)
	case n > maxSize/p:
		return invalidf("%s(%d, %d): a point would not fit in memory", constructor, n, p)
	}
	return grassmann[T]{n: n, p: p}
}

type grassmann[T scalar] struct {
	n, p  int
	basis basisMotion
}

func (s grassmann[T]) String() string {
	return fmt.Sprintf("Grassmannian of %d-planes in %s^%d", s.p, byField[T]("R", "C"), s.n)
}

func (s grassmann[T]) Size() int      { return floatsIn[T](s.n * s.p) }
func (s grassmann[T]) ChartSize() int { return s.Size() }

func (s grassmann[T]) NewChart(terms int) Chart {
	c := newGrassmannChart(s, terms)
	if s.basis != alongGeodesic {
		return madeBy(s, terms, newBasisChart(c))
	}
	return madeBy(s, terms, c)
}

func (s grassmann[T]) Traits() (t spaceTraits) {
	if t.Brownian = withoutDrift; s.p > 1 || linalg.IsComplex[T]() {
		t.Horizontal = grassmann[T]{s.n, s.p, alongSolution}
	}
	if t.LaneChart = s.laneChart; s.p == 1 {
		t.NeedsTangent = func(bool) bool { return true }
	}
	if s.basis == alongSolution {
		t.Carrier = grassmann[T]{s.n, s.p, unconstrained}
	}
	return t
}

// Represent mirrors the basis in a plane that is oblique to all its vectors,
// and turns a complex one by a phase too.
func (s grassmann[T]) Represent(dst, y []float64) {
	turn := T(1)
	if linalg.IsComplex[T]() {
		turn = linalg.Of[T](0.6, 0.8)
	}
	normal := func(j int) T { return linalg.Of[T](math.Sqrt(float64(2*j+1)), 0) } // Its length is p.
	to, from := linalg.View[T](dst), linalg.View[T](y)
	for row := 0; row < len(from); row += s.p {
		var along T
		for j := range s.p {
			along += from[row+j] * normal(j)
		}
		along = linalg.Times(2/float64(s.p*s.p), along)
		for j := range s.p {
			to[row+j] = turn * (from[row+j] - along*normal(j))
		}
	}
}

func (s grassmann[T]) explain(y []float64) *PointError {
	return newOrthonormalizer[T](s.n, s.p).explain(linalg.View[T](y), "Y")
}

// inner sets the p×p matrix dst to xᴴy.
func (s grassmann[T]) inner(dst, x, y []T) { linalg.AdjMul(dst, x, y, s.p, s.n, s.p) }

// mix adds x·m to dst, for a p×p matrix m.
func (s grassmann[T]) mix(dst, x, m []T) { linalg.AddMul(dst, x, m, s.n, s.p, s.p) }

// across removes from v its part within the subspace y, and overwrites work.
func (s grassmann[T]) across(v, y, work []T) {
	s.inner(work, y, v)
	linalg.Scale(work, -1, work)
	s.mix(v, y, work)
}
