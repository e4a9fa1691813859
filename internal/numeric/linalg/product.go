package linalg

import "github.com/cartan/cartan/internal/kernel"

// block is the least number of floats for which a call of the vector kernels is quicker than a plain loop.
const block = 32

// Dot returns Σ conj(x_i)·y_i.
func Dot[T Scalar](x, y []T) T {
	if !IsComplex[T]() && len(x) >= 2*block {
		return Of[T](kernel.DotVec(Floats(x), Floats(y)), 0)
	}
	if IsComplex[T]() && len(x) >= block/2 {
		sum := kernel.DotComplex(Floats(x), Floats(y))
		return Of[T](real(sum), imag(sum))
	}
	var even, odd T
	y = y[:len(x)]
	i := 0
	for ; i < len(x)-1; i += 2 {
		even += Conj(x[i]) * y[i]
		odd += Conj(x[i+1]) * y[i+1]
	}
	if i < len(x) {
		even += Conj(x[i]) * y[i]
	}
	return even + odd
}

// addRows adds Σ w_k·(row k of b) to dst. The rows start stride apart.
func addRows[T Scalar](dst, w, b []T, stride int) {
	if floats := len(Floats(dst)); floats >= block/2 && floats*len(w) >= 2*block {
		addBlocks(dst, w, b, stride)
		return
	}
	n := len(dst)
	k := 0
	for ; k+4 <= len(w); k += 4 {
		w0, w1, w2, w3 := w[k], w[k+1], w[k+2], w[k+3]
		b0, b1, b2, b3 := b[k*stride:][:n], b[(k+1)*stride:][:n], b[(k+2)*stride:][:n], b[(k+3)*stride:][:n]
		for j := range dst {
			dst[j] += (w0*b0[j] + w1*b1[j]) + (w2*b2[j] + w3*b3[j])
		}
	}
	for ; k < len(w); k++ {
		addScaled(dst, w[k], b[k*stride:])
	}
}

// addBlocks is addRows on the vector kernels.
func addBlocks[T Scalar](dst, w, b []T, stride int) {
	const batch = 12
	var (
		weights [batch + 1]T
		rows    [batch + 1][]float64
	)
	weights[0], rows[0] = 1, Floats(dst)
	for lo := 0; lo < len(w); lo += batch {
		count := min(batch, len(w)-lo)
		for k, x := range w[lo : lo+count] {
			weights[k+1], rows[k+1] = x, Floats(b[(lo+k)*stride:][:len(dst)])
		}
		combine(dst, weights[:count+1], rows[:])
	}
}

// combine sets dst to Σ weights·rows. It may be one of them.
func combine[T Scalar](dst, weights []T, rows [][]float64) {
	if IsComplex[T]() {
		kernel.CombineComplex(Floats(dst), Floats(weights), rows)
	} else {
		kernel.Combine(Floats(dst), Floats(weights), rows)
	}
}

// addScaled adds w·x to dst.
func addScaled[T Scalar](dst []T, w T, x []T) {
	x = x[:len(dst)]
	for j := range dst {
		dst[j] += w * x[j]
	}
}

// isTiny reports whether plain loops are quicker than the vector kernels for a product.
func isTiny(m, k, n int) bool { return m*k*n <= 64 || max(k, n) <= 3 && m <= 32 }

// fitsCache reports whether a product is real, and so small that it needs no blocks.
func fitsCache[T Scalar](m, k, n int) bool { return !IsComplex[T]() && max(m, k, n) <= 48 }

// longDot is the least length for which a matrix times a vector is quickest as dot products.
const longDot = 192

// Mul sets the m×n matrix dst to a·b, for a of m×k and b of k×n.
func Mul[T Scalar](dst, a, b []T, m, k, n int) {
	switch {
	case m == 2 && k == 2 && n == 2:
		mul2((*[4]T)(dst), (*[4]T)(b), a, 2, 1, false)
	case m == 3 && k == 3 && n == 3:
		mul3((*[9]T)(dst), (*[9]T)(b), a, 3, 1, false)
	case isTiny(m, k, n) || m == 1 && n >= block:
		clear(dst[:m*n])
		AddMul(dst, a, b, m, k, n)
	case n == 1 && k >= longDot && !IsComplex[T]():
		for i := range m {
			dst[i] = Dot(a[i*k:][:k], b)
		}
	case fitsCache[T](m, k, n):
		kernel.Product(strided(Floats(dst), n), strided(Floats(a), k), strided(Floats(b), n), m, k, n, false)
	default:
		Product(MatrixOf(dst, m, n), MatrixOf(a, m, k), MatrixOf(b, k, n))
	}
}

