package bounds

import "github.com/cartan/cartan/internal/kernel"

// Interval arithmetic bounds each term of a sum on its own, so its bounds on t² − 2ct + c² are as wide as the terms
// vary, although these cancel near c. Bounds on the sum's derivative do not have that fault, or less of it.

// A slope is the derivative by time of a polynomial in time. Other expressions have none.
type slope struct {
	expr
	exists bool
}

func (t *encloser) slopeOf(e expr) slope {
	s, known := t.slopes[e]
	if !known {
		s = t.differentiate(e)
		t.slopes[e] = s
	}
	return s
}

func (t *encloser) differentiate(e expr) slope {
	if e == t.Scalar(t.Time, stretchStart) {
		return slope{t.One, true}
	} else if t.over(e).isSteady() {
		return slope{t.Zero, true}
	}
	op, x := e.Op(), e.Operands()
	if !isSum(e) && op != kernel.OpMul && (op != kernel.OpDiv && op != kernel.OpMod || !t.over(x[1]).isSteady()) {
		return slope{}
	}
	d := make([]expr, len(x))
	for i, operand := range x {
		s := t.slopeOf(operand)
		if d[i] = s.expr; !s.exists {
			return s
		}
	}
	switch op {
	case kernel.OpMul:
		return slope{d[0].Mul(x[1]).Add(x[0].Mul(d[1])), true}
	case kernel.OpDiv:
		return slope{d[0].Div(x[1]), true}
	case kernel.OpMod:
		return slope{d[0], true}
	}
	return slope{t.Apply(op, d...), true}
}

// tighten narrows the bounds of a polynomial to what it can reach from both ends, rising and falling as fast as its slope allows.
func (t *encloser) tighten(c enclosure) enclosure {
	const highestOrder = 3
	// The enclosure is wanted for its slope's sake while it is still being made.
	t.enclosures[c.start] = c
	s := t.slopeOf(c.start)
	if !s.exists || t.order == highestOrder {
		return c
	}
	t.order++
	d := t.over(s.expr)
	t.order--
	if d.isSteady() {
		return between(c.start, c.end)
	}
	width, change := t.Scalar(t.Time, t.until).Sub(t.Scalar(t.Time, stretchStart)), c.end.Sub(c.start)
	fall, rise := hull(t.Zero, d.lo.Mul(width), d.hi.Mul(width))
	// The steepest rise from the start meets the steepest fall toward the end after this share of the stretch.
	share := change.Sub(fall).Div(rise.Sub(fall))
	lo, hi := hull(c.start, c.end, c.start.Add(rise.Mul(share)), c.end.Sub(rise.Mul(share)))
	c.lo, c.hi = c.lo.Less(lo).Select(lo, c.lo), hi.Less(c.hi).Select(hi, c.hi) // either way passes over NaN
	return c
}
