package kernel

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"
)

// sameAtEachLevel holds a result to a known one, and to its own bits at the other levels.
func sameAtEachLevel(t *testing.T, name string, want []float64, tolerance float64, compute func() []float64) {
	t.Helper()
	first := compute()
	if !slices.EqualFunc(first, want, func(a, b float64) bool { return math.Abs(a-b) <= tolerance }) {
		t.Errorf("%s of %d floats is wrong", name, len(want))
	}
	for _, level := range Levels() {
		restore := Force(level)
		if !slices.EqualFunc(compute(), first, identical) {
			t.Errorf("%s of %d floats has other bits at level %v", name, len(want), level)
		}
		restore()
	}
}

func TestComplexVectors(t *testing.T) {
	for _, n := range vectorLengths {
		v, sum := normalVectors(2, 2*n), make([]float64, 2*n)
		var dot complex128
		for i := 0; i < 2*n; i += 2 {
			x, y := complex(v[0][i], v[0][i+1]), complex(v[1][i], v[1][i+1])
			dot += cmplx.Conj(x) * y
			z := (2-3i)*x + (0.1+0.7i)*y
			sum[i], sum[i+1] = real(z), imag(z)
		}
		sameAtEachLevel(t, "DotComplex", []float64{real(dot), imag(dot)}, 1e-14*float64(n), func() []float64 {
			z := DotComplex(v[0], v[1])
			return []float64{real(z), imag(z)}
		})
		sameAtEachLevel(t, "CombineComplex", sum, 1e-14, func() []float64 {
			dst := slices.Clone(v[1])
			CombineComplex(dst, []float64{2, -3, 0.1, 0.7}, [][]float64{v[0], dst})
			return dst
		})
	}
}

func TestRotateRows(t *testing.T) {
	const width = 3 * RotationStrip
	rows, rotations := normalVectors(1, 5*width)[0], []float64{0.6, 0.8, 0, 1, 0.28, -0.96}
	want := slices.Clone(rows)
	for i := range 3 * width {
		c, s := rotations[i/width*2], rotations[i/width*2+1]
		want[i], want[i+width] = c*want[i]+s*want[i+width], c*want[i+width]-s*want[i]
	}
	sameAtEachLevel(t, "RotateRows", want, 1e-15, func() []float64 {
		got := slices.Clone(rows)
		RotateRows(got, width, rotations)
		return got
	})
}

func TestMirror(t *testing.T) {
	for n := range 19 {
		for _, sign := range []float64{1, -1} {
			a, want := normalVectors(1, n*n)[0], make([]float64, n*n)
			for i := range want {
				want[i] = (a[i] + sign*a[i%n*n+i/n]) / 2
			}
			sameAtEachLevel(t, "Mirror", want, 0, func() []float64 {
				got := slices.Clone(a)
				Mirror(got, n, sign)
				return got
			})
		}
	}
}

func TestTranspose(t *testing.T) {
	const stride = 15
	for m := range 14 {
		for n := range 14 {
			src, want := normalVectors(1, stride*stride)[0], make([]float64, stride*stride)
			for i := range m * n {
				want[i%n*stride+i/n] = src[i/n*stride+i%n]
			}
			sameAtEachLevel(t, "Transpose", want, 0, func() []float64 {
				got := make([]float64, len(want))
				Transpose(Strided{got, stride, 1}, Strided{src, stride, 1}, m, n)
				return got
			})
		}
	}
}

func TestRealForm(t *testing.T) {
	// The source is the transpose of three rows of two entries, and the result its conjugate.
	src := Strided{[]float64{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12}, 2, 4}
	want := []float64{1, -2, 5, -6, 9, -10, 2, 1, 6, 5, 10, 9, 3, -4, 7, -8, 11, -12, 4, 3, 8, 7, 12, 11}
	sameAtEachLevel(t, "RealForm", want, 0, func() []float64 {
		got := make([]float64, len(want))
		RealForm(got, src, 2, 3, 1, -1, 1)
		return got
	})
}
