package pace

import (
	"math"
	"slices"

	"github.com/cartan/cartan/internal/solver/drive/batch"
	"github.com/cartan/cartan/internal/solver/outcome"
)

// A horizon knows how far each lane's step may go before the rate jumps or a pulse comes.
type horizon struct {
	direction float64
	// breaks holds direction times each break, in rising order.
	breaks []float64
	// The latest look ahead went from from to until, and jump says that it met a jump there.
	from, until []float64
	jump        []bool
	// endsAtJump says that the rate or the state jumps at the step's end, and
	// nextEarliest is then the next step's Earliest.
	endsAtJump   []bool
	nextEarliest []float64
}

func newHorizon(b *batch.Batch, breaks []float64) horizon {
	n := b.Width
	h := horizon{
		direction: b.Span.Direction, from: make([]float64, n), until: make([]float64, n), jump: make([]bool, n),
		endsAtJump: make([]bool, n), nextEarliest: make([]float64, n),
	}
	for _, t := range breaks {
		h.breaks = append(h.breaks, h.direction*t)
	}
	slices.Sort(h.breaks)
	h.breaks = slices.Compact(h.breaks)
	return h
}

func (h *horizon) isBreak(t float64) bool {
	_, listed := slices.BinarySearch(h.breaks, h.direction*t)
	return listed
}

// heedHorizons shortens the planned steps, and reports whether a row lies within any.
func (p *Pacer) heedHorizons() (rowWithin bool) {
	b := p.b
	for lo, hi := range b.Ranges(batch.Flagged(p.list, b.Live), 0) {
		p.lookAhead(lo, hi)
		for l := lo; l < hi; l++ {
			p.lastTime[l] = p.shorten(l)
			b.H[l], p.firstTime[l] = b.End[l]-b.T[l], p.Earliest[l]
			if p.guard.used[l] || p.Earliest[l] != b.T[l] && p.Steps[l] == 0 {
				p.heedGuard(l)
			}
			rowWithin = rowWithin || p.RowWithin(l, b.End[l])
		}
	}
	return rowWithin
}

// lookAhead finds what first stands in the way of each lane's step. A fixed step looks
// a little past its end, since a jump that only rounding puts there belongs to it.
func (p *Pacer) lookAhead(lo, hi int) {
	b, h := p.b, &p.horizon
	for l := lo; l < hi; l++ {
		until := b.End[l]
		if b.Fixed {
			until = b.Span.Earlier(until+h.direction*batch.Slack(b.T[l], until), b.Span.To)
		}
		h.from[l], h.until[l], h.jump[l] = p.Earliest[l], until, false
		next, passed := slices.BinarySearch(h.breaks, h.direction*h.from[l])
		if passed {
			next++
		}
		if next < len(h.breaks) && h.breaks[next] <= h.direction*until {
			h.until[l] = h.direction * h.breaks[next]
		}
	}
	if b.Equation.Horizon != nil {
		b.Equation.Horizon(h.from, b.Y, h.until, h.jump, !b.Fixed, lo, hi)
	}
	for l := lo; l < hi && len(h.breaks) > 0; l++ {
		h.jump[l] = h.jump[l] || h.isBreak(h.until[l])
	}
}

// maxJumpsAtOnce bounds the jumps that are passed without a step, for lying within
// rounding of its start.
const maxJumpsAtOnce = 16

// shorten ends a lane's step at its horizon, and returns the last time at which
// its rate may be evaluated. A jump's own time is on neither side of it.
func (p *Pacer) shorten(l int) (latest float64) {
	b, h, span := p.b, &p.horizon, &p.b.Span
	slack := batch.Slack(b.T[l], b.End[l])
	passed := min(slack, math.Abs(b.End[l]-b.T[l])/4)
	if span.Far && !b.Fixed {
		// Each float is a long time here, so only a jump at the very next one is passed.
		slack, passed = 0, math.Abs(span.After(b.T[l])-b.T[l])
	}
	for range maxJumpsAtOnce {
		if !h.jump[l] || math.Abs(h.until[l]-b.T[l]) > passed {
			break
		}
		p.Earliest[l], b.Fresh[l] = span.After(h.until[l]), true
		p.lookAhead(l, l+1)
	}
	// The end of a fixed step, an appointment or the end of the span does not move for mere rounding.
	until, pinned := h.until[l], b.Fixed || b.End[l] == span.To || p.timed && b.End[l] == p.appointments.time[l]
	if shortest := b.T[l] + h.direction*MinStep(b.T[l]); !h.jump[l] && span.Before(until, shortest) {
		if span.Far && span.Before(until, b.End[l]) {
			// A pulse may hide between the floats.
			b.Notice(l, outcome.Notice{Kind: outcome.CoarseTime, State: -1, Value: b.T[l]})
		}
		until = shortest
	}
	if span.Before(until, b.End[l]) && (!pinned || math.Abs(b.End[l]-until) > slack) {
		b.End[l], p.shortened[l] = until, 1
	}
	latest, h.nextEarliest[l] = b.End[l], b.End[l]
	if h.endsAtJump[l] = h.jump[l]; h.jump[l] {
		latest = span.Earlier(latest, math.Nextafter(until, math.Inf(-int(h.direction))))
		h.nextEarliest[l], p.NextVisit[l] = span.Later(b.End[l], span.After(until)), 0
	}
	return span.Later(latest, p.Earliest[l])
}

// CutAt ends a lane's accepted step at a fraction of its length, where an event has changed
// its state. That time rounds to t. Unless exact, an end that is t but for rounding stays.
func (p *Pacer) CutAt(l int, fraction, t float64, exact bool) {
	b, h := p.b, &p.horizon
	moved := exact || h.direction*(b.End[l]-t) > batch.Slack(b.T[l], b.End[l])
	if !exact && p.KeepsLag(l) {
		moved = p.cutWithLag(l, fraction)
	} else if moved {
		b.End[l], p.short.endLag[l] = t, 0
	}
	if moved {
		h.nextEarliest[l], p.shortened[l] = b.Span.Later(b.End[l], p.Earliest[l]), 1
	} else if !h.endsAtJump[l] {
		h.nextEarliest[l] = b.Span.Later(b.End[l], p.Earliest[l])
	}
	h.endsAtJump[l], p.NextVisit[l] = true, 0
}

// PassJump puts a lane that has arrived at a jump on its far side.
func (p *Pacer) PassJump(l int) {
	if b, h := p.b, &p.horizon; h.endsAtJump[l] {
		h.endsAtJump[l], p.Earliest[l] = false, b.Span.Later(b.T[l], h.nextEarliest[l])
		p.Restart(l)
	}
}
