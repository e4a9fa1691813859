package formula

import (
	"slices"

	"github.com/cartan/cartan/internal/kernel"
)

// A probe is a program that looks at one step of a rate. It has these outputs,
// each the largest over all parts of the rate that change with time alone.
const (
	// changed is not zero if a part is on another piece at the end than at the start.
	changed = iota
	// overshoot guesses the share of the step that lies beyond the first change.
	overshoot
	// doubtful is not zero if a part may leave its piece and come back.
	doubtful
	// pulse is not zero if a part may do something in the step that neither end shows.
	pulse
	findings
)

// The times that a probe is given. It looks at the stretch between the first two.
const (
	stretchStart = iota
	stretchEnd
	// The rest stay the same while a step is searched.
	stepStart
	stepInside
	stepEnd
	// clockPace is no time, but the result of pace.
	clockPace
	probeTimes
)

// A prober collects the findings of a rate's parts.
type prober struct {
	*tracer
	// samples trace to stepInside and stepEnd.
	samples [2]*tracer
	sizes   map[expr]expr
	seen    map[laneExpr]bool
	visited map[*buffer]bool
	found   [findings][]laneExpr
	// lanes are those of the part that is being looked at.
	lanes int
}

// compileProbe returns the probe of the rates, or nil if it could find nothing.
func (b *builder) compileProbe(rates *buffer) *Program {
	p := &prober{
		tracer: b.newTracer(stretchEnd), samples: [2]*tracer{b.newTracer(stepInside), b.newTracer(stepEnd)},
		sizes: map[expr]expr{}, seen: map[laneExpr]bool{}, visited: map[*buffer]bool{},
	}
	p.visitBuffer(rates)
	if len(p.found[changed])+len(p.found[pulse]) == 0 {
		return nil
	}
	values := make([]*value, findings)
	for i, found := range p.found {
		values[i] = p.greatestOf(found, i == overshoot)
	}
	return b.compile(values, true)
}

// greatestOf folds findings over their lanes. Over pairs of sites it can only add,
// which keeps a flag but would spoil a guess.
func (p *prober) greatestOf(found []laneExpr, isGuess bool) *value {
	singles := []entry{p.real(p.zero)}
	var stores []store
	for _, e := range found {
		if p.class(e.expr).has(onOther) {
			if isGuess {
				continue
			}
			e.expr = p.sumOthers(p.fromEntries(Shape{Gridded: true}, p.real(e.expr))).only().re
		}
		if e.lanes == 0 {
			singles = append(singles, p.real(e.expr))
		} else {
			stores = append(stores, store{offset: len(stores), lanes: e.lanes, value: e.expr})
		}
	}
	for i, folded := 0, p.fill(greatest, len(stores), stores); i < len(stores); i++ {
		singles = append(singles, p.real(p.scalar(folded, i)))
	}
	return p.single(foldEntries(singles, func(z, w entry) entry { return p.real(z.re.Max(w.re)) }).re)
}

func (p *prober) visitBuffer(buf *buffer) {
	if p.visited[buf] {
		return
	}
	p.visited[buf] = true
	for _, s := range buf.stores {
		p.visit(p.overLanes(s.value, s.lanes))
	}
	if buf.call != nil {
		for _, r := range buf.call.inputs {
			p.visitBuffer(r.buffer)
		}
	}
}

func (p *prober) visit(e laneExpr) {
	if !p.class(e.expr).has(onTime) || p.seen[e] {
		return
	}
	p.seen[e] = true
	if readsMemory(e.expr) {
		p.visitBuffer(p.viewOf(e.expr).buffer)
	}
	for _, operand := range e.Operands() {
		p.visit(p.overLanes(operand, e.lanes))
	}
	if p.lanes = e.lanes; p.class(e.expr).timeAlone() {
		p.inspect(e.expr)
	} else if e.Op() == kernel.OpExp {
		p.inspectFactors(e.Operands()[0])
	}
}

func (p *prober) report(finding int, e expr) {
	if !vanishes(e) {
		p.found[finding] = append(p.found[finding], p.overLanes(e, p.lanes))
	}
}

