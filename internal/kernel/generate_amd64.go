package kernel

import (
	"encoding/binary"
	"slices"
	"sync"

	"github.com/cartan/cartan/internal/kernel/x86"
)

// A generator writes one routine: its constants, an exit, the shared values and
// then the loop. An iteration writes to Args only in its last steps, so it can
// leave for Go at any point before them.
type generator struct {
	x86.Assembler
	allocator
	shape         shape
	steps         steps
	bases         []int // the arguments in baseRegisters
	exit          int
	scratchNeedAt int
	checked       int           // where a single lane's routine goes on after its checks
	comparisons   [5]comparison // what the mask registers from 1 on hold
	compared      int
	looping       bool
}

type comparison struct {
	test Op
	a, b int32
}

// spareMask holds nothing from one step to the next.
const spareMask = 6

var spareSteps = sync.Pool{New: func() any { return new(steps) }}

// generate returns machine code, the offsets to call with and without its checks
// of the frame, and the scratch it needs.
func generate(p *Program, level Level, s shape) (code []byte, entry, checked, scratch int) {
	g := generator{shape: s}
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
		registers = liveVector
	}
	spare := spareSteps.Get().(*steps)
	defer spareSteps.Put(spare)
	*spare = unroll(*spare, p, g.Lanes, vectors)
	g.steps = *spare
	g.Code = make([]byte, 0, 512+10*len(g.steps))
	g.init(g.steps, registers)

	g.writeConstants()
	g.Align(64)
	g.exit = len(g.Code)
	g.leave()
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
	g.Immediate(x86.ADD, laneRegister, g.Lanes*vectors)
	if s == single {
		binary.LittleEndian.PutUint32(g.Code[g.scratchNeedAt:], uint32(scratch))
	} else {
		if g.Lanes*vectors < foldWidth {
			g.Immediate(x86.XOR, phaseRegister, g.Lanes)
		}
		g.Integer(x86.CMP, laneRegister, x86.Register(int(endRegister)))
		g.Jump(x86.IfLess, loop)
	}
	g.leave()
	return g.Code, entry, g.checked, scratch
}

func (g *generator) leave() {
	if g.Lanes > 1 {
		g.ZeroUpper()
	}
	g.Integer(x86.STORE, laneRegister, x86.At(x86.RSP, reachedOffset))
	g.Return()
}

// startLoop returns the offset at which each iteration starts.
func (g *generator) startLoop() int {
	g.flush()
	g.looping = true
	clear(g.comparisons[:])
	start := len(g.Code)
	if g.shape == masked {
		g.Integer(x86.MOV, addressRegister, x86.Register(int(endRegister)))
		g.Integer(x86.SUB, addressRegister, x86.Register(int(laneRegister)))
		g.spread(liveVector, addressRegister)
		live := liveVector
		if g.EVEX {
			live = liveMask
		}
		g.Vector(x86.Compare, x86.Operands{Reg: live, Src: liveVector, RM: x86.InCode(0), Immediate: x86.Greater})
	}
	return start
}

// spread sets every lane of r to the value of an integer.
func (g *generator) spread(r int, integer x86.GPR) {
	g.FromInteger(r, integer)
	if g.Lanes > 1 {
		g.Vector(x86.Broadcast, x86.Operands{Reg: r, RM: x86.Register(r)})
	}
}

var (
	opcodes = [...]x86.Opcode{
		OpAdd: x86.Add, OpSub: x86.Sub, OpMul: x86.Mul, OpDiv: x86.Div,
		opLesser: x86.Min, opGreater: x86.Max, opAnd: x86.And, opOr: x86.Or, opXor: x86.Xor,
	}
	predicates = [...]byte{OpLess: x86.Less, OpLessEq: x86.LessEq, OpEqual: x86.Equal, OpNotEqual: x86.NotEqual}
)

func (g *generator) emit(s *step) {
	a, b := s.in[0], s.in[1]
	switch s.op {
	case OpConst, OpLoad, OpUniform, opLoop:
	case OpLane:
		r := g.result()
		g.spread(r, laneRegister)
		if g.Lanes > 1 {
			g.Vector(x86.Add, x86.Operands{Reg: r, Src: r, RM: x86.InCode(s.lane * floatSize)})
		}
	case OpSqrt:
		g.unary(x86.Sqrt, a, 0)
	case OpFloor:
		g.unary(x86.Round, a, x86.Down)
	case opShiftUp:
		g.shift(x86.ShiftLeft, a)
	case opShiftDown:
		g.shift(x86.ShiftRight, a)
	case opFetch:
		g.fetch(s)
	case OpMulAdd:
		g.mulAdd(s)
	case OpSelect:
		g.blend(s)
	case OpRarely:
		g.leaveIf(comparison{s.test, a, b})
	case opCopy:
		g.overwrite(a)
	case opStore:
		r := g.register(a)
		g.store(r, g.address(s.ref, s.lane).Indexed(laneRegister))
	case opPrefetch:
		g.Prefetch(g.address(s.ref, s.lane).Indexed(laneRegister))
	case opPartial:
		r := g.result()
		g.Vector(x86.Load, x86.Operands{Reg: r, RM: g.partials(s)})
	case opFold:
		r := g.register(a)
		g.store(r, g.partials(s))
	default:
		if s.op.commutes() && !g.inRegister(a) {
			a, b = b, a
		}
		o := g.sources(opcodes[s.op], a, b)
		o.Reg = g.result()
		g.Vector(opcodes[s.op], o)
	}
}

