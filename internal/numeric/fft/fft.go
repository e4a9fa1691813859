// Package fft computes discrete Fourier transforms of any length in O(n log n).
package fft

import "math"

// A Plan transforms vectors of one length. It holds scratch memory, so each goroutine needs its own.
type Plan struct {
	n      int
	stages []stage    // for a length with small prime factors
	chirp  *bluestein // for any other
	work   []complex128
}

// New returns a plan for length n ≥ 0.
func New(n int) *Plan {
	p := &Plan{n: n}
	if radices, ok := factor(n); ok {
		p.stages, p.work = newStages(n, radices), make([]complex128, n)
	} else {
		p.chirp = newBluestein(n)
	}
	return p
}

// Forward replaces x, of the plan's length, by X[k] = Σ x[j] exp(−2πi jk/n).
func (p *Plan) Forward(x []complex128) {
	x = x[:p.n]
	if p.chirp != nil {
		p.chirp.forward(x)
		return
	}
	src, dst := x, p.work
	for i := range p.stages {
		p.stages[i].apply(dst, src)
		src, dst = dst, src
	}
	if len(p.stages)%2 == 1 {
		copy(x, src)
	}
}

// Inverse undoes Forward: x[j] = 1/n Σ X[k] exp(2πi jk/n).
func (p *Plan) Inverse(x []complex128) {
	if p.n == 0 {
		return
	}
	p.Forward(x) // gives n·x[−j]
	factor := 1 / float64(p.n)
	x[0] = scale(factor, x[0])
	for j, k := 1, p.n-1; j <= k; j, k = j+1, k-1 {
		x[j], x[k] = scale(factor, x[k]), scale(factor, x[j])
	}
}

func scale(c float64, z complex128) complex128 { return complex(c*real(z), c*imag(z)) }

// Root returns exp(−2πi k/n). It is exact on the axes and has the symmetries of the circle to the bit.
func Root(k, n int) complex128 {
	k = (k%n + n) % n
	quadrant, rest := 4*k/n, 4*k%n // the angle is (quadrant + rest/n)·π/2
	sin, cos := math.Sincos(math.Pi / 2 * float64(min(rest, n-rest)) / float64(n))
	if 2*rest > n {
		sin, cos = cos, sin
	} else if 2*rest == n {
		sin, cos = math.Sqrt2/2, math.Sqrt2/2
	}
	return [4]complex128{complex(cos, -sin), complex(-sin, -cos), complex(-cos, sin), complex(sin, cos)}[quadrant]
}

// SmoothLength returns the least length from n on whose prime factors are 2, 3 and 5.
func SmoothLength(n int) int {
	best := math.MaxInt
	for fives := 1; fives < best; fives *= 5 {
		for odd := fives; odd < best; odd *= 3 {
			length := odd
			for length < n {
				length *= 2
			}
			best = min(best, length)
		}
	}
	return best
}
