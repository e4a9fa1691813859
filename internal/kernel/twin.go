package kernel

import (
	"math"
	"sync"
)

// A twin is what the interpreter needs to run blocks of lanes.
type twin struct {
	once  sync.Once
	block int     // lanes at a time, a multiple of foldWidth
	slots []int32 // the block of scratch that holds each value, or inPlace
	count int
}

const largestBlock = 128

// inPlace marks a value that needs no slot: a load read where it lies, or a
// shared value that only other shared values use.
const inPlace = -1

// plan gives each value a slot that no other holds while it lives.
func (t *twin) plan(p *Program) {
	end := int32(len(p.code))
	lastUse := make([]int32, end)
	for i := range p.code {
		for _, operand := range p.code[i].operands() {
			lastUse[operand] = int32(i)
		}
	}
	for _, effects := range [][]effect{p.stores, p.folds} {
		for _, e := range effects {
			lastUse[e.value] = end
		}
	}
	t.slots = make([]int32, end)
	var free []int32
	for i := range p.code {
		in := &p.code[i]
		for _, operand := range in.operands() {
			if lastUse[operand] == int32(i) && p.code[operand].varies && t.slots[operand] != inPlace {
				free, lastUse[operand] = append(free, t.slots[operand]), 0
			}
		}
		switch {
		case in.op == OpLoad && lastUse[i] < end, !in.varies && int(lastUse[i]) < p.shared:
			t.slots[i] = inPlace
		case len(free) > 0:
			t.slots[i], free = free[len(free)-1], free[:len(free)-1]
		default:
			t.slots[i] = int32(t.count)
			t.count++
		}
	}
	const cacheFloats = 1 << 14
	for t.block = largestBlock; t.block > foldWidth && t.block*t.count > cacheFloats; {
		t.block /= 2
	}
}

// scalars computes the values of code in one lane, unless it meets something rare.
func scalars(values []float64, code []instr, args [][]float64, lane int) (done bool) {
	values = values[:len(code)]
	for i := range code {
		in := &code[i]
		a, b := values[in.in[0]], values[in.in[1]]
		switch in.op {
		case OpConst:
			a = math.Float64frombits(in.bits)
		case OpLoad:
			a = args[in.ref.Arg][in.ref.Offset+lane]
		case OpUniform:
			a = args[in.ref.Arg][in.ref.Offset]
		case OpLane:
			a = float64(lane)
		case opFetch:
			a = args[in.ref.Arg][in.ref.Offset+int(math.Float64bits(a))]
		case OpAdd:
			a += b
		case OpSub:
			a -= b
		case OpMul:
			a = float64(a * b)
		case OpMulAdd:
			c := values[in.in[2]]
			a = math.FMA(choose(in.negateProduct, -a, a), b, choose(in.negateAddend, -c, c))
		case OpSelect:
			a = choose(holds(in.test, a, b), values[in.in[2]], values[in.in[3]])
		case OpRarely:
			if holds(in.test, a, b) {
				return false
			}
			a = values[in.in[2]]
		case opRescue:
			a = rescue(Op(in.bits), a, b, values[in.in[2]])
		default:
			a = evaluate(in.op, a, b)
		}
		values[i] = a
	}
	return true
}

func (p *Program) interpretLane(f *Frame, lane int) (done bool) {
	reserve(&f.scratch, len(p.code))
	if !scalars(f.scratch, p.code, f.Args, lane) {
		return false
	}
	for _, e := range p.stores {
		f.Args[e.ref.Arg][e.ref.Offset+lane] = f.scratch[e.value]
	}
	for _, e := range p.folds {
		total := &f.Args[e.ref.Arg][e.ref.Offset]
		*total = e.kind.join(*total, f.scratch[e.value])
	}
	return true
}

// A block is the lanes [lo, lo+n) of a run.
type block struct {
	*Program
	frame *Frame
	lo, n int
}

