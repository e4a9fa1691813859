package formula

import (
	"math"
	"slices"

	"github.com/cartan/cartan/internal/kernel"
)

// A course is what an expression does during a step, if each comparison, floor
// and sign within it keeps the value that it has at the step's start.
type course struct {
	start, end expr
	// lo and hi bound it, up to rounding.
	lo, hi expr
	// monotone says that its bounds are its ends.
	monotone bool
}

func steady(e expr) course { return course{e, e, e, e, true} }

func (c course) isSteady() bool { return c == steady(c.start) }

func between(start, end expr) course {
	if start == end {
		return steady(start)
	}
	return course{start, end, start.Min(end), start.Max(end), true}
}

// least and most bound the size of the expression.
func (c course) least() expr { return c.lo.Max(c.hi.Neg()).Max(c.lo.Graph().Const(0)) }
func (c course) most() expr  { return c.hi.Max(c.lo.Neg()) }

// A tracer builds courses, from its program's first time to another.
type tracer struct {
	*builder
	until   int
	courses map[expr]course
	traced  map[*buffer]tracedBuffer
}

func (b *builder) newTracer(until int) *tracer {
	return &tracer{b, until, map[expr]course{}, map[*buffer]tracedBuffer{}}
}

// A tracedBuffer holds the courses of a buffer's floats. End is nil if they are
// steady, and lo and hi are if only the ends are known.
type tracedBuffer struct{ end, lo, hi *buffer }

// course traces an expression that does not depend on the state.
func (t *tracer) course(e expr) course {
	if !t.class(e).has(onTime) {
		return steady(e)
	}
	c, known := t.courses[e]
	if !known {
		c = t.trace(e)
		t.courses[e] = c
	}
	return c
}

func (t *tracer) trace(e expr) course {
	switch e.Op() {
	case kernel.OpLess, kernel.OpLessEq, kernel.OpEqual, kernel.OpNotEqual, kernel.OpFloor, kernel.OpSign:
		return steady(e)
	case kernel.OpUniform, kernel.OpLoad, kernel.OpGather:
		return t.traceRead(e)
	}
	operands, ends := t.operands(e), e.Operands()
	moving, monotone := 0, true
	for i, c := range operands {
		if ends[i] = c.end; !c.isSteady() {
			moving, monotone = moving+1, monotone && c.monotone
		}
	}
	if moving == 0 {
		return steady(e)
	}
	end := t.graph.Apply(e.Op(), ends...)
	if moving == 1 && monotone && keepsMonotone(e.Op(), operands) {
		return between(e, end)
	}
	if paired, found := t.pairFactors(e); found {
		c := t.course(paired)
		return course{start: e, end: end, lo: c.lo, hi: c.hi}
	}
	lo, hi := t.bounds(e.Op(), operands)
	return course{start: e, end: end, lo: lo, hi: hi}
}

// factors appends the factors of a product, each square as one.
func (t *tracer) factors(dst []expr, e expr, depth int) []expr {
	const deepest = 8
	switch x := e.Operands(); {
	case depth == deepest || !t.class(e).has(onTime):
	case e.Op() == kernel.OpMul && x[0] != x[1]:
		return t.factors(t.factors(dst, x[0], depth+1), x[1], depth+1)
	case e.Op() == kernel.OpDiv && !t.class(x[1]).has(onTime):
		return t.factors(append(dst, t.one.Div(x[1])), x[0], depth+1)
	case e.Op() == kernel.OpNeg:
		return t.factors(append(dst, t.one.Neg()), x[0], depth+1)
	}
	return append(dst, e)
}

// pairFactors writes 3·u·u as 3·u², whose bounds know that it keeps its sign.
func (t *tracer) pairFactors(e expr) (product expr, found bool) {
	product = t.one
	for rest := t.factors(nil, e, 0); len(rest) > 0; rest = rest[1:] {
		x := rest[0]
		if twin := slices.Index(rest[1:], x); twin >= 0 && t.class(x).has(onTime) {
			x, rest, found = x.Mul(x), slices.Delete(rest, twin+1, twin+2), true
		}
		product = product.Mul(x)
	}
	return product, found
}

func (t *tracer) operands(e expr) []course {
	var courses []course
	for _, operand := range e.Operands() {
		courses = append(courses, t.course(operand))
	}
	return courses
}

// keepsMonotone reports whether op is monotone in its one operand that moves.
func keepsMonotone(op kernel.Op, x []course) bool {
	switch op {
	case kernel.OpAbs, kernel.OpSin, kernel.OpCos, kernel.OpTan, kernel.OpCosh, kernel.OpAtan2:
		return false
	case kernel.OpDiv, kernel.OpMod:
		return x[1].isSteady()
	case kernel.OpPow, kernel.OpSelect:
		return x[0].isSteady()
	}
	return true
}

func (t *tracer) traceRead(e expr) course {
	v := t.viewOf(e)
	if v.buffer == t.time && e.Ref().Offset == stretchStart {
		return between(e, t.scalar(t.time, t.until))
	}
	read := func(from *buffer) expr {
		v.buffer = from
		same := newRewriter(t.graph, func(_ *rewriter, index expr) (expr, bool) { return index, true })
		return same.read(e, t.ref(v, e.Ref().Offset))
	}
	switch traced := t.buffer(v.buffer); {
	case traced.end == nil:
		return steady(e)
	case traced.lo == nil:
		return between(e, read(traced.end))
	default:
		return course{start: e, end: read(traced.end), lo: read(traced.lo), hi: read(traced.hi)}
	}
}

func (t *tracer) buffer(buf *buffer) tracedBuffer {
	traced, known := t.traced[buf]
	if known || !buf.class.has(onTime) {
		return traced
	}
	if buf.kind == called {
		traced = t.traceCall(*buf.call)
	} else {
		traced = t.traceStores(buf)
	}
	t.traced[buf] = traced
	return traced
}

