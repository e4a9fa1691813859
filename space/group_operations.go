package space

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/cartan/cartan/internal/kernel"
	"github.com/cartan/cartan/internal/numeric/linalg"
)

func (g group[T]) inverseOf(y []float64) []T {
	inverse := g.matrix()
	g.invert(inverse, linalg.View[T](y), linalg.NewLU[T](g.n))
	return inverse
}

func (g group[T]) reflect(dst, x, y []float64) error {
	g.mul(linalg.View[T](dst), linalg.View[T](x), g.times(g.inverseOf(y), linalg.View[T](x)))
	return nil
}

func (g group[T]) bracket(dst, x, u, v, w []float64) error {
	g.leftBracket(linalg.View[T](dst), linalg.View[T](x), g.inverseOf(x), u, v, w)
	return nil
}

func (g group[T]) log(dst, x, y []float64) error {
	return g.newChart(0).logWithin(func([]float64) {}, dst, x, y)
}

func (g group[T]) distance(x, y []float64) (float64, error) { return g.lengthOf(g.log, x, y) }

// lengthOf returns the length of the given logarithm of y at x.
func (g group[T]) lengthOf(log func(dst, x, y []float64) error, x, y []float64) (float64, error) {
	if !g.compact() {
		return 0, fmt.Errorf("space: the %v has no invariant positive metric, so it has no distance; use Log", g)
	}
	rate := make([]float64, len(x))
	err := log(rate, x, y)
	return length(rate), err
}

// logWithin sets dst to the logarithm of y at x, after restrict has projected its
// coordinates. It fails unless that geodesic does reach y.
func (c *groupChart[T]) logWithin(restrict func(theta []float64), dst, x, y []float64) error {
	if err := c.Center(x); err != nil {
		return err
	}
	// x⁻¹y − I, from the difference, which is exact for a short move.
	combine2(dst, 1, y, -1, x)
	logarithm := c.times(c.inverse, linalg.View[T](dst))
	c.log1p(logarithm)
	theta := linalg.Floats(logarithm)
	c.Tangent(theta)
	restrict(theta)
	c.Push(dst, theta)
	end := make([]float64, len(y))
	c.Exp(end, theta)
	if !(linalg.Distance(end, y) <= (1e-9+64*c.rounding)*length(y)) {
		return fmt.Errorf("space: Log finds no geodesic between these points of the %v: x⁻¹y has an eigenvalue "+
			"on or near the negative axis, or no principal logarithm in the space; go by way of a point between them", c.group)
	}
	return nil
}

// log1p replaces a by a logarithm of I + a, or by NaN. On a compact group and on
// SE there always is one, and it is the shortest.
func (g group[T]) log1p(a []T) {
	n := g.n
	switch {
	case g.family == rigid:
		rigidLog1p(linalg.Floats(a), n)
	case !g.compact() || linalg.NormInf(a, n) < 0.25:
		_ = linalg.NewPrincipal[T](n).Log1p(a, a)
	case g.orthogonal():
		linalg.AddDiagonal(a, 1, n)
		rotationLog(linalg.Floats(a), n)
	default:
		linalg.AddDiagonal(a, 1, n)
		unitaryLog(Complex(linalg.Floats(a)), n, g.family == specialUnitary)
	}
}

// unitaryLog replaces a unitary matrix by its logarithm, with no trace if special.
func unitaryLog(a []complex128, n int, special bool) {
	t, q, _ := linalg.Triangularize(linalg.NewSchur(n), a)
	order, angles, total := make([]int, n), make([]float64, n), 0.0
	for i := range n {
		order[i], angles[i] = i, cmplx.Phase(t[i*n+i])
		total += angles[i]
	}
	if special { // Whole turns come off the angles that are furthest out.
		slices.SortFunc(order, func(i, j int) int { return cmp.Compare(total*angles[j], total*angles[i]) })
		for k := 0; 2*math.Pi*float64(k)+math.Pi < math.Abs(total); k++ {
			angles[order[k]] -= math.Copysign(2*math.Pi, total)
		}
	}
	clear(a)
	for i, angle := range angles {
		a[i*n+i] = complex(0, angle)
	}
	square[complex128]{n}.unsandwich(a, q, a, t)
}

// rotationLog replaces a rotation by its logarithm. The real Schur form splits it
// into plane rotations, and each two eigenvalues −1 make a half turn.
func rotationLog(a []float64, n int) {
	var impl gonum.Implementation
	s := square[float64]{n}
	z, work := s.matrix(), make([]float64, n*n+n)
	tau, cos, sin := make([]float64, n-1), make([]float64, n), make([]float64, n)
	impl.Dgehrd(n, 0, n-1, a, n, tau, work, len(work))
	copy(z, a)
	impl.Dorghr(n, 0, n-1, z, n, tau, work, len(work))
	if impl.Dhseqr(lapack.EigenvaluesAndSchur, lapack.SchurOrig, n, 0, n-1, a, n, cos, sin, z, n, work, len(work)) != 0 {
		linalg.FillNaN(a)
		return
	}
	angles, unpaired := s.matrix(), -1
	turn := func(i, j int, angle float64) { angles[j*n+i], angles[i*n+j] = angle, -angle }
	for i := range n {
		switch {
		case sin[i] > 0:
			turn(i, i+1, math.Atan2((a[(i+1)*n+i]-a[i*n+i+1])/2, cos[i]))
		case sin[i] < 0 || cos[i] > 0:
		case unpaired < 0:
			unpaired = i
		default:
			turn(unpaired, i, math.Pi)
			unpaired = -1
		}
	}
	s.sandwich(a, z, angles, work[:n*n])
}

// rigidLog1p takes the logarithm Ω of the rotation, and solves φ(Ω)u = p for the
// translation, where φ(z) = (eᶻ − 1)/z is a block of exp [Ω I; 0 0].
func rigidLog1p(a []float64, n int) {
	m, motions := n-1, newGroup[float64](rigid, n)
	omega, phi, p, block := make([]float64, m*m), make([]float64, m*m), make([]float64, m), make([]float64, 4*m*m)
	motions.rotationOf(omega, a)
	newGroup[float64](specialUnitary, m).log1p(omega)
	motions.setRotation(a, omega)
	for i := range m {
		copy(block[2*m*i:], omega[i*m:(i+1)*m])
		block[2*m*i+m+i] = 1
	}
	_ = linalg.NewExpm[float64](2*m).Apply(block, block) // Here and below a failure spreads as NaN.
	for i := range m {
		copy(phi[i*m:(i+1)*m], block[2*m*i+m:])
	}
	lu := linalg.NewLU[float64](m)
	_ = lu.Factor(phi)
	kernel.Collect(p, a[m:], n)
	lu.Solve(p, p, 1)
	kernel.Scatter(a[m:], p, n)
}
