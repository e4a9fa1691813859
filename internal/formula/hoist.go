package formula

import "slices"

// worthLoading is the weight above which it is faster to load an array than to
// compute it again.
const worthLoading = 12

// hoist moves the parts of stores that need not be computed so often into
// buffers of their own.
func (p *planner) hoist(stores []store, when stage) []store {
	if !p.hot && when != eachPair {
		return stores
	}
	loads := map[laneExpr]expr{}
	for _, group := range groupBy(p.hoistable(stores, when), func(e laneExpr) stage { return p.class(e.expr).stage() }) {
		var moved []store
		size := 0
		for _, e := range group {
			moved = append(moved, store{offset: size, lanes: e.lanes, value: e.expr})
			size += max(1, e.lanes)
		}
		buf := p.fill(stored, size, moved)
		for i, e := range group {
			if e.lanes == 0 {
				loads[e] = p.scalar(buf, moved[i].offset)
			} else {
				loads[e] = p.graph.Load(p.ref(view{buffer: buf}, moved[i].offset))
			}
		}
	}
	if len(loads) == 0 {
		return stores
	}
	stores = slices.Clone(stores)
	rewriters := map[int]*rewriter{}
	for i, s := range stores {
		if rewriters[s.lanes] == nil {
			rewriters[s.lanes] = newRewriter(p.graph, func(r *rewriter, e expr) (expr, bool) {
				if load, ok := loads[p.overLanes(e, s.lanes)]; ok {
					return load, true
				}
				if readsMemory(e) {
					return r.read(e, e.Ref()), true
				}
				return e, false
			})
		}
		stores[i].value = rewriters[s.lanes].rewrite(s.value)
	}
	return stores
}

// overLanes gives e the lanes of the store that it is part of, if it differs
// between them.
func (b *builder) overLanes(e expr, lanes int) laneExpr {
	if !b.class(e).has(onLane | onOther) {
		lanes = 0
	}
	return laneExpr{e, lanes}
}

// hoistable lists the largest parts that belong to an earlier stage and are worth keeping.
func (p *planner) hoistable(stores []store, when stage) []laneExpr {
	var found []laneExpr
	seen := map[laneExpr]bool{}
	var visit func(e laneExpr)
	visit = func(e laneExpr) {
		operands := e.Operands()
		if seen[e] || len(operands) == 0 {
			return
		}
		seen[e] = true
		if p.class(e.expr).stage() < when && (e.lanes == 0 || e.lanes <= p.spare && p.weighsMore(e.expr, worthLoading)) {
			p.spare -= e.lanes
			found = append(found, e)
			return
		}
		for _, operand := range operands {
			visit(p.overLanes(operand, e.lanes))
		}
	}
	for _, s := range stores {
		visit(p.overLanes(s.value, s.lanes))
	}
	return found
}
