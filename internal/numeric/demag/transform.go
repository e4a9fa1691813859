package demag

import (
	"github.com/cartan/cartan/internal/kernel"
	"github.com/cartan/cartan/internal/numeric/fft"
)

// A transform takes M real rows x to M complex rows, lane by lane and in place:
//
//	X[k] = Σ x[j] exp(−2πi j(k + ¼)/M).
//
// Its inverse keeps the real part. With the shift of ¼, whatever wraps around in a
// convolution gains a factor ±i and is dropped with the imaginary part. So this
// does the work of a real transform padded to 2M, and never touches the padding.
//
// A pass of radix r splits a block whose frequencies are shifted by s into r
// blocks shifted by (s + p)/r. Its twiddles exp(−2πi qs/r) are the same throughout
// the block, so the whole block is one run of lanes. The rows end up in the order
// of frequency, which only the tensor's spectrum needs to know.
type transform struct {
	length, width int // rows, and lanes in a row
	passes        []pass
}

type pass struct {
	radix, lanes     int // a block has radix·lanes numbers in each part
	forward, inverse *kernel.Program
	twiddles         []float64 // for each block and q from 1, real and imaginary; none in the first pass
}

// The arguments of all programs.
const (
	dataArg  = iota
	extraArg // the real signal in a first pass, the twiddles in a later one, the tensor in the product
	argCount
)

// newTransform compiles a transform whose imaginary parts lie at imagOffset from the real ones.
func newTransform(length, width, imagOffset int) *transform {
	t := &transform{length: length, width: width}
	blocks := 1
	for level, radix := range radices(length) {
		p := pass{radix: radix, lanes: length / blocks / radix * width}
		p.compile(imagOffset, level == 0)
		for block := 0; level > 0 && block < blocks; block++ {
			shift := 1 + 4*t.frequency(block) // in units of 1/(4·blocks)
			for q := 1; q < radix; q++ {
				w := fft.Root(q*shift, 4*blocks*radix)
				p.twiddles = append(p.twiddles, real(w), imag(w))
			}
		}
		t.passes, blocks = append(t.passes, p), blocks*radix
	}
	return t
}

// maxRadix is the largest butterfly. It does not quite fit the registers, but still costs less than a further pass.
const maxRadix = 20

// radices splits a length into the fewest passes, and among those the most even, largest first.
func radices(length int) []int {
	if length <= maxRadix {
		return []int{length}
	}
	var best []int
	for r := 2; r <= maxRadix; r++ {
		if length%r != 0 {
			continue
		}
		if rest := radices(length / r); r >= rest[0] && (best == nil || 1+len(rest) < len(best)) {
			best = append([]int{r}, rest...)
		}
	}
	return best
}

// frequency returns the k that a row holds after all passes: its digits in reverse.
func (t *transform) frequency(row int) int {
	k := 0
	for level := len(t.passes) - 1; level >= 0; level-- {
		radix := t.passes[level].radix
		k, row = k*radix+row%radix, row/radix
	}
	return k
}

func (p *pass) compile(imagOffset int, first bool) {
	g := kernel.NewGraph()
	ref := func(arg, q, offset int) kernel.Ref { return kernel.Ref{Arg: arg, Offset: q*p.lanes + offset} }
	load := func(q int) value { return value{g.Load(ref(dataArg, q, 0)), g.Load(ref(dataArg, q, imagOffset))} }
	store := func(outputs []kernel.Output, q int, v value) []kernel.Output {
		return append(outputs, kernel.Store(ref(dataArg, q, 0), v.re), kernel.Store(ref(dataArg, q, imagOffset), v.im))
	}
	twiddle := func(q int) value {
		if first || q == 0 {
			return constant(g, fft.Root(q, 4*p.radix))
		}
		return value{g.Uniform(kernel.Ref{Arg: extraArg, Offset: 2*q - 2}), g.Uniform(kernel.Ref{Arg: extraArg, Offset: 2*q - 1})}
	}

	var outputs []kernel.Output
	x := make([]value, p.radix)
	for q := range x {
		if first {
			x[q] = value{g.Load(ref(extraArg, q, 0)), g.Const(0)}.mul(twiddle(q))
		} else {
			x[q] = load(q).mul(twiddle(q))
		}
	}
	for q, v := range dft(x) {
		outputs = store(outputs, q, v)
	}
	p.forward = kernel.Compile(outputs...)

	g, outputs = kernel.NewGraph(), nil
	for q := range x {
		x[q] = load(q)
	}
	x = dft(x) // Read in reverse order, the forward transform is the inverse.
	for q := range x {
		if v := x[(p.radix-q)%p.radix].mul(twiddle(q).conj()); first {
			outputs = append(outputs, kernel.Store(ref(extraArg, q, 0), v.re))
		} else {
			outputs = store(outputs, q, v)
		}
	}
	p.inverse = kernel.Compile(outputs...)
}

func run(f *kernel.Frame, p *kernel.Program, data, extra []float64, lo, hi int) {
	f.Args[dataArg], f.Args[extraArg] = data, extra
	p.Run(f, lo, hi)
}

// blocks is the number of independent blocks that the first pass leaves.
func (t *transform) blocks() int { return t.passes[0].radix }

// forward takes a block through the passes from level on.
func (t *transform) forward(f *kernel.Frame, data []float64, level, block int) {
	if level == len(t.passes) {
		return
	}
	p := &t.passes[level]
	p.runBlock(f, p.forward, data, block)
	for q := 0; q < p.radix && level+1 < len(t.passes); q++ {
		t.forward(f, data, level+1, block*p.radix+q)
	}
}

// inverse undoes forward, except that it does not divide by the length.
func (t *transform) inverse(f *kernel.Frame, data []float64, level, block int) {
	if level == len(t.passes) {
		return
	}
	p := &t.passes[level]
	for q := 0; q < p.radix && level+1 < len(t.passes); q++ {
		t.inverse(f, data, level+1, block*p.radix+q)
	}
	p.runBlock(f, p.inverse, data, block)
}

func (p *pass) runBlock(f *kernel.Frame, program *kernel.Program, data []float64, block int) {
	run(f, program, data[block*p.radix*p.lanes:], p.twiddles[block*2*(p.radix-1):], 0, p.lanes)
}
