package space

import (
	"math"

	"github.com/cartan/cartan/internal/numeric/linalg"
)

const (
	// seriesRadius is the bound on θ's eigenvalues up to which dExp⁻¹ is summed as a series, and it gives the reach.
	seriesRadius = 1.2
	// From largeGroup rows on, Schur's form costs as much as a hundred products, so more is done to avoid it.
	// A compact group then sums the series up to the reach seriesReach.
	largeGroup, seriesReach = 7, 0.7
)

// A dExpInverter evaluates dExp⁻¹ on any matrix group.
//
// Beyond the series' range it halves θ, by f(z) = f(z/2)·2/(1 + e^(−z/2)). The last
// factor is a Sylvester equation in exp(θ/2), triangular in θ's Schur basis. That
// holds up to the pole, and for any length along a direction that has none.
type dExpInverter[T scalar] struct {
	group group[T]
	near  adSeries[T]
	// isNear says that the series serves. Its radius comes from this power of θ.
	isNear bool
	power  int

	// These are made for a large compact group.
	eigen  *linalg.Eigen[T]
	values []float64

	schur          *linalg.Schur
	t, q           []complex128 // θ = QᴴTQ
	far            adSeries[complex128]
	expm           *linalg.Expm[complex128]
	k, root, right []complex128
}

func newDExpInverter[T scalar](g group[T]) *dExpInverter[T] {
	kind := generalMatrices
	if g.compact() {
		kind = skewMatrices
	}
	d := &dExpInverter[T]{
		group: g, near: newAdSeries[T](g.n, kind),
		schur: linalg.NewSchur(g.n), far: newAdSeries[complex128](g.n, generalMatrices), expm: linalg.NewExpm[complex128](g.n),
	}
	if g.compact() && g.n >= largeGroup {
		d.eigen, d.values = linalg.NewEigen[T](g.n), make([]float64, g.n)
	}
	allocate(g.n*g.n, &d.k, &d.root, &d.right)
	return d
}

// squareBound sets dst to a², and returns the smaller of two norms of it.
func squareBound[T scalar](dst, a []T, n int) float64 {
	linalg.Mul(dst, a, a, n, n, n)
	return min(linalg.NormInf(dst, n), linalg.Norm(dst))
}

// bound sets the series' radius to a bound on the eigenvalues of the matrix in its ad, which it overwrites.
// A norm of a large matrix is far above them, and a root of that of a higher power is closer.
func (d *dExpInverter[T]) bound() {
	n, near := d.group.n, &d.near
	if d.power = 2; n < largeGroup {
		near.radius = math.Sqrt(squareBound(near.work, near.ad, n))
		return
	}
	for a, squared := near.ad, near.work; ; a, squared, d.power = squared, a, 2*d.power {
		near.mul(squared, a, a)
		near.radius = math.Pow(linalg.Norm(squared), 1/float64(d.power))
		if hopeless := near.radius > seriesRadius*math.Pow(float64(n), 0.5/float64(d.power)); near.radius <= seriesRadius ||
			d.power == 16 || hopeless && d.group.compact() {
			return
		}
	}
}

// compactReach finds the reach of a skew-Hermitian θ from the eigenvalues of iθ, or of θ² if it is real.
func (d *dExpInverter[T]) compactReach() float64 {
	near, last := &d.near, d.group.n-1
	if linalg.IsComplex[T]() {
		for i, x := range near.theta {
			near.work[i] = linalg.Of[T](0, 1) * x
		}
		_ = d.eigen.Decompose(d.values, nil, near.work) // Here and below a failure spreads as NaN.
		return (d.values[last] - d.values[0]) / (2 * math.Pi)
	}
	near.mul(near.work, near.theta, near.theta)
	_ = d.eigen.Decompose(d.values, nil, near.work)
	return (math.Sqrt(-d.values[0]) + math.Sqrt(max(-d.values[2], 0))) / (2 * math.Pi) // Each plane has two.
}

// move takes θ and returns its reach. Within the series' range, where it is
// below 0.4, that is an upper bound.
func (d *dExpInverter[T]) move(theta []T) (reach float64) {
	n, near := d.group.n, &d.near
	copy(near.theta, theta)
	d.group.removeTrace(near.theta) // It commutes with everything.
	copy(near.ad, near.theta)
	if d.group.family == rigid { // A translation adds no eigenvalue.
		for i := range n {
			near.ad[i*n+n-1] = 0
		}
	}
	d.bound()
	if d.isNear = near.radius <= seriesRadius; d.isNear {
		return near.radius / math.Pi
	}
	if d.eigen != nil {
		if reach = d.compactReach(); reach <= seriesReach {
			d.isNear, near.radius = true, math.Pi*reach
			return reach
		}
	}
	d.t, d.q, _ = linalg.Triangularize(d.schur, near.theta) // A failure spreads as NaN.
	lowest, second, highest := math.Inf(1), math.Inf(-1), math.Inf(-1)
	for i := range n {
		turn := imag(d.t[i*n+i])
		lowest, second, highest = min(lowest, turn), max(second, min(highest, turn)), max(highest, turn)
	}
	// The poles are at λᵢ − λⱼ = 2πi. In an orthogonal group λ and −λ make no such pair.
	if d.group.orthogonal() {
		lowest = -second
	}
	return max(highest-lowest, 0) / (2 * math.Pi)
}

// exact replaces a by dExp⁻¹ exp(ad θ/2) a.
func (d *dExpInverter[T]) exact(a []T) {
	if d.isNear {
		d.near.exact(a, d.power-1)
		return
	}
	far := &d.far
	radius := math.Sqrt(squareBound(far.work, d.t, far.n))
	if !linalg.IsFinite(radius) {
		linalg.FillNaN(a)
		return
	}
	linalg.Convert(d.k, a)
	far.sandwich(d.k, d.q, d.k, far.work)
	halvings := max(math.Ilogb(radius), -1) + 2
	linalg.Scale(far.theta, math.Ldexp(1, -halvings), d.t)
	far.radius = math.Ldexp(radius, -halvings)
	far.exact(d.k, 1)
	_ = d.expm.Apply(d.root, far.theta)
	for range halvings {
		far.mul(d.right, d.root, d.k)
		d.average()
		far.mul(far.work, d.root, d.root)
		copy(d.root, far.work)
	}
	far.unsandwich(d.k, d.q, d.k, far.work)
	linalg.Convert(a, d.k)
}

// average solves (root·k + k·root)/2 = right, for a triangular root.
func (d *dExpInverter[T]) average() {
	n, h, k := d.group.n, d.root, d.k
	rounding := 64 * linalg.Epsilon * linalg.MaxAbs(d.right)
	for i := n - 1; i >= 0; i-- {
		for j := range n {
			rest := 2 * d.right[i*n+j]
			for l := i + 1; l < n; l++ {
				rest -= h[i*n+l] * k[l*n+j]
			}
			for l := range j {
				rest -= k[i*n+l] * h[l*n+j]
			}
			// In an orthogonal group a half turn gives 0/0, for an entry outside the algebra.
			sum := h[i*n+i] + h[j*n+j]
			if linalg.Abs2(sum) < 1e-6*linalg.Abs2(h[i*n+i]) && (sum == 0 || linalg.Abs(rest) < rounding) {
				k[i*n+j] = 0
			} else {
				k[i*n+j] = rest / sum
			}
		}
	}
}
