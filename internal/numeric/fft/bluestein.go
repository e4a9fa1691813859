package fft

import "math/cmplx"

// bluestein writes a transform as a convolution, which may be padded to a
// convenient length: jk = (j² + k² − (k − j)²)/2.
type bluestein struct {
	padded   *Plan
	chirp    []complex128 // exp(−πi j²/n)
	spectrum []complex128 // of the conjugate chirp, wrapped around
	work     []complex128
}

func newBluestein(n int) *bluestein {
	m := SmoothLength(2*n - 1)
	b := &bluestein{padded: New(m), chirp: make([]complex128, n), spectrum: make([]complex128, m), work: make([]complex128, m)}
	for j := range n {
		b.chirp[j] = Root(j*j, 2*n)
		b.spectrum[j] = cmplx.Conj(b.chirp[j])
		b.spectrum[(m-j)%m] = b.spectrum[j]
	}
	b.padded.Forward(b.spectrum)
	return b
}

func (b *bluestein) forward(x []complex128) {
	for j, c := range b.chirp {
		b.work[j] = x[j] * c
	}
	clear(b.work[len(x):])
	b.padded.Forward(b.work)
	for k, s := range b.spectrum {
		b.work[k] *= s
	}
	b.padded.Inverse(b.work)
	for k, c := range b.chirp {
		x[k] = b.work[k] * c
	}
}
