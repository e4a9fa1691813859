package step

import (
	"slices"

	"github.com/cartan/cartan/internal/kernel"
)

// smallSystem is the most floats for which a step's end is copied into place,
// so that the buffers never move.
const smallSystem = 64

// A lone stepper takes the attempts of a single small system. They are those of
// explicit, with every kernel and buffer looked up once, since a stage lasts
// only as long as a few calls.
type lone struct {
	*explicit
	times, verdict kernel.Bound
	stages         []loneStage
	end            []kernel.Bound
	// folded records the units that the kernels were bound for.
	folded []bool
}

// A loneStage is each factor's move, and where the rate that follows goes.
type loneStage struct {
	moves      []kernel.Bound
	rate, time []float64
}

// renew returns the lone stepper for e's present units, or nil if it has none.
func (old *lone) renew(e *explicit) *lone {
	if e.Width > 1 || e.Size > smallSystem {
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
			moves = append(moves, f.program(m).Bind(f.frames[0].Args))
		}
		return moves
	}
	c := e.control
	l := &lone{
		explicit: e, folded: folded,
		times:   c.kernels.get(timesKernel, c.traceTimes).Bind(c.frame.Args),
		verdict: c.kernels.get(verdictKernel, c.traceVerdict).Bind(c.frame.Args),
	}
	for j, m := range e.plan.step {
		l.stages = append(l.stages, loneStage{bind(m), e.rates[j+1], c.times[j+1]})
	}
	if e.plan.end != nil {
		l.end = bind(e.plan.end)
	}
	return l
}

func (l *lone) attempt() {
	l.times.Run()
	if l.Fresh[0] {
		l.evaluateFirst(0, 1)
	}
	point, next := l.config.Point, l.Next
	for j := range l.stages {
		stage := &l.stages[j]
		for i := range stage.moves {
			stage.moves[i].Run()
		}
		if point != nil && finiteShort(next) {
			point(stage.rate, stage.time[0], next)
		} else {
			l.config.Rate(stage.rate, stage.time, next, 0, 1)
		}
	}
	for i := range l.end {
		l.end[i].Run()
	}
	l.Evaluations[0] += int64(len(l.stages))
	l.verdict.Run()
}
