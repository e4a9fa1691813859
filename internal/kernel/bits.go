package kernel

// Bits is a node of a graph that is read as an unsigned 64-bit integer in every lane.
type Bits struct{ x Expr }

// Bits is n in every lane.
func (g *Graph) Bits(n uint64) Bits { return Bits{g.pattern(n)} }

// Bits returns the bits of x, as math.Float64bits does.
func (x Expr) Bits() Bits { return Bits{x} }

// Float returns the float that has the bits a, as math.Float64frombits does.
func (a Bits) Float() Expr { return a.x }

func (a Bits) apply(op Op, b Bits) Bits { return Bits{a.x.g.Apply(op, a.x, b.x)} }

// And is a & n.
func (a Bits) And(n uint64) Bits { return a.apply(opAnd, a.x.g.Bits(n)) }

// Or is a | b.
func (a Bits) Or(b Bits) Bits { return a.apply(opOr, b) }

// Xor is a ^ b.
func (a Bits) Xor(b Bits) Bits { return a.apply(opXor, b) }

// Plus is a + n, modulo 2⁶⁴.
func (a Bits) Plus(n uint64) Bits { return a.apply(opAddBits, a.x.g.Bits(n)) }

// LowTimes is the whole product of n and the low 32 bits of a.
func (a Bits) LowTimes(n uint32) Bits { return a.apply(opMulWords, a.x.g.Bits(uint64(n))) }

// ShiftLeft is a << n.
func (a Bits) ShiftLeft(n uint64) Bits { return a.apply(opShiftLeft, a.x.g.Bits(n)) }

// ShiftRight is a >> n.
func (a Bits) ShiftRight(n uint64) Bits { return a.apply(opShiftRight, a.x.g.Bits(n)) }

// evaluateBits defines the operations on integers.
func evaluateBits(op Op, a, b uint64) uint64 {
	switch op {
	case opAnd:
		return a & b
	case opOr:
		return a | b
	case opXor:
		return a ^ b
	case opAddBits:
		return a + b
	case opMulWords:
		return uint64(uint32(a)) * uint64(uint32(b))
	case opShiftLeft:
		return a << b
	}
	return a >> b
}
