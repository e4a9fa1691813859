package formula

import "slices"

// A clock is an entry of a flat state whose rate is a constant, or zero. Within
// a step it is a known function of time, so a probe can follow it as it does t.

// Probe compiles what a horizon needs to follow the rates and the watched
// formulas through a step. It returns nil if there is nothing to find.
func (s *Scope) Probe(watched ...*Expr) (_ *Program, err error) {
	defer catch(&err)
	now, values := s.running, slices.Clone(s.rates)
	if clocked := s.withClocks(); clocked != nil {
		now = clocked
		for i, state := range s.names.States {
			values[i] = s.valueOf(state.Rate, now, !state.Gridded)
		}
	}
	for _, e := range watched {
		values = append(values, s.valueOf(e, now, false))
	}
	out, _ := s.b.output(values)
	return s.b.compileProbe(out), nil
}

// withClocks returns the running moment with each clock written in terms of
// time, or nil if there is none.
func (s *Scope) withClocks() *moment {
	b, states, found := s.b, make([]*value, len(s.slots)), false
	b.origin.size = b.state.size
	elapsed := b.scalar(b.time, stretchStart).Sub(b.scalar(b.time, stepStart)).Mul(b.scalar(b.time, clockPace))
	for i, slot := range s.slots {
		states[i] = s.running.state(i, place{})
		if !s.names.States[i].Flat || slot.Gridded || slot.Complex || b.isLong(slot.Shape) {
			continue
		}
		entries, origins := b.entriesOf(states[i]), b.entriesOf(b.load(region{b.origin, slot.Offset, slot.Shape}))
		for j, rate := range b.entriesOf(s.rates[i]) {
			if !b.class(rate.re).has(onTime | onState) {
				entries[j], found = b.real(origins[j].re.Add(rate.re.Mul(elapsed))), true
			}
		}
		states[i] = b.fromEntries(slot.Shape, entries...)
	}
	if !found {
		return nil
	}
	return &moment{s.running.time, func(i int, _ place) *value { return states[i] }}
}

// pace is the share of its speed at which a probe sees a clock run. Steps then
// end just past its jumps, where error control finds them: short of one, rounding
// could keep the clock from ever arriving. Without error control a clock stands.
func pace(adaptive bool) float64 {
	if adaptive {
		return 1 - 1e-9
	}
	return 0
}
