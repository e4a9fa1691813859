package tally

import (
	"math"
	"math/big"
)

// A Rounder turns sums into floats. It keeps its memory between calls, and serves one goroutine.
type Rounder struct{ plain, squares, count, quotient, rest, spare big.Int }

// Moments returns the mean of a sum's n numbers, and their standard deviation, which divides
// by n − 1. What too few numbers leave undefined is NaN.
func (r *Rounder) Moments(s *Sum, n int64) (mean, std float64) {
	switch {
	case n == 0 || s.odd&plusInfinity != 0 && s.odd&minusInfinity != 0:
		return math.NaN(), math.NaN()
	case s.odd == plusInfinity:
		return math.Inf(1), math.NaN()
	case s.odd == minusInfinity:
		return math.Inf(-1), math.NaN()
	}
	plainUnit := r.join(&r.plain, s.plain[:], s.plainTop) - bias
	mean, exponent := r.divide(&r.plain, n)
	if mean = math.Ldexp(mean, exponent+plainUnit); n == 1 {
		return mean, math.NaN()
	}

	// The variance is (nΣx² − (Σx)²) / (n(n − 1)). The difference is exact, so a large mean costs no digits.
	squareUnit := r.join(&r.squares, s.squares[:], s.squareTop) - 2*bias
	unit := min(squareUnit, 2*plainUnit)
	r.squares.Lsh(r.spare.Mul(&r.squares, r.count.SetInt64(n)), uint(squareUnit-unit))
	r.plain.Lsh(r.spare.Mul(&r.plain, &r.plain), uint(2*plainUnit-unit))
	variance, exponent := r.divide(r.squares.Sub(&r.squares, &r.plain), n*(n-1))
	exponent += unit
	return mean, math.Ldexp(math.Sqrt(math.Ldexp(max(variance, 0), exponent&1)), exponent>>1)
}

// join sets z to the number that some bins hold, and returns log₂ of the last bin's unit.
func (r *Rounder) join(z *big.Int, bins []int64, top uint8) int {
	z.SetInt64(0)
	for _, bin := range bins {
		z.Add(z.Lsh(z, digitBits), r.spare.SetInt64(bin))
	}
	return digitBits * (int(top) - len(bins) + 1)
}

// divide returns z/n as x·2^exponent, correctly rounded.
func (r *Rounder) divide(z *big.Int, n int64) (x float64, exponent int) {
	if z.Sign() == 0 {
		return 0, 0
	}
	const guardBits = 128
	r.quotient.QuoRem(r.spare.Lsh(r.spare.Abs(z), guardBits), r.count.SetInt64(n), &r.rest)
	// The last of 63 bits stands for all that lies below it, so the conversion rounds as the whole quotient would.
	cut := uint(r.quotient.BitLen() - 63)
	leading := r.spare.Rsh(&r.quotient, cut).Int64()
	if r.rest.Sign() != 0 || r.quotient.TrailingZeroBits() < cut {
		leading |= 1
	}
	return float64(int64(z.Sign()) * leading), int(cut) - guardBits
}
