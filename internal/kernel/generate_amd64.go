package kernel

import (
	"encoding/binary"
	"slices"
	"sync"

	"github.com/cartan/cartan/internal/kernel/amd64"
)

// A generator writes one routine: its constants, an early exit, the loop invariants
// and then the loop. An iteration writes to Args only in its last steps, so until
// then it can exit and leave its lanes to the interpreter or the complete program.
type generator struct {
	amd64.Assembler
	allocator
	variant       variant
	bases         []int // the arguments in baseRegisters
	exit          int
	scratchNeedAt int
	checked       int           // the offset just past a single lane's bounds checks
	comparisons   [5]comparison // the results that mask registers 1 to 5 hold
	compared      int
	looping       bool
}

// spareMask is a mask register that any step may overwrite.
const spareMask = 6

var spareSteps = sync.Pool{New: func() any { return new(steps) }}

// generate returns machine code, its entry, a second entry that skips the bounds
// checks, and the number of floats of scratch memory that it needs.
func generate(p *Program, level Level, s variant) (code []byte, entry, checked, scratch int) {
	g := generator{variant: s}
	registers, vectors := 16, 1
	g.Lanes, g.EVEX = 4, level == AVX512
	if g.EVEX {
		g.Lanes, registers = 8, 32
	}
	switch {
	case s == single:
		g.Lanes = 1
	case s == bulk:
		vectors = vectorsPerIteration(p)
	case !g.EVEX:
		registers = laneMaskVector
	}
	spare := spareSteps.Get().(*steps)
	defer spareSteps.Put(spare)
	*spare = unroll(*spare, p, g.Lanes, vectors)
	g.Code = make([]byte, 0, 512+10*len(*spare))
	g.init(&g, *spare, registers)

	g.writeConstants()
	g.Align(64)
	g.exit = len(g.Code)
	g.emitReturn()
	g.Align(16)
	entry = len(g.Code)
	g.readFrame(p)
	var loop int
	for i := range g.steps {
		g.begin(int32(i))
		if g.steps[i].op == opLoop && s != single {
			loop = g.startLoop()
		}
		g.emit(&g.steps[i])
		g.end()
	}
	scratch = int(g.slotsTaken) * g.Lanes
	g.Immediate(amd64.ADD, laneRegister, g.Lanes*vectors)
	if s == single {
		binary.LittleEndian.PutUint32(g.Code[g.scratchNeedAt:], uint32(scratch))
	} else {
		if g.Lanes*vectors < partialCount {
			g.Immediate(amd64.XOR, nextPartialRegister, g.Lanes)
		}
		g.Integer(amd64.CMP, laneRegister, amd64.Register(int(endRegister)))
		g.Jump(amd64.IfLess, loop)
	}
	g.emitReturn()
	return g.Code, entry, g.checked, scratch
}

func (g *generator) emitReturn() {
	if g.Lanes > 1 {
		g.ZeroUpper()
	}
	g.Integer(amd64.STORE, laneRegister, amd64.At(amd64.RSP, reachedOffset))
	g.Return()
}

// startLoop returns the offset at which each iteration starts.
func (g *generator) startLoop() int {
	g.spillInvariants()
	g.looping = true
	clear(g.comparisons[:])
	start := len(g.Code)
	if g.variant == masked {
		g.Integer(amd64.MOV, addressRegister, amd64.Register(int(endRegister)))
		g.Integer(amd64.SUB, addressRegister, amd64.Register(int(laneRegister)))
		g.broadcastInteger(laneMaskVector, addressRegister)
		live := laneMaskVector
		if g.EVEX {
			live = laneMask
		}
		g.Vector(amd64.Compare, amd64.Operands{Reg: live, Src: laneMaskVector, RM: amd64.InCode(0), Immediate: amd64.Greater})
	}
	return start
}

// broadcastInteger sets every lane of r to the value of an integer.
func (g *generator) broadcastInteger(r int, integer amd64.GPR) {
	g.FromInteger(r, integer)
	if g.Lanes > 1 {
		g.Vector(amd64.Broadcast, amd64.Operands{Reg: r, RM: amd64.Register(r)})
	}
}

var (
	opcodes = [...]amd64.Opcode{
		OpAdd: amd64.Add, OpSub: amd64.Sub, OpMul: amd64.Mul, OpDiv: amd64.Div,
		opLesser: amd64.Min, opGreater: amd64.Max, opAnd: amd64.And, opOr: amd64.Or, opXor: amd64.Xor,
		opAddBits: amd64.AddInteger, opMulWords: amd64.MulWords, opShiftLeft: amd64.ShiftLeftBy, opShiftRight: amd64.ShiftRightBy,
	}
	predicates = [...]byte{OpLess: amd64.Less, OpLessEq: amd64.LessEq, OpEqual: amd64.Equal, OpNotEqual: amd64.NotEqual}
)

func (g *generator) emit(s *step) {
	a, b := s.in[0], s.in[1]
	switch s.op {
	case OpConst, OpLoad, OpUniform, opLoop:
	case OpLane:
		r := g.result()
		g.broadcastInteger(r, laneRegister)
		if g.Lanes > 1 {
			g.Vector(amd64.Add, amd64.Operands{Reg: r, Src: r, RM: amd64.InCode(s.lane * floatSize)})
		}
	case OpSqrt:
		g.unary(amd64.Sqrt, a, 0)
	case OpFloor:
		g.unary(amd64.Round, a, amd64.Down)
	case opShiftUp:
		g.shift(amd64.ShiftLeft, a)
	case opShiftDown:
		g.shift(amd64.ShiftRight, a)
	case opFetch:
		g.fetch(s)
	case OpMulAdd:
		g.mulAdd(s)
	case OpSelect:
		g.blend(s)
	case OpRarely:
		g.exitIf(comparison{s.test, a, b})
	case opCopy:
		g.overwrite(a)
	case opStore:
		g.store(g.register(a), g.address(s.ref, s.lane).Indexed(laneRegister))
	case opPrefetch:
		g.Prefetch(g.address(s.ref, s.lane).Indexed(laneRegister))
	case opLoadPartial:
		g.Vector(amd64.Load, amd64.Operands{Reg: g.result(), RM: g.partials(s)})
	case opStorePartial:
		g.store(g.register(a), g.partials(s))
	default:
		if s.op.commutes() && !g.inRegister(a) {
			a, b = b, a
		}
		o := g.sources(opcodes[s.op], a, b)
		o.Reg = g.result()
		g.Vector(opcodes[s.op], o)
	}
}

