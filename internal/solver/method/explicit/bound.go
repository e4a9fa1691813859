package explicit

import (
	"slices"

	"github.com/cartan/cartan/internal/kernel"
)

// smallSystem is the most floats for which a step's end is copied into place,
// so that the buffers never move and kernels can be bound to them.
const smallSystem = 64

// A boundBlock is the workspace of all lanes of a block whose buffers never move.
// Its kernels are tied to their arguments once, since the stage of a small system
// lasts only as long as a few calls.
type boundBlock struct {
	*stepper
	// kernels has, for each move of a step, the kernel of each factor.
	kernels        [][]kernel.Bound
	times, verdict kernel.Bound
	// unitOne records which factors' kernels have a unit of 1 folded in.
	unitOne []bool
	// point is the equation's Point as long as the attempt has met nothing rare,
	// such as a point that is not finite. From then on it is nil.
	point func(dst []float64, t float64, y []float64)
}

// rebind returns the bound block for the present units, or nil if there can be none.
func (s *stepper) rebind() *boundBlock {
	if s.bound != nil && s.Width > 1 || s.Width == 1 && s.Size > smallSystem {
		return s.bound
	}
	var movers []*fused
	var unitOne []bool
	for _, m := range s.movers {
		f, ok := m.(*fused)
		if !ok || f.sites {
			return nil
		}
		movers, unitOne = append(movers, f), append(unitOne, f.unitOne)
	}
	if s.bound != nil && slices.Equal(unitOne, s.bound.unitOne) {
		return s.bound
	}
	c := s.control
	b := &boundBlock{
		stepper: s, unitOne: unitOne, kernels: make([][]kernel.Bound, s.plan.moves),
		times:   c.kernels.get(timesKernel, c.traceTimes).Bind(c.frame.Args, s.Width),
		verdict: c.kernels.get(verdictKernel, c.traceVerdict).Bind(c.frame.Args, s.Width),
	}
	for _, m := range s.plan.step {
		for _, f := range movers {
			b.kernels[m.index] = append(b.kernels[m.index], f.program(m).Bind(f.frames[0].Args, s.Width))
		}
	}
	return b
}

func (b *boundBlock) attempt() {
	if !b.config.Timeless {
		b.times.Run()
	}
	if b.Width > 1 || b.Fresh[0] {
		b.evaluateFirst(0, b.Width)
	}
	b.point = b.config.Point
	takeStages(b, b.plan.step)
	counts, made := b.Evaluations, int64(b.plan.stages)
	for l := range counts {
		counts[l] += made
	}
	b.verdict.Run()
}

func (b *boundBlock) move(m *move) {
	kernels := b.kernels[m.index]
	for i := range kernels {
		if !kernels[i].TryUsual() {
			kernels[i].Run()
			b.point = nil
		}
	}
}

func (b *boundBlock) evaluate(stage int, _ place) {
	if rate, times := b.rates[stage], b.control.times[stage]; b.point != nil {
		b.point(rate, times[0], b.Next)
	} else {
		b.config.Rate(rate, times, b.Next, 0, b.Width)
	}
}
