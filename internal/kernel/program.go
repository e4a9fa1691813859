package kernel

import (
	"slices"
	"sync"
)

type outputKind uint8

const (
	storeOutput outputKind = iota
	sumOutput
	maxOutput
	peakOutput
	exactOutput
	prefetchOutput
)

// An Output says what a program does with an expression.
type Output struct {
	kind  outputKind
	ref   Ref
	value Expr
}

// Store sets Args[Arg][Offset+i] to e in lane i.
func Store(ref Ref, e Expr) Output { return Output{storeOutput, ref, e} }

// Sum adds the lanes of e to Args[Arg][Offset], in an order that depends only
// on how many there are.
func Sum(ref Ref, e Expr) Output { return Output{sumOutput, ref, e} }

// Max raises Args[Arg][Offset] to the greatest lane of e. NaN wins.
func Max(ref Ref, e Expr) Output { return Output{maxOutput, ref, e} }

// Peak is a quicker Max that passes over NaN.
func Peak(ref Ref, e Expr) Output { return Output{peakOutput, ref, e} }

// Prefetch stores nothing. It asks for Args[Arg][Offset+i] to be brought into the
// cache while lane i is computed. That place need not exist.
func Prefetch(ref Ref) Output { return Output{kind: prefetchOutput, ref: ref} }

// Exact stores nothing. It has the operation at the top of e rounded as it is
// written, in any program: not fused with another, nor done by a reciprocal.
func Exact(e Expr) Output { return Output{kind: exactOutput, value: e} }

// A Frame holds the memory that programs work on. It serves one goroutine, and
// any number of programs.
type Frame struct {
	Args [][]float64

	scratch  []float64
	partials []float64 // foldWidth for each Sum and Max
	phase    int       // the partial that the next lane joins
}

// foldWidth is the number of partial results of a fold. Lane i joins number
// (i − lo) mod foldWidth.
const foldWidth = 8

// A Program is a compiled loop over lanes. It is safe for concurrent use.
type Program struct {
	native
	code       []instr
	shared     int // code[:shared] is the same in all lanes
	stores     []effect
	folds      []effect
	prefetches []Ref
	extents    []extent
	chunk      int // lanes for one call of generated code, which the collector cannot stop
	twin       twin
	// thorough returns the program with what is rare, if this one leaves any out.
	thorough func() *Program
}

// An extent is the offsets [from, to) at which a program uses an argument.
type extent struct {
	arg      int
	perLane  bool // in lane 0; otherwise in all lanes
	from, to int
}

// Compile returns a program with the given outputs, all of one graph.
//
// A lane's loads see memory as it was before that lane's stores. No lane may
// read what another lane of the same run stores.
func Compile(outputs ...Output) *Program {
	var exact []Expr
	var prefetches []Ref
	roots, effects := make([]Expr, 0, len(outputs)), make([]effect, 0, len(outputs))
	for _, output := range outputs {
		switch output.kind {
		case exactOutput:
			exact = append(exact, output.value)
		case prefetchOutput:
			prefetches = append(prefetches, output.ref)
		default:
			roots, effects = append(roots, output.value), append(effects, effect{kind: output.kind, ref: output.ref})
		}
	}
	if len(roots) == 0 {
		return &Program{chunk: nativeChunk}
	}
	roots = lower(roots, exact)
	p := newProgram(roots, effects, prefetches, true)
	if slices.ContainsFunc(p.code, func(in instr) bool { return in.op == OpRarely }) {
		p.thorough = sync.OnceValue(func() *Program { return newProgram(roots, effects, prefetches, false) })
	}
	return p
}

// graphs saves Trace the page faults of fresh memory, which for a short run cost
// more than its kernels' arithmetic.
var graphs = sync.Pool{New: func() any { return newGraph(256) }}

// Trace compiles the outputs that build returns. The graph is only lent to it.
func Trace(build func(g *Graph) []Output) *Program {
	g := graphs.Get().(*Graph)
	p := Compile(build(g)...)
	g.nodes = g.nodes[:0]
	clear(g.table)
	graphs.Put(g)
	return p
}

func newProgram(roots []Expr, effects []effect, prefetches []Ref, hopeful bool) *Program {
	p := &Program{prefetches: prefetches}
	var results []int32
	p.code, p.shared, results = schedule(roots, hopeful)
	for i, e := range effects {
		if e.value = results[i]; e.kind == storeOutput {
			p.stores = append(p.stores, e)
		} else {
			p.folds = append(p.folds, e)
		}
	}
	const operationsPerCall = 1 << 20
	p.chunk = (operationsPerCall/(len(p.code)+16) + bulkLanes) &^ (bulkLanes - 1)
	p.measure(roots[0].g)
	return p
}

// Len is the number of primitive operations in p, a measure of its cost.
func (p *Program) Len() int { return len(p.code) }

func (p *Program) measure(g *Graph) {
	index := map[extent]int{}
	touch := func(ref Ref, perLane bool, n int) {
		key := extent{arg: ref.Arg, perLane: perLane}
		i, known := index[key]
		if !known {
			i, index[key] = len(p.extents), len(p.extents)
			p.extents = append(p.extents, extent{ref.Arg, perLane, ref.Offset, ref.Offset + n})
		}
		e := &p.extents[i]
		e.from, e.to = min(e.from, ref.Offset), max(e.to, ref.Offset+n)
	}
	for i := range g.nodes {
		switch in := &g.nodes[i]; in.op {
		case OpLoad, OpUniform:
			touch(in.ref, in.op == OpLoad, 1)
		case opFetch:
			touch(in.ref, false, int(in.bits))
		}
	}
	for _, e := range p.stores {
		touch(e.ref, true, 1)
	}
	for _, e := range p.folds {
		touch(e.ref, false, 1)
	}
	for _, ref := range p.prefetches {
		touch(Ref{Arg: ref.Arg}, false, 0)
	}
}