// sources loads a into a register, and b too unless op can read it from memory.
func (g *generator) sources(op amd64.Opcode, a, b int32) amd64.Operands {
	src := g.register(a)
	g.prepareOperand(b, g.readable(op, b))
	return amd64.Operands{Src: src, RM: g.operand(op, b)}
}

func (g *generator) unary(op amd64.Opcode, a int32, immediate byte) {
	o := g.sources(op, a, a)
	if g.Lanes > 1 {
		o.Src = 0 // Only the scalar form has a second source.
	}
	o.Reg, o.Immediate = g.result(), immediate
	g.Vector(op, o)
}

func (g *generator) shift(direction int, a int32) {
	source := amd64.Register(g.register(a))
	g.Vector(amd64.Shift, amd64.Operands{Reg: direction, Src: g.result(), RM: source, Immediate: mantissaBits})
}

// mulAdd emits a fused multiply-add. That overwrites one operand, so it picks one that is not needed again if it can.
func (g *generator) mulAdd(s *step) {
	cost := func(i int) int {
		switch v := s.in[i]; {
		case !g.inRegister(v):
			return 1
		case g.isLastUse(v):
			return 0
		}
		return 2
	}
	lost := 2
	for i := range 2 {
		if cost(i) < cost(lost) {
			lost = i
		}
	}
	order, a, b := amd64.SrcTimesRM, s.in[0], s.in[1]
	if lost != 2 {
		order, a, b = amd64.RegTimesSrc, s.in[1-lost], s.in[2]
	}
	if !g.inRegister(a) {
		if a, b = b, a; lost != 2 {
			order = amd64.RegTimesRM
		}
	}
	op := amd64.MulAdd(order, s.negateProduct, s.negateAddend)
	o := g.sources(op, a, b)
	inRegister := g.inRegister(b)
	o.Reg = g.overwrite(s.in[lost])
	if !inRegister {
		o.RM = g.operand(op, b) // overwrite may have used addressRegister
	}
	g.Vector(op, o)
}

// compare writes test(a, b) to a mask register, or without EVEX to a vector.
func (g *generator) compare(dst int, c comparison, within int) {
	o := g.sources(amd64.Compare, c.a, c.b)
	o.Reg, o.Immediate, o.Mask = dst, predicates[c.test], within
	g.Vector(amd64.Compare, o)
}

func (g *generator) blend(s *step) {
	c, yes, no := comparison{s.test, s.in[0], s.in[1]}, s.in[2], s.in[3]
	if !g.EVEX {
		mask := g.temporary()
		g.compare(mask, c, 0)
		o := g.sources(amd64.Blend, no, yes)
		g.drop(mask)
		o.Reg, o.Immediate = g.result(), byte(mask<<4)
		g.Vector(amd64.Blend, o)
		return
	}
	i := slices.Index(g.comparisons[:], c)
	if i < 0 {
		i = g.compared % len(g.comparisons)
		g.comparisons[i] = c
		g.compared++
		g.compare(1+i, c, 0)
	}
	o := g.sources(amd64.BlendMask, no, yes)
	o.Reg, o.Mask = g.result(), 1+i
	g.Vector(amd64.BlendMask, o)
}

// exitIf emits a jump to the early exit, taken if c holds in any lane within the range.
func (g *generator) exitIf(c comparison) {
	partly := g.variant == masked && g.looping
	if g.EVEX {
		within := 0
		if partly {
			within = laneMask
		}
		g.compare(spareMask, c, within)
		g.TestMask(spareMask)
	} else {
		mask := g.temporary()
		g.compare(mask, c, 0)
		if partly {
			g.Vector(amd64.And, amd64.Operands{Reg: mask, Src: mask, RM: amd64.Register(laneMaskVector)})
		}
		g.Vector(amd64.MoveMask, amd64.Operands{Reg: int(addressRegister), RM: amd64.Register(mask)})
		g.Immediate(amd64.AND, addressRegister, 1<<g.Lanes-1)
		g.drop(mask)
	}
	g.Jump(amd64.IfNotZero, g.exit)
}

func (g *generator) fetch(s *step) {
	indices := g.register(s.in[0])
	o := amd64.Operands{Reg: g.bind(g.now, g.temporary())}
	if g.Lanes == 1 {
		g.Bits(endRegister, indices) // A single lane has no loop, so this register is free.
		o.RM = g.address(s.ref, 0).Indexed(endRegister)
		g.Vector(amd64.Load, o)
		return
	}
	g.Zero(o.Reg)
	if g.EVEX {
		o.Mask = spareMask
		g.FillMask(spareMask)
	} else {
		o.Src = g.temporary()
		g.Vector(amd64.Compare, amd64.Operands{Reg: o.Src, Src: o.Reg, RM: amd64.Register(o.Reg), Immediate: amd64.Always})
		g.drop(o.Src)
	}
	o.RM = g.address(s.ref, 0).Scattered(indices)
	g.Vector(amd64.Gather, o)
}
