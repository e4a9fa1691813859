package spec

import (
	"fmt"
	"slices"
)

// triggers are the keys that say when an event happens. It has exactly one.
var triggers = []string{"when", "every", "at", "hazard"}

// event reads one of the events.
func (d *decoder) event(e *Entry, events *Value) Event {
	table, place := e.Value, "the event "+e.Key
	event := Event{
		Name: e.Key, At: e.At,
		When: table.get("when"), Every: table.get("every"), Times: table.get("at"), Hazard: table.get("hazard"),
		Direction: d.direction(table.get("direction")),
		Counter:   table.get("counter"),
		Record:    table.get("record") == nil || d.flag(table.get("record"), "record"),
		Set:       table.get("set").entries(),
	}
	event.Stop, event.StopIf = d.stop(table.get("stop"))

	switch given, direction := table.among(triggers), table.entry("direction"); {
	case len(given) == 0 && e.At.Text != events.At.Text:
		// A setting made this event, and most likely meant one of the file's.
		others := slices.DeleteFunc(events.keys(), func(name string) bool { return name == e.Key })
		d.fail(e.At, "there is no event "+e.Key, Hint(e.Key, others, "events")+" A new one needs when, every, at or hazard.")
	case len(given) == 0:
		d.fail(e.At, place+" has no when, every, at or hazard",
			`Add when = "x - 1" to act where a formula crosses zero, every = 0.1 for a clock, at = [1, 2] for given times, or hazard = 0.5 to act at random.`)
	case len(given) > 1:
		remedy := "Keep one of when, every, at and hazard, or make two events."
		if given[1].At.Text != e.At.Text {
			remedy = fmt.Sprintf("Remove the first with --set event.%s.%s=", e.Key, given[0].Key)
		} else if event.Every != nil {
			remedy += " An every that spaces the rows of the result goes under [output]."
		}
		d.fail(given[1].At, fmt.Sprintf("%s has both %s and %s", place, given[0].Key, given[1].Key), remedy)
	case direction != nil && event.When == nil:
		d.fail(direction.At, fmt.Sprintf("direction belongs to when, and %s has %s", place, given[0].Key), "Remove direction.")
	}
	if counter := event.Counter; counter != nil && counter.Kind != String {
		d.fail(counter.At, fmt.Sprintf("counter is a name, not %s", counter.Kind), `Write counter = "k". Formulas can then use k, which counts the occurrences from 0.`)
	}
	return event
}

// direction takes a word, or the sign that SciPy and MATLAB use.
func (d *decoder) direction(v *Value) int {
	if v != nil && v.Kind == Number && slices.Contains([]float64{-1, 0, 1}, v.Number) {
		return int(v.Number)
	}
	return [...]int{0, 1, -1}[d.choice(v, "direction", "any", "up", "down")]
}

// stop reads true, false or a formula. It refuses a number such as 3, with which
// SciPy stops at the third occurrence, but which as a formula would stop at the first.
func (d *decoder) stop(v *Value) (always bool, formula *Value) {
	if v == nil {
		return false, nil
	}
	if on, err := v.Flag("stop"); err == nil {
		return on, nil
	}
	if v.Kind != String {
		d.fail(v.At, "stop is true, false or a formula in quotes", `Write stop = true. To stop at the third occurrence, write counter = "k" and stop = "k == 2".`)
	}
	return false, v
}
