package model

import (
	"github.com/cartan/cartan/internal/file/spec"
	"github.com/cartan/cartan/internal/formula/syntax"
)

// checkCrossing catches when = "x > 1", "mod(t, 1)" and "abs(x)", which never change sign.
func (b *builder) checkCrossing(when *spec.Value) error {
	var outermost string
	switch n := b.outermost(when).(type) {
	case *syntax.Binary:
		outermost = n.Op.String()
	case *syntax.Call:
		outermost = n.Name
	}
	switch outermost {
	case "mod", "%":
		return when.Mistake("mod keeps one sign, so it never crosses zero", `For an event every T, write every = "T" in place of when.`)
	case "abs", "norm":
		b.notice(when.At, outermost+" is never negative, and an event needs a change of sign. Subtract a small threshold.")
	}
	return b.refuseCondition(when, `for x > 1, write when = "x - 1" and direction = "up".`)
}

// refuseCondition refuses a truth value where a change of sign is sought.
func (b *builder) refuseCondition(v *spec.Value, example string) error {
	isCondition := false
	switch n := b.outermost(v).(type) {
	case *syntax.Compare:
		isCondition = true
	case *syntax.Unary:
		isCondition = n.Op == syntax.Not
	case *syntax.Binary:
		isCondition = n.Op == syntax.And || n.Op == syntax.Or
	}
	if !isCondition {
		return nil
	}
	return v.Mistake("a comparison is 0 or 1, so it never crosses zero", "Give the difference of its sides: "+example)
}

// outermost returns the root of a formula that has been checked, or nil.
func (b *builder) outermost(v *spec.Value) syntax.Node {
	e, err := b.expr(v)
	if err != nil {
		return nil
	}
	return b.scope.Outermost(e)
}
