package kernel

import (
	"cmp"
	"encoding/binary"
	"maps"
	"math"
	"slices"
	"unsafe"

	"github.com/cartan/cartan/internal/kernel/amd64"
)

// These are the roles of the general registers. The function call, in call_amd64.s, sets the first three.
const (
	argsRegister        = amd64.RDI // the Frame at first, and then its Args
	laneRegister        = amd64.RCX
	endRegister         = amd64.RDX
	scratchRegister     = amd64.RSI
	partialRegister     = amd64.R8
	nextPartialRegister = amd64.R9  // Frame.nextPartial, which alternates between 0 and 4 under AVX2
	addressRegister     = amd64.RAX // a temporary that any step may overwrite
)

// baseRegisters hold the addresses of the busiest arguments.
var baseRegisters = []amd64.GPR{amd64.RBX, amd64.R10, amd64.R11, amd64.R12, amd64.R13, amd64.R15}

const (
	floatSize    = 8
	sliceSize    = int(unsafe.Sizeof([]float64{}))
	lengthOffset = 8 // in a slice

	// reachedOffset is the distance from the stack pointer to the result of call.
	reachedOffset = 40

	// A masked routine marks the lanes within its range in this mask register, or without AVX-512 in this vector.
	laneMask, laneMaskVector = 7, 15
)

