package bounds

import (
	"math"

	"github.com/cartan/cartan/internal/kernel"
)

const (
	// wide is the range of u over which a piece's samples still follow exp u or sin u.
	wide = 4
	// near is the width of a range, over its distance from a pole or a branch point, up to which they follow any function.
	near = 2
	// huge stands for a bound that is not known. It is finite, so that zero times it is zero.
	huge = 1e300
)

// operation is the extent of an expression that computes with its operands.
func (s *screen) operation(e expr) extent {
	switch op, x := e.Op(), e.Operands(); op {
	case kernel.OpSelect:
		return s.choice(s.extentOf(x[0]), s.extentOf(x[1]), s.extentOf(x[2]))
	case kernel.OpLess, kernel.OpLessEq, kernel.OpEqual, kernel.OpNotEqual:
		return s.comparison(op, s.difference(x[0], x[1]))
	case kernel.OpMod:
		return s.remainder(s.tight(x[0]), s.tight(x[1]), s.tight(x[0].Div(x[1])))
	}
	var operands []enclosure
	rough := s.Zero
	for i, operand := range e.Operands() {
		x := s.extentOf(operand)
		if !s.isArithmetic(e) && e.Op() != kernel.OpMin && e.Op() != kernel.OpMax && (e.Op() != kernel.OpDiv || i == 1) {
			x = s.tight(operand)
		}
		operands, rough = append(operands, x.enclosure()), rough.Add(x.rough)
	}
	lo, hi := s.bounds(e.Op(), s.withinDomain(e.Op(), operands))
	if !s.isArithmetic(e) {
		rough = rough.Add(s.isRough(e, operands, extent{lo: lo, hi: hi}))
	}
	return extent{lo, hi, rough.CappedAt(s.One)}
}

// withinDomain cuts off what a margin has added to an operand beyond the domain of a function.
func (s *screen) withinDomain(op kernel.Op, operands []enclosure) []enclosure {
	x := operands[0]
	switch op {
	case kernel.OpAsin, kernel.OpAcos, kernel.OpAtanh:
		x.lo, x.hi = x.lo.Max(s.One.Neg()), x.hi.Min(s.One)
	case kernel.OpAcosh:
		x.lo = x.lo.Max(s.One)
	case kernel.OpLog1p:
		x.lo = x.lo.Max(s.One.Neg())
	default:
		return operands
	}
	return []enclosure{x}
}

// isRough is 1 where the last operation of e may do something between two samples that neither shows. It is 0 for NaN.
func (s *screen) isRough(e expr, operands []enclosure, result extent) expr {
	x, y := operands[0], operands[len(operands)-1]
	width := x.hi.Sub(x.lo)
	nearer := func(distance, width expr) expr { return distance.Max(s.Zero).Scale(near).Less(width) }
	straddles := func(lo, hi expr) expr { return lo.Less(s.Zero).Mul(s.Zero.Less(hi)) }
	switch e.Op() {
	case kernel.OpAbs:
		return straddles(x.lo, x.hi)
	case kernel.OpMin, kernel.OpMax:
		d := s.difference(e.Operands()[0], e.Operands()[1])
		return straddles(d.lo, d.hi)
	case kernel.OpSign, kernel.OpFloor:
		return result.lo.Less(result.hi)
	case kernel.OpDiv:
		return nearer(y.least(), y.hi.Sub(y.lo))
	case kernel.OpCbrt:
		return nearer(x.least(), width)
	case kernel.OpSqrt, kernel.OpLog, kernel.OpLog2, kernel.OpLog10:
		return nearer(x.lo, width).Mul(s.Zero.Less(x.hi))
	case kernel.OpLog1p:
		return nearer(x.lo.Plus(1), width)
	case kernel.OpAcosh:
		return nearer(x.lo.Plus(-1), width)
	case kernel.OpAsin, kernel.OpAcos, kernel.OpAtanh:
		return nearer(s.One.Sub(x.most()), width)
	case kernel.OpTanh, kernel.OpAtan, kernel.OpAsinh:
		return nearer(x.least().Max(s.One), width)
	case kernel.OpTan:
		return nearer(result.enclosure().least().Max(s.One), result.width())
	case kernel.OpAtan2:
		return nearer(x.least().Max(y.least()), width.Add(y.hi.Sub(y.lo))).Add(s.Const(wide).Less(result.width()).Mul(s.Zero.Less(width)))
	case kernel.OpPow, kernel.OpMul:
		power := result.enclosure()
		return nearer(x.least(), width).Add(power.least().Scale(math.Exp(wide)).Less(power.most()))
	}
	return s.Const(wide).Less(width)
}

// difference is the extent of x − y.
func (s *screen) difference(x, y expr) extent {
	if x == y {
		return extent{s.Zero, s.Zero, s.Zero}
	}
	if s.changes(x) && s.changes(y) {
		return s.tight(x.Sub(y))
	}
	a, b := s.tight(x), s.tight(y)
	return extent{a.lo.Sub(b.hi), a.hi.Sub(b.lo), a.rough.Add(b.rough)}
}

// comparison is the extent of a comparison whose sides differ by d.
func (s *screen) comparison(op kernel.Op, d extent) extent {
	zero := s.Zero
	var always, never expr
	switch op {
	case kernel.OpLess:
		always, never = d.hi.Less(zero), zero.LessEq(d.lo)
	case kernel.OpLessEq:
		always, never = d.hi.LessEq(zero), zero.Less(d.lo)
	case kernel.OpEqual:
		always, never = d.enclosure().most().Equal(zero), zero.Less(d.enclosure().least())
	default:
		never, always = d.enclosure().most().Equal(zero), zero.Less(d.enclosure().least())
	}
	// A comparison that is decided hides whatever is rough in its sides.
	return extent{always, s.One.Sub(never), always.Add(never).Select(zero, d.rough.Add(d.lo.Less(d.hi)))}
}

// choice is the extent of a where the condition is not 0, and of b elsewhere.
func (s *screen) choice(condition, a, b extent) extent {
	always, never := s.Zero.Less(condition.enclosure().least()), condition.enclosure().most().Equal(s.Zero)
	pick := func(a, b, both expr) expr { return always.Select(a, never.Select(b, both)) }
	return extent{
		pick(a.lo, b.lo, a.lo.Min(b.lo)), pick(a.hi, b.hi, a.hi.Max(b.hi)),
		pick(a.rough, b.rough, condition.rough.Add(a.rough).Add(b.rough).CappedAt(s.One)),
	}
}

// remainder is the extent of mod(x, y), given that of x/y.
func (s *screen) remainder(x, y, quotient extent) extent {
	whole := quotient.lo.Floor()
	wraps := whole.Less(quotient.hi.Floor())
	least, most := hull(y.lo.Mul(whole), y.hi.Mul(whole))
	return extent{wraps.Select(y.lo.Min(s.Zero), x.lo.Sub(most)), wraps.Select(y.hi.Max(s.Zero), x.hi.Sub(least)), wraps.Add(quotient.rough)}
}
