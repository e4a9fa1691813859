// Package kernel compiles scalar expressions into vectorised loops. A lane is one
// index of such a loop: one member of a sweep, or one site of a grid.
//
// An expression is built and simplified in a [Graph]. [Compile] lowers it to
// primitive operations and schedules those as a [Program]. On first use a program is
// unrolled, given registers and encoded as machine code, or else it is interpreted.
// A lane's result has the same bits either way, but for the sign and payload of a NaN.
package kernel

import "math"

// A Ref is a place in a frame: Args[Arg][Offset].
type Ref struct{ Arg, Offset int }

// A Graph holds expressions, and shares equal ones. It serves one goroutine while it
// grows; [Compile] only reads it.
type Graph struct {
	nodes []node  // operands come before their users
	table []int32 // open addressing: 1 + an index into nodes, or 0
	calls []callSite
}

type node struct {
	op   Op
	in   [3]int32
	ref  Ref
	bits uint64 // a constant's bits, the length of a gather's table, or the Op that an opFallback computes
}

// NewGraph returns an empty graph.
func NewGraph() *Graph { return newGraph(32) }

func newGraph(capacity int) *Graph {
	size := 64
	for size < 2*capacity {
		size *= 2
	}
	return &Graph{nodes: make([]node, 0, capacity), table: make([]int32, size)}
}

// Const is x in every lane.
func (g *Graph) Const(x float64) Expr { return g.pattern(math.Float64bits(x)) }

func (g *Graph) pattern(bits uint64) Expr { return g.intern(node{op: OpConst, bits: bits}) }

// Load is Args[Arg][Offset+i] in lane i.
func (g *Graph) Load(ref Ref) Expr { return g.intern(node{op: OpLoad, ref: ref}) }

// Uniform is Args[Arg][Offset] in every lane.
func (g *Graph) Uniform(ref Ref) Expr { return g.intern(node{op: OpUniform, ref: ref}) }

// Lane is i in lane i.
func (g *Graph) Lane() Expr { return g.intern(node{op: OpLane}) }

// Gather is Args[Arg][Offset+index], or NaN unless index is a whole number in [0, n).
func (g *Graph) Gather(ref Ref, index Expr, n int) Expr {
	g.own(index)
	i, constant := index.Constant()
	switch {
	case constant && i >= 0 && i < float64(n) && i == math.Floor(i):
		return g.Uniform(Ref{ref.Arg, ref.Offset + int(i)})
	case constant || n <= 0:
		return g.Const(math.NaN())
	}
	return g.intern(node{op: OpGather, in: [3]int32{index.id}, ref: ref, bits: uint64(n)})
}

// Apply returns op of the operands, simplified. Leaves and gathers have their
// own constructors.
func (g *Graph) Apply(op Op, operands ...Expr) Expr {
	if op <= OpGather || len(operands) != op.arity() {
		panic("kernel: wrong operands for Apply")
	}
	var in [3]Expr
	n := node{op: op}
	for i, e := range operands {
		g.own(e)
		in[i], n.in[i] = e, e.id
	}
	if e, ok := g.simplify(op, in); ok {
		return e
	}
	return g.intern(n)
}

func (g *Graph) own(e Expr) {
	if e.g != g {
		panic("kernel: an operand is unset or belongs to another graph")
	}
}

func (g *Graph) intern(n node) Expr {
	mask := uint64(len(g.table) - 1)
	at := n.hash() & mask
	for ; g.table[at] != 0; at = (at + 1) & mask {
		if id := g.table[at] - 1; n.same(&g.nodes[id]) {
			return Expr{g, id}
		}
	}
	g.nodes = append(g.nodes, n)
	g.table[at] = int32(len(g.nodes))
	if 2*len(g.nodes) > len(g.table) {
		g.growTable()
	}
	return Expr{g, int32(len(g.nodes) - 1)}
}

func (g *Graph) growTable() {
	g.table = make([]int32, 4*len(g.table))
	mask := uint64(len(g.table) - 1)
	for id := range g.nodes {
		at := g.nodes[id].hash() & mask
		for g.table[at] != 0 {
			at = (at + 1) & mask
		}
		g.table[at] = int32(id + 1)
	}
}

// hash ignores the order of the first two operands, since a + b and b + a are one node.
func (n *node) hash() uint64 {
	const odd = 0x9e3779b97f4a7c15
	h := (uint64(min(n.in[0], n.in[1]))<<32 | uint64(max(n.in[0], n.in[1]))) * odd
	h = (h ^ h>>32 ^ uint64(n.in[2])<<8 ^ uint64(n.op) ^ uint64(n.ref.Arg)<<40) * odd
	h = (h ^ h>>32 ^ n.bits ^ n.bits>>32 ^ uint64(n.ref.Offset)) * odd
	return h >> 32
}

func (n *node) same(m *node) bool {
	if n.op != m.op || n.bits != m.bits || n.ref != m.ref {
		return false
	}
	swaps := n.op.commutes() || n.op == OpMulAdd
	return n.in == m.in || swaps && n.in == [3]int32{m.in[1], m.in[0], m.in[2]}
}
