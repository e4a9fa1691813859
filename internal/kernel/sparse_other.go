//go:build !amd64

package kernel

func (s *Sums) runNative(_, _ []float64, _ []uint32, _, _ int) (done bool) { return false }

func unzipNative(_, _, _ []float64) (done int) { return 0 }
func zipNative(_, _, _ []float64) (done int)   { return 0 }
