package kernel

// Unzip splits pairs of floats, such as complex numbers, into their first and their second halves.
func Unzip(first, second, pairs []float64) {
	second, pairs = second[:len(first)], pairs[:2*len(first)]
	for i := unzipNative(first, second, pairs); i < len(first); i++ {
		first[i], second[i] = pairs[2*i], pairs[2*i+1]
	}
}

// Zip is the reverse of [Unzip].
func Zip(pairs, first, second []float64) {
	second, pairs = second[:len(first)], pairs[:2*len(first)]
	for i := zipNative(first, second, pairs); i < len(first); i++ {
		pairs[2*i], pairs[2*i+1] = first[i], second[i]
	}
}
