package step

import (
	"github.com/cartan/cartan/internal/geometry/lanes"
	"github.com/cartan/cartan/internal/kernel"
	"github.com/cartan/cartan/internal/numeric/parallel"
)

// The arguments of a fused move's kernel.
const (
	argY = iota
	argNext
	argInner
	argOwn
	argH
	argMeasures
	argFirst
	argEnd
	argUnit
	argOut
	argFraction
	// For a window, the whole grid's Y from the next tile on, and its Next from this one on.
	argNextTile
	argTarget
)

// A layout says where a factor lies in the buffers.
type layout struct {
	width, factor int
	// Component c of the factor starts at offset + c·stride, in buffers of total floats.
	size, offset, stride, total int
	window                      placement
	// sites says that the lanes are the sites of a grid, which share one step.
	sites bool
	// unitOne says that the unit is 1, which the kernels then fold away.
	unitOne, project bool
	// drifts says that each θ must be made tangent before Exp.
	drifts bool
	// unitVaries says that it may differ from lane to lane.
	unitVaries bool
}

// chunkSites is how many sites a thread takes at a time.
const chunkSites = 4096

// fused makes each move as one kernel: the pull of a stage, the Runge–Kutta sum
// and the next exponential. Its lanes are members, or the sites of a grid.
type fused struct {
	*buffers
	tracer
	kernels   shelf
	own, unit []float64
	// frames has one for each thread. On a grid each has measures of its own.
	frames []kernel.Frame
	// current is the kernel that chunk, the body of a parallel loop, runs.
	current *kernel.Program
	chunk   func(worker, task int)
}

func newFused(b *buffers, f Factor, index int, chart lanes.Chart, threads int) *fused {
	l := layout{
		width: b.Width, size: f.Space.Size(), offset: f.Offset * b.Width, stride: f.Count * b.Width,
		total: b.Size * b.Width, sites: f.Count > 1, window: b.window,
		project: f.Project, drifts: f.drifts(), unitVaries: f.UnitVaries && b.Width > 1,
	}
	m := &fused{buffers: b, tracer: newTracer(b.plan, chart, l), unit: aligned(b.Width)}
	m.own = aligned(m.ownRows() * l.stride)
	m.kernels = shelfFor(chart.Key(), b.plan.key, l, b.plan.moves)
	m.frames = make([]kernel.Frame, max(1, min(threads, f.Count/(4*chunkSites))))
	for i := range m.frames {
		measures := b.measuresOf(index)
		if i > 0 {
			measures = aligned(measureRows)
		}
		m.frames[i].Args = [][]float64{
			argInner: b.inner, argOwn: m.own, argMeasures: measures, argUnit: m.unit, argH: b.H, argFraction: b.Fraction,
			argTarget: nil,
		}
	}
	m.chunk = func(worker, task int) {
		m.current.Run(&m.frames[worker], task*chunkSites, min((task+1)*chunkSites, m.stride))
	}
	m.bind()
	return m
}

// setUnit folds a unit of 1 only where all members have it, so that
// a member's arithmetic never depends on its neighbours.
func (m *fused) setUnit(lane int, unit float64) {
	m.unit[lane] = unit
	if one := unit == 1 && !m.unitVaries; one != m.unitOne {
		m.unitOne = one
		m.kernels = shelfFor(m.chart.Key(), m.plan.key, m.layout, len(m.kernels))
	}
}

func (m *fused) bind() {
	for i := range m.frames {
		args := m.frames[i].Args
		args[argY], args[argNext], args[argOut], args[argFirst], args[argEnd] = m.Y, m.Next, m.Out, m.first(), m.end()
	}
}

func (m *fused) program(mv *move) *kernel.Program {
	return m.kernels.get(mv.index, func(g *kernel.Graph) []kernel.Output { return m.trace(g, mv) })
}

func (m *fused) run(mv *move, lo, hi int) {
	if program := m.kernels[mv.index].Load(); program != nil && !m.sites {
		program.Run(&m.frames[0], lo, hi)
	} else if m.sites {
		m.runSites(mv)
	} else {
		m.program(mv).Run(&m.frames[0], lo, hi)
	}
}

func (m *fused) runSites(mv *move) {
	measures := m.frames[0].Args[argMeasures]
	if mv.begin {
		clear(measures)
	}
	m.current = m.program(mv)
	parallel.For(len(m.frames), (m.stride+chunkSites-1)/chunkSites, m.chunk)
	for i := 1; i < len(m.frames); i++ {
		raise(measures, m.frames[i].Args[argMeasures])
		clear(m.frames[i].Args[argMeasures])
	}
}

func (m *fused) memory() []float64 { return m.own }
func (m *fused) recall()           {}
