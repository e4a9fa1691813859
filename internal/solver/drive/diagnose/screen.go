package diagnose

import (
	"encoding/binary"
	"math"
	"slices"
	"sync"

	"github.com/cartan/cartan/internal/kernel"
)

// A screen is a kernel that finds, in all lanes at once, the steps in which a value
// moves and is below its floor at both ends, or ends above its ceiling. Outside a spell the floor
// is the value's limit, so a plain passage through zero is no such step.
type screen struct {
	program *kernel.Program
	frame   kernel.Frame
	// floors and ceilings have a row of lanes for each value, and calls is 1 in the lanes that need a look.
	floors, ceilings, calls []float64
}

// The arguments of the screen's kernel.
const (
	argY = iota
	argNext
	argFloors
	argCeilings
	argStands
	argCalls
	argNextVisit
)

// mostScreened is the most values of a single lane that a kernel spells out.
const mostScreened = 64

// newScreen returns nil unless all values are single numbers, real or complex.
func newScreen(s *Scales) *screen {
	b := s.b
	wide := func(v value) bool { return v.entry < 0 || b.Factors[v.factor].Count > 1 }
	if len(s.values) == 0 || slices.ContainsFunc(s.values, wide) || b.Width == 1 && len(s.values) > mostScreened {
		return nil
	}
	sc := &screen{program: screenProgram(s.values, b.Width), calls: make([]float64, b.Width)}
	sc.floors, sc.ceilings = make([]float64, len(s.limits)), make([]float64, len(s.limits))
	sc.frame.Args = [][]float64{argFloors: sc.floors, argCeilings: sc.ceilings, argStands: s.pacer.Stands, argCalls: sc.calls, argNextVisit: s.pacer.NextVisit}
	return sc
}

// Screen has the pacer mark the lanes whose accepted step needs a look.
func (s *Scales) Screen() {
	if sc := s.screen; sc != nil {
		sc.frame.Args[argY], sc.frame.Args[argNext] = s.b.Y, s.b.Next
		sc.program.Run(&sc.frame, 0, s.b.Width)
	}
}

// setBounds has the screen call for a lane when a spell begins, or when a value in one
// has fallen or grown by another decade.
func (s *Scales) setBounds(l int) {
	for i := 0; s.screen != nil && i < len(s.values); i++ {
		floor, ceiling := s.limit(i, l), math.Inf(1)
		if sp := &s.spells[l][i]; sp.open {
			if floor = sp.lowest / 10; sp.blurred && !sp.regrew {
				ceiling = regrowth * sp.trough
			}
		}
		s.screen.floors[i*s.b.Width+l], s.screen.ceilings[i*s.b.Width+l] = floor, ceiling
	}
}

// screenPrograms keeps the kernels between runs, since compiling one takes longer than
// solving a small problem.
var screenPrograms struct {
	sync.Mutex
	byLayout map[string]*kernel.Program
}

const mostScreenPrograms = 256

func screenProgram(values []value, width int) *kernel.Program {
	key := []byte{byte(kernel.Active())}
	key = binary.AppendUvarint(key, uint64(width))
	for _, v := range values {
		key = binary.AppendUvarint(binary.AppendUvarint(key, uint64(v.lo)), uint64(v.hi))
	}
	screenPrograms.Lock()
	defer screenPrograms.Unlock()
	program := screenPrograms.byLayout[string(key)]
	if program == nil {
		if len(screenPrograms.byLayout)%mostScreenPrograms == 0 {
			screenPrograms.byLayout = map[string]*kernel.Program{}
		}
		program = kernel.Trace(func(g *kernel.Graph) []kernel.Output { return traceScreen(g, values, width) })
		screenPrograms.byLayout[string(key)] = program
	}
	return program
}

func traceScreen(g *kernel.Graph, values []value, width int) []kernel.Output {
	load := func(arg, row int) kernel.Expr { return g.Load(kernel.Ref{Arg: arg, Offset: row * width}) }
	size := func(arg int, v value) kernel.Expr { return load(arg, v.lo).Abs().RaisedTo(load(arg, v.hi-1).Abs()) }
	zero := g.Const(0)
	calls := zero
	for i, v := range values {
		before, after := size(argY, v), size(argNext, v)
		calls = before.RaisedTo(after).Less(load(argFloors, i)).Select(before.NotEqual(after).RaisedTo(calls), calls)
		calls = load(argCeilings, i).Less(after).RaisedTo(calls)
	}
	calls = calls.Mul(load(argStands, 0))
	return []kernel.Output{
		kernel.Store(kernel.Ref{Arg: argCalls}, calls),
		kernel.Store(kernel.Ref{Arg: argNextVisit}, calls.Select(zero, load(argNextVisit, 0))),
	}
}
