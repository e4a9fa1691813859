// Package random makes random numbers from a counter, so that any of them can be made alone, in any order and on any thread.
//
// A number is a function of a [Key], a step, a site and an entry. It has the same bits however it is made, at every kernel level.
package random

import (
	"hash/fnv"
	"math"
)

// A Key selects one of 2⁶⁴ independent streams.
type Key uint64

// NewKey returns the stream of one source of chance in run 0. The source is a name such as "noise xi".
func NewKey(seed uint64, source string) Key {
	name := fnv.New64a()
	_, _ = name.Write([]byte(source)) // A hash cannot fail.
	key, _ := philox(name.Sum64(), seed, 0)
	return Key(key)
}

// Run returns the stream of a run, given that of run 0. No two runs have the same.
func (k Key) Run(run int) Key {
	const odd = 0x9e3779b97f4a7c15 // 2⁶⁴ over the golden ratio, whose multiples lie far apart
	return k + Key(run)*odd
}

// Keys holds a key for each lane, as the bits of the floats that kernels read.
type Keys []float64

// Set gives a lane its key.
func (k Keys) Set(lane int, key Key) { k[lane] = key.float() }

func (k Key) float() float64 { return math.Float64frombits(uint64(k)) }

// Uniform returns a number in (0, 1) for the nth occurrence of something.
func (k Key) Uniform(n uint64) float64 {
	bits, _ := philox(uint64(k), n, 0)
	return (float64(bits>>12) + 0.5) * 0x1p-52
}

// Exponential returns a positive number with the density e⁻ˣ, for the nth occurrence of something.
func (k Key) Exponential(n uint64) float64 { return -math.Log(k.Uniform(n)) }
