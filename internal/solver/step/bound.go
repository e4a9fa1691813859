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
	moves          []boundMove
	end            []kernel.Bound
	// folded records the units that the kernels were bound for.
	folded []bool
}

// A boundMove is one factor's move. That of the last factor is followed by the
// rate, and says where it goes.
type boundMove struct {
	kernel.Bound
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
		for _, k := range bind(m) {
			b.moves = append(b.moves, boundMove{Bound: k})
		}
		last := &b.moves[len(b.moves)-1]
		last.rate, last.time = e.rates[j+1], c.times[j+1]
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
	for i := b.usualMoves(); i < len(b.moves); i++ {
		m := &b.moves[i]
		if m.Run(); m.rate != nil {
			b.config.Rate(m.rate, m.time, b.Next, 0, b.Width)
		}
	}
	for i := range b.end {
		b.end[i].Run()
	}
	counts, made := b.Evaluations, int64(b.plan.stages)
	for l := range counts {
		counts[l] += made
	}
	b.verdict.Run()
}

// usualMoves makes a single system's moves until one meets something rare, and
// returns how many it has made. A point that is not finite counts as rare.
func (b *bound) usualMoves() (made int) {
	point, next := b.config.Point, b.Next
	if point == nil {
		return 0
	}
	for ; made < len(b.moves) && b.moves[made].TryUsual(); made++ {
		if m := &b.moves[made]; m.rate != nil {
			point(m.rate, m.time[0], next)
		}
	}
	return made
}
