package amd64

// An Operand is a register or a place in memory.
type Operand struct {
	kind         operandKind
	base, index  byte
	indexed      bool
	vectorIndex  bool
	broadcast    bool
	displacement int
}

type operandKind uint8

const (
	inRegister operandKind = iota
	inMemory
	inCode
)

// Register is a register of whichever kind the instruction takes.
func Register(r int) Operand { return Operand{base: byte(r)} }

// At is the memory at base + displacement, which must fit in 32 bits.
func At(base GPR, displacement int) Operand {
	return Operand{kind: inMemory, base: byte(base), displacement: displacement}
}

// InCode is the memory at an offset in the assembler's own code.
func InCode(offset int) Operand { return Operand{kind: inCode, displacement: offset} }

// Indexed adds 8 times a register to the address.
func (o Operand) Indexed(index GPR) Operand {
	o.index, o.indexed = byte(index), true
	return o
}

// Scattered adds 8 times each lane of a vector register, for a gather.
func (o Operand) Scattered(indices int) Operand {
	o.index, o.indexed, o.vectorIndex = byte(indices), true, true
	return o
}

// Repeated reads one float64 for all lanes. It needs EVEX.
func (o Operand) Repeated() Operand {
	o.broadcast = true
	return o
}

// extensions returns the bits X and B of a prefix, which extend the numbers of the operand's registers.
func (o Operand) extensions() (x, b byte) {
	if o.kind == inRegister {
		return o.base >> 4, o.base >> 3 & 1
	}
	return o.index >> 3 & 1, o.base >> 3
}

// address appends ModRM, SIB and the displacement. A one-byte displacement counts in multiples
// of unit. trailing is the number of bytes that follow, which an address relative to RIP includes.
func (a *Assembler) address(reg byte, o Operand, unit, trailing int) {
	const hasSIB, noIndex, relative, timesEight = 4, 4, 5, 3
	reg = reg & 7 << 3
	switch o.kind {
	case inRegister:
		a.Code = append(a.Code, 0xc0|reg|o.base&7)
		return
	case inCode:
		a.Code = append(a.Code, reg|relative)
		a.int32(o.displacement - (len(a.Code) + 4 + trailing))
		return
	}
	steps := o.displacement / unit
	short := steps*unit == o.displacement && steps == int(int8(steps))
	mode := 0x80 >> bit(short)
	switch {
	case o.indexed:
		a.Code = append(a.Code, byte(mode)|reg|hasSIB, timesEight<<6|o.index&7<<3|o.base&7)
	case o.base&7 == hasSIB:
		a.Code = append(a.Code, byte(mode)|reg|hasSIB, noIndex<<3|o.base&7)
	default:
		a.Code = append(a.Code, byte(mode)|reg|o.base&7)
	}
	if short {
		a.Code = append(a.Code, byte(steps))
	} else {
		a.int32(o.displacement)
	}
}
