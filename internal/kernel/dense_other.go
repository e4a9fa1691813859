//go:build !amd64

package kernel

func dotComplexNative(_ *[dotWidth]float64, _, _ []float64) (done bool)            { return false }
func combineComplexNative(_, _ []float64, _ [][]float64) (done int)                { return 0 }
func rotateRowsNative(_ []float64, _ int, _ []float64) (done bool)                 { return false }
func mirrorNative(_ []float64, _ int, _ float64) (rows int)                        { return 0 }
func transposeNative(_, _ Strided, _, _ int) (rows, columns int)                   { return 0, 0 }
func realFormNative(_ []float64, _ Strided, _, _ int, _ *[8]float64) (columns int) { return 0 }
