package kernel

import (
	"encoding/binary"
	"math"
	"math/big"
	"math/bits"
	"sync"
)

// fallback returns fast unless that is +Inf. Then it computes op(x, y), which is a
// remainder with a huge quotient or a circular function of a huge angle.
func fallback(op Op, fast, x, y float64) float64 {
	switch {
	case !math.IsInf(fast, 1):
		return fast
	case op == OpMod:
		return exactMod(x, y)
	case math.IsInf(x, 0):
		return math.NaN()
	}
	quadrant, r := reduceAngle(math.Abs(x))
	sin, cos := math.Sincos(r)
	for range quadrant {
		sin, cos = cos, -sin
	}
	switch sin = choose(x < 0, -sin, sin); op {
	case OpSin:
		return sin
	case OpCos:
		return cos
	}
	return sin / cos
}

func exactMod(x, y float64) float64 {
	r := math.Mod(x, y)
	switch {
	case r == 0:
		return math.Copysign(0, y)
	case (r < 0) != (y < 0):
		return r + y
	}
	return r
}

// reduceAngle returns k mod 4 and r with x = kπ/2 + r, for a finite x ≥ 1, by
// Payne and Hanek's method. Unlike package math's, a small r keeps its digits.
func reduceAngle(x float64) (quadrant int, r float64) {
	fraction, exponent := math.Frexp(x)
	whole := uint64(fraction * (1 << 53))
	// Earlier bits of 2/π add only multiples of 4 to the product.
	first := exponent - 53 + 62
	words := twoOverPi()[first/64:]
	window := func(i int) uint64 { return words[i]<<(first%64) | words[i+1]>>(64-first%64) }
	top, middle := bits.Mul64(whole, window(1))
	below, _ := bits.Mul64(whole, window(2))
	middle, carry := bits.Add64(middle, below, 0)
	top += whole*window(0) + carry
	rest := float64(int64(top<<2|middle>>62)) + float64(middle<<2)*0x1p-64
	return int((top + 1<<61) >> 62), rest * (math.Pi / 2 * 0x1p-64)
}

// twoOverPi returns the bits of 2/π, with a word for its whole part first.
var twoOverPi = sync.OnceValue(func() []uint64 {
	const count = 21
	one := new(big.Int).Lsh(big.NewInt(1), 64*count)
	// Machin's formula: π = 16 atan 1/5 − 4 atan 1/239.
	pi := new(big.Int)
	for _, series := range [][2]int64{{16, 5}, {-4, 239}} {
		weight, n := series[0], series[1]
		power := new(big.Int).Mul(one, big.NewInt(weight))
		power.Quo(power, big.NewInt(n))
		for odd := int64(1); power.Sign() != 0; odd += 2 {
			pi.Add(pi, new(big.Int).Quo(power, big.NewInt(odd)))
			power.Quo(power, big.NewInt(-n*n))
		}
	}
	quotient := new(big.Int).Lsh(one, 64*(count-1)+1)
	var bytes [8 * count]byte
	quotient.Quo(quotient, pi).FillBytes(bytes[:])
	words := make([]uint64, count)
	for i := range words {
		words[i] = binary.BigEndian.Uint64(bytes[8*i:])
	}
	return words
})
