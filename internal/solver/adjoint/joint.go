package adjoint

import (
	"math"
	"slices"

	"github.com/cartan/cartan/internal/kernel"
)

// This file takes λ back across the end of a piece. For a jump y⁺ = J(t, y⁻, p) at the time τ where g(t, y⁻, p) = 0,
// the gradient by τ is s = λ⁺·(J_t + J_y F⁻ − F⁺). With μ = −s/(g_t + g_y F⁻),
//
//	λ⁻ = J_yᵀλ⁺ + μ g_yᵀ,   and the gradient by p gains J_pᵀλ⁺ + μ g_pᵀ.
//
// A jump of the rate is the same, with J the identity.

// visit sets the input's state and the counters to what they are after so many of a piece's occurrences.
func (d *descent) visit(p *piece, done int) {
	tape := d.tape
	if len(p.occurrences) == 0 {
		tape.at(d.input, p, p.to)
	} else {
		copy(d.input, p.states[done*tape.n:][:tape.n])
	}
	for e, number := range p.counters {
		for _, o := range p.occurrences[:done] {
			if o.event == e {
				number = o.number
			}
		}
		tape.dial.turn(e, number)
	}
}

// apply runs a pullback on the input.
func (d *descent) apply(p *Pullback, t float64) {
	d.time[0] = t
	if p.Apply(d.output[:p.Size], d.time[:], d.input, 0, 1); p.Places != nil {
		p.Places(d.places, d.time[:], d.input, 0, 1)
	}
}

// pull runs a pullback on the input, and takes its results for λ, the delay and the ledger.
func (d *descent) pull(p *Pullback, t float64) error {
	d.apply(p, t)
	copy(d.lambda, d.output)
	d.delay += d.output[d.tape.n]
	return d.book(p, 1)
}

func (d *descent) book(p *Pullback, factor float64) error {
	if !p.book(d.ledger, factor, d.output, d.places) {
		return errNotFinite
	}
	return nil
}

// power returns λ·F at the input's state, and leaves F in rate.
func (d *descent) power(t float64) float64 {
	d.time[0] = t
	d.Rate(d.rate, d.time[:], d.input, 0, 1)
	return kernel.DotVec(d.lambda, d.rate)
}

// resolve passes the delay on to what moves a trigger's zero. The output is the trigger's, and rate is F⁻.
func (d *descent) resolve(trigger *Pullback) error {
	n, delay := d.tape.n, d.delay
	if d.delay = 0; delay == 0 {
		return nil
	}
	factor := -delay / (d.output[n] + kernel.DotVec(d.output[:n], d.rate))
	addScaled(d.lambda, factor, d.output[:n])
	return d.book(trigger, factor)
}

// undoJoint goes back across any jump of the rate after a piece, and then across its occurrences.
func (d *descent) undoJoint(p *piece) error {
	count := len(p.occurrences) - d.undone
	d.atJoint, d.undone = false, 0
	if d.Switch != nil && !math.IsNaN(d.later) && d.later != p.last {
		if err := d.undoSwitch(p); err != nil {
			return err
		}
	}
	for k := count - 1; k >= 0; k-- {
		if d.Events[p.occurrences[k].event].Trigger != nil {
			d.visit(p, k+1)
			d.delay -= d.power(p.last)
		}
		if err := d.undo(p, k); err != nil {
			return err
		}
	}
	return nil
}

func (d *descent) undoSwitch(p *piece) error {
	n := d.tape.n
	d.visit(p, len(p.occurrences))
	d.input[n], d.input[n+1] = 1, d.later
	if d.apply(d.Switch, p.last); d.output[n] == 0 {
		return nil
	}
	d.delay = -d.power(d.later)
	d.delay += d.power(p.last)
	return d.resolve(d.Switch)
}

// undo goes back across occurrence k of a piece. The delay holds what comes after it.
func (d *descent) undo(p *piece, k int) error {
	o, n := p.occurrences[k], d.tape.n
	event := d.Events[o.event]
	if o.jumps {
		d.visit(p, k)
		d.tape.dial.turn(o.event, o.number)
		copy(d.input[n:], d.lambda)
		if err := d.pull(event.Jump, p.to); err != nil {
			return err
		}
	}
	if event.Trigger == nil {
		d.delay = 0
		return nil
	}
	d.visit(p, k)
	d.delay += d.power(p.last)
	if k > 0 && d.Events[p.occurrences[k-1].event].Trigger == event.Trigger && p.occurrences[k-1].event != o.event {
		return nil // the first of the two sees the trigger before any jump
	}
	d.input[n], d.input[n+1] = 1, o.number
	d.apply(event.Trigger, p.to)
	return d.resolve(event.Trigger)
}

// undoStop goes back across the occurrences that have ended the run. The row moves with the one that stopped it,
// so no rate follows that one.
func (d *descent) undoStop(p *piece) error {
	stop := slices.IndexFunc(p.occurrences, func(o occurrence) bool { return d.tape.job.Events[o.event].Stop })
	if stop < 0 {
		stop = len(p.occurrences) - 1
	}
	if stop < 0 {
		return errNotRepeated
	}
	if err := d.undo(p, stop); err != nil {
		return err
	}
	d.undone = len(p.occurrences) - stop
	return nil
}
