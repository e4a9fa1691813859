// Package tally sums numbers and counts them into histograms, so that neither their order
// nor their grouping changes a bit of the outcome. All of its arithmetic is on integers.
package tally

import (
	"math"
	"math/bits"

	"github.com/cartan/cartan/internal/store/result/wire"
)

// A Sum holds Σx and Σx² of up to 2³¹ numbers. Its zero value is empty.
//
// Every number is cut into digits of 32 bits, at fixed powers of two. A bin sums the digits of
// one place, and nothing is carried between bins. Only the highest places that any number has
// reached are kept, so what is dropped depends on the largest number alone. Σx keeps at least 96 bits
// below that number, and Σx² 160 below its square: numbers of like size are summed exactly.
type Sum struct {
	// The bins run from the highest place down.
	plain   [plainBins]int64
	squares [squareBins]int64
	// plainTop and squareTop are the places of the first bins.
	plainTop, squareTop uint8
	odd                 oddness
}

// SumBytes is the size of a Sum.
const SumBytes = 8 * (plainBins + squareBins + 1)

const (
	plainBins, squareBins = 4, 6
	digitBits             = 32
	digitMask             = 1<<digitBits - 1
	// A float is ±m·2^(e − bias), with a whole m of 53 bits. Place p of Σx counts in units of
	// 2^(32p − bias), and place p of Σx² in units of 2^(32p − 2·bias).
	bias = 1075
)

// An oddness says which numbers that are not finite have been seen.
type oddness uint8

const (
	plusInfinity oddness = 1 << iota
	minusInfinity
	// notANumber is also the sum of both infinities.
	notANumber = plusInfinity | minusInfinity | 4
)

// Add takes one more number.
func (s *Sum) Add(x float64) {
	raw := math.Float64bits(x)
	e, m := uint(raw>>52&0x7ff), raw&(1<<52-1)|1<<52
	if e-1 >= 0x7fe {
		if e != 0 {
			s.odd |= oddnessOf(x)
			return
		}
		if e, m = 1, m-1<<52; m == 0 {
			return
		}
	}

	place, sign := (e+52)/digitBits, int64(raw)>>63|1
	shift := (e - digitBits*(place-2)) & 63
	low := m << shift
	a, b, c := sign*int64(m>>(-shift&63)), sign*int64(low>>digitBits), sign*int64(low&digitMask)
	if at := uint(s.plainTop) - place; at <= plainBins-3 {
		s.plain[at] += a
		s.plain[at+1] += b
		s.plain[at+2] += c
	} else {
		addDigits(s.plain[:], &s.plainTop, uint8(place), a, b, c)
	}

	place = (2*e + 105) / digitBits
	shift = (2*e - digitBits*(place-4)) & 63
	high, low := bits.Mul64(m, m)
	top, middle, low := high>>(-shift&63), high<<shift|low>>(-shift&63), low<<shift
	a, b, c = int64(top), int64(middle>>digitBits), int64(middle&digitMask)
	if at := uint(s.squareTop) - place; at <= squareBins-5 {
		s.squares[at] += a
		s.squares[at+1] += b
		s.squares[at+2] += c
		s.squares[at+3] += int64(low >> digitBits)
		s.squares[at+4] += int64(low & digitMask)
	} else {
		addDigits(s.squares[:], &s.squareTop, uint8(place), a, b, c, int64(low>>digitBits), int64(low&digitMask))
	}
}

func oddnessOf(x float64) oddness {
	switch {
	case x > 0:
		return plusInfinity
	case x < 0:
		return minusInfinity
	}
	return notANumber
}

// addDigits adds digits, of which the first has the given place, to bins whose first has the place top.
func addDigits(bins []int64, top *uint8, place uint8, digits ...int64) {
	if place > *top {
		rise := min(int(place-*top), len(bins))
		copy(bins[rise:], bins)
		clear(bins[:rise])
		*top = place
	}
	for i, at := 0, int(*top-place); i < len(digits) && at+i < len(bins); i++ {
		bins[at+i] += digits[i]
	}
}

// Merge takes all the numbers of another sum.
func (s *Sum) Merge(other *Sum) {
	addDigits(s.plain[:], &s.plainTop, other.plainTop, other.plain[:]...)
	addDigits(s.squares[:], &s.squareTop, other.squareTop, other.squares[:]...)
	s.odd |= other.odd
}

// HasNaN reports whether one of the numbers was NaN.
func (s *Sum) HasNaN() bool { return s.odd == notANumber }

// append encodes the sum. Checkpoints and parts hold this.
func (s *Sum) append(b []byte) []byte {
	b = wire.AppendCount(wire.AppendCount(append(b, byte(s.odd)), int(s.plainTop)), int(s.squareTop))
	for _, bin := range s.plain {
		b = wire.AppendSigned(b, bin)
	}
	for _, bin := range s.squares {
		b = wire.AppendCount(b, bin)
	}
	return b
}

func decodeSum(d *wire.Decoder) (s Sum) {
	s.odd, s.plainTop, s.squareTop = oddness(d.Count(int(notANumber))), uint8(d.Count(math.MaxUint8)), uint8(d.Count(math.MaxUint8))
	for i := range s.plain {
		s.plain[i] = d.Signed()
	}
	for i := range s.squares {
		s.squares[i] = d.Int64()
	}
	return s
}
