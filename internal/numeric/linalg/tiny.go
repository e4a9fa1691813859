package linalg

// mul2 and mul3 are products of 2×2 and 3×3 matrices, written out. Entry (i, l) of a is at i·row + l·column.

func mul2[T Scalar](dst, b *[4]T, a []T, row, column int, conjugated bool) {
	for i := range 2 {
		x, y := a[i*row], a[i*row+column]
		if conjugated {
			x, y = Conj(x), Conj(y)
		}
		dst[2*i], dst[2*i+1] = x*b[0]+y*b[2], x*b[1]+y*b[3]
	}
}

func mul3[T Scalar](dst, b *[9]T, a []T, row, column int, conjugated bool) {
	for i := range 3 {
		x, y, z := a[i*row], a[i*row+column], a[i*row+2*column]
		if conjugated {
			x, y, z = Conj(x), Conj(y), Conj(z)
		}
		dst[3*i], dst[3*i+1], dst[3*i+2] = x*b[0]+y*b[3]+z*b[6], x*b[1]+y*b[4]+z*b[7], x*b[2]+y*b[5]+z*b[8]
	}
}
