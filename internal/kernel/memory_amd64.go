package kernel

import (
	"cmp"
	"encoding/binary"
	"maps"
	"math"
	"slices"
	"unsafe"

	"github.com/cartan/cartan/internal/kernel/x86"
)

// The general registers. The trampoline sets the first three.
const (
	argsRegister    = x86.RDI // the Frame at first, and then its Args
	laneRegister    = x86.RCX
	endRegister     = x86.RDX
	scratchRegister = x86.RSI
	partialRegister = x86.R8
	phaseRegister   = x86.R9  // AVX2: the half of the partials that is next
	addressRegister = x86.RAX // holds nothing from one instruction to the next
)

// baseRegisters hold the addresses of the busiest arguments.
var baseRegisters = []x86.GPR{x86.RBX, x86.R10, x86.R11, x86.R12, x86.R13, x86.R15}

const (
	floatSize    = 8
	sliceSize    = int(unsafe.Sizeof([]float64{}))
	lengthOffset = 8 // in a slice

	// reachedOffset is the place of call's result, from the stack pointer.
	reachedOffset = 40

	// The mask of the lanes that exist, in a masked routine.
	liveMask, liveVector = 7, 15
)

// writeConstants starts the code with 0, 1, … and the constants in use.
func (g *generator) writeConstants() {
	write := func(bits uint64) { g.Code = binary.LittleEndian.AppendUint64(g.Code, bits) }
	if g.shape != single {
		for i := range bulkLanes {
			write(math.Float64bits(float64(i)))
		}
	}
	for v := range g.steps {
		if s := &g.steps[v]; s.op == OpConst && g.values[v].nextUse != never {
			g.values[v].slot = int32(len(g.Code))
			write(s.bits)
			for i := 1; i < g.Lanes && !g.EVEX; i++ {
				write(s.bits)
			}
		}
	}
}

// readFrame loads the pointers that a routine needs.
func (g *generator) readFrame(p *Program) {
	var f Frame
	field := func(offset uintptr) x86.Operand { return x86.At(argsRegister, int(offset)) }
	g.Integer(x86.MOV, scratchRegister, field(unsafe.Offsetof(f.scratch)))
	if g.shape == single {
		g.Immediate(x86.MOV, addressRegister, 0)
		g.scratchNeedAt = len(g.Code) - 4
		g.leaveIfAbove(field(unsafe.Offsetof(f.scratch) + lengthOffset))
		g.checkBounds(p, field(unsafe.Offsetof(f.Args)), field(unsafe.Offsetof(f.Args)+lengthOffset))
		g.checked = len(g.Code)
	} else {
		g.Integer(x86.MOV, partialRegister, field(unsafe.Offsetof(f.partials)))
		g.Integer(x86.MOV, phaseRegister, field(unsafe.Offsetof(f.phase)))
		g.Integer(x86.MOV, argsRegister, field(unsafe.Offsetof(f.Args)))
	}
	uses := map[int]int{}
	for i := range g.steps {
		if s := &g.steps[i]; s.op == OpLoad || s.op == OpUniform || s.op == opStore {
			uses[s.ref.Arg]++
		}
	}
	g.bases = slices.SortedFunc(maps.Keys(uses), func(a, b int) int { return cmp.Or(uses[b]-uses[a], a-b) })
	g.bases = g.bases[:min(len(g.bases), len(baseRegisters))]
	for i, arg := range g.bases {
		g.Integer(x86.MOV, baseRegisters[i], x86.At(argsRegister, arg*sliceSize))
	}
}

func (g *generator) leaveIfAbove(limit x86.Operand) {
	g.Integer(x86.CMP, addressRegister, limit)
	g.Jump(x86.IfAbove, g.exit)
}

