package kernel

func dotBlocks(partials *[dotWidth]float64, x, y []float64) {
	switch Active() {
	case AVX512:
		dotAVX512(partials, x, y)
	case AVX2:
		dotAVX2(partials, x, y)
	default:
		dotBlocksGo(partials, x, y)
	}
}

// combineNative does Combine's work on the first entries, and says how many.
func combineNative(dst, weights []float64, vectors [][]float64) (done int) {
	if Active() == Go {
		return 0
	}
	whole := len(dst) &^ (dotWidth - 1)
	for lo := 0; lo < whole; lo += nativeChunk {
		combineBlocks(dst, weights, vectors, lo, min(lo+nativeChunk, whole))
	}
	if done = len(dst) &^ 3; done > whole {
		combineShortAVX2(dst, weights, vectors, whole, done)
	}
	return done
}

// combineBlocks is not inlined, so that the garbage collector can stop the goroutine between chunks.
//
//go:noinline
func combineBlocks(dst, weights []float64, vectors [][]float64, lo, hi int) {
	if Active() == AVX512 {
		combineAVX512(dst, weights, vectors, lo, hi)
	} else {
		combineAVX2(dst, weights, vectors, lo, hi)
	}
}
