package demag

import (
	"iter"

	"github.com/cartan/cartan/internal/kernel"
	"github.com/cartan/cartan/internal/numeric/fft"
)

// spectrumOf transforms the tensor, and lays it out in the order in which the strips use it.
func (t *Tensor) spectrumOf(tensors iter.Seq2[[3]int, symmetric]) []float64 {
	sites, working := size(t.padded), t.workingStrides()
	values := make([]float64, len(t.entries)*sites)
	for at, n := range tensors {
		for i, entry := range t.entries {
			values[i*sites+dot(at, working)] = -n[entry] / float64(sites) // the inverse transforms do not divide
		}
	}
	for position, along := range t.transforms {
		for i, entry := range t.entries {
			along.ofSymmetric(values[i*sites:][:sites], strides(t.padded)[position], isOdd(entry, t.order[position]))
		}
	}
	inner, block := t.inner(), len(t.entries)*t.rows
	spectrum := kernel.Aligned(t.strips() * inner * block)
	for i := range t.entries {
		for row := range t.padded[0] {
			at := row/t.rows*inner*block + i*t.rows + row%t.rows
			for site, x := range values[i*sites+row*inner:][:inner] {
				spectrum[at+site*block] = x
			}
		}
	}
	return spectrum
}

// ofSymmetric takes each line of values along the transform's axis as the
// right half of an even or odd sequence, and replaces it by the transform of the
// whole: the real part if it is even, and otherwise the imaginary part.
func (t *transform) ofSymmetric(values []float64, stride int, odd bool) {
	plan, z := fft.New(t.length), make([]complex128, t.length)
	twist, frequency := make([]complex128, t.length), make([]int, t.length)
	for j := range t.length {
		twist[j], frequency[j] = 2*fft.Root(j, 4*t.length), t.frequency(j)
	}
	twist[0] = 1
	for index := range len(values) / t.length {
		x := values[index/stride*stride*t.length+index%stride:]
		for j := range z {
			z[j] = complex(x[j*stride], 0) * twist[j]
		}
		plan.Forward(z)
		for row, k := range frequency {
			if x[row*stride] = real(z[k]); odd {
				x[row*stride] = imag(z[k])
			}
		}
	}
}
