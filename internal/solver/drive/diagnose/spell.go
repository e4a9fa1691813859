package diagnose

import (
	"cmp"
	"math"
	"slices"

	"github.com/cartan/cartan/internal/solver/drive/batch"
	"github.com/cartan/cartan/internal/solver/outcome"
)

// A spell is what is known of a value's latest time below its limit.
type spell struct {
	// open says that the spell lasts, and wasLarge that the value has been above its limit.
	open, wasLarge bool
	// blurred says that some step's error may have reached the value's third digit, and
	// regrew that the value then grew by a rate that is proportional to itself.
	blurred, regrew bool
	// drains says that the value fell by such a rate, and not as a position returns to zero.
	drains bool
	// reversed says that the value has come out of a spell with the other sign.
	reversed bool
	// start is the value's size at the start of the run, and since the time at which the spell began.
	start, since float64
	// peak is the spell's largest size and lowest its least. Trough is the least from which
	// the value may have fed itself.
	peak, lowest, trough float64
	// latest is the value's first float at the latest look, and turns counts its changes of sign.
	latest float64
	turns  int
}

// pass notes the next numbers that the value's first float takes.
func (sp *spell) pass(floats ...float64) {
	for _, x := range floats {
		if (x < 0) != (sp.latest < 0) {
			sp.turns++
		}
		sp.latest = x
	}
}

// drainedAway reports whether the value has fallen in proportion to itself, and lost its digits.
func (sp *spell) drainedAway() bool { return sp.open && sp.drains && sp.blurred }

// look begins, follows and ends the spells of a lane, by both ends of its step.
func (s *Scales) look(l int) {
	b, probes := s.b, 0
	// A screened value has been large if it has moved since the start without a spell.
	unseen := s.screen != nil && !s.inSpell[l]
	s.inSpell[l] = false
	for i, v := range s.values {
		sp, limit := &s.spells[l][i], s.limit(i, l)
		before, size := s.size(v, b.Y[l:], b.Width, limit), s.size(v, b.Next[l:], b.Width, limit)
		from, to := b.Y[v.lo*b.Width+l], b.Next[v.lo*b.Width+l]
		if sp.open {
			sp.pass(from, to)
		}
		if before >= limit || size >= limit {
			// Rare looks may have missed all of the growth within the spell.
			if sp.open && sp.blurred && !sp.regrew && limit > regrowth*sp.trough && probes < probesPerLook {
				probes++
				sp.regrew = s.feedback(l, v) > 0
			}
			if sp.drainedAway() && s.scale(v, l) > relativeOnly && probes < probesPerLook {
				if probes++; s.decidesEvent(l, v, b.Next) {
					b.Notice(l, s.finding(outcome.Needed, v, relativeOnly))
				}
			}
			s.leave(l, i)
			continue
		}
		if !sp.open {
			if sp.wasLarge = sp.wasLarge || unseen && before != sp.start; size == before {
				continue
			}
			*sp = spell{open: true, wasLarge: sp.wasLarge, reversed: sp.reversed, start: sp.start,
				since: b.T[l] - b.H[l], peak: before, lowest: math.Inf(1), trough: cmp.Or(before, size), latest: from}
			if sp.pass(to); sp.wasLarge {
				probes++
				sp.drains = probes > probesPerLook || s.feedback(l, v) < 0
			}
		}
		s.inSpell[l], sp.peak, sp.trough = true, max(sp.peak, size), min(sp.trough, size)
		sp.lowest = min(sp.lowest, max(before, size))
		allowed := b.Tolerance[l] * s.scale(v, l)
		sp.blurred = sp.blurred || size < allowed || math.Sqrt(b.Error2[l])*allowed > 1e-3*size
		if sp.blurred && !sp.regrew && size > regrowth*sp.trough && probes < probesPerLook {
			if probes++; s.feedback(l, v) > 0 {
				sp.regrew = true
			} else {
				sp.trough = size
			}
		}
	}
}

const (
	// regrowth is the growth within a spell at which the rate is probed for its cause.
	regrowth = 10
	// probesPerLook keeps the cost of a look in proportion to the state.
	probesPerLook = 4
)

// AnyNeverLarge reports whether one of a lane's values has yet to be seen above its limit.
func (s *Scales) AnyNeverLarge(l int) bool {
	return slices.ContainsFunc(s.spells[l], func(sp spell) bool { return !sp.wasLarge })
}

// Glimpse notes which of those values are large at a point within the lane's step.
func (s *Scales) Glimpse(l int, points []float64) {
	for i, v := range s.values {
		if limit := s.limit(i, l); !s.spells[l][i].wasLarge && s.size(v, points[l:], s.b.Width, limit) >= limit {
			s.leave(l, i)
		}
	}
	s.setBounds(l)
}

// leave notes that a value is above its limit.
func (s *Scales) leave(l, i int) {
	sp := &s.spells[l][i]
	if sp.open && sp.regrew && s.scale(s.values[i], l) > relativeOnly {
		s.b.Notice(l, s.regrown(l, i))
	}
	sp.reversed = sp.reversed || sp.open && sp.wasLarge && sp.blurred && sp.turns%2 == 1
	sp.open, sp.wasLarge = false, true
}

// Remember passes a lane's findings.
func (s *Scales) Remember(c *batch.Codec, l int) {
	defer s.setBounds(l)
	if !c.Section("spells") {
		s.recallFactors(c, l)
		return
	}
	c.Flag(&s.inSpell[l])
	c.Float(&s.due[l])
	for i := range s.spells[l] {
		sp := &s.spells[l][i]
		c.Flag(&sp.open, &sp.wasLarge, &sp.blurred, &sp.regrew, &sp.drains, &sp.reversed)
		c.Float(&sp.start, &sp.since, &sp.peak, &sp.lowest, &sp.trough, &sp.latest)
		batch.Count(c, &sp.turns)
	}
}

// recallFactors reads a checkpoint of format 1, which says only whether each factor
// has been small at every step, and whether it has moved.
func (s *Scales) recallFactors(c *batch.Codec, l int) {
	flags := c.Sections["scales"]
	for i, v := range s.values {
		sp, at := &s.spells[l][i], 1+2*v.factor
		if at+1 < len(flags) && flags[at] != 0 && flags[at+1] != 0 {
			sp.open, sp.since, sp.peak, sp.trough, s.inSpell[l] = true, s.b.Span.From, sp.start, s.limit(i, l), true
		}
	}
}