// writeConstants starts the code with the lane numbers 0, 1, … and the program's constants.
func (g *generator) writeConstants() {
	write := func(bits uint64) { g.Code = binary.LittleEndian.AppendUint64(g.Code, bits) }
	if g.variant != single {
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
	field := func(offset uintptr) amd64.Operand { return amd64.At(argsRegister, int(offset)) }
	g.Integer(amd64.MOV, scratchRegister, field(unsafe.Offsetof(f.scratch)))
	if g.variant == single {
		g.Immediate(amd64.MOV, addressRegister, 0)
		g.scratchNeedAt = len(g.Code) - 4
		g.exitIfAbove(field(unsafe.Offsetof(f.scratch) + lengthOffset))
		g.checkBounds(p, field(unsafe.Offsetof(f.Args)), field(unsafe.Offsetof(f.Args)+lengthOffset))
		g.checked = len(g.Code)
	} else {
		g.Integer(amd64.MOV, partialRegister, field(unsafe.Offsetof(f.partials)))
		g.Integer(amd64.MOV, nextPartialRegister, field(unsafe.Offsetof(f.nextPartial)))
		g.Integer(amd64.MOV, argsRegister, field(unsafe.Offsetof(f.Args)))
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
		g.Integer(amd64.MOV, baseRegisters[i], amd64.At(argsRegister, arg*sliceSize))
	}
}

func (g *generator) exitIfAbove(limit amd64.Operand) {
	g.Integer(amd64.CMP, addressRegister, limit)
	g.Jump(amd64.IfAbove, g.exit)
}

// checkBounds emits an exit for a lane that would reach outside the arguments. It omits the
// checks that do not depend on the frame, which Program.run made before it generated any code.
func (g *generator) checkBounds(p *Program, args, count amd64.Operand) {
	needed, firstLane := 0, math.MinInt
	for _, e := range p.extents {
		needed = max(needed, e.arg+1)
		if e.perLane {
			firstLane = max(firstLane, -e.from)
		}
	}
	g.Immediate(amd64.MOV, addressRegister, needed)
	g.exitIfAbove(count)
	g.Integer(amd64.MOV, argsRegister, args)
	g.Immediate(amd64.MOV, addressRegister, firstLane)
	g.Integer(amd64.CMP, laneRegister, amd64.Register(int(addressRegister)))
	g.Jump(amd64.IfLess, g.exit)
	for _, e := range p.extents {
		g.Immediate(amd64.MOV, addressRegister, e.to)
		if e.perLane {
			g.Integer(amd64.ADD, addressRegister, amd64.Register(int(laneRegister)))
		}
		g.exitIfAbove(amd64.At(argsRegister, e.arg*sliceSize+lengthOffset))
	}
}

// address returns the memory operand of ref plus some floats. It may emit code that sets addressRegister.
func (g *generator) address(ref Ref, floats int) amd64.Operand {
	offset := (ref.Offset + floats) * floatSize
	header := amd64.At(argsRegister, ref.Arg*sliceSize)
	if offset != int(int32(offset)) {
		g.Immediate(amd64.MOV, addressRegister, offset)
		g.Integer(amd64.ADD, addressRegister, header)
		return amd64.At(addressRegister, 0)
	}
	if i := slices.Index(g.bases, ref.Arg); i >= 0 {
		return amd64.At(baseRegisters[i], offset)
	}
	g.Integer(amd64.MOV, addressRegister, header)
	return amd64.At(addressRegister, offset)
}

// memoryOf returns the place of a value in memory.
func (g *generator) memoryOf(v int32) amd64.Operand {
	switch s := &g.steps[v]; s.op {
	case OpConst:
		return amd64.InCode(int(g.values[v].slot))
	case OpLoad:
		return g.address(s.ref, s.lane).Indexed(laneRegister)
	case OpUniform:
		return g.address(s.ref, 0)
	}
	return amd64.At(scratchRegister, int(g.values[v].slot)*g.Lanes*floatSize)
}

func (g *generator) partials(s *step) amd64.Operand {
	if g.variant == single {
		return g.address(s.ref, 0)
	}
	return amd64.At(partialRegister, (int(s.bits)*partialCount+s.lane)*floatSize).Indexed(nextPartialRegister)
}

// scalarInMemory reports whether memory holds v as one float, which must be broadcast to fill a vector.
func (g *generator) scalarInMemory(v int32) bool {
	op := g.steps[v].op
	return g.Lanes == 1 || op == OpUniform || op == OpConst && g.EVEX
}

// readable reports whether op can take v from memory.
func (g *generator) readable(op amd64.Opcode, v int32) bool {
	if g.variant == masked && g.steps[v].op == OpLoad {
		return false
	}
	return g.EVEX || !g.scalarInMemory(v) || g.Lanes == 1 && op.HasScalarForm()
}

// operand returns v as the last operand of op. prepareOperand must have been called for it.
func (g *generator) operand(op amd64.Opcode, v int32) amd64.Operand {
	switch {
	case g.inRegister(v):
		return amd64.Register(int(g.values[v].register))
	case g.scalarInMemory(v) && (g.Lanes > 1 || !op.HasScalarForm()):
		return g.memoryOf(v).Repeated()
	}
	return g.memoryOf(v)
}

func (g *generator) copyTo(r int, v int32) {
	op, o := amd64.Load, amd64.Operands{Reg: r}
	switch {
	case g.inRegister(v):
		g.Vector(amd64.Move, amd64.Operands{Reg: r, RM: amd64.Register(int(g.values[v].register))})
		return
	case g.Lanes > 1 && g.scalarInMemory(v):
		op = amd64.Broadcast
	case g.variant == masked && g.steps[v].op == OpLoad && g.EVEX:
		o.Mask, o.Zeroing = laneMask, true
	case g.variant == masked && g.steps[v].op == OpLoad:
		op, o.Src = amd64.MaskLoad, laneMaskVector
	}
	o.RM = g.memoryOf(v)
	g.Vector(op, o)
}

func (g *generator) spill(r int, v int32) {
	g.Vector(amd64.Store, amd64.Operands{Reg: r, RM: g.memoryOf(v)})
}

// store writes those lanes of a register that are within the range.
func (g *generator) store(r int, to amd64.Operand) {
	op, o := amd64.Store, amd64.Operands{Reg: r, RM: to}
	if g.variant == masked && g.EVEX {
		o.Mask = laneMask
	} else if g.variant == masked {
		op, o.Src = amd64.MaskStore, laneMaskVector
	}
	g.Vector(op, o)
}
