package cartan

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/cartan/cartan/internal/numeric/linalg"
	"github.com/cartan/cartan/internal/solver/drive"
	"github.com/cartan/cartan/internal/solver/drive/events"
	"github.com/cartan/cartan/internal/solver/drive/events/hazard"
	"github.com/cartan/cartan/internal/solver/equation"
)

// An Event happens where a function of the solution crosses zero, at given times, or at random.
// It has exactly one of When, Every, At and Hazard.
//
// Times that differ only by rounding are one moment. At one moment events act in the
// order of their list, each on the result of the one before, and a row there shows
// the state after them all.
type Event struct {
	// Name stands for the event in messages. It may be empty.
	Name string
	// When is the function whose zeros are the event. A zero at the start, or just
	// after a jump, is no crossing.
	When      func(t float64, y []float64) float64
	Direction Direction
	// Stop ends the run at the event, in place of any jump.
	Stop bool
	// Jump, if not nil, sets the state after the event. It finds a copy of y in dst.
	Jump func(dst []float64, t float64, y []float64)

	// Every is a spacing. The event happens at the start and then every so often, up to
	// and including the end, and a step ends exactly at each of these times.
	Every float64
	// At lists times in the order of the run. Those outside the span are passed over,
	// and one that is listed twice happens twice.
	At []float64
	// Update is a Jump that is told the number k of the occurrence: its place in At,
	// or how many came before it. If there are both, it sees the result of Jump.
	Update func(dst []float64, k int, t float64, y []float64)
	// StopIf ends the run if it is true of the state after the jump. Later events of
	// that moment do not act.
	StopIf func(k int, t float64, y []float64) bool
	// Unrecorded leaves the occurrences out of [Solution.Events].
	Unrecorded bool

	// Hazard is the rate, not negative, at which the event happens at random. Its random numbers
	// depend on [Options.Seed], the run, and Name, or without a name on its place in the list.
	Hazard func(t float64, y []float64) float64
}

// A Direction picks crossings by the change of sign, in the order of the run.
type Direction int

// The directions of a crossing.
const (
	Any  Direction = 0
	Up   Direction = 1  // from negative to positive
	Down Direction = -1 // from positive to negative
)

// A MemberEvent is an [Event] whose functions know their member.
type MemberEvent struct {
	Name      string
	When      func(member int, t float64, y []float64) float64
	Direction Direction
	Stop      bool
	Jump      func(dst []float64, member int, t float64, y []float64)

	Every float64
	// At returns a member's times, which must not change afterward.
	At         func(member int) []float64
	Update     func(dst []float64, member, k int, t float64, y []float64)
	StopIf     func(member, k int, t float64, y []float64) bool
	Unrecorded bool

	Hazard func(member int, t float64, y []float64) float64
}

// ofOnlyMember returns the event as that of an ensemble.
func (e Event) ofOnlyMember() MemberEvent {
	m := MemberEvent{Name: e.Name, Direction: e.Direction, Stop: e.Stop, Every: e.Every, Unrecorded: e.Unrecorded}
	if e.When != nil {
		m.When = func(_ int, t float64, y []float64) float64 { return e.When(t, y) }
	}
	if e.Hazard != nil {
		m.Hazard = func(_ int, t float64, y []float64) float64 { return e.Hazard(t, y) }
	}
	if e.Jump != nil {
		m.Jump = func(dst []float64, _ int, t float64, y []float64) { e.Jump(dst, t, y) }
	}
	if at := slices.Clone(e.At); at != nil {
		m.At = func(int) []float64 { return at }
	}
	if e.Update != nil {
		m.Update = func(dst []float64, _, k int, t float64, y []float64) { e.Update(dst, k, t, y) }
	}
	if e.StopIf != nil {
		m.StopIf = func(_, k int, t float64, y []float64) bool { return e.StopIf(k, t, y) }
	}
	return m
}

