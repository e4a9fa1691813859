package formula

import "github.com/cartan/cartan/internal/kernel"

type expr = kernel.Expr

// A builder is the algebra of values. It knows nothing of names.
type builder struct {
	graph     *kernel.Graph
	zero, one expr
	limits    limits
	grid      grid
	// at is the part of a formula that is being built.
	at place
	// siteless says that the value being built belongs to no site, so that randn
	// draws once.
	siteless bool

	notes map[expr]note
	// The Arg of a leaf is an index into views.
	views   []view
	viewIDs map[view]int
	// known finds a buffer by its recipe, so that each is filled once.
	known map[string]*buffer

	time, state, parameters *buffer
	// origin is the state at a step's start, which a probe takes as known.
	origin *buffer

	buffers, terms, constantFloats int
	magnets                        magnets
}

// A laneExpr is an expression over so many lanes.
type laneExpr struct {
	expr
	lanes int
}

func newBuilder(l limits) *builder {
	g := kernel.NewGraph()
	b := &builder{
		graph: g, zero: g.Const(0), one: g.Const(1), limits: l,
		notes: map[expr]note{}, viewIDs: map[view]int{}, known: map[string]*buffer{},
	}
	b.time, b.state, b.parameters = b.input(onTime), b.input(onState), b.input(onMember)
	b.origin = b.input(onTime)
	return b
}

// A class says what an expression depends on.
type class uint8

const (
	onMember class = 1 << iota
	onTime
	onState
	// onOther is the second site, within sum_others.
	onOther
	// onLane is the site of a grid, or the entry of a long value.
	onLane
)

func (c class) has(some class) bool { return c&some != 0 }

// timeAlone reports whether time is all that changes during a member's run.
func (c class) timeAlone() bool { return c&(onTime|onState) == onTime }

// A stage says how often something is computed.
type stage uint8

const (
	once stage = iota
	eachMember
	eachCall
	eachPair
)

func (c class) stage() stage {
	switch {
	case c.has(onOther):
		return eachPair
	case c.has(onTime | onState):
		return eachCall
	case c.has(onMember):
		return eachMember
	}
	return once
}

// A note is what is known of an expression.
type note struct {
	id, depth int32
	class     class
}

func (b *builder) note(e expr) note {
	n, known := b.notes[e]
	if known {
		return n
	}
	if readsMemory(e) {
		v := b.viewOf(e)
		n.class = v.class
		if v.other {
			n.class |= onOther
		}
	}
	if e.Op() == kernel.OpLoad || e.Op() == kernel.OpLane {
		n.class |= onLane
	}
	for _, operand := range e.Operands() {
		below := b.note(operand)
		n.class, n.depth = n.class|below.class, max(n.depth, below.depth+1)
	}
	n.id = int32(len(b.notes))
	b.notes[e] = n
	return n
}

func (b *builder) class(e expr) class { return b.note(e).class }

func readsMemory(e expr) bool {
	return e.Op() == kernel.OpLoad || e.Op() == kernel.OpUniform || e.Op() == kernel.OpGather
}

// weighsMore reports whether a lane's share of the work of e, counted in
// additions, is above the limit.
func (b *builder) weighsMore(e expr, limit int) bool {
	seen := map[expr]bool{}
	var weigh func(expr)
	weigh = func(e expr) {
		if limit < 0 || seen[e] || !b.class(e).has(onLane) {
			return
		}
		seen[e] = true
		limit -= weight(e.Op())
		for _, operand := range e.Operands() {
			weigh(operand)
		}
	}
	weigh(e)
	return limit < 0
}

func weight(op kernel.Op) int {
	switch {
	case op >= kernel.OpSin && op <= kernel.OpLog1p, op == kernel.OpPow, op == kernel.OpAtan2, op == kernel.OpMod:
		return 20
	case op == kernel.OpGather:
		return 12
	case op == kernel.OpDiv, op == kernel.OpSqrt:
		return 4
	}
	return 1
}

// A rewriter rebuilds expressions in a graph, each shared node once.
type rewriter struct {
	to *kernel.Graph
	// replace returns a node's new form, or false to have it rebuilt from its
	// operands. It must answer for every node that reads memory.
	replace func(r *rewriter, e expr) (expr, bool)
	done    map[expr]expr
}

func newRewriter(to *kernel.Graph, replace func(r *rewriter, e expr) (expr, bool)) *rewriter {
	return &rewriter{to, replace, map[expr]expr{}}
}

func (r *rewriter) rewrite(e expr) expr {
	result, ok := r.done[e]
	if ok {
		return result
	}
	if result, ok = r.replace(r, e); !ok {
		result = r.rebuild(e)
	}
	r.done[e] = result
	return result
}

func (r *rewriter) rebuild(e expr) expr {
	if c, ok := e.Constant(); ok {
		return r.to.Const(c)
	}
	if e.Op() == kernel.OpLane {
		return r.to.Lane()
	}
	operands := e.Operands()
	for i, operand := range operands {
		operands[i] = r.rewrite(operand)
	}
	return r.to.Apply(e.Op(), operands...)
}

// read is the node e, which reads memory, at another place.
func (r *rewriter) read(e expr, ref kernel.Ref) expr {
	switch e.Op() {
	case kernel.OpLoad:
		return r.to.Load(ref)
	case kernel.OpUniform:
		return r.to.Uniform(ref)
	}
	return r.to.Gather(ref, r.rewrite(e.Operands()[0]), e.Count())
}

// relane returns a rewriter that replaces the lane's number, and each load.
func (b *builder) relane(lane expr, load func(v view, offset int) expr) *rewriter {
	return newRewriter(b.graph, func(r *rewriter, e expr) (expr, bool) {
		if !b.class(e).has(onLane) {
			return e, true
		}
		switch e.Op() {
		case kernel.OpLane:
			return lane, true
		case kernel.OpLoad:
			return load(b.viewOf(e), e.Ref().Offset), true
		case kernel.OpGather:
			return b.lookUp(b.viewOf(e).buffer, e.Ref().Offset, r.rewrite(e.Operands()[0]), e.Count()), true
		}
		return e, false
	})
}
