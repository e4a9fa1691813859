package demag

// transposePlain sets dst[j·dstStride + i] to src[i·srcStride + j], for i below rows and j below columns.
func transposePlain(dst []float64, dstStride int, src []float64, srcStride, rows, columns int) {
	for i := range rows {
		for j, x := range src[i*srcStride:][:columns] {
			dst[j*dstStride+i] = x
		}
	}
}
