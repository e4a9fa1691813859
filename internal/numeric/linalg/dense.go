package linalg

import (
	"bytes"
	"math"
	"unsafe"

	"github.com/cartan/cartan/internal/kernel"
)

// IsFinite reports whether x is neither NaN nor infinite.
func IsFinite(x float64) bool { return x-x == 0 }

// Finite reports whether every entry of a is finite.
func Finite[T Scalar](a []T) bool {
	floats := Floats(a)
	if len(floats) >= 32 && IsFinite(kernel.DotVec(floats, floats)) {
		return true
	}
	var poison float64
	for _, x := range floats {
		poison += x - x
	}
	return poison == 0
}

// SameBits reports whether a and b are equal bit for bit.
func SameBits[T Scalar](a, b []T) bool {
	bytesOf := func(x []float64) []byte { return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(x))), 8*len(x)) }
	return bytes.Equal(bytesOf(Floats(a)), bytesOf(Floats(b)))
}

// FillNaN sets every entry of dst to NaN.
func FillNaN[T Scalar](dst []T) {
	floats := Floats(dst)
	for i := range floats {
		floats[i] = math.NaN()
	}
}

// fail marks dst as no result and returns err.
func fail[T Scalar](dst []T, err error) error {
	FillNaN(dst)
	return err
}

// MaxAbs returns the largest absolute value of a's real and imaginary parts, or NaN if any is NaN.
func MaxAbs[T Scalar](a []T) float64 {
	var largest uint64 // The bits of sizes are ordered like the sizes, with NaN on top.
	for _, x := range Floats(a) {
		largest = max(largest, math.Float64bits(x)&^(1<<63))
	}
	return math.Float64frombits(largest)
}

// Norm returns the Frobenius norm of a, without overflow or underflow.
func Norm[T Scalar](a []T) float64 {
	floats := Floats(a)
	sum := Dot(floats, floats)
	if sum > 1e-280 && sum < 1e280 {
		return math.Sqrt(sum)
	}
	largest := MaxAbs(floats)
	if largest == 0 || largest-largest != 0 {
		return largest
	}
	sum = 0
	for _, x := range floats {
		sum += (x / largest) * (x / largest)
	}
	return largest * math.Sqrt(sum)
}

// Distance returns |x − y|, also where its square overflows or underflows.
func Distance(x, y []float64) float64 {
	var square, sum float64
	for i, xi := range x {
		square += (xi - y[i]) * (xi - y[i])
	}
	if square > 1e-280 && square < 1e280 {
		return math.Sqrt(square)
	}
	for i, xi := range x {
		if xi != y[i] {
			sum = math.Hypot(sum, xi-y[i])
		}
	}
	return sum
}

// NormInf returns the largest row sum of the n×n matrix a, taking |Re| + |Im|
// for an entry's size. It bounds the eigenvalues.
func NormInf[T Scalar](a []T, n int) float64 {
	var largest float64
	for i := range n {
		var sum float64
		for _, x := range a[i*n : (i+1)*n] {
			sum += abs1(x)
		}
		largest = max(largest, sum)
	}
	return largest
}

// Bound returns a norm of the n×n matrix a that is quick to find, and so a bound on its eigenvalues.
func Bound[T Scalar](a []T, n int) float64 {
	if n < tileWidth {
		return NormInf(a, n)
	}
	return Norm(a[:n*n])
}

// unitScale returns a power of two that brings a finite size near 1.
func unitScale(size float64) float64 {
	_, exponent := math.Frexp(size)
	return math.Ldexp(1, -max(-1000, min(exponent, 1000)))
}

// Scale sets dst to s·a. dst may be a.
func Scale[T Scalar](dst []T, s float64, a []T) {
	from := Floats(a)
	to := Floats(dst)[:len(from)]
	if len(from) >= block {
		kernel.Combine(to, []float64{s}, [][]float64{from})
		return
	}
	for i, x := range from {
		to[i] = s * x
	}
}

// Sum sets dst to s·a + t·b. dst may be a or b.
func Sum[T Scalar](dst []T, s float64, a []T, t float64, b []T) {
	x := Floats(a)
	to, y := Floats(dst)[:len(x)], Floats(b)[:len(x)]
	if len(x) >= block {
		kernel.Combine(to, []float64{s, t}, [][]float64{x, y})
		return
	}
	for i := range x {
		to[i] = s*x[i] + t*y[i]
	}
}

// Convert copies a into dst. A real dst takes the real parts.
func Convert[To, From Scalar](dst []To, a []From) {
	for i := range dst {
		dst[i] = Of[To](Re(a[i]), Im(a[i]))
	}
}

// Identity sets dst to the n×n identity.
func Identity[T Scalar](dst []T, n int) {
	clear(dst[:n*n])
	AddDiagonal(dst, 1, n)
}

// AddDiagonal adds s·I to the n×n matrix a.
func AddDiagonal[T Scalar](a []T, s T, n int) {
	for i := range n {
		a[i*n+i] += s
	}
}

// Trace returns the trace of the n×n matrix a.
func Trace[T Scalar](a []T, n int) (sum T) {
	for i := range n {
		sum += a[i*n+i]
	}
	return sum
}

// Transpose sets the n×m matrix dst to aᵀ, for an m×n matrix a.
func Transpose[T Scalar](dst, a []T, m, n int) {
	for i := range m {
		for j, x := range a[i*n : (i+1)*n] {
			dst[j*m+i] = x
		}
	}
}
