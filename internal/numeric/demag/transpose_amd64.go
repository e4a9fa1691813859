package demag

import "github.com/cartan/cartan/internal/kernel"

// transpose is transposePlain in square tiles. Where a tile would stick out, it overlaps its neighbour instead.
func transpose(dst []float64, dstStride int, src []float64, srcStride, rows, columns int) {
	tile, band := 4, transposeBand4
	switch level := kernel.Active(); {
	case level == kernel.AVX512 && min(rows, columns) >= 8:
		tile, band = 8, transposeBand8
	case level == kernel.Go || min(rows, columns) < 4:
		transposePlain(dst, dstStride, src, srcStride, rows, columns)
		return
	}
	_, _ = dst[(columns-1)*dstStride+rows-1], src[(rows-1)*srcStride+columns-1]
	for i := 0; i < rows; i += tile {
		top := min(i, rows-tile)
		band(&dst[top], dstStride, &src[top*srcStride], srcStride, columns)
	}
}

// transposeBand4 and transposeBand8 transpose 4 or 8 rows, of at least as many columns.
//
//go:noescape
func transposeBand4(dst *float64, dstStride int, src *float64, srcStride, columns int)

//go:noescape
func transposeBand8(dst *float64, dstStride int, src *float64, srcStride, columns int)