// sources returns a in a register and b wherever op can read it.
func (g *generator) sources(op x86.Opcode, a, b int32) x86.Operands {
	src := g.register(a)
	g.offer(op, b)
	return x86.Operands{Src: src, RM: g.operand(op, b)}
}

func (g *generator) unary(op x86.Opcode, a int32, immediate byte) {
	o := g.sources(op, a, a)
	if g.Lanes > 1 {
		o.Src = 0 // only the scalar form has one
	}
	o.Reg, o.Immediate = g.result(), immediate
	g.Vector(op, o)
}

func (g *generator) shift(direction int, a int32) {
	source := x86.Register(g.register(a))
	g.Vector(x86.Shift, x86.Operands{Reg: direction, Src: g.result(), RM: source, Immediate: mantissaBits})
}

// mulAdd overwrites the operand that is cheapest to lose.
func (g *generator) mulAdd(s *step) {
	cost := func(i int) int {
		switch v := s.in[i]; {
		case !g.inRegister(v):
			return 1
		case g.dies(v):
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
	order, a, b := x86.SrcTimesRM, s.in[0], s.in[1]
	if lost != 2 {
		order, a, b = x86.RegTimesSrc, s.in[1-lost], s.in[2]
	}
	if !g.inRegister(a) {
		if a, b = b, a; lost != 2 {
			order = x86.RegTimesRM
		}
	}
	op := x86.MulAdd(order, s.negateProduct, s.negateAddend)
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
	o := g.sources(x86.Compare, c.a, c.b)
	o.Reg, o.Immediate, o.Mask = dst, predicates[c.test], within
	g.Vector(x86.Compare, o)
}

func (g *generator) blend(s *step) {
	c, yes, no := comparison{s.test, s.in[0], s.in[1]}, s.in[2], s.in[3]
	if !g.EVEX {
		mask := g.temporary()
		g.compare(mask, c, 0)
		o := g.sources(x86.Blend, no, yes)
		g.drop(mask)
		o.Reg, o.Immediate = g.result(), byte(mask<<4)
		g.Vector(x86.Blend, o)
		return
	}
	i := slices.Index(g.comparisons[:], c)
	if i < 0 {
		i = g.compared % len(g.comparisons)
		g.comparisons[i] = c
		g.compared++
		g.compare(1+i, c, 0)
	}
	o := g.sources(x86.BlendMask, no, yes)
	o.Reg, o.Mask = g.result(), 1+i
	g.Vector(x86.BlendMask, o)
}

// leaveIf leaves if c holds in a lane that exists.
func (g *generator) leaveIf(c comparison) {
	partly := g.shape == masked && g.looping
	if g.EVEX {
		within := 0
		if partly {
			within = liveMask
		}
		g.compare(spareMask, c, within)
		g.TestMask(spareMask)
	} else {
		mask := g.temporary()
		g.compare(mask, c, 0)
		if partly {
			g.Vector(x86.And, x86.Operands{Reg: mask, Src: mask, RM: x86.Register(liveVector)})
		}
		g.Vector(x86.MoveMask, x86.Operands{Reg: int(addressRegister), RM: x86.Register(mask)})
		g.Immediate(x86.AND, addressRegister, 1<<g.Lanes-1)
		g.drop(mask)
	}
	g.Jump(x86.IfNotZero, g.exit)
}

func (g *generator) fetch(s *step) {
	indices := g.register(s.in[0])
	o := x86.Operands{Reg: g.bind(g.now, g.temporary())}
	if g.Lanes == 1 {
		g.Bits(endRegister, indices) // a single lane has no use for its end
		o.RM = g.address(s.ref, 0).Indexed(endRegister)
		g.Vector(x86.Load, o)
		return
	}
	g.Zero(o.Reg)
	if g.EVEX {
		o.Mask = spareMask
		g.FillMask(spareMask)
	} else {
		o.Src = g.temporary()
		g.Vector(x86.Compare, x86.Operands{Reg: o.Src, Src: o.Reg, RM: x86.Register(o.Reg), Immediate: x86.Always})
		g.drop(o.Src)
	}
	o.RM = g.address(s.ref, 0).Scattered(indices)
	g.Vector(x86.Gather, o)
}