// addEvents checks events and describes them to the driver.
func addEvents(job *drive.Job, list []MemberEvent) error {
	for i, e := range list {
		name, triggers := cmp.Or(e.Name, fmt.Sprint("number ", i)), 0
		for _, given := range []bool{e.When != nil, e.Every != 0, e.At != nil, e.Hazard != nil} {
			if given {
				triggers++
			}
		}
		switch {
		case triggers == 0:
			return badArgument(job.Span[0], fmt.Sprintf("the event %s has no When. Give the function whose zero it is, its times as Every or At, or its Hazard.", name))
		case triggers > 1:
			return badArgument(job.Span[0], fmt.Sprintf("the event %s has more than one of When, Every, At and Hazard. Keep one, or make two events.", name))
		case e.When == nil && e.Direction != Any:
			return badArgument(job.Span[0], fmt.Sprintf("the event %s has a Direction, which belongs to When. Leave it out.", name))
		case e.Hazard != nil && slices.ContainsFunc(job.Events, func(other events.Event) bool { return other.Random && other.Name == name }):
			return badArgument(job.Span[0], fmt.Sprintf("two events with a Hazard are named %s, and would share their random numbers. Rename one.", name))
		}
		event := events.Event{
			Name: name, Timed: e.When == nil && e.Hazard == nil, Random: e.Hazard != nil, Direction: int(e.Direction), Stop: e.Stop, StopsIf: e.StopIf != nil,
			Counted: e.Update != nil || e.StopIf != nil, Unrecorded: e.Unrecorded,
		}
		for state := 0; state < len(job.States) && (e.Jump != nil || e.Update != nil); state++ {
			event.Sets = append(event.Sets, state)
		}
		job.Events = append(job.Events, event)
	}
	return nil
}

// eventCalls fits the functions of events to one goroutine's lanes.
type eventCalls struct {
	*lanes
	list []MemberEvent
	// numbers has, for each event and lane, the number of the latest occurrence.
	numbers []int
}

func newEventCalls(l *lanes, list []MemberEvent) *eventCalls {
	return &eventCalls{l, list, make([]int, len(list)*len(l.members))}
}

func (c *eventCalls) functions() events.Functions {
	count := func(event, lane int, number float64) { c.numbers[event*len(c.members)+lane] = int(number) }
	var whens, hazards []memberFunction
	for _, e := range c.list {
		if e.When != nil {
			whens = append(whens, e.When)
		} else if e.Hazard != nil {
			hazards = append(hazards, e.Hazard)
		}
	}
	return events.Functions{
		When: c.inLanes(whens), OnSpace: true, Hazards: hazard.Functions{Rates: c.inLanes(hazards)}, Count: count, Jump: c.jump, Stops: c.stops,
	}
}

// schedule gives a member its times.
func (c *eventCalls) schedule(member int, m *drive.Member) {
	for i, e := range c.list {
		if m.Schedules[i].Every = e.Every; e.At != nil {
			m.Schedules[i].At = e.At(member)
		}
	}
}

type memberFunction = func(member int, t float64, y []float64) float64

// inLanes returns the function that writes a row for each of some functions. They never see a state that is not finite.
func (c *eventCalls) inLanes(functions []memberFunction) equation.Func {
	return func(dst, t, y []float64, lo, hi int) {
		for l := lo; l < hi; l++ {
			point := c.take(y, l)
			finite := linalg.Finite(point)
			for i, f := range functions {
				at := i*len(c.members) + l
				if dst[at] = math.NaN(); finite {
					dst[at] = f(c.members[l], t[l], point)
				}
			}
		}
	}
}

func (c *eventCalls) jump(event int, dst, t, y []float64, lo, hi int) {
	e := &c.list[event]
	for l := lo; l < hi; l++ {
		point := c.take(y, l)
		if copy(c.result, point); e.Jump != nil {
			e.Jump(c.result, c.members[l], t[l], point)
		}
		if e.Update != nil {
			copy(c.point, c.result)
			e.Update(c.result, c.members[l], c.numbers[event*len(c.members)+l], t[l], c.point)
		}
		c.give(dst, l)
	}
}

func (c *eventCalls) stops(event int, dst, t, y []float64, lo, hi int) {
	for l := lo; l < hi; l++ {
		if dst[l] = 0; c.list[event].StopIf(c.members[l], c.numbers[event*len(c.members)+l], t[l], c.take(y, l)) {
			dst[l] = 1
		}
	}
}
