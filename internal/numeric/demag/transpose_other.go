//go:build !amd64

package demag

func transpose(dst []float64, dstStride int, src []float64, srcStride, rows, columns int) {
	transposePlain(dst, dstStride, src, srcStride, rows, columns)
}
