package amd64

import "encoding/binary"

// A GPR is a general-purpose register.
type GPR byte

// These are the registers that generated code may use. Go's runtime reads RBP and R14 at any time.
const (
	RAX, RCX, RDX, RBX, RSP, RSI, RDI GPR = 0, 1, 2, 3, 4, 6, 7
	R8, R9, R10, R11, R12, R13, R15   GPR = 8, 9, 10, 11, 12, 13, 15
)

// An IntegerOp is a 64-bit instruction on a register and an operand.
type IntegerOp byte

// The integer instructions.
const (
	ADD IntegerOp = 0x03
	AND IntegerOp = 0x23
	SUB IntegerOp = 0x2b
	XOR IntegerOp = 0x33
	CMP IntegerOp = 0x3b
	MOV IntegerOp = 0x8b
	// STORE is MOV the other way.
	STORE IntegerOp = 0x89
)

// Integer appends dst = dst op src.
func (a *Assembler) Integer(op IntegerOp, dst GPR, src Operand) {
	x, b := src.extensions()
	a.Code = append(a.Code, 0x48|byte(dst)>>3<<2|x<<1|b, byte(op))
	a.address(byte(dst), src, 1, 0)
}

// Immediate appends dst = dst op x. Only for MOV may x exceed 32 bits.
func (a *Assembler) Immediate(op IntegerOp, dst GPR, x int) {
	rex, low := 0x48|byte(dst)>>3, byte(dst)&7
	switch {
	case op != MOV:
		a.Code = append(a.Code, rex, 0x81, 0xc0|byte(op)&0x38|low)
	case x == int(int32(x)):
		a.Code = append(a.Code, rex, 0xc7, 0xc0|low)
	default:
		a.Code = binary.LittleEndian.AppendUint64(append(a.Code, rex, 0xb8|low), uint64(x))
		return
	}
	a.int32(x)
}

// Prefetch appends PREFETCHT1, which brings a line into the level 2 cache and never faults.
func (a *Assembler) Prefetch(at Operand) {
	const hint = 2
	x, b := at.extensions()
	a.Code = append(a.Code, 0x40|x<<1|b, 0x0f, 0x18)
	a.address(hint, at, 1, 0)
}

// A Condition is a test of the flags.
type Condition byte

// The conditions. Above is unsigned.
const (
	IfNotZero Condition = 0x5
	IfAbove   Condition = 0x7
	IfLess    Condition = 0xc
)

// Jump appends a jump to an offset in the code.
func (a *Assembler) Jump(condition Condition, target int) {
	a.Code = append(a.Code, 0x0f, 0x80|byte(condition))
	a.int32(target - (len(a.Code) + 4))
}

// Return appends a return.
func (a *Assembler) Return() { a.Code = append(a.Code, 0xc3) }

// Align pads the code to a multiple of n with bytes that must not be run.
func (a *Assembler) Align(n int) {
	const trap = 0xcc
	for len(a.Code)%n != 0 {
		a.Code = append(a.Code, trap)
	}
}
