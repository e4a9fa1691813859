package kernel

import (
	"math"
	"slices"
	"sync"
)

// A blockPlan lays out the scratch memory in which the interpreter runs many lanes at a time.
type blockPlan struct {
	once      sync.Once
	lanes     int     // in a block, a multiple of partialCount
	slots     []int32 // for each value, or noSlot
	slotCount int
}

const largestBlock = 128

// noSlot marks a value that needs no scratch memory: a load that is read from its
// argument, or a loop invariant that only other invariants use.
const noSlot = -1

// build gives each value a slot of scratch memory, and reuses a slot after its value's last use.
func (plan *blockPlan) build(p *Program) {
	end := int32(len(p.code))
	lastUse := make([]int32, end)
	for i := range p.code {
		for _, operand := range p.code[i].operands() {
			lastUse[operand] = int32(i)
		}
	}
	for _, e := range slices.Concat(p.stores, p.reductions) {
		lastUse[e.value] = end
	}
	plan.slots = make([]int32, end)
	var free []int32
	for i := range p.code {
		in := &p.code[i]
		for _, operand := range in.operands() {
			if lastUse[operand] == int32(i) && p.code[operand].varies && plan.slots[operand] != noSlot {
				free, lastUse[operand] = append(free, plan.slots[operand]), 0
			}
		}
		switch {
		case in.op == OpLoad && lastUse[i] < end, !in.varies && int(lastUse[i]) < p.invariants:
			plan.slots[i] = noSlot
		case len(free) > 0:
			plan.slots[i], free = free[len(free)-1], free[:len(free)-1]
		default:
			plan.slots[i] = int32(plan.slotCount)
			plan.slotCount++
		}
	}
	const cacheFloats = 1 << 14
	for plan.lanes = largestBlock; plan.lanes > partialCount && plan.lanes*plan.slotCount > cacheFloats; {
		plan.lanes /= 2
	}
}

// A block is the lanes [lo, lo+n) of a run.
type block struct {
	*Program
	frame *Frame
	lo, n int
}

// interpret runs the lanes block by block. It stops before a block that needs a branch omitted by [Expr.Rarely].
func (p *Program) interpret(f *Frame, lo, hi int) (reached int) {
	plan := &p.blocks
	plan.once.Do(func() { plan.build(p) })
	reserve(&f.scratch, plan.slotCount*plan.lanes+p.invariants)
	invariants := f.scratch[plan.slotCount*plan.lanes:][:p.invariants]
	if !evaluateLane(invariants, p.code[:p.invariants], f.Args, lo) {
		return lo
	}
	b := block{p, f, lo, min(plan.lanes, hi-lo)}
	for i, x := range invariants {
		if plan.slots[i] != noSlot {
			fill(b.lanes(int32(i)), x)
		}
	}
	for ; b.lo < hi; b.lo += plan.lanes {
		b.n = min(plan.lanes, hi-b.lo)
		for i := p.invariants; i < len(p.code); i++ {
			if plan.slots[i] != noSlot && !b.compute(b.lanes(int32(i)), &p.code[i]) {
				return b.lo
			}
		}
		for _, e := range p.stores {
			copy(b.memory(e.ref), b.lanes(e.value))
		}
		for i, e := range p.reductions {
			partials := (*[partialCount]float64)(f.partials[partialCount*i:])
			for j, x := range b.lanes(e.value) {
				partial := &partials[(f.nextPartial+j)&(partialCount-1)]
				*partial = e.kind.join(*partial, x)
			}
		}
	}
	return hi
}

func (b *block) memory(ref Ref) []float64 { return b.frame.Args[ref.Arg][ref.Offset+b.lo:][:b.n] }

func (b *block) lanes(value int32) []float64 {
	if slot := b.blocks.slots[value]; slot != noSlot {
		return b.frame.scratch[int(slot)*b.blocks.lanes:][:b.n]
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
	case OpNeg:
		for i := range dst {
			dst[i] = -x[i]
		}
	case OpAbs:
		for i := range dst {
			dst[i] = math.Abs(x[i])
		}
	case OpSqrt:
		for i := range dst {
			dst[i] = math.Sqrt(x[i])
		}
	case opAnd:
		for i := range dst {
			dst[i] = math.Float64frombits(math.Float64bits(x[i]) & math.Float64bits(y[i]))
		}
	case opXor:
		for i := range dst {
			dst[i] = math.Float64frombits(math.Float64bits(x[i]) ^ math.Float64bits(y[i]))
		}
	case opOr, opAddBits, opMulWords, opShiftLeft, opShiftRight:
		for i := range dst {
			dst[i] = math.Float64frombits(evaluateBits(in.op, math.Float64bits(x[i]), math.Float64bits(y[i])))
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
	case opFallback:
		for i := range dst {
			dst[i] = fallback(Op(in.bits), x[i], y[i], z[i])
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
