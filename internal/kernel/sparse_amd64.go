package kernel

// The routines of this file are bound by memory, so AVX-512 uses those of AVX2.

func (s *Sums) runNative(dst, x []float64, ends []uint32, stride, times int) (done bool) {
	switch {
	case Active() == Go:
		return false
	case s.length == LongSum:
		longSumsAVX2(dst, x, s.weights, s.terms, ends, stride, times)
	default:
		shortSumsAVX2(dst, x, s.weights, s.terms, ends, stride, times)
	}
	return true
}

// unzipNative and zipNative do the first pairs, and say how many.
func unzipNative(first, second, pairs []float64) (done int) {
	if done = len(first) &^ 3; done == 0 || Active() == Go {
		return 0
	}
	unzipAVX2(first[:done], second, pairs)
	return done
}

func zipNative(first, second, pairs []float64) (done int) {
	if done = len(first) &^ 3; done == 0 || Active() == Go {
		return 0
	}
	zipAVX2(first[:done], second, pairs)
	return done
}
