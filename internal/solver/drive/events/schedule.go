package events

import (
	"fmt"
	"math"
	"sort"

	"github.com/cartan/cartan/internal/solver/drive/pace"
	"github.com/cartan/cartan/internal/solver/outcome"
)

// A Schedule has the times of one member's timed event.
type Schedule struct {
	// Every, if not 0, spaces the occurrences from the start of the span on.
	Every float64
	// At lists them otherwise, in the order of the run. It must not change while the member runs.
	At []float64
}

// A tally follows one event in one lane.
type tally struct {
	Schedule
	// Every is digits/power, as a decimal fraction if it is a short one.
	digits, power float64
	// latest is the number of the latest occurrence, or −1, and next that of the next.
	latest, next int
	// time is that of the next occurrence of a timed event. It is due from the time whose
	// product with the span's direction is dueFrom, a rounding earlier.
	time, dueFrom float64
	// crossed counts the crossings at this moment that have yet to act, and occurred says that one has.
	crossed  int
	occurred bool
}

// Load gives a lane a member's schedules, one for each event, and checks them.
func (w *Watcher) Load(l int, schedules []Schedule) *outcome.Failure {
	w.Stopped[l], w.unsettled[l] = false, true
	if w.b.Width == 1 {
		w.sought = w.sought[:0]
	}
	for e := range w.events {
		w.tallies[l][e] = tally{Schedule: schedules[e], latest: -1}
	}
	span := &w.b.Span
	for _, e := range w.timed {
		t := &w.tallies[l][e]
		t.digits, t.power = asDecimal(t.Every)
		if what, remedy := w.checkSchedule(t.Schedule, w.events[e].Name); what != "" {
			failure := w.b.Failure(l, -1, outcome.ErrBadSetting, what, remedy)
			failure.Event = e
			return failure
		}
		// The times before the span are passed over.
		t.next = sort.Search(len(t.At), func(i int) bool { return !span.Before(t.At[i], span.From) || span.Coincide(t.At[i], span.From) })
	}
	w.reschedule(l)
	return nil
}

// asDecimal writes x as a whole number over a power of ten, or else as x/1.
func asDecimal(x float64) (digits, power float64) {
	for power = 1; power <= 1e22 && x*power < 1e9; power *= 10 {
		if digits = math.Round(x * power); digits/power == x {
			return digits, power
		}
	}
	return x, 1
}

func (w *Watcher) checkSchedule(s Schedule, name string) (what, remedy string) {
	span := &w.b.Span
	switch {
	case s.Every < 0 || math.IsNaN(s.Every):
		return fmt.Sprintf("the event %s happens every %g", name, s.Every), "Give a positive spacing, also when time runs backward."
	case s.Every > 0 && s.Every < 4*pace.MinStep(span.Farthest()):
		return fmt.Sprintf("the event %s happens every %g, which is lost in the rounding of the time", name, s.Every), "Choose a longer spacing, or count time from the start of the run."
	}
	for i, t := range s.At {
		if math.IsNaN(t) {
			return fmt.Sprintf("time number %d of the event %s is NaN", i, name), "Leave it out."
		}
		if i > 0 && span.Length() > 0 && span.Before(t, s.At[i-1]) && !span.Coincide(t, s.At[i-1]) {
			return fmt.Sprintf("the times of the event %s are out of order: number %d is %v, after %v", name, i, t, s.At[i-1]),
				fmt.Sprintf("Sort them in the run's direction, from %v on, and their readings with them.", span.From)
		}
	}
	return "", ""
}

// schedule sets the time of a timed event's next occurrence, which is infinite if that
// lies beyond the span. Times count from the start, so that their rounding does not add up.
func (w *Watcher) schedule(t *tally) {
	span := &w.b.Span
	switch t.time = span.Direction * math.Inf(1); {
	case t.Every > 0 && t.next == 0:
		t.time = span.From
	case t.Every > 0:
		// 3 × 0.3 rounds to less than 0.9, and 3 × 0.1 to more than 0.3. A table may list either
		// spelling of a time, and a tick at the larger finds that entry in both.
		k := span.Direction * float64(t.next)
		t.time = max(span.From+float64(k*t.Every), span.From+k*t.digits/t.power)
	case t.next >= 0 && t.next < len(t.At):
		t.time = t.At[t.next]
	}
	rounding := span.Rounding(t.time)
	switch left := span.Direction * (span.To - t.time); {
	case !(left+rounding >= 0):
		t.time, rounding = span.Direction*math.Inf(1), 0
	case left <= rounding:
		t.time = span.To
	}
	t.dueFrom = span.Direction*t.time - rounding
}

// reschedule finds the next time of each of a lane's timed events.
func (w *Watcher) reschedule(l int) {
	for _, e := range w.timed {
		w.schedule(&w.tallies[l][e])
	}
	w.makeAppointment(l)
}

// makeAppointment tells the pacer of the next time at which a lane has an occurrence.
func (w *Watcher) makeAppointment(l int) {
	var first *tally
	for _, e := range w.timed {
		if t := &w.tallies[l][e]; first == nil || t.dueFrom < first.dueFrom {
			first = t
		}
	}
	if first != nil {
		w.pacer.SetAppointment(l, first.time, first.dueFrom)
	}
}

// KeepAppointments acts on the timed events that some lanes have at their time T, with
// their states in points.
func (w *Watcher) KeepAppointments(lanes []int, points []float64) {
	b, acting := w.b, w.acting[:0]
	for _, l := range lanes {
		if len(w.timed) > 0 && !w.Stopped[l] && w.pacer.OccurrenceDue(l) {
			b.Times[l], acting = b.T[l], append(acting, l)
		}
	}
	if len(acting) > 0 {
		w.act(acting, points)
	}
}
