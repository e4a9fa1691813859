package bounds

import (
	"math"

	"github.com/cartan/cartan/internal/formula/flow"
	"github.com/cartan/cartan/internal/kernel"
)

// Smooth pulses are watched at the operation that makes them narrow, not in the sum that they end up in, so no
// background can hide one. A step is too long if a value within it may be exp(hidden) times as large as those at both
// ends. Each test passes once the step is short enough, however loose the bounds are.
const (
	hidden = 3
	// farOutside is the |u| beyond which the stages of a step that starts or ends near u = 0 miss what happens there.
	farOutside = 16
	// negligible is the exponent beyond which nothing is left of a pulse.
	negligible = 100
)

func (p *watcher) above(e expr, limit float64) expr { return p.Const(limit).Less(e) }
func (p *watcher) finite(e expr) expr               { return e.Less(p.Const(math.Inf(1))) }

// watchCore watches a function such as tanh u or sech u, which changes only in its core |u| ≲ 1. It reports a step
// across the core, and one from the core to far outside, since the peak of u·exp(−u) shows at neither end.
func (p *watcher) watchCore(u enclosure) {
	if !u.isSteady() {
		inner, outer := u.start.Abs().Min(u.end.Abs()), u.start.Abs().Max(u.end.Abs())
		across := p.above(inner.Sub(u.least()), hidden).Mul(p.above(u.least().Neg(), -negligible))
		leaves := p.above(inner.Neg(), -hidden).Mul(p.above(outer, farOutside))
		p.report(pulse, across.Max(leaves).Mul(p.finite(u.most())))
	}
}

// watchExponent reports a step across a peak of exp u, or across the core of a function such as 1/(1 + exp u).
func (p *watcher) watchExponent(u enclosure) {
	if p.watchCore(u); !u.monotone {
		p.report(pulse, p.above(u.hi.Sub(u.start.Max(u.end)), hidden).Mul(p.above(u.hi, -negligible)).Mul(p.finite(u.hi)))
	}
}

// watchDivisor reports a step across a narrow minimum of |d|. A zero is a pole,
// or cancels as in sin(t)/t: shorter steps would only come closer to it.
func (p *watcher) watchDivisor(d enclosure) {
	if !d.monotone {
		p.report(pulse, d.least().Scale(math.Exp(hidden)).Less(d.start.Abs().Min(d.end.Abs())).Mul(p.above(d.least(), 0)))
	}
}

// watchPower reports a step across a peak of a high power, such as sin(t)^100.
func (p *watcher) watchPower(c enclosure) {
	const faint = 1e-9
	ends := c.start.Abs().Max(c.end.Abs()).Scale(math.Exp(hidden))
	p.report(pulse, ends.Less(c.most()).Mul(p.above(c.most(), faint)).Mul(p.finite(c.most())))
}

// inspectFactors finds the pulses in exp(c·(u + v)), where v depends on the state and c is a constant. U may be
// spread over several terms, which make a pulse on their own or only together.
func (p *watcher) inspectFactors(u expr) {
	seen, total, terms := map[expr]bool{}, p.Zero, 0
	constant := func(e expr) bool { return !p.Class(e).Has(flow.Changing) }
	var visit func(u, c expr)
	visit = func(u, c expr) {
		if constant(u) {
			total = total.Add(u.Mul(c))
		}
		if seen[u] || !p.Class(u).Has(flow.OnTime) {
			return
		}
		seen[u] = true
		switch op, x := u.Op(), u.Operands(); {
		case p.Class(u).TimeAlone():
			total, terms = total.Add(u.Mul(c)), terms+1
			p.watchExponent(p.over(u.Mul(c)))
		case op == kernel.OpNeg:
			visit(x[0], c.Neg())
		case op == kernel.OpAdd:
			visit(x[0], c)
			visit(x[1], c)
		case op == kernel.OpSub:
			visit(x[0], c)
			visit(x[1], c.Neg())
		case op == kernel.OpMul && constant(x[0]):
			visit(x[1], c.Mul(x[0]))
		case op == kernel.OpMul && constant(x[1]):
			visit(x[0], c.Mul(x[1]))
		case op == kernel.OpDiv && constant(x[1]):
			visit(x[0], c.Div(x[1]))
		}
	}
	if visit(u, p.One); terms > 1 {
		p.watchExponent(p.over(total))
	}
}
