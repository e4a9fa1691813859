package kernel

import "math"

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
