package formula

import (
	"slices"

	"github.com/cartan/cartan/internal/kernel"
)

// A Combined evaluates a program at the state Σ weights[k]·vectors[k], which it
// never stores. It sets dots to the products of dst with each of the vectors, and
// then with itself. All that is one pass over memory.
type Combined = func(dst, t []float64, vectors [][]float64, weights, dots []float64)

// Combined returns that form of a long program for one lane, or nil unless one
// kernel reads the state and writes all of the result.
func (m *Machine) Combined(p *Program) Combined {
	if !p.local || m.width > 1 {
		return nil
	}
	last := len(p.running) - 1
	final, ok := p.running[last].(*streamStep)
	if !ok || len(final.refs)*final.lanes != p.Size || slices.ContainsFunc(final.arguments, func(a argument) bool {
		return a.access == scattered || a.slot == stateSlot && a.access != eachLane
	}) {
		return nil
	}
	// Beyond the program's slots come the dots, the weights and the vectors.
	plain, dotsSlot := m.runner(p), len(p.memory)
	byTerms := map[int]*runner{}
	return func(dst, t []float64, vectors [][]float64, weights, dots []float64) {
		r := byTerms[len(vectors)]
		if r == nil {
			r = &runner{width: 1, threads: m.threads, memory: slices.Concat(plain.memory, make([][]float64, 2+len(vectors)))}
			r.frame.Args = r.memory
			r.running = r.bind(append(p.running[:last:last], final.combined(dotsSlot, len(vectors))))
			byTerms[len(vectors)] = r
		}
		r.memory[dotsSlot], r.memory[dotsSlot+1] = dots, weights
		copy(r.memory[dotsSlot+2:], vectors)
		r.evaluate(dst, t, nil, 0, 1)
	}
}

// combined returns s with each load of the state replaced by a sum of terms, and
// with the products as its totals.
func (s *streamStep) combined(dotsSlot, terms int) *streamStep {
	c := &streamStep{code: &code{}, lanes: s.lanes, kind: summed, slot: dotsSlot}
	g := kernel.NewGraph()
	weights := make([]expr, terms)
	for k := range weights {
		weights[k] = g.Uniform(c.ref(argument{slot: dotsSlot + 1}, k))
	}
	vectorsAt := func(ref kernel.Ref) (entries []expr) {
		for k := range terms {
			entries = append(entries, g.Load(c.ref(argument{eachLane, dotsSlot + 2 + k, s.arguments[ref.Arg].offset}, ref.Offset)))
		}
		return entries
	}
	r := newRewriter(g, func(r *rewriter, e expr) (expr, bool) {
		if !readsMemory(e) {
			return e, false
		}
		if a := s.arguments[e.Ref().Arg]; a.slot != stateSlot {
			return r.read(e, c.ref(a, e.Ref().Offset)), true
		}
		return kernel.Dot(weights, vectorsAt(e.Ref())), true
	})

	var outputs []kernel.Output
	dots := slices.Repeat([]expr{g.Const(0)}, terms+1)
	for i, ref := range s.refs {
		value := r.rewrite(s.values[i])
		outputs = append(outputs, kernel.Store(c.ref(s.arguments[ref.Arg], ref.Offset), value))
		for k, entry := range append(vectorsAt(ref), value) {
			dots[k] = entry.MulAdd(value, dots[k])
		}
	}
	for k, dot := range dots {
		c.totals = append(c.totals, k)
		outputs = append(outputs, kernel.Sum(c.ref(argument{access: partTotals}, k), dot))
	}
	for _, e := range s.exact {
		outputs = append(outputs, kernel.Exact(r.rewrite(e)))
	}
	c.compiled = map[int]*kernel.Program{s.lanes: kernel.Compile(outputs...)}
	return c
}
