package adjoint

import (
	"math"
	"slices"

	"github.com/cartan/cartan/internal/kernel"
	"github.com/cartan/cartan/internal/solver/outcome"
)

// This file takes λ back across the end of a piece. For a jump y⁺ = J(t, y⁻, p) at the time τ where g(t, y⁻, p) = 0,
// the gradient by τ is s = λ⁺·(J_t + J_y F⁻ − F⁺). With μ = −s/(g_t + g_y F⁻),
//
//	λ⁻ = J_yᵀλ⁺ + μ g_yᵀ,   and the gradient by p gains J_pᵀλ⁺ + μ g_pᵀ.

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
	copy(d.probe, d.input[:d.tape.n])
	d.Rate(d.rate, d.time[:], d.probe, 0, 1)
	return kernel.DotVec(d.lambda, d.rate)
}

// speed returns the rate of change of the trigger whose gradient is in the output, if the state has the latest rate.
func (d *descent) speed() float64 {
	return d.output[d.tape.n] + kernel.DotVec(d.output[:d.tape.n], d.rate)
}

// resolve passes the delay on to what moves the zero of a trigger, at the end of a piece. The input has the state
// there, and rate is F⁻.
func (d *descent) resolve(trigger *Pullback, p *piece, number float64) error {
	n, delay := d.tape.n, d.delay
	if d.delay = 0; delay == 0 {
		return nil
	}
	d.input[n], d.input[n+1] = 1, number
	d.apply(trigger, p.to)
	speed, size := d.speed(), 0.0
	for i, y := range d.input[:n] {
		size += math.Abs(d.output[i]) * max(math.Abs(y), math.Abs(p.terms[i]))
	}
	if value := d.output[trigger.Size-1]; math.Abs(value) > 1e-6*(size+math.Abs(speed)*(math.Abs(p.to-p.from)+math.Abs(p.to))) {
		return nil // the trigger has leapt across zero, at a time that stands still
	}
	addScaled(d.lambda, -delay/speed, d.output[:n])
	if err := d.book(trigger, -delay/speed); err != nil || size == 0 || p.from == p.to {
		return err
	}
	// An error e in the trigger changes the square of its speed by 2e·g″.
	back := 1e-3 * (p.to - p.from)
	addScaled(d.input[:n], -back, d.rate)
	d.power(p.clamp(p.to - back))
	d.apply(trigger, p.to-back)
	if tolerance, _ := d.tape.run.Settings(); math.Abs((speed-d.speed())/back)*size*tolerance > 1e-3*speed*speed {
		d.notice(outcome.Grazed, p.to)
	}
	return nil
}

// undoJoint goes back across any jump of the rate after a piece, and then across its occurrences.
func (d *descent) undoJoint(p *piece) error {
	count := len(p.occurrences) - d.undone
	d.atJoint, d.undone = false, 0
	if d.Switches != nil && !math.IsNaN(d.later) {
		if err := d.undoSwitches(p); err != nil {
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
	return d.resolve(event.Trigger, p, o.number)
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
