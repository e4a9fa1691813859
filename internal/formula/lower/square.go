package lower

import (
	"cmp"
	"slices"

	"github.com/cartan/cartan/internal/formula/flow"
	"github.com/cartan/cartan/internal/formula/scalar"
	"github.com/cartan/cartan/internal/kernel"
)

// A quadratic is c[0] + c[1]·u + c[2]·u², for a u that changes with time alone and coefficients that do not change.
type quadratic struct {
	u expr
	c [3]expr
}

// CompleteSquare writes a sum such as t² − 2ct + c² as (t − c)². Near c the terms of the first cancel, and leave
// little but their rounding, which a narrow pulse magnifies until no step is short enough. Any other e stays as it is.
func (b Builder) CompleteSquare(e expr) expr {
	const deepest, rounding, nearlySquare = 8, 0x1p-50, 0x1p-10
	if !b.Class(e).TimeAlone() {
		return e
	}
	q, ok := b.quadraticOf(e, deepest)
	if !ok || slices.ContainsFunc(q.c[:], scalar.Vanishes) {
		return e
	}
	centre := q.c[1].Div(q.c[2]).Scale(-0.5)
	rest, offset := q.c[0].Sub(q.c[2].Mul(centre.Mul(centre))), q.u.Sub(centre)
	below := func(share float64) expr { return rest.Abs().Less(q.c[0].Abs().Scale(share)) }
	// Where the rest is large, nothing cancels in e, while the centre may be so far away that the square would lose digits.
	return below(nearlySquare).Select(q.c[2].Mul(offset.Mul(offset)).Add(below(rounding).Select(b.Zero, rest)), e)
}

// quadraticOf multiplies e out. A product of two sums counts as a u of its own, since it is well written already.
func (b Builder) quadraticOf(e expr, depth int) (q quadratic, ok bool) {
	whole, op, operands := quadratic{e, [3]expr{b.Zero, b.One, b.Zero}}, e.Op(), e.Operands()
	switch {
	case !b.Class(e).Has(flow.OnTime):
		return quadratic{c: [3]expr{e, b.Zero, b.Zero}}, true
	case op == kernel.OpNeg:
		op, operands = kernel.OpSub, []expr{b.Zero, operands[0]}
	case op == kernel.OpDiv && !b.Class(operands[1]).Has(flow.OnTime):
	case op != kernel.OpAdd && op != kernel.OpSub && op != kernel.OpMul:
		return whole, true
	}
	if depth == 0 {
		return q, false
	}
	x, okX := b.quadraticOf(operands[0], depth-1)
	y, okY := b.quadraticOf(operands[1], depth-1)
	q.u = cmp.Or(x.u, y.u)
	if !okX || !okY || q.u != cmp.Or(y.u, x.u) {
		return q, false
	}
	for k := range q.c {
		switch op {
		case kernel.OpDiv:
			if q.c[k] = x.c[k]; !scalar.Vanishes(q.c[k]) {
				q.c[k] = q.c[k].Div(y.c[0])
			}
		case kernel.OpMul:
			q.c[k] = b.Zero
			for i := range k + 1 {
				q.c[k] = q.c[k].Add(x.c[i].Mul(y.c[k-i]))
			}
		default:
			q.c[k] = b.Apply(op, x.c[k], y.c[k])
		}
	}
	bothChange := op == kernel.OpMul && x.u == y.u
	if has := func(q quadratic, k int) bool { return !scalar.Vanishes(q.c[k]) }; bothChange && (has(x, 2) || has(y, 2) || has(x, 0) && has(y, 0)) {
		return whole, true
	}
	return q, true
}
