package space

import (
	"math"

	"github.com/cartan/cartan/internal/numeric/linalg"
)

// cothSeries holds the coefficients of √x·coth √x.
var cothSeries = func() (c [64]float64) {
	for n := range c {
		c[n] = dExpInvSeries[n] / (math.Ldexp(2, -2*n) - 1)
	}
	return c
}()

// A symmetry is one that θ shares with the arguments of its series. With one, a commutator is a single product.
type symmetry int

const (
	generalMatrices symmetry = iota
	skewMatrices
	hermitianMatrices
)

// An adSeries applies power series in x = ¼ad²θ.
type adSeries[T scalar] struct {
	square[T]
	symmetry symmetry
	theta    []T
	// radius bounds the eigenvalues of ½ad θ.
	radius                  float64
	ad, power, change, work []T
}

func newAdSeries[T scalar](n int, kind symmetry) adSeries[T] {
	s := adSeries[T]{square: square[T]{n}, symmetry: kind}
	allocate(n*n, &s.theta, &s.ad, &s.power, &s.change, &s.work)
	return s
}

// halfAd sets dst to ½[θ, k]. Of Hermitian matrices, k is an odd or an even power of ad θ applied to one.
func (s *adSeries[T]) halfAd(dst, k []T, odd bool) {
	s.mul(dst, s.theta, k)
	switch {
	case s.symmetry == generalMatrices:
		s.mul(s.work, k, s.theta)
		linalg.Sum(dst, 0.5, dst, -0.5, s.work)
	case s.symmetry == hermitianMatrices && odd:
		linalg.HermitianPart(dst, s.n)
	default:
		linalg.SkewPart(dst, s.n)
	}
}

// sum replaces k by k + linear·½[θ, k] + Σ cₙxⁿk, from n = 1. It stops at a term that rounding would lose, which
// comes early because a step's θ nearly commutes with its rates.
func (s *adSeries[T]) sum(k []T, linear float64, c []float64) {
	if len(c) < 2 {
		return
	}
	// With a symmetry ad θ is normal, so each term is at most ratio times the last.
	negligible, ratio := unitRoundoff*linalg.Norm(k), 1.0
	if s.symmetry != generalMatrices {
		ratio = s.radius * s.radius / (math.Pi * math.Pi)
	}
	s.halfAd(s.ad, k, false)
	linalg.Scale(s.change, linear, s.ad)
	for n := 1; n < len(c); n++ {
		if n > 1 {
			s.halfAd(s.ad, s.power, false)
		}
		s.halfAd(s.power, s.ad, true)
		linalg.Sum(s.change, 1, s.change, c[n], s.power)
		size := math.Abs(c[n]) * linalg.Norm(s.power)
		if !(ratio*size > negligible) && (s.symmetry != generalMatrices || s.lostInEach(k, c[n])) {
			break
		}
	}
	linalg.Sum(k, 1, k, 1, s.change)
}

// lostInEach reports whether the latest term is lost in every entry of the sum. Those of a general matrix may
// differ in scale, and each is to be right to its own rounding.
func (s *adSeries[T]) lostInEach(k []T, coefficient float64) bool {
	share, first, change := math.Abs(coefficient)/linalg.Epsilon, linalg.Floats(k), linalg.Floats(s.change)
	for i, x := range linalg.Floats(s.power) {
		if share*math.Abs(x) > math.Abs(first[i])+math.Abs(change[i]) {
			return false
		}
	}
	return true
}

// cut replaces k by the series of dExp⁻¹k, up to the given term unless that is Exact.
func (s *adSeries[T]) cut(k []T, terms int) {
	if terms < 0 || terms >= len(dExpInvSeries) {
		terms = len(dExpInvSeries) - 1
	}
	s.sum(k, 0, dExpInvSeries[:terms+1])
}

// exact replaces a by f(ad θ)a, with f(z) = z/(1 − e⁻ᶻ) = z/2 + (z/2)·coth(z/2). The terms fall as powers of the
// radius do, after the first few that a nilpotent part of θ may add.
func (s *adSeries[T]) exact(a []T, few int) {
	count, ratio := 1+few, s.radius*s.radius/(math.Pi*math.Pi)
	for rest := ratio; rest > linalg.Epsilon && count < len(cothSeries); rest *= ratio {
		count++
	}
	s.sum(a, 1, cothSeries[:count])
}
