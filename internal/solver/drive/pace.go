package drive

import (
	"sync"

	"github.com/cartan/cartan/internal/kernel"
	"github.com/cartan/cartan/internal/solver/step"
)

// A pace is what every step changes of a lane. Each field has a float for each
// lane, and a flag is 1 or 0, so that kernels do the work of an ordinary step and
// only mark the lanes that need more.
type pace struct {
	// live flags the running lanes.
	live []float64
	// h is the length of the next step, at most maxStep.
	h, maxStep []float64
	// early is the first time at which this step's rate may be evaluated.
	early []float64
	// firstTime and lastTime are the Block's Low and High, in the order of the run.
	firstTime, lastTime []float64
	// accepted says that this round's attempt stands, retrying that the one
	// before did not, and shortened that it is shorter than h.
	accepted, retrying, shortened []float64
	// ticks counts the whole fixed steps that lie behind.
	steps, rejected, ticks []float64
	// rowTime is the time of the next row, and rowSlack its rounding.
	rowTime, rowSlack []float64
	// alarm is the count of steps from which a lane is marked when it arrives.
	alarm []float64
	// marks flags the lanes that the latest kernel marked, and marked[0] counts them.
	marks, marked []float64

	proposal, verdict, arrival kernel.Bound
}

// The arguments of a pace's kernels.
const (
	argLive = iota
	argStep
	argMaxStep
	argEarly
	argAccepted
	argRetrying
	argShortened
	argSteps
	argRejected
	argTicks
	argRowTime
	argRowSlack
	argAlarm
	argMarks
	argMarked
	argSpan
	argT
	argH
	argEnd
	argFirstTime
	argLastTime
	argError2
	argGrowth
	argReach2
	argOff2
	argCommit
)

func newPace(s *setup, b *step.Block) pace {
	p := pace{firstTime: b.Low, lastTime: b.High}
	if s.direction < 0 {
		p.firstTime, p.lastTime = b.High, b.Low
	}
	args := [][]float64{
		argSpan: {s.Span[0], s.Span[1], s.lastSlack},
		argT:    b.T, argH: b.H, argEnd: b.End, argFirstTime: p.firstTime, argLastTime: p.lastTime,
		argError2: b.Error2, argGrowth: b.Growth, argReach2: b.Reach2, argOff2: b.Off2, argCommit: b.Accepted,
	}
	rows := []*[]float64{
		argLive: &p.live, argStep: &p.h, argMaxStep: &p.maxStep, argEarly: &p.early,
		argAccepted: &p.accepted, argRetrying: &p.retrying, argShortened: &p.shortened,
		argSteps: &p.steps, argRejected: &p.rejected, argTicks: &p.ticks,
		argRowTime: &p.rowTime, argRowSlack: &p.rowSlack, argAlarm: &p.alarm, argMarks: &p.marks, argMarked: &p.marked,
	}
	step.AllotRows(s.width, rows)
	for arg, row := range rows {
		args[arg] = *row
	}
	programs := paceKernels[paceKind{s.Fixed, s.direction}]()
	p.proposal, p.verdict, p.arrival = programs[0].Bind(args, s.width), programs[1].Bind(args, s.width), programs[2].Bind(args, s.width)
	return p
}

// mark runs one of the kernels, and reports whether it marked any lane.
func (p *pace) mark(k *kernel.Bound) bool {
	p.marked[0] = 0
	k.Run()
	return p.marked[0] > 0
}

// A paceKind is all that the kernels depend on.
type paceKind struct {
	fixed     bool
	direction float64
}

var paceKernels = map[paceKind]func() [3]*kernel.Program{}

func init() {
	for _, kind := range []paceKind{{false, 1}, {false, -1}, {true, 1}, {true, -1}} {
		compile := func(write func(*paceKernel)) *kernel.Program {
			return kernel.Trace(func(g *kernel.Graph) []kernel.Output {
				k := paceKernel{Graph: g, paceKind: kind}
				write(&k)
				return k.out
			})
		}
		paceKernels[kind] = sync.OnceValue(func() [3]*kernel.Program {
			return [3]*kernel.Program{compile((*paceKernel).propose), compile((*paceKernel).judge), compile((*paceKernel).arrive)}
		})
	}
}

// A paceKernel is one of the kernels as it is being written.
type paceKernel struct {
	*kernel.Graph
	paceKind
	out []kernel.Output
}

func (k *paceKernel) get(arg int) kernel.Expr { return k.Load(kernel.Ref{Arg: arg}) }

func (k *paceKernel) set(arg int, e kernel.Expr) {
	k.out = append(k.out, kernel.Store(kernel.Ref{Arg: arg}, e))
}

// span returns the start, the end, and the rounding of a time that should be the end.
func (k *paceKernel) span() (start, last, slack kernel.Expr) {
	entry := func(i int) kernel.Expr { return k.Uniform(kernel.Ref{Arg: argSpan, Offset: i}) }
	return entry(0), entry(1), entry(2)
}

// ahead is how far time a lies beyond time b.
func (k *paceKernel) ahead(a, b kernel.Expr) kernel.Expr { return a.Sub(b).Scale(k.direction) }

// mark flags those of some lanes for which any of the conditions holds.
func (k *paceKernel) mark(lanes kernel.Expr, conditions ...kernel.Expr) {
	marks := k.Const(0)
	for _, condition := range conditions {
		marks = condition.Select(lanes, marks)
	}
	k.set(argMarks, marks)
	k.out = append(k.out, kernel.Sum(kernel.Ref{Arg: argMarked}, marks))
}