// checkBounds leaves if the lane reaches outside the arguments. Program.run has
// seen these checks pass once, so what does not depend on the frame holds.
func (g *generator) checkBounds(p *Program, args, count x86.Operand) {
	needed, firstLane := 0, math.MinInt
	for _, e := range p.extents {
		needed = max(needed, e.arg+1)
		if e.perLane {
			firstLane = max(firstLane, -e.from)
		}
	}
	g.Immediate(x86.MOV, addressRegister, needed)
	g.leaveIfAbove(count)
	g.Integer(x86.MOV, argsRegister, args)
	g.Immediate(x86.MOV, addressRegister, firstLane)
	g.Integer(x86.CMP, laneRegister, x86.Register(int(addressRegister)))
	g.Jump(x86.IfLess, g.exit)
	for _, e := range p.extents {
		g.Immediate(x86.MOV, addressRegister, e.to)
		if e.perLane {
			g.Integer(x86.ADD, addressRegister, x86.Register(int(laneRegister)))
		}
		g.leaveIfAbove(x86.At(argsRegister, e.arg*sliceSize+lengthOffset))
	}
}

// address returns the place of ref, moved on by some floats. It may use
// addressRegister.
func (g *generator) address(ref Ref, floats int) x86.Operand {
	offset := (ref.Offset + floats) * floatSize
	header := x86.At(argsRegister, ref.Arg*sliceSize)
	if offset != int(int32(offset)) {
		g.Immediate(x86.MOV, addressRegister, offset)
		g.Integer(x86.ADD, addressRegister, header)
		return x86.At(addressRegister, 0)
	}
	if i := slices.Index(g.bases, ref.Arg); i >= 0 {
		return x86.At(baseRegisters[i], offset)
	}
	g.Integer(x86.MOV, addressRegister, header)
	return x86.At(addressRegister, offset)
}

// home returns the place of a value in memory.
func (g *generator) home(v int32) x86.Operand {
	switch s := &g.steps[v]; s.op {
	case OpConst:
		return x86.InCode(int(g.values[v].slot))
	case OpLoad:
		return g.address(s.ref, s.lane).Indexed(laneRegister)
	case OpUniform:
		return g.address(s.ref, 0)
	}
	return x86.At(scratchRegister, int(g.values[v].slot)*g.Lanes*floatSize)
}

func (g *generator) partials(s *step) x86.Operand {
	if g.shape == single {
		return g.address(s.ref, 0)
	}
	return x86.At(partialRegister, (int(s.bits)*foldWidth+s.lane)*floatSize).Indexed(phaseRegister)
}

// narrow reports whether memory holds less of v than a vector instruction reads.
func (g *generator) narrow(v int32) bool {
	op := g.steps[v].op
	return g.Lanes == 1 || op == OpUniform || op == OpConst && g.EVEX
}

// readable reports whether op can take v from memory.
func (g *generator) readable(op x86.Opcode, v int32) bool {
	if g.shape == masked && g.steps[v].op == OpLoad {
		return false
	}
	return g.EVEX || !g.narrow(v) || g.Lanes == 1 && op.HasScalarForm()
}

// operand returns v as the last operand of op, after offer.
func (g *generator) operand(op x86.Opcode, v int32) x86.Operand {
	switch {
	case g.inRegister(v):
		return x86.Register(int(g.values[v].register))
	case g.narrow(v) && (g.Lanes > 1 || !op.HasScalarForm()):
		return g.home(v).Repeated()
	}
	return g.home(v)
}

func (g *generator) copyTo(r int, v int32) {
	op, o := x86.Load, x86.Operands{Reg: r}
	switch {
	case g.inRegister(v):
		g.Vector(x86.Move, x86.Operands{Reg: r, RM: x86.Register(int(g.values[v].register))})
		return
	case g.Lanes > 1 && g.narrow(v):
		op = x86.Broadcast
	case g.shape == masked && g.steps[v].op == OpLoad && g.EVEX:
		o.Mask, o.Zeroing = liveMask, true
	case g.shape == masked && g.steps[v].op == OpLoad:
		op, o.Src = x86.MaskLoad, liveVector
	}
	o.RM = g.home(v)
	g.Vector(op, o)
}

// store writes the lanes of a register that exist.
func (g *generator) store(r int, to x86.Operand) {
	op, o := x86.Store, x86.Operands{Reg: r, RM: to}
	if g.shape == masked && g.EVEX {
		o.Mask = liveMask
	} else if g.shape == masked {
		op, o.Src = x86.MaskStore, liveVector
	}
	g.Vector(op, o)
}
