package pace

import "math"

// appointments are the times at which each lane's step must end exactly.
type appointments struct {
	// time is the next of them, or infinite, and slack its rounding.
	time, slack []float64
	// occurrence is each lane's next timed event, and pause the time to which a caller
	// is advancing a single lane.
	occurrence []float64
	pause      float64
}

// SetAppointment gives a lane the time of its next timed event, which is infinite if there is none.
func (p *Pacer) SetAppointment(l int, t float64) {
	a, span := &p.appointments, &p.b.Span
	if a.occurrence[l] = t; span.Reached(a.pause, t) {
		t = a.pause
	}
	if a.time[l], a.slack[l] = t, 0; !math.IsInf(t, 0) {
		a.slack[l] = span.Rounding(t)
	}
}

// PauseAt makes the steps of a single lane end at time t. An infinite t lifts that.
func (p *Pacer) PauseAt(t float64) {
	p.appointments.pause = t
	p.SetAppointment(0, p.appointments.occurrence[0])
}