// inspect reports on one operation whose operands change with time alone.
func (p *prober) inspect(e expr) {
	operand := func(i int) course { return p.course(e.Operands()[i]) }
	if !slices.ContainsFunc(e.Operands(), func(x expr) bool { return !p.course(x).isSteady() }) {
		return
	}
	zero := steady(p.zero)
	switch e.Op() {
	case kernel.OpLess, kernel.OpMin, kernel.OpMax:
		p.watchOrder(operand(0), operand(1))
	case kernel.OpLessEq:
		p.watchOrder(operand(1), operand(0))
	case kernel.OpAbs, kernel.OpAtan2:
		p.watchOrder(operand(0), zero)
	case kernel.OpSign:
		p.watchOrder(operand(0), zero)
		p.watchOrder(zero, operand(0))
	case kernel.OpEqual, kernel.OpNotEqual:
		p.watchOrder(operand(0), operand(1))
		p.watchOrder(operand(1), operand(0))
	case kernel.OpFloor:
		p.watchQuotient(operand(0), steady(p.one), func(x, _ expr) expr { return x.Floor() })
	case kernel.OpMod:
		p.watchQuotient(operand(0), operand(1), turns)
	case kernel.OpExp:
		p.watchExponent(operand(0))
	case kernel.OpCosh, kernel.OpTanh, kernel.OpAtan:
		p.watchCore(operand(0))
	case kernel.OpDiv:
		p.watchDivisor(operand(1))
	case kernel.OpPow:
		if operand(0).isSteady() {
			p.watchExponent(p.course(e.Operands()[0].Log().Mul(e.Operands()[1])))
		} else {
			p.watchPower(p.course(e))
		}
	}
}

func isNumber(e expr) expr { return e.Equal(e) }

// differ is 1 where x and y differ and are not both NaN.
func differ(x, y expr) expr { return x.NotEqual(y).Mul(isNumber(x).Max(isNumber(y))) }

// reportChange takes a quantity that is zero where the piece changes, at both ends.
func (p *prober) reportChange(change, start, end expr) {
	share := end.Div(end.Sub(start))
	p.report(changed, change)
	p.report(overshoot, change.Select(isNumber(share).Select(share, p.graph.Const(0.5)), p.zero))
}

// watchOrder watches whether x < y.
func (p *prober) watchOrder(x, y course) {
	if x == y {
		return
	}
	start, end := x.start.Sub(y.start), x.end.Sub(y.end)
	// NaN is a piece of its own, since < and ≤ are both false for it.
	piece := func(x, y expr) expr { return x.Less(y).Sub(y.LessEq(x)) }
	change := piece(x.start, y.start).NotEqual(piece(x.end, y.end))
	if x.monotone && y.isSteady() || y.monotone && x.isSteady() {
		p.reportChange(change, start, end)
		return
	}
	noise, certain := p.differByRounding(x.start, y.start), x.hi.Less(y.lo).Add(y.hi.LessEq(x.lo))
	p.reportChange(noise.Select(p.zero, change), start, end)
	p.report(doubtful, certain.Add(noise).Select(p.zero, isNumber(start)))
}

// differByRounding is 1 if x and y seem equal all through the step, as sin(t)² +
// cos(t)² and 1 are. Their order then flips every few floats, and means nothing.
func (p *prober) differByRounding(x, y expr) expr {
	const rounding = 16 * 0x1p-52
	all := p.one
	for _, sample := range p.samples {
		x, y := sample.course(x).end, sample.course(y).end
		all = all.Mul(x.Sub(y).Abs().Less(p.sizeOfTerms(x).Add(p.sizeOfTerms(y)).Scale(rounding)))
	}
	return all
}

// sizeOfTerms is what a sum would be if nothing cancelled in it.
func (p *prober) sizeOfTerms(e expr) expr {
	size, known := p.sizes[e]
	if known {
		return size
	}
	if size = e.Abs(); isSum(e) {
		size = p.zero
		for _, term := range e.Operands() {
			size = size.Add(p.sizeOfTerms(term))
		}
	}
	p.sizes[e] = size
	return size
}

func isSum(e expr) bool {
	return e.Op() == kernel.OpAdd || e.Op() == kernel.OpSub || e.Op() == kernel.OpNeg
}

// watchQuotient watches the whole part of x/y.
func (p *prober) watchQuotient(x, y course, whole func(x, y expr) expr) {
	first, start, end := whole(x.start, y.start), x.start.Div(y.start), x.end.Div(y.end)
	edge := first.Add(start.Less(end))
	p.reportChange(differ(first, whole(x.end, y.end)), start.Sub(edge), end.Sub(edge))
	if !y.isSteady() {
		lo, hi := p.bounds(kernel.OpDiv, []course{x, y})
		p.report(doubtful, differ(lo.Floor(), hi.Floor()))
	} else if !x.monotone {
		p.report(doubtful, differ(whole(x.lo, y.start), whole(x.hi, y.start)))
	}
}
