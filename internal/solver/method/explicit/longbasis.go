package explicit

import (
	"github.com/cartan/cartan/internal/kernel"
	"github.com/cartan/cartan/internal/numeric/parallel"
)

// chunkFloats is the length of the pieces that long sums are taken in. It is
// fixed, so that a sum has the same bits for any number of threads.
const chunkFloats = 16384

// The passes over a longBasis.
const (
	passDots = iota
	passCombine
	passNorms
	passCombineAndNorms
	passKinds
)

// A longBasis is a few long vectors, with the passes over them that a step needs.
type longBasis struct {
	vectors [][]float64
	size    int
	kernels kernelSet
	frames  []kernel.Frame
	// partial holds each chunk's sums, and sums their totals.
	partial, sums []float64
	// estimates holds the coefficients of a step's two error estimates.
	estimates [2][]float64

	// current is the pass that chunk, the body of a parallel loop, makes.
	current *kernel.Program
	chunk   func(worker, task int)
}

// A pass's arguments are these, and then the vectors.
const (
	longSums = iota
	longWeights
	longHigh
	longLow
	longDst
	longVectors
)

func newLongBasis(n, size, threads int) *longBasis {
	b := &longBasis{vectors: make([][]float64, n), size: size, sums: make([]float64, n+1)}
	b.estimates = [2][]float64{make([]float64, n), make([]float64, n)}
	b.partial = make([]float64, b.chunks()*len(b.sums))
	b.kernels = cachedKernels("long basis", "", layout{size: n}, passKinds*(n+1))
	b.frames = make([]kernel.Frame, max(1, min(threads, b.chunks()/4)))
	for i := range b.frames {
		b.frames[i].Args = make([][]float64, longVectors+n)
	}
	b.chunk = func(worker, task int) {
		frame := &b.frames[worker]
		frame.Args[longSums] = b.partial[task*len(b.sums):]
		b.current.Run(frame, task*chunkFloats, min((task+1)*chunkFloats, size))
	}
	return b
}

func (b *longBasis) chunks() int { return (b.size + chunkFloats - 1) / chunkFloats }

// pass runs over the first n vectors.
func (b *longBasis) pass(kind, n int, dst, weights []float64) {
	b.current = b.kernels.get(n*passKinds+kind, func(g *kernel.Graph) []kernel.Output { return tracePass(g, kind, n) })
	for i := range b.frames {
		args := b.frames[i].Args
		args[longWeights], args[longHigh], args[longLow], args[longDst] = weights, b.estimates[0], b.estimates[1], dst
		copy(args[longVectors:], b.vectors)
	}
	clear(b.partial)
	parallel.For(len(b.frames), b.chunks(), b.chunk)
	clear(b.sums)
	for i := range b.sums {
		// Kahan's sum, since the point's length is restored from these totals.
		lost := 0.0
		for chunk := range b.chunks() {
			term := b.partial[chunk*len(b.sums)+i] - lost
			total := b.sums[i] + term
			lost, b.sums[i] = total-b.sums[i]-term, total
		}
	}
}

func tracePass(g *kernel.Graph, kind, n int) (out []kernel.Output) {
	vectors := make([]kernel.Expr, n)
	for i := range vectors {
		vectors[i] = row(g, longVectors+i)
	}
	combination := func(arg int) kernel.Expr {
		weights := make([]kernel.Expr, n)
		for i := range weights {
			weights[i] = g.Uniform(kernel.Ref{Arg: arg, Offset: i})
		}
		return kernel.Dot(weights, vectors)
	}
	total := func(e kernel.Expr) { out = append(out, kernel.Sum(kernel.Ref{Arg: longSums, Offset: len(out)}, e)) }
	switch kind {
	case passNorms, passCombineAndNorms:
		for _, arg := range []int{longHigh, longLow} {
			total(combination(arg).Mul(combination(arg)))
		}
	case passDots:
		for _, v := range vectors {
			total(v.Mul(vectors[n-1]))
		}
		total(vectors[0].Mul(vectors[0]))
	}
	if kind == passCombine || kind == passCombineAndNorms {
		out = append(out, setRow(longDst, combination(longWeights)))
	}
	return out
}

// dots sets sums to the products of vector v with vectors 0 to v, and then that of
// vector 0 with itself.
func (b *longBasis) dots(v int) { b.pass(passDots, v+1, nil, nil) }

// used returns how many of the vectors a combination needs.
func used(weights []float64) int {
	n := len(weights)
	for n > 1 && weights[n-1] == 0 {
		n--
	}
	return n
}

func (b *longBasis) combine(dst, weights []float64) { b.pass(passCombine, used(weights), dst, weights) }

// measure returns the squared lengths of the two estimates. Unless dst is nil, the same pass also does combine.
func (b *longBasis) measure(dst, weights []float64) (high2, low2 float64) {
	if n := max(used(b.estimates[0]), used(b.estimates[1])); dst == nil {
		b.pass(passNorms, n, nil, nil)
	} else {
		b.pass(passCombineAndNorms, max(n, used(weights)), dst, weights)
	}
	return b.sums[0], b.sums[1]
}
