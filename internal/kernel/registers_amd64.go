package kernel

import (
	"math"
	"math/bits"

	"github.com/cartan/cartan/internal/kernel/x86"
)

const (
	none  = -1
	never = math.MaxInt32
)

// A value is where the result of a step is to be found.
type value struct {
	register int8
	kept     bool  // shared, and wanted again by the next iteration
	slot     int32 // in scratch; or for a constant, its offset in the code
	nextUse  int32
}

// An allocator assigns vector registers in one pass over the steps. When none
// is free it evicts the value whose next use is furthest.
type allocator struct {
	values     []value
	laterUse   [][4]int32 // of each operand of each step
	holder     [32]int32
	usable     uint32
	free       uint32
	locked     uint32 // the operands of the current step
	freeSlots  []int32
	slotsTaken int32
	now        int32
}

func (a *allocator) init(s steps, registers int) {
	a.usable = 1<<registers - 1
	a.free = a.usable
	a.values = make([]value, len(s))
	for i := range a.values {
		a.values[i] = value{register: none, slot: none, nextUse: never}
	}
	a.laterUse = make([][4]int32, len(s))
	for i := len(s) - 1; i >= 0; i-- {
		for j, operand := range s[i].operands() {
			a.laterUse[i][j] = a.values[operand].nextUse
		}
		for _, operand := range s[i].operands() {
			a.values[operand].nextUse = int32(i)
		}
	}
}

// isLeaf reports whether a value is in memory from the start.
func (g *generator) isLeaf(v int32) bool { return g.steps[v].op <= OpUniform }

func (g *generator) inRegister(v int32) bool { return g.values[v].register != none }

// dies reports whether the current step is the last to use v.
func (g *generator) dies(v int32) bool { return g.values[v].nextUse == never }

// begin moves on to step i, and protects its operands from eviction.
func (g *generator) begin(i int32) {
	g.now, g.locked = i, 0
	for j, operand := range g.steps[i].operands() {
		v := &g.values[operand]
		v.nextUse = g.laterUse[i][j]
		if v.register != none {
			g.locked |= 1 << v.register
		}
	}
}

// end frees what the current step was the last to use.
func (g *generator) end() {
	g.releaseRegisters()
	for _, operand := range g.steps[g.now].operands() {
		if v := &g.values[operand]; g.dies(operand) && v.slot != none && !v.kept && !g.isLeaf(operand) {
			g.freeSlots, v.slot = append(g.freeSlots, v.slot), none
		}
	}
	if g.dies(g.now) {
		g.release(g.now)
	}
}

func (g *generator) releaseRegisters() {
	for _, operand := range g.steps[g.now].operands() {
		if g.dies(operand) {
			g.release(operand)
		}
	}
}

func (g *generator) release(v int32) {
	if r := g.values[v].register; r != none {
		g.free |= 1 << r
		g.values[v].register = none
	}
}

// temporary returns a register that holds nothing. The step must bind or drop it.
func (g *generator) temporary() int {
	if g.free == 0 {
		g.evict(g.victim())
	}
	r := bits.TrailingZeros32(g.free)
	g.free &^= 1 << r
	g.locked |= 1 << r
	return r
}

func (g *generator) drop(r int) { g.free |= 1 << r }

func (g *generator) bind(v int32, r int) int {
	g.values[v].register, g.holder[r] = int8(r), v
	return r
}

func (g *generator) victim() int32 {
	victim, furthest := int32(none), none
	for candidates := g.usable &^ g.locked; candidates != 0; candidates &= candidates - 1 {
		v := g.holder[bits.TrailingZeros32(candidates)]
		distance := int(g.values[v].nextUse - g.now)
		if g.isLeaf(v) || g.values[v].slot != none {
			distance *= 2 // it needs no store
		}
		if distance > furthest {
			victim, furthest = v, distance
		}
	}
	return victim
}

func (g *generator) evict(v int32) {
	if at := &g.values[v]; at.slot == none && !g.isLeaf(v) {
		if n := len(g.freeSlots); n > 0 {
			at.slot, g.freeSlots = g.freeSlots[n-1], g.freeSlots[:n-1]
		} else {
			at.slot = g.slotsTaken
			g.slotsTaken++
		}
		g.Vector(x86.Store, x86.Operands{Reg: int(at.register), RM: g.home(v)})
	}
	g.release(v)
}

// flush leaves every shared value in memory, where each iteration will look.
func (g *generator) flush() {
	for v := range g.now {
		g.values[v].kept = true
		if g.inRegister(v) {
			g.evict(v)
		}
	}
}

// register brings v into a register.
func (g *generator) register(v int32) int {
	if !g.inRegister(v) {
		r := g.temporary()
		g.copyTo(r, v)
		g.bind(v, r)
	}
	return int(g.values[v].register)
}

// offer prepares v to be op's last operand, leaving it in memory if op can read
// it there and no register is to spare for its next use.
func (g *generator) offer(op x86.Opcode, v int32) {
	const spare = 2
	if !g.readable(op, v) || !g.dies(v) && bits.OnesCount32(g.free) > spare {
		g.register(v)
	}
}

// result gives the current step a register, which may be an operand's. Their
// places must have been noted.
func (g *generator) result() int {
	g.releaseRegisters()
	return g.bind(g.now, g.temporary())
}

// overwrite gives the current step a register that starts as v.
func (g *generator) overwrite(v int32) int {
	if r := int(g.values[v].register); r != none && g.dies(v) {
		g.values[v].register = none
		return g.bind(g.now, r)
	}
	r := g.temporary()
	g.copyTo(r, v)
	return g.bind(g.now, r)
}
