package formula

import (
	"sync"

	"github.com/cartan/cartan/internal/kernel"
)

// code is a kernel whose offsets are not final: they depend on the width of a
// machine, or on the stride of a window. It has a graph of its own, so that any
// goroutine may compile it.
type code struct {
	output func(kernel.Ref, expr) kernel.Output
	refs   []kernel.Ref
	values []expr
	// exact holds the nodes that change with time or the member alone. They must
	// be rounded alike in a rate and in its horizon, whatever else uses them.
	exact []expr

	mu       sync.Mutex
	compiled map[int]*kernel.Program
}

// copyCode takes the values of stores into a new graph. Leaf translates a node
// that reads memory or is the lane's number.
func (p *planner) copyCode(stores []store, leaf func(r *rewriter, e expr) expr) *code {
	c := &code{output: kernel.Store, compiled: map[int]*kernel.Program{}}
	r := newRewriter(kernel.NewGraph(), func(r *rewriter, e expr) (expr, bool) {
		if readsMemory(e) {
			p.require(p.viewOf(e).buffer)
		}
		if readsMemory(e) || e.Op() == kernel.OpLane {
			return leaf(r, e), true
		}
		copied := r.rebuild(e)
		if class := p.class(e); class.has(onTime|onMember) && !class.has(onState) {
			c.exact = append(c.exact, copied)
		}
		return copied, true
	})
	for _, s := range stores {
		c.values = append(c.values, r.rewrite(s.value))
	}
	return c
}

// kernel returns the program for one layout, in which move gives the place of a
// store, and read translates a node that reads memory.
func (c *code) kernel(layout int, move func(kernel.Ref) kernel.Ref, read func(r *rewriter, e expr) expr) *kernel.Program {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.compiled[layout] == nil {
		r := newRewriter(kernel.NewGraph(), func(r *rewriter, e expr) (expr, bool) {
			if readsMemory(e) {
				return read(r, e), true
			}
			return e, false
		})
		var outputs []kernel.Output
		for i, e := range c.values {
			outputs = append(outputs, c.output(move(c.refs[i]), r.rewrite(e)))
		}
		for _, e := range c.exact {
			outputs = append(outputs, kernel.Exact(r.rewrite(e)))
		}
		c.compiled[layout] = kernel.Compile(outputs...)
	}
	return c.compiled[layout]
}

// A scalarStep computes single numbers. Its lanes are members, and its kernel's
// arguments are the slots of the program's memory.
type scalarStep struct {
	*code
	// shared holds the slots of constants, which all members read alike.
	shared map[int]bool
}

func (p *planner) scalarStep(buf *buffer, stores []store) *scalarStep {
	s := &scalarStep{shared: map[int]bool{}}
	s.code = p.copyCode(stores, func(r *rewriter, e expr) expr {
		from := p.viewOf(e).buffer
		s.shared[p.slot(from)] = from.kind == constant
		return r.read(e, kernel.Ref{Arg: p.slot(from), Offset: e.Ref().Offset})
	})
	for _, store := range stores {
		s.refs = append(s.refs, kernel.Ref{Arg: p.slot(buf), Offset: store.offset})
	}
	return s
}

func (s *scalarStep) program(width int) *kernel.Program {
	move := func(ref kernel.Ref) kernel.Ref { return kernel.Ref{Arg: ref.Arg, Offset: ref.Offset * width} }
	return s.kernel(width, move, func(r *rewriter, e expr) expr {
		switch {
		case s.shared[e.Ref().Arg]:
			return r.read(e, e.Ref())
		case e.Op() == kernel.OpUniform:
			return r.to.Load(move(e.Ref()))
		}
		index := r.rewrite(e.Operands()[0]).Scale(float64(width)).Add(r.to.Lane())
		return r.to.Gather(move(e.Ref()), index, e.Count()*width)
	})
}

func (s *scalarStep) bind(r *runner) func(lo, hi int) {
	program := s.program(r.width)
	return func(lo, hi int) { program.Run(&r.frame, lo, hi) }
}
