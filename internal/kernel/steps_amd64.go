package kernel

import (
	"math"
	"slices"
)

// Operations that only the code generator has.
const (
	opCopy     = opRescue + 1 + iota
	opStore    // to ref, in each lane
	opPartial  // reads the partial results of fold number bits
	opFold     // and writes them
	opPrefetch // ref
	opLoop     // the shared values end here
)

// A step is an instr for one of the vectors of an iteration.
type step struct {
	instr
	lane int // of its vector, from the iteration's first
}

type steps []step

func (s *steps) add(op Op, lane int, operands ...int32) *step {
	*s = append(*s, step{instr{op: op, count: uint8(len(operands))}, lane})
	last := &(*s)[len(*s)-1]
	copy(last.in[:], operands)
	return last
}

func (s steps) last() int32 { return int32(len(s) - 1) }

// The constants that every list of steps starts with.
const (
	signStep = iota
	magnitudeStep
	infinityStep
)

// unroll lists all that a routine does, interleaving the vectors of an iteration.
func unroll(dst steps, p *Program, width, vectors int) steps {
	s := slices.Grow(dst[:0], 4+vectors*(len(p.code)+2*len(p.stores)+5*len(p.folds)))
	for _, bits := range [...]uint64{signStep: signMask, magnitudeStep: signMask - 1, infinityStep: math.Float64bits(math.Inf(1))} {
		s.add(OpConst, 0).bits = bits
	}
	place := make([][2]int32, len(p.code))
	passed := map[comparison]bool{}
	translate := func(i, vector int) {
		in := p.code[i]
		for j, operand := range in.operands() {
			in.in[j] = place[operand][vector]
		}
		switch in.op {
		case OpNeg:
			in.op, in.count, in.in[1] = opXor, 2, signStep
		case OpAbs:
			in.op, in.count, in.in[1] = opAnd, 2, magnitudeStep
		case opRescue:
			in.op, in.test, in.in[1], in.in[2] = OpRarely, OpEqual, infinityStep, in.in[0]
		}
		if in.op == OpRarely {
			// The step only tests, and a test that has passed need not be repeated.
			place[i][vector], in.count = in.in[2], 2
			if c := (comparison{in.test, in.in[0], in.in[1]}); !passed[c] {
				s, passed[c] = append(s, step{instr: in}), true
			}
			return
		}
		s = append(s, step{in, vector * width})
		place[i][vector] = s.last()
	}
	for i := range p.shared {
		translate(i, 0)
		place[i][1] = place[i][0]
	}
	s.add(opLoop, 0)
	const lineFloats = 8
	for _, ref := range p.prefetches {
		for lane := 0; lane < width*vectors; lane += lineFloats {
			s.add(opPrefetch, lane).ref = ref
		}
	}
	for i := p.shared; i < len(p.code); i++ {
		for vector := range vectors {
			translate(i, vector)
		}
	}
	// Memory is read as late as possible, but that must be before any store.
	for _, effects := range [][]effect{p.stores, p.folds} {
		for _, e := range effects {
			for vector := range vectors {
				if value := &place[e.value][vector]; s[*value].op == OpLoad || s[*value].op == OpUniform {
					s.add(opCopy, 0, *value)
					*value = s.last()
				}
			}
		}
	}
	for _, e := range p.stores {
		for vector := range vectors {
			s.add(opStore, vector*width, place[e.value][vector]).ref = e.ref
		}
	}
	for i, e := range p.folds {
		s.fold(i, e, width, place[e.value][:vectors])
	}
	return s
}

func (s *steps) fold(number int, e effect, width int, values []int32) {
	for vector, x := range values {
		lane := vector * width
		if lane < foldWidth {
			partial := s.add(opPartial, lane)
			partial.ref, partial.bits = e.ref, uint64(number)
		}
		if e.kind == sumOutput {
			s.add(OpAdd, 0, s.last(), x)
		} else {
			s.add(opGreater, 0, x, s.last())
		}
		if e.kind == maxOutput {
			s.add(OpSelect, 0, x, x, x, s.last()).test = OpNotEqual
		}
		if width < foldWidth || vector == len(values)-1 {
			store := s.add(opFold, lane%foldWidth, s.last())
			store.ref, store.bits = e.ref, uint64(number)
		}
	}
}

// vectorsPerIteration is 2 if a second vector would fill the waits of the first.
// Where many operations are independent it would only crowd the registers.
func vectorsPerIteration(p *Program) int {
	const small, large, operationsPerWait = 64, 2000, 16
	n := len(p.code) - p.shared
	if n > large {
		return 1
	}
	depth, deepest := make([]int, len(p.code)), 0
	for i := p.shared; i < len(p.code); i++ {
		for _, operand := range p.code[i].operands() {
			depth[i] = max(depth[i], depth[operand]+1)
		}
		deepest = max(deepest, depth[i])
	}
	if n <= small || n <= operationsPerWait*deepest {
		return 2
	}
	return 1
}
