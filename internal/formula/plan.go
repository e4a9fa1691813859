package formula

import "slices"

// A Program is a compiled list of formulas.
type Program struct {
	// Slots has the place of each formula's value, and Size the floats of all.
	Slots []Slot
	Size  int
	// Wide says that a machine of more than one lane may bind the program. It
	// depends on the formulas alone.
	Wide bool
	// Timed says that it reads t.
	Timed bool

	memory []allotment
	// loading runs for each member, and running for each call.
	loading, running []step
	// local says that only the last step reads the state, and the other steps of
	// a call are cheap.
	local bool
}

// A program's memory starts with what its caller gives.
const (
	outputSlot = iota
	timeSlot
	stateSlot
	parameterSlot
	givenSlots
)

// An allotment is one slot of a program's memory.
type allotment struct {
	size  int
	stage stage
	data  []float64 // of a constant
}

// A step fills a buffer, or part of one.
type step interface {
	// bind returns the step's work for a range of members.
	bind(r *runner) func(lo, hi int)
}

// A siteStep can be done for some of the sites.
type siteStep interface {
	step
	worker(r *runner) siteWorker
}

// A siteWorker does a range of lanes on one goroutine. Other is the second site
// of sum_others.
type siteWorker func(lo, hi, other int)

// A planner turns the buffers that an output needs into steps.
type planner struct {
	*builder
	program *Program
	slots   map[*buffer]int
	done    map[*buffer]bool
	pairs   *pairing
	// hot says that the program is called often enough to pay for hoisting.
	hot bool
	// narrow says that a step has lanes of its own, which members cannot share.
	narrow bool
	// spare is how many floats of arrays may still be hoisted.
	spare, floatsUsed int
}

// A pairing collects the steps within one sum_others.
type pairing struct {
	done  map[*buffer]bool
	steps []siteStep
}

func (b *builder) plan(output *buffer, hot bool) *Program {
	const copiesHoisted, leastSpare = 2, 1 << 22
	p := &planner{
		builder: b, hot: hot, done: map[*buffer]bool{output: true}, spare: leastSpare + copiesHoisted*b.state.size,
		program: &Program{Size: output.size, memory: make([]allotment, givenSlots), local: true},
		slots:   map[*buffer]int{output: outputSlot, b.time: timeSlot, b.state: stateSlot, b.origin: stateSlot, b.parameters: parameterSlot},
	}
	last := p.steps(output, eachCall)
	p.program.running = append(p.program.running, last...)
	p.program.local = p.program.local && len(last) == 1
	p.program.Wide = !p.narrow && b.grid.sites == 0
	return p.program
}

func (p *planner) slot(buf *buffer) int {
	p.program.Timed = p.program.Timed || buf == p.time
	slot, known := p.slots[buf]
	if !known {
		slot, p.slots[buf] = len(p.program.memory), len(p.program.memory)
		p.program.memory = append(p.program.memory, allotment{buf.size, buf.class.stage(), buf.data})
		if buf.kind != constant {
			p.reserve(&p.floatsUsed, buf.size)
		}
	}
	return slot
}

// require adds the steps that fill a buffer, unless they are there.
func (p *planner) require(buf *buffer) {
	stage, done := buf.class.stage(), p.done
	if stage == eachPair {
		done = p.pairs.done
	}
	if done[buf] || buf.kind == given || buf.kind == constant {
		return
	}
	done[buf] = true
	steps := p.steps(buf, stage)
	switch stage {
	case eachPair:
		for _, s := range steps {
			p.pairs.steps = append(p.pairs.steps, s.(siteStep))
		}
	case eachCall:
		p.program.running = append(p.program.running, steps...)
		if buf.class.has(onState) || !isCheap(buf) {
			p.program.local = false
		}
	default:
		p.program.loading = append(p.program.loading, steps...)
	}
}

// isCheap reports whether every window of a stencil can afford to fill the buffer.
func isCheap(buf *buffer) bool {
	const most = 256
	return buf.kind != paired && buf.size <= most && !slices.ContainsFunc(buf.stores, func(s store) bool { return s.lanes > most })
}

// steps returns the steps of a buffer, having required all that they read.
func (p *planner) steps(buf *buffer, when stage) []step {
	switch buf.kind {
	case called:
		return []step{p.callStep(buf)}
	case paired:
		return []step{p.pairStep(buf)}
	}
	var steps []step
	for _, group := range groupBy(p.hoist(buf.stores, when), func(s store) int { return s.lanes }) {
		if group[0].lanes == 0 {
			steps = append(steps, p.scalarStep(buf, group))
		} else {
			steps = append(steps, p.streamStep(buf, buf.kind, group))
		}
	}
	return steps
}

// groupBy sorts items into groups, in the order in which their keys first come.
func groupBy[T any, K comparable](items []T, key func(T) K) [][]T {
	var groups [][]T
	index := map[K]int{}
	for _, item := range items {
		i, known := index[key(item)]
		if !known {
			i, index[key(item)] = len(groups), len(groups)
			groups = append(groups, nil)
		}
		groups[i] = append(groups[i], item)
	}
	return groups
}
