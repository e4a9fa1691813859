package kernel

import (
	"math"
	"math/bits"
)

const (
	none  = -1
	never = math.MaxInt32
)

// A value says where the result of a step is: in a register, in memory, or in both.
type value struct {
	register int8
	kept     bool  // a loop invariant, whose slot the next iteration needs
	slot     int32 // its place in scratch memory, or a constant's offset in the code
	nextUse  int32
}

// A target writes a processor's instructions for the moves that an allocator decides on.
type target interface {
	copyTo(register int, v int32) // from wherever v is now
	spill(register int, v int32)  // to v's slot in scratch memory
}

// An allocator assigns vector registers in one pass over the steps. When none
// is free it evicts the value whose next use is furthest.
type allocator struct {
	target     target
	steps      steps
	values     []value
	laterUse   [][4]int32 // for each operand of each step, the next step that uses it
	holder     [32]int32
	usable     uint32
	free       uint32
	locked     uint32 // registers that the current step needs
	freeSlots  []int32
	slotsTaken int32
	now        int32
}

func (a *allocator) init(t target, s steps, registers int) {
	a.target, a.steps, a.usable, a.free = t, s, 1<<registers-1, 1<<registers-1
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

// startsInMemory reports whether v is a constant or a load, which never needs to be spilled.
func (a *allocator) startsInMemory(v int32) bool { return a.steps[v].op <= OpUniform }

func (a *allocator) inRegister(v int32) bool { return a.values[v].register != none }

// isLastUse reports whether the current step is the last to use v.
func (a *allocator) isLastUse(v int32) bool { return a.values[v].nextUse == never }

// begin moves on to step i, and protects its operands from eviction.
func (a *allocator) begin(i int32) {
	a.now, a.locked = i, 0
	for j, operand := range a.steps[i].operands() {
		v := &a.values[operand]
		v.nextUse = a.laterUse[i][j]
		if v.register != none {
			a.locked |= 1 << v.register
		}
	}
}

// end frees what the current step was the last to use.
func (a *allocator) end() {
	a.releaseRegisters()
	for _, operand := range a.steps[a.now].operands() {
		if v := &a.values[operand]; a.isLastUse(operand) && v.slot != none && !v.kept && !a.startsInMemory(operand) {
			a.freeSlots, v.slot = append(a.freeSlots, v.slot), none
		}
	}
	if a.isLastUse(a.now) {
		a.release(a.now)
	}
}

func (a *allocator) releaseRegisters() {
	for _, operand := range a.steps[a.now].operands() {
		if a.isLastUse(operand) {
			a.release(operand)
		}
	}
}

func (a *allocator) release(v int32) {
	if r := a.values[v].register; r != none {
		a.free |= 1 << r
		a.values[v].register = none
	}
}

// temporary returns a free register, evicting a value if need be. The step must bind or drop it.
func (a *allocator) temporary() int {
	if a.free == 0 {
		a.evict(a.victim())
	}
	r := bits.TrailingZeros32(a.free)
	a.free &^= 1 << r
	a.locked |= 1 << r
	return r
}

func (a *allocator) drop(r int) { a.free |= 1 << r }

func (a *allocator) bind(v int32, r int) int {
	a.values[v].register, a.holder[r] = int8(r), v
	return r
}

func (a *allocator) victim() int32 {
	victim, furthest := int32(none), none
	for candidates := a.usable &^ a.locked; candidates != 0; candidates &= candidates - 1 {
		v := a.holder[bits.TrailingZeros32(candidates)]
		distance := int(a.values[v].nextUse - a.now)
		if a.startsInMemory(v) || a.values[v].slot != none {
			distance *= 2 // It is in memory already, so evicting it costs half as much.
		}
		if distance > furthest {
			victim, furthest = v, distance
		}
	}
	return victim
}

func (a *allocator) evict(v int32) {
	if at := &a.values[v]; at.slot == none && !a.startsInMemory(v) {
		if n := len(a.freeSlots); n > 0 {
			at.slot, a.freeSlots = a.freeSlots[n-1], a.freeSlots[:n-1]
		} else {
			at.slot = a.slotsTaken
			a.slotsTaken++
		}
		a.target.spill(int(at.register), v)
	}
	a.release(v)
}

// spillInvariants moves every value so far to memory, where each iteration of the loop expects it.
func (a *allocator) spillInvariants() {
	for v := range a.now {
		a.values[v].kept = true
		if a.inRegister(v) {
			a.evict(v)
		}
	}
}

// register brings v into a register.
func (a *allocator) register(v int32) int {
	if !a.inRegister(v) {
		r := a.temporary()
		a.target.copyTo(r, v)
		a.bind(v, r)
	}
	return int(a.values[v].register)
}

// prepareOperand loads v into a register. It leaves v in memory if the instruction can
// read it there, unless v is needed again and registers are plentiful.
func (a *allocator) prepareOperand(v int32, readsMemory bool) {
	const spare = 2
	if !readsMemory || !a.isLastUse(v) && bits.OnesCount32(a.free) > spare {
		a.register(v)
	}
}

// result gives the current step a register, which may be that of an operand at its
// last use. So the caller must have looked up the operands' registers before.
func (a *allocator) result() int {
	a.releaseRegisters()
	return a.bind(a.now, a.temporary())
}

// overwrite gives the current step a register that holds v: v's own at its last use, or else a copy.
func (a *allocator) overwrite(v int32) int {
	if r := int(a.values[v].register); r != none && a.isLastUse(v) {
		a.values[v].register = none
		return a.bind(a.now, r)
	}
	r := a.temporary()
	a.target.copyTo(r, v)
	return a.bind(a.now, r)
}
