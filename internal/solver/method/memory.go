package method

// Aligned returns n floats that start a cache line: the allocator places a
// size that is a power of two, or many pages, on such a boundary.
func Aligned(n int) []float64 {
	capacity := 8
	for capacity < min(n, 8192) {
		capacity *= 2
	}
	floats := make([]float64, n, max(n, capacity))
	if n >= hugeFloats {
		preferHugePages(floats)
	}
	return floats
}

// hugeFloats is the length from which page faults and address translation are a
// sizeable part of a pass over a buffer.
const hugeFloats = 1 << 19