// AddMul adds a·b to the m×n matrix dst, for a of m×k and b of k×n.
func AddMul[T Scalar](dst, a, b []T, m, k, n int) {
	switch {
	case m == 1 && n >= block:
		addRows(dst[:n], a[:k], b, n)
	case !isTiny(m, k, n) && fitsCache[T](m, k, n):
		kernel.Product(strided(Floats(dst), n), strided(Floats(a), k), strided(Floats(b), n), m, k, n, true)
	case !isTiny(m, k, n):
		AddProduct(MatrixOf(dst, m, n), MatrixOf(a, m, k), MatrixOf(b, k, n))
	case k == 2 && n == 2:
		b := (*[4]T)(b)
		for i := range m {
			to, x, y := (*[2]T)(dst[2*i:]), a[2*i], a[2*i+1]
			to[0] += x*b[0] + y*b[2]
			to[1] += x*b[1] + y*b[3]
		}
	case k == 3 && n == 3:
		b := (*[9]T)(b)
		for i := range m {
			to, x, y, z := (*[3]T)(dst[3*i:]), a[3*i], a[3*i+1], a[3*i+2]
			to[0] += x*b[0] + y*b[3] + z*b[6]
			to[1] += x*b[1] + y*b[4] + z*b[7]
			to[2] += x*b[2] + y*b[5] + z*b[8]
		}
	case k == 4 && n == 4:
		b := (*[16]T)(b)
		for i := range m {
			to, x := (*[4]T)(dst[4*i:]), *(*[4]T)(a[4*i:])
			for j := range to {
				to[j] += (x[0]*b[j] + x[1]*b[4+j]) + (x[2]*b[8+j] + x[3]*b[12+j])
			}
		}
	default:
		for i := range m {
			for j := range n {
				var sum T
				for l, x := range a[i*k : (i+1)*k] {
					sum += x * b[l*n+j]
				}
				dst[i*n+j] += sum
			}
		}
	}
}

// AdjMul sets the m×n matrix dst to aᴴ·b, for a of k×m and b of k×n.
func AdjMul[T Scalar](dst, a, b []T, m, k, n int) {
	switch {
	case m == 2 && k == 2 && n == 2:
		mul2((*[4]T)(dst), (*[4]T)(b), a, 1, 2, true)
	case m == 3 && k == 3 && n == 3:
		mul3((*[9]T)(dst), (*[9]T)(b), a, 1, 3, true)
	case m*k*n >= block && fitsCache[T](m, k, n):
		kernel.Product(strided(Floats(dst), n), kernel.Strided{Data: Floats(a), Row: 1, Column: m}, strided(Floats(b), n), m, k, n, false)
	case !isTiny(m, k, n):
		Product(MatrixOf(dst, m, n), MatrixOf(a, k, m).H(), MatrixOf(b, k, n))
	default:
		for i := range m {
			for j := range n {
				var sum T
				for l := range k {
					sum += Conj(a[l*m+i]) * b[l*n+j]
				}
				dst[i*n+j] = sum
			}
		}
	}
}

// MulAdj sets the m×n matrix dst to a·bᴴ, for a of m×k and b of n×k.
func MulAdj[T Scalar](dst, a, b []T, m, k, n int) {
	if !isTiny(m, k, n) {
		Product(MatrixOf(dst, m, n), MatrixOf(a, m, k), MatrixOf(b, n, k).H())
		return
	}
	if m == 2 && k == 2 && n == 2 {
		mul2((*[4]T)(dst), &[4]T{Conj(b[0]), Conj(b[2]), Conj(b[1]), Conj(b[3])}, a, 2, 1, false)
		return
	}
	if m == 3 && k == 3 && n == 3 {
		b := (*[9]T)(b)
		adjoint := [9]T{Conj(b[0]), Conj(b[3]), Conj(b[6]), Conj(b[1]), Conj(b[4]), Conj(b[7]), Conj(b[2]), Conj(b[5]), Conj(b[8])}
		mul3((*[9]T)(dst), &adjoint, a, 3, 1, false)
		return
	}
	for i := range m {
		for j := range n {
			dst[i*n+j] = Dot(b[j*k:(j+1)*k], a[i*k:(i+1)*k])
		}
	}
}

// MulHermitian is [Mul] for n×n matrices whose product is known to be Hermitian, and makes it exactly so.
func MulHermitian[T Scalar](dst, a, b []T, n int) {
	product := MatrixOf(dst, n, n)
	if n*parts[T]() > panelFloats {
		HermitianProduct(product, MatrixOf(a, n, n), MatrixOf(b, n, n))
		return
	}
	Mul(dst, a, b, n, n, n)
	product.mirrorLower()
}

// Gram sets the m×m matrix dst to a·aᴴ, exactly Hermitian, for a of m×k.
func Gram[T Scalar](dst, a []T, m, k int) {
	if !isTiny(m, k, m) {
		HermitianProduct(MatrixOf(dst, m, m), MatrixOf(a, m, k), MatrixOf(a, m, k).H())
		return
	}
	for i := range m {
		row := a[i*k : (i+1)*k]
		for j := range i {
			x := Dot(a[j*k:(j+1)*k], row)
			dst[i*m+j], dst[j*m+i] = x, Conj(x)
		}
		dst[i*m+i] = Of[T](Dot(Floats(row), Floats(row)), 0)
	}
}
