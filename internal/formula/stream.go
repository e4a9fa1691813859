package formula

import (
	"math"

	"github.com/cartan/cartan/internal/kernel"
)

// lanesPerTask is fixed, so that a sum has the same bits for any number of threads.
const lanesPerTask = 4096

// A streamStep is a kernel whose lanes are sites, or the entries of a long value.
// It runs a piece at a time, with its arguments cut so that the piece starts at lane 0.
type streamStep struct {
	*code
	lanes     int
	arguments []argument
	index     map[argument]int
	// A fold joins the lanes, and puts the results at the totals of the slot.
	kind   bufferKind
	slot   int
	totals []int
}

// An argument says what a kernel sees of a slot.
type argument struct {
	access access
	slot   int
	// offset is a shift along the ring of lanes, or the start of interleaved floats.
	offset int
}

type access uint8

const (
	wholeSlot  access = iota
	eachLane          // from the piece's first lane on
	otherSite         // from the second site of sum_others on
	collected         // every other float, copied before the kernel runs
	scattered         // every other float, copied after it
	firstLane         // the number of the piece's first lane
	partTotals        // the task's share of a fold
)

func (p *planner) streamStep(buf *buffer, kind bufferKind, stores []store) *streamStep {
	p.narrow = true
	s := &streamStep{lanes: stores[0].lanes, kind: kind, slot: p.slot(buf)}
	s.code = p.copyCode(stores, func(r *rewriter, e expr) expr {
		if e.Op() == kernel.OpLane {
			return r.to.Lane().Add(r.to.Uniform(s.ref(argument{access: firstLane}, 0)))
		}
		v, offset := p.viewOf(e), e.Ref().Offset
		a := argument{slot: p.slot(v.buffer)}
		switch {
		case v.other:
			a.access = otherSite
		case v.interleaved:
			a.access, a.offset, offset = collected, offset, 0
		case e.Op() == kernel.OpLoad:
			a.access, a.offset = eachLane, v.shift
		}
		return r.read(e, s.ref(a, offset))
	})
	for i, store := range stores {
		switch {
		case kind != stored:
			s.totals = append(s.totals, store.offset)
			s.refs = append(s.refs, s.ref(argument{access: partTotals}, i))
		case store.interleaved:
			s.refs = append(s.refs, s.ref(argument{scattered, s.slot, store.offset}, 0))
		default:
			s.refs = append(s.refs, s.ref(argument{eachLane, s.slot, 0}, store.offset))
		}
	}
	switch kind {
	case summed:
		s.output = kernel.Sum
	case greatest:
		s.output = kernel.Max
	}
	return s
}

// ref returns a place within an argument, which it adds if that is new.
func (s *streamStep) ref(a argument, offset int) kernel.Ref {
	i, known := s.index[a]
	if !known {
		if s.index == nil {
			s.index = map[argument]int{}
		}
		i, s.index[a] = len(s.arguments), len(s.arguments)
		s.arguments = append(s.arguments, a)
	}
	return kernel.Ref{Arg: i, Offset: offset}
}

// program returns the kernel for a state and an output whose floats are a stride apart.
func (s *streamStep) program(stride int) *kernel.Program {
	move := func(ref kernel.Ref) kernel.Ref {
		if stride != s.lanes && s.arguments[ref.Arg].inWindow() {
			ref.Offset = ref.Offset / s.lanes * stride
		}
		return ref
	}
	return s.kernel(stride, move, func(r *rewriter, e expr) expr { return r.read(e, move(e.Ref())) })
}

func (a argument) inWindow() bool {
	return a.access == eachLane && (a.slot == stateSlot || a.slot == outputSlot)
}

// work counts the step's operations.
func (s *streamStep) work() int { return s.lanes * s.program(s.lanes).Len() }

func (s *streamStep) worker(r *runner) siteWorker { return s.newStream(r, s.lanes, nil).run }

func (s *streamStep) bind(r *runner) func(lo, hi int) {
	if s.kind == stored {
		return r.spread(s.lanes, lanesPerTask, s.work(), func() siteWorker { return s.worker(r) })
	}
	parts := make([]float64, (s.lanes+lanesPerTask-1)/lanesPerTask*len(s.totals))
	fold := r.spread(s.lanes, lanesPerTask, s.work(), func() siteWorker { return s.newStream(r, s.lanes, parts).run })
	neutral, join := 0.0, func(x, y float64) float64 { return x + y }
	if s.kind == greatest {
		neutral, join = math.Inf(-1), func(x, y float64) float64 { return max(x, y) }
	}
	return func(lo, hi int) {
		for i := range parts {
			parts[i] = neutral
		}
		fold(lo, hi)
		for k, offset := range s.totals {
			total := neutral
			for i := k; i < len(parts); i += len(s.totals) {
				total = join(total, parts[i])
			}
			r.memory[s.slot][offset] = total
		}
	}
}

// A stream is one goroutine's means to run a streamStep.
type stream struct {
	*streamStep
	memory  [][]float64
	program *kernel.Program
	frame   kernel.Frame
	parts   []float64
	// In a window, site i of the state and of the output is at origin + i.
	windowed bool
	origin   int
}

func (s *streamStep) newStream(r *runner, stride int, parts []float64) *stream {
	w := &stream{streamStep: s, memory: r.memory, program: s.program(stride), parts: parts}
	w.frame.Args = isolated[[]float64](len(s.arguments))
	for i, a := range s.arguments {
		switch a.access {
		case collected, scattered:
			w.frame.Args[i] = isolated[float64](min(s.lanes, lanesPerTask))
		case firstLane:
			w.frame.Args[i] = isolated[float64](1)
		}
	}
	return w
}

// run computes the lanes from lo up to hi, in pieces within which no shifted
// argument passes the end of the ring.
func (w *stream) run(lo, hi, other int) {
	for lo < hi {
		n := w.aim(lo, hi-lo, other)
		w.program.Run(&w.frame, 0, n)
		for i, a := range w.arguments {
			if a.access == scattered {
				kernel.Scatter(w.memory[a.slot][a.offset+2*lo:], w.frame.Args[i][:n], 2)
			}
		}
		lo += n
	}
}

// aim sets the arguments for a piece from lo on, and returns its length, at most n.
func (w *stream) aim(lo, n, other int) int {
	args := w.frame.Args
	for i, a := range w.arguments {
		memory := w.memory[a.slot]
		switch a.access {
		case wholeSlot:
			args[i] = memory
		case eachLane:
			first := lo + a.offset
			if w.windowed && a.inWindow() {
				args[i] = memory[w.origin+first:]
				continue
			}
			if first < 0 {
				first += w.lanes
			} else if first >= w.lanes {
				first -= w.lanes
			}
			args[i], n = memory[first:], min(n, w.lanes-first)
		case otherSite:
			args[i] = memory[other:]
		case collected:
			kernel.Collect(args[i][:n], memory[a.offset+2*lo:], 2)
		case firstLane:
			args[i][0] = float64(lo)
		case partTotals:
			args[i] = w.parts[lo/lanesPerTask*len(w.totals):]
		}
	}
	return n
}
