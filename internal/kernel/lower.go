package kernel

import "math"

// exactDepth is how many operations before a jump a division by a constant
// stays a division. It keeps floor(i/49) right where 49·(1/49) < 1.
const exactDepth = 3

// A lowering rewrites expressions in a graph of their own that has only
// primitive operations. Every decision that affects rounding is taken here, so
// all levels share it.
type lowering struct {
	from, to *Graph
	notes    []note
}

type note struct {
	uses    int32
	lowered int32
	exact   int8 // what is left of exactDepth
	literal bool // by an Exact output
}

// lower returns the roots, which share a graph, in primitive operations.
func lower(roots, exact []Expr) []Expr {
	l := lowering{from: roots[0].g}
	reached := l.annotate(roots)
	for _, e := range exact {
		if l.from.own(e); int(e.id) < len(l.notes) {
			l.notes[e.id].literal = true
		}
	}
	l.to = newGraph(reached + reached/8)
	for id := range l.notes {
		if l.notes[id].uses > 0 {
			l.notes[id].lowered = l.rewrite(int32(id)).id
		}
	}
	lowered := make([]Expr, len(roots))
	for i, root := range roots {
		lowered[i] = l.value(root.id)
	}
	return lowered
}

// annotate counts the uses of each node, and returns how many have any.
func (l *lowering) annotate(roots []Expr) (reached int) {
	var last int32
	for _, root := range roots {
		l.from.own(root)
		last = max(last, root.id)
	}
	l.notes = make([]note, last+1)
	for _, root := range roots {
		l.notes[root.id].uses++
	}
	for id := last; id >= 0; id-- {
		if l.notes[id].uses == 0 {
			continue
		}
		reached++
		n := &l.from.nodes[id]
		exact := l.notes[id].exact - 1
		if n.op.compares() || n.op == OpFloor || n.op == OpSign || n.op == OpMod || n.op == OpGather || n.op == OpPow {
			exact = exactDepth
		}
		for _, in := range n.in[:n.op.arity()] {
			l.notes[in].uses++
			l.notes[in].exact = max(l.notes[in].exact, exact)
		}
	}
	return reached
}

func (l *lowering) value(id int32) Expr { return Expr{l.to, l.notes[id].lowered} }

func (l *lowering) rewrite(id int32) Expr {
	n := l.from.nodes[id]
	var in [3]Expr
	for i := range n.op.arity() {
		in[i] = l.value(n.in[i])
	}
	x, y := in[0], in[1]
	switch {
	case n.op.arity() == 0:
		return l.to.intern(n)
	case n.op.expands():
		return expand(n.op, x, y)
	case n.op == OpGather:
		return gather(n.ref, x, n.bits)
	case l.notes[id].literal:
	case n.op == OpDiv && l.notes[id].exact <= 0:
		if c, ok := y.Constant(); ok && hasReciprocal(c) {
			return x.Scale(1 / c)
		}
	case n.op == OpAdd || n.op == OpSub:
		if n.op == OpSub && (l.fuses(n.in[0]) || l.fuses(n.in[1])) {
			if l.fuses(n.in[1]) {
				return y.operand(0).Neg().MulAdd(y.operand(1), x)
			}
			y = y.Neg()
		}
		if n.op == OpAdd && l.fuses(n.in[1]) {
			return y.operand(0).MulAdd(y.operand(1), x)
		}
		if l.fuses(n.in[0]) {
			return x.operand(0).MulAdd(x.operand(1), y)
		}
	}
	return l.to.Apply(n.op, in[:n.op.arity()]...)
}

// fuses reports whether a node is a product that only one sum sees. A shared
// product is rounded once for all its users, so that ab − ab stays 0.
func (l *lowering) fuses(id int32) bool {
	op, n := l.from.nodes[id].op, l.notes[id]
	return (op == OpMul || op == OpDiv) && n.uses == 1 && n.exact <= 0 && !n.literal && l.value(id).Op() == OpMul
}

// gather reads entry 0 in place of an invalid one, and discards it.
func gather(ref Ref, index Expr, n uint64) Expr {
	g := index.g
	valid := index.Floor().atLeast(0).atMost(float64(n - 1)).Equal(index)
	bits := valid.Select(index, g.Const(0)).Plus(1 << mantissaBits).and(mantissaMask)
	fetched := g.intern(node{op: opFetch, in: [3]int32{bits.id}, ref: ref, bits: n})
	return valid.Select(fetched, g.Const(math.NaN()))
}