// interpret runs the lanes in Go, up to a block with something rare.
func (p *Program) interpret(f *Frame, lo, hi int) (reached int) {
	t := &p.twin
	t.once.Do(func() { t.plan(p) })
	reserve(&f.scratch, t.count*t.block+p.shared)
	shared := f.scratch[t.count*t.block:][:p.shared]
	if !scalars(shared, p.code[:p.shared], f.Args, lo) {
		return lo
	}
	b := block{p, f, lo, min(t.block, hi-lo)}
	for i, x := range shared {
		if t.slots[i] != inPlace {
			fill(b.lanes(int32(i)), x)
		}
	}
	for ; b.lo < hi; b.lo += t.block {
		b.n = min(t.block, hi-b.lo)
		for i := p.shared; i < len(p.code); i++ {
			if t.slots[i] != inPlace && !b.compute(b.lanes(int32(i)), &p.code[i]) {
				return b.lo
			}
		}
		for _, e := range p.stores {
			copy(b.memory(e.ref), b.lanes(e.value))
		}
		for i, e := range p.folds {
			partials := (*[foldWidth]float64)(f.partials[foldWidth*i:])
			for j, x := range b.lanes(e.value) {
				partial := &partials[(f.phase+j)&(foldWidth-1)]
				*partial = e.kind.join(*partial, x)
			}
		}
	}
	return hi
}

func (b *block) memory(ref Ref) []float64 { return b.frame.Args[ref.Arg][ref.Offset+b.lo:][:b.n] }

func (b *block) lanes(value int32) []float64 {
	if slot := b.twin.slots[value]; slot != inPlace {
		return b.frame.scratch[int(slot)*b.twin.block:][:b.n]
	}
	return b.memory(b.code[value].ref)
}

func (b *block) compute(dst []float64, in *instr) (done bool) {
	v := [4][]float64{dst, dst, dst, dst}
	for i, operand := range in.operands() {
		v[i] = b.lanes(operand)
	}
	x, y, z, w := v[0][:len(dst)], v[1][:len(dst)], v[2][:len(dst)], v[3][:len(dst)]
	switch in.op {
	case OpLoad:
		copy(dst, b.memory(in.ref))
	case OpLane:
		for i := range dst {
			dst[i] = float64(b.lo + i)
		}
	case opFetch:
		table := b.frame.Args[in.ref.Arg][in.ref.Offset:]
		for i := range dst {
			dst[i] = table[math.Float64bits(x[i])]
		}
	case OpAdd:
		for i := range dst {
			dst[i] = x[i] + y[i]
		}
	case OpSub:
		for i := range dst {
			dst[i] = x[i] - y[i]
		}
	case OpMul:
		for i := range dst {
			dst[i] = x[i] * y[i]
		}
	case OpDiv:
		for i := range dst {
			dst[i] = x[i] / y[i]
		}
	case OpMulAdd:
		mulAddLanes(dst, x, y, z, in.negateProduct, in.negateAddend)
	case OpSelect:
		for i := range dst {
			dst[i] = choose(holds(in.test, x[i], y[i]), z[i], w[i])
		}
	case OpRarely:
		for i := range dst {
			if holds(in.test, x[i], y[i]) {
				return false
			}
		}
		copy(dst, z)
	case opRescue:
		for i := range dst {
			dst[i] = rescue(Op(in.bits), x[i], y[i], z[i])
		}
	default:
		for i := range dst {
			dst[i] = evaluate(in.op, x[i], y[i])
		}
	}
	return true
}

func mulAddLanes(dst, x, y, z []float64, negateProduct, negateAddend bool) {
	x, y, z = x[:len(dst)], y[:len(dst)], z[:len(dst)]
	switch {
	case negateProduct && negateAddend:
		for i := range dst {
			dst[i] = math.FMA(-x[i], y[i], -z[i])
		}
	case negateProduct:
		for i := range dst {
			dst[i] = math.FMA(-x[i], y[i], z[i])
		}
	case negateAddend:
		for i := range dst {
			dst[i] = math.FMA(x[i], y[i], -z[i])
		}
	default:
		for i := range dst {
			dst[i] = math.FMA(x[i], y[i], z[i])
		}
	}
}