// traceCall knows nothing of a routine between the ends.
func (t *tracer) traceCall(c call) tracedBuffer {
	inputs, moves := c.inputs, false
	c.inputs = nil
	for _, r := range inputs {
		if end := t.buffer(r.buffer).end; end != nil {
			r.buffer, moves = end, true
		}
		c.inputs = append(c.inputs, r)
	}
	if !moves {
		return tracedBuffer{}
	}
	return tracedBuffer{end: t.fillByCall(c)}
}

// traceStores uses that sums and maxima grow with each of their terms.
func (t *tracer) traceStores(buf *buffer) tracedBuffer {
	var ends, los, his []store
	moves := false
	for _, s := range buf.stores {
		c := t.course(s.value)
		with := func(e expr) store { return store{s.offset, s.lanes, s.interleaved, e} }
		ends, los, his = append(ends, with(c.end)), append(los, with(c.lo)), append(his, with(c.hi))
		moves = moves || !c.isSteady()
	}
	if !moves {
		return tracedBuffer{}
	}
	return tracedBuffer{t.fill(buf.kind, buf.size, ends), t.fill(buf.kind, buf.size, los), t.fill(buf.kind, buf.size, his)}
}

// bounds is interval arithmetic.
func (t *tracer) bounds(op kernel.Op, operands []course) (lo, hi expr) {
	x, y := operands[0], operands[min(1, len(operands)-1)]
	apply := func(operands ...expr) expr { return t.graph.Apply(op, operands...) }
	corners := func() (lo, hi expr) {
		return hull(apply(x.lo, y.lo), apply(x.lo, y.hi), apply(x.hi, y.lo), apply(x.hi, y.hi))
	}
	switch op {
	case kernel.OpNeg, kernel.OpAcos:
		return apply(x.hi), apply(x.lo)
	case kernel.OpAbs, kernel.OpCosh:
		return apply(x.least()), apply(x.most())
	case kernel.OpSqrt, kernel.OpLog:
		return apply(x.lo.Max(t.zero)), apply(x.hi)
	case kernel.OpAdd, kernel.OpMin, kernel.OpMax:
		return apply(x.lo, y.lo), apply(x.hi, y.hi)
	case kernel.OpSub:
		return apply(x.lo, y.hi), apply(x.hi, y.lo)
	case kernel.OpMul:
		if x == y {
			return apply(x.least(), x.least()), apply(x.most(), x.most())
		}
		return corners()
	case kernel.OpDiv:
		lo, hi = corners()
		return t.widenIf(y.least().Equal(t.zero), lo, hi, math.Inf(1))
	case kernel.OpAtan2:
		lo, hi = corners()
		return t.widenIf(x.least().Equal(t.zero).Mul(y.lo.LessEq(t.zero)), lo, hi, math.Pi)
	case kernel.OpPow:
		lo, hi = corners()
		nearestZero := t.zero.Max(x.lo).Min(x.hi)
		return hull(lo, hi, apply(nearestZero, y.lo), apply(nearestZero, y.hi))
	case kernel.OpMod:
		if y.isSteady() {
			return hull(apply(x.lo, y.lo), apply(x.hi, y.lo))
		}
		a, b := hull(y.lo.Mul(turns(x.start, y.start)), y.hi.Mul(turns(x.start, y.start)))
		return x.lo.Sub(b), x.hi.Sub(a)
	case kernel.OpSin, kernel.OpCos, kernel.OpTan:
		return t.waveBounds(op, x)
	case kernel.OpSelect:
		z := operands[2]
		if x.isSteady() {
			return apply(x.start, y.lo, z.lo), apply(x.start, y.hi, z.hi)
		}
		return y.lo.Min(z.lo), y.hi.Max(z.hi)
	case kernel.OpMulAdd:
		lo, hi = t.bounds(kernel.OpMul, operands[:2])
		return lo.Add(operands[2].lo), hi.Add(operands[2].hi)
	}
	return apply(x.lo), apply(x.hi)
}

func (t *tracer) waveBounds(op kernel.Op, x course) (lo, hi expr) {
	first, last := x.lo, x.hi
	if x.monotone {
		first, last = x.start, x.end
	}
	lo, hi = hull(t.graph.Apply(op, first), t.graph.Apply(op, last))
	passes := func(phase, period float64) expr {
		return first.Plus(-phase).Scale(1 / period).Floor().NotEqual(last.Plus(-phase).Scale(1 / period).Floor())
	}
	crest := math.Pi / 2
	switch op {
	case kernel.OpTan:
		return t.widenIf(passes(crest, math.Pi), lo, hi, math.Inf(1))
	case kernel.OpCos:
		crest = 0
	}
	return passes(crest+math.Pi, 2*math.Pi).Select(t.one.Neg(), lo), passes(crest, 2*math.Pi).Select(t.one, hi)
}

// widenIf replaces bounds by ±size where the condition holds.
func (t *tracer) widenIf(condition, lo, hi expr, size float64) (_, _ expr) {
	return condition.Select(t.graph.Const(-size), lo), condition.Select(t.graph.Const(size), hi)
}

func hull(first expr, others ...expr) (lo, hi expr) {
	lo, hi = first, first
	for _, e := range others {
		if e != first {
			lo, hi = lo.Min(e), hi.Max(e)
		}
	}
	return lo, hi
}

// turns is the whole number of times that mod(x, y) takes y from x. Unlike
// floor(x/y), it changes at the very float at which mod jumps.
func turns(x, y expr) expr { return x.Sub(x.Mod(y)).Div(y).Plus(0.5).Floor() }
