package step

import (
	"slices"

	"github.com/cartan/cartan/internal/kernel"
)

// smallSystem is the most floats for which a step's end is copied into place,
// so that the buffers never move.
const smallSystem = 64

// A bound stepper takes the attempts of a single small system, or of all lanes of
// a block. They are those of explicit, with every kernel and buffer looked up
// once, since a stage lasts only as long as a few calls.
type bound struct {
	*explicit
	times, verdict kernel.Bound
	stages         []boundStage
	end            []kernel.Bound
	// folded records the units that the kernels were bound for.
	folded []bool
}

// A boundStage is each factor's move, and where the rate that follows goes.
type boundStage struct {
	moves      []kernel.Bound
	rate, time []float64
}

// renew returns the bound stepper for e's present units, or nil if it has none.
func (old *bound) renew(e *explicit) *bound {
	if old != nil && e.Width > 1 {
		return old
	}
	if e.Width == 1 && e.Size > smallSystem {
		return nil
	}
	var movers []*fused
	var folded []bool
	for _, m := range e.movers {
		f, ok := m.(*fused)
		if !ok || f.sites {
			return nil
		}
		movers, folded = append(movers, f), append(folded, f.unitOne)
	}
	if old != nil && slices.Equal(folded, old.folded) {
		return old
	}
	bind := func(m *move) (moves []kernel.Bound) {
		for _, f := range movers {
			moves = append(moves, f.program(m).Bind(f.frames[0].Args, e.Width))
		}
		return moves
	}
	c := e.control
	b := &bound{
		explicit: e, folded: folded,
		times:   c.kernels.get(timesKernel, c.traceTimes).Bind(c.frame.Args, e.Width),
		verdict: c.kernels.get(verdictKernel, c.traceVerdict).Bind(c.frame.Args, e.Width),
	}
	for j, m := range e.plan.step {
		b.stages = append(b.stages, boundStage{bind(m), e.rates[j+1], c.times[j+1]})
	}
	if e.plan.end != nil {
		b.end = bind(e.plan.end)
	}
	return b
}

func (b *bound) attempt() {
	if !b.config.Timeless {
		b.times.Run()
	}
	if b.Width > 1 || b.Fresh[0] {
		b.evaluateFirst(0, b.Width)
	}
	point, next := b.config.Point, b.Next
	for j := range b.stages {
		stage := &b.stages[j]
		for i := range stage.moves {
			stage.moves[i].Run()
		}
		if point != nil && finiteShort(next) {
			point(stage.rate, stage.time[0], next)
		} else {
			b.config.Rate(stage.rate, stage.time, next, 0, b.Width)
		}
	}
	for i := range b.end {
		b.end[i].Run()
	}
	counts, made := b.Evaluations, int64(len(b.stages))
	for l := range counts {
		counts[l] += made
	}
	b.verdict.Run()
}
