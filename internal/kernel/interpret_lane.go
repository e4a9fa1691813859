package kernel

import "math"

// evaluateLane computes every value of code in one lane. It returns false if that needs an omitted branch.
func evaluateLane(values []float64, code []instr, args [][]float64, lane int) (done bool) {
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
		case opFallback:
			a = fallback(Op(in.bits), a, b, values[in.in[2]])
		default:
			a = evaluate(in.op, a, b)
		}
		values[i] = a
	}
	return true
}

func (p *Program) interpretLane(f *Frame, lane int) (done bool) {
	reserve(&f.scratch, len(p.code))
	if !evaluateLane(f.scratch, p.code, f.Args, lane) {
		return false
	}
	for _, e := range p.stores {
		f.Args[e.ref.Arg][e.ref.Offset+lane] = f.scratch[e.value]
	}
	for _, e := range p.reductions {
		total := &f.Args[e.ref.Arg][e.ref.Offset]
		*total = e.kind.join(*total, f.scratch[e.value])
	}
	return true
}
