package pace

import "math"

// appointments are the times at which each lane's step must end exactly.
type appointments struct {
	// time is the next of them, or infinite, and slack its rounding.
	time, slack []float64
	// occurrence is each lane's next timed event. That is due from the time whose
	// product with the span's direction is dueFrom, a rounding earlier.
	occurrence, dueFrom []float64
	// pause is the time to which a caller is advancing a single lane, or infinite.
	pause float64
}

// SetAppointment gives a lane the time of its next timed event, which is infinite if there is none.
func (p *Pacer) SetAppointment(l int, t, dueFrom float64) {
	a, span := &p.appointments, &p.b.Span
	a.occurrence[l], a.dueFrom[l] = t, dueFrom
	switch {
	case math.IsInf(t, 0) && math.IsInf(a.pause, 0):
		a.time[l], a.slack[l] = t, 0
	case span.Direction*a.pause-span.Direction*t <= span.Direction*t-dueFrom || math.IsInf(t, 0):
		// The pause comes first, or at the same time but for rounding.
		a.time[l], a.slack[l] = a.pause, span.Rounding(a.pause)
	default:
		a.time[l], a.slack[l] = t, span.Direction*t-dueFrom
	}
}

// OccurrenceDue reports whether a lane has a timed event at its time T.
func (p *Pacer) OccurrenceDue(l int) bool {
	return p.b.Span.Direction*p.b.T[l] >= p.appointments.dueFrom[l]
}

// CutShortByAppointment reports whether a lane's latest step was shortened, and its next would be too.
func (p *Pacer) CutShortByAppointment(l int) bool {
	return p.timed && p.shortened[l] != 0 && math.Abs(p.appointments.time[l]-p.b.T[l]) < p.Step[l]
}

// PauseAt makes the steps of a single lane end at time t. An infinite t lifts that.
func (p *Pacer) PauseAt(t float64) {
	a := &p.appointments
	a.pause = t
	p.SetAppointment(0, a.occurrence[0], a.dueFrom[0])
}
