package random

import "github.com/cartan/cartan/internal/kernel"

// These define Philox4x32-10, of Salmon, Moraes, Dror and Shaw (2011).
const (
	rounds                   = 10
	multiplier0, multiplier1 = 0xd2511f53, 0xcd9e8d57
	keyStep0, keyStep1       = 0x9e3779b9, 0xbb67ae85
)

// philox maps the counter (a, b) to 128 random bits. In each uint64 the low 32 bits are the earlier word.
func philox(key, a, b uint64) (first, second uint64) {
	k0, k1 := uint32(key), uint32(key>>32)
	c0, c1, c2, c3 := uint32(a), uint32(a>>32), uint32(b), uint32(b>>32)
	for range rounds {
		p0, p1 := uint64(c0)*multiplier0, uint64(c2)*multiplier1
		c0, c1, c2, c3 = uint32(p1>>32)^c1^k0, uint32(p1), uint32(p0>>32)^c3^k1, uint32(p0)
		k0, k1 = k0+keyStep0, k1+keyStep1
	}
	return uint64(c1)<<32 | uint64(c0), uint64(c3)<<32 | uint64(c2)
}

// philoxLanes is philox in a kernel. Each word of c is the low half of a lane. What gathers
// in the high halves never reaches the low ones, so it is cleared only at the end.
func philoxLanes(key kernel.Bits, c [4]kernel.Bits) (first, second kernel.Bits) {
	k0, k1 := key, key.ShiftRight(32)
	for range rounds {
		p0, p1 := c[0].LowTimes(multiplier0), c[2].LowTimes(multiplier1)
		c = [4]kernel.Bits{c[1].Xor(k0).Xor(p1.ShiftRight(32)), p1, c[3].Xor(k1).Xor(p0.ShiftRight(32)), p0}
		k0, k1 = k0.Plus(keyStep0), k1.Plus(keyStep1)
	}
	const low = 1<<32 - 1
	return c[1].ShiftLeft(32).Or(c[0].And(low)), c[3].ShiftLeft(32).Or(c[2].And(low))
}
