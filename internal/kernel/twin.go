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
