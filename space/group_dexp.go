package space

import (
	"math"

	"github.com/cartan/cartan/internal/numeric/linalg"
)

// seriesRadius is the bound on θ's eigenvalues up to which dExp⁻¹ is summed as a series.
const seriesRadius = 1.2

// cothSeries holds the coefficients of √x·coth √x.
var cothSeries = func() (c [24]float64) {
	for n := range c {
		c[n] = dExpInvSeries[n] / (math.Ldexp(2, -2*n) - 1)
	}
	return c
}()

// An adSeries applies power series in x = ¼ad²θ.
type adSeries[T scalar] struct {
	square[T]
	skew                   bool // θ and all arguments are skew-Hermitian
	theta, first, ad, work []T
}

func newAdSeries[T scalar](n int, skew bool) adSeries[T] {
	s := adSeries[T]{square: square[T]{n}, skew: skew}
	allocate(n*n, &s.theta, &s.first, &s.ad, &s.work)
	return s
}

// radius bounds the eigenvalues of theta.
func (s *adSeries[T]) radius(theta []T) float64 {
	s.mul(s.work, theta, theta)
	return math.Sqrt(min(linalg.NormInf(s.work, s.n), linalg.Norm(s.work)))
}

// halfAd sets dst to ½[θ, k].
func (s *adSeries[T]) halfAd(dst, k []T) {
	s.mul(dst, s.theta, k)
	if s.skew {
		linalg.SkewPart(dst, s.n)
		return
	}
	s.mul(s.work, k, s.theta)
	linalg.Sum(dst, 0.5, dst, -0.5, s.work)
}

// sum replaces k by Σ cₙxⁿk, by Horner's rule.
func (s *adSeries[T]) sum(k []T, c []float64) {
	copy(s.first, k)
	linalg.Scale(k, c[len(c)-1], k)
	for n := len(c) - 2; n >= 0; n-- {
		s.halfAd(s.ad, k)
		s.halfAd(k, s.ad)
		linalg.Sum(k, 1, k, c[n], s.first)
	}
}

// exact replaces a by f(ad θ)a, with f(z) = z/(1 − e⁻ᶻ) = z/2 + (z/2)·coth(z/2).
// The radius, not the terms' size, sets their number: the entries of a may
// differ in scale, and each is to be right to its own rounding.
func (s *adSeries[T]) exact(a []T, radius float64) {
	count, ratio := 2, radius*radius/(math.Pi*math.Pi)
	for rest := ratio; rest > linalg.Epsilon && count < len(cothSeries); rest *= ratio {
		count++
	}
	s.sum(a, cothSeries[:count])
	s.halfAd(s.ad, s.first)
	linalg.Sum(a, 1, a, 1, s.ad)
}

// A dExpInverter evaluates dExp⁻¹ on any matrix group.
//
// Beyond the series' range it halves θ, by f(z) = f(z/2)·2/(1 + e^(−z/2)). The last
// factor is a Sylvester equation in exp(θ/2), triangular in θ's Schur basis. That
// holds up to the pole, and for any length along a direction that has none.
type dExpInverter[T scalar] struct {
	group  group[T]
	near   adSeries[T]
	radius float64

	schur          *linalg.Schur
	t, q           []complex128 // θ = QᴴTQ
	far            adSeries[complex128]
	expm           *linalg.Expm[complex128]
	k, root, right []complex128
}

func newDExpInverter[T scalar](g group[T]) *dExpInverter[T] {
	d := &dExpInverter[T]{
		group: g, near: newAdSeries[T](g.n, g.compact()),
		schur: linalg.NewSchur(g.n), far: newAdSeries[complex128](g.n, false), expm: linalg.NewExpm[complex128](g.n),
	}
	allocate(g.n*g.n, &d.k, &d.root, &d.right)
	return d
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
	if d.radius = near.radius(near.ad); d.radius <= seriesRadius {
		return d.radius / math.Pi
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

// cut replaces k by the series of dExp⁻¹k, up to the given term.
func (d *dExpInverter[T]) cut(k []T, terms int) {
	d.near.sum(k, dExpInvSeries[:min(terms, len(dExpInvSeries)-1)+1])
}

// exact replaces a by dExp⁻¹ exp(ad θ/2) a.
func (d *dExpInverter[T]) exact(a []T) {
	if d.radius <= seriesRadius {
		d.near.exact(a, d.radius)
		return
	}
	far := &d.far
	radius := far.radius(d.t)
	if !linalg.IsFinite(radius) {
		linalg.FillNaN(a)
		return
	}
	linalg.Convert(d.k, a)
	far.sandwich(d.k, d.q, d.k, far.work)
	halvings := max(math.Ilogb(radius), -1) + 2
	linalg.Scale(far.theta, math.Ldexp(1, -halvings), d.t)
	far.exact(d.k, math.Ldexp(radius, -halvings))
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
