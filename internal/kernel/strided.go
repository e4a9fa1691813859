package kernel

// Collect fills dst from every stride-th entry of src, such as one lane's.
func Collect(dst, src []float64, stride int) {
	for i := range dst {
		dst[i] = src[i*stride]
	}
}

// Scatter is the reverse of [Collect].
func Scatter(dst, src []float64, stride int) {
	for i, x := range src {
		dst[i*stride] = x
	}
}
