package formula

import (
	"slices"

	"github.com/cartan/cartan/internal/kernel"
	"github.com/cartan/cartan/internal/numeric/parallel"
)

// A Block computes dst from t and y for lanes lo to hi−1. On a machine of width
// w, float c of lane l is at c·w + l in dst and in y, and its time is t[l]. It
// writes no other lane and allocates nothing. Dst must not overlap y.
type Block = func(dst, t, y []float64, lo, hi int)

// A Window evaluates the rates of the n sites from site on. Float c of the first
// is at c·stride + at in dst and in y, and y holds the reach on either side.
type Window = func(dst []float64, t float64, y []float64, at, site, n int)

// A Machine holds one goroutine's members and scratch space.
type Machine struct {
	width, threads int
	parameters     []float64
	runners        map[*Program]*runner
	loading        []func(lo, hi int)
}

// NewMachine returns a machine with the given number of lanes. With one lane it
// may spread a large evaluation over threads. After Settle, the caller may make
// machines and bind programs on any goroutine.
func (s *Scope) NewMachine(width, threads int) *Machine {
	return &Machine{
		width: width, threads: max(1, threads),
		parameters: isolated[float64](s.parameterFloats * width), runners: map[*Program]*runner{},
	}
}

func (m *Machine) runner(p *Program) *runner {
	if m.width > 1 && !p.Wide {
		panic("formula: the program does not allow more than one lane")
	}
	if m.runners[p] == nil {
		r := p.newRunner(m.width, m.threads, m.parameters)
		m.runners[p], m.loading = r, append(m.loading, r.bind(p.loading)...)
	}
	return m.runners[p]
}

// Bind returns a program's evaluator. Bind all programs before the first Load.
func (m *Machine) Bind(p *Program) Block {
	r := m.runner(p)
	if len(p.running) != 1 {
		return r.evaluate
	}
	only, ok := p.running[0].(*scalarStep)
	if !ok {
		return r.evaluate
	}
	program, given := only.program(m.width), (*[givenSlots][]float64)(r.memory)
	return func(dst, t, y []float64, lo, hi int) {
		given[outputSlot], given[timeSlot], given[stateSlot] = dst, t, y
		program.Run(&r.frame, lo, hi)
	}
}

// Load gives a lane to the member with these floats of the parameters, one
// parameter after the other. A problem with no parameters need not call it.
func (m *Machine) Load(lane int, parameters []float64) {
	if len(parameters) > 0 {
		kernel.Scatter(m.parameters[lane:], parameters, m.width)
	}
	for _, load := range m.loading {
		load(lane, lane+1)
	}
}

// Stencil returns the program of Rates in a form that reads no further than
// reach sites away, or a nil function if it has none. Each call of windows
// gives one goroutine's evaluator, which follows the machine's member.
func (m *Machine) Stencil(rates *Program) (reach int, windows func(stride int) Window) {
	if !rates.local || slices.ContainsFunc(rates.Slots, func(s Slot) bool { return !s.Gridded }) {
		return 0, nil
	}
	last := len(rates.running) - 1
	final := rates.running[last].(*streamStep)
	for _, a := range final.arguments {
		if a.slot == stateSlot && a.access != eachLane {
			return 0, nil
		} else if a.slot == stateSlot {
			reach = max(reach, a.offset, -a.offset)
		}
	}
	members := m.runner(rates).memory
	return reach, func(stride int) Window {
		r := &runner{width: 1, threads: 1}
		r.allocate(rates, members)
		r.running = r.bind(rates.running[:last])
		w, time := final.newStream(r, stride, nil), isolated[float64](1)
		w.windowed = true
		return func(dst []float64, t float64, y []float64, at, site, n int) {
			time[0], w.origin = t, at-site
			r.evaluate(dst, time, y, 0, 1)
			w.run(site, site+n, 0)
		}
	}
}

// A runner is a program's memory and bound steps.
type runner struct {
	memory         [][]float64
	frame          kernel.Frame
	width, threads int
	running        []func(lo, hi int)
	// failure is the last error of a routine, which matters for a constant.
	failure error
}

func (p *Program) newRunner(width, threads int, parameters []float64) *runner {
	r := &runner{width: width, threads: threads}
	r.allocate(p, nil)
	r.memory[parameterSlot] = parameters
	r.running = r.bind(p.running)
	return r
}

// allocate makes the memory. What only a new member changes is taken from
// shared, if that is given.
func (r *runner) allocate(p *Program, shared [][]float64) {
	r.memory = isolated[[]float64](len(p.memory))
	r.frame.Args = r.memory
	for i, a := range p.memory {
		switch {
		case i < parameterSlot:
		case shared != nil && a.stage < eachCall:
			r.memory[i] = shared[i]
		case a.stage == once:
			r.memory[i] = a.data
		default:
			r.memory[i] = isolated[float64](a.size * r.width)
		}
	}
}

// isolated returns a slice that shares no cache line with another goroutine's.
func isolated[T any](n int) []T {
	const margin = 8
	return make([]T, n+2*margin)[margin : margin+n : margin+n]
}

func (r *runner) bind(steps []step) []func(lo, hi int) {
	bound := make([]func(lo, hi int), len(steps))
	for i, s := range steps {
		bound[i] = s.bind(r)
	}
	return bound
}

func (r *runner) evaluate(dst, t, y []float64, lo, hi int) {
	if lo >= hi {
		return
	}
	r.memory[outputSlot], r.memory[timeSlot], r.memory[stateSlot] = dst, t, y
	for _, run := range r.running {
		run(lo, hi)
	}
}

// spread returns a step that shares its lanes among workers, if its work, in
// operations, pays for threads.
func (r *runner) spread(lanes, perTask, work int, newWorker func() siteWorker) func(lo, hi int) {
	const workPerThread = 1 << 17
	tasks := (lanes + perTask - 1) / perTask
	workers := make([]siteWorker, max(1, min(r.threads, tasks, work/workPerThread)))
	for i := range workers {
		workers[i] = newWorker()
	}
	body := func(worker, task int) { workers[worker](task*perTask, min(lanes, (task+1)*perTask), 0) }
	return func(_, _ int) { parallel.For(len(workers), tasks, body) }
}
