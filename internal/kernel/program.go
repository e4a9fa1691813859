package kernel

import (
	"fmt"
	"math"
	"unsafe"
)

type outputKind uint8

const (
	storeOutput outputKind = iota
	sumOutput
	maxOutput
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

// A Frame holds the memory that programs work on. It serves one goroutine, and
// any number of programs.
type Frame struct {
	Args [][]float64

	scratch  []float64
	partials []float64 // foldWidth for each Sum and Max
}

// foldWidth is the number of partial results of a fold. Lane i joins number
// (i − lo) mod foldWidth.
const foldWidth = 8

// A Program is a compiled loop over lanes. It is safe for concurrent use.
type Program struct {
	native
	code    []instr
	shared  int // code[:shared] is the same in all lanes
	stores  []effect
	folds   []effect
	extents []extent
	twin    twin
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
	p := &Program{}
	if len(outputs) == 0 {
		return p
	}
	roots := make([]Expr, len(outputs))
	for i, output := range outputs {
		roots[i] = output.value
	}
	var results []int32
	p.code, p.shared, results = schedule(lower(roots))
	for i, output := range outputs {
		if e := (effect{output.kind, output.ref, results[i]}); e.kind == storeOutput {
			p.stores = append(p.stores, e)
		} else {
			p.folds = append(p.folds, e)
		}
	}
	p.measure()
	return p
}

// Len is the number of primitive operations in p, a measure of its cost.
func (p *Program) Len() int { return len(p.code) }

func (p *Program) measure() {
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
	for i := range p.code {
		switch in := &p.code[i]; in.op {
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
}

// Run computes the lanes from lo up to hi. It panics, before it writes
// anything, if they reach outside f.Args.
func (p *Program) Run(f *Frame, lo, hi int) {
	if r := p.singleLane(); hi-lo == 1 && r != nil && r.run(f, lo, hi) == hi {
		return
	}
	p.run(f, lo, hi)
}

func (p *Program) run(f *Frame, lo, hi int) {
	if hi <= lo {
		return
	}
	p.checkBounds(f, lo, hi)
	if hi-lo == 1 {
		if !p.runNativeLane(f, lo) {
			p.interpretLane(f, lo)
		}
		return
	}
	p.startFolds(f)
	if !p.runNative(f, lo, hi) {
		p.interpret(f, lo, hi, 0)
	}
	p.finishFolds(f)
}

func (p *Program) checkBounds(f *Frame, lo, hi int) {
	for _, e := range p.extents {
		from, to := e.from, e.to
		if e.perLane {
			from, to = from+lo, to+hi-1
		}
		if e.arg < 0 || e.arg >= len(f.Args) {
			panic(fmt.Sprintf("kernel: the program uses argument %d of %d", e.arg, len(f.Args)))
		}
		if from < 0 || to < from || to > len(f.Args[e.arg]) {
			panic(fmt.Sprintf("kernel: lanes [%d, %d) use [%d, %d) of argument %d, whose length is %d", lo, hi, from, to, e.arg, len(f.Args[e.arg])))
		}
	}
}

// reserve makes *buffer at least n long, on whole cache lines of its own.
func reserve(buffer *[]float64, n int) {
	const line = 8
	if len(*buffer) < n {
		fresh := make([]float64, n+2*line)
		skip := -int(uintptr(unsafe.Pointer(&fresh[0]))/8) & (line - 1)
		*buffer = fresh[skip : skip+n]
	}
}

// identity is the value that leaves a fold unchanged.
func (k outputKind) identity() float64 {
	return choose(k == sumOutput, math.Copysign(0, -1), math.Inf(-1))
}

func (k outputKind) join(total, x float64) float64 {
	if k == sumOutput {
		return total + x
	}
	return choose(x > total || math.IsNaN(x), x, total)
}

func (p *Program) startFolds(f *Frame) {
	reserve(&f.partials, foldWidth*len(p.folds))
	for i, e := range p.folds {
		fill(f.partials[foldWidth*i:][:foldWidth], e.kind.identity())
	}
}

func (p *Program) finishFolds(f *Frame) {
	for i, e := range p.folds {
		partials := f.partials[foldWidth*i:][:foldWidth]
		for half := foldWidth / 2; half > 0; half /= 2 {
			for j := range half {
				partials[j] = e.kind.join(partials[j], partials[j+half])
			}
		}
		total := &f.Args[e.ref.Arg][e.ref.Offset]
		*total = e.kind.join(*total, partials[0])
	}
}

func fill(dst []float64, x float64) {
	for i := range dst {
		dst[i] = x
	}
}
