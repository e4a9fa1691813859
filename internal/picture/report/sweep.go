package report

import (
	"math"

	"github.com/cartan/cartan/internal/picture/figure"
	"github.com/cartan/cartan/internal/solver/outcome"
)

const greyNote = "A member that has no such value leaves a gap, or is grey."

// lastValues shows each member's value at the last output time, or at the event that stopped it.
func (s *source) lastValues(q *quantity) (view, bool) {
	lines := make([]figure.Line, len(q.channels))
	for i := range lines {
		lines[i] = q.line(&q.channels[i])
	}
	v := view{Heading: q.Name + " at " + s.moment(s.Rows-1)}
	label, stopped, lacking := q.Name, false, false
	if q.places > 1 {
		label = "mean of " + label
	}
	v.figure = s.byMember(figure.Axis{Label: label}, lines, func(member int, numbers []float64) {
		values, ok := s.row(q, member, s.Rows-1)
		if !ok {
			if values, ok = s.reader.StopRow(member); ok {
				values, stopped = values[q.first:][:q.Floats()], true
			}
		}
		if !ok {
			lacking = true
			return
		}
		for i := range numbers {
			var t summary
			for place := range q.places {
				t.add(q.channels[i].at(values, place))
			}
			numbers[i] = t.mean()
		}
	})
	if stopped {
		v.Heading = q.Name + " at each member's end"
	}
	if q.places > 1 {
		v.Heading = "mean of " + v.Heading
	}
	if lacking {
		v.Note = greyNote
	}
	if _, note := q.panelChannels(); len(s.sweepAxes()) > 1 {
		v.Note += " " + note
	}
	return v, true
}

// sweepTime shows a fine sweep of one name, with many rows, as maps against time.
func (s *source) sweepTime(q *quantity) (view, bool) {
	const fewest = 32
	sweepAxes := s.sweepAxes()
	if len(sweepAxes) > 1 || s.AllMembers() < fewest || s.Rows < fewest || q.places > 1 {
		return view{}, false
	}
	if _, _, ordered := sweepAxes[0].axis(); !ordered {
		return view{}, false
	}
	return s.againstTime(q, sweepAxes[0].cells()), true
}

func (s *source) anyStopped() bool {
	for member := 0; s.EventCount > 0 && member < s.Members(); member++ {
		if s.reader.Member(member).Status == outcome.Stopped {
			return true
		}
	}
	return false
}

// eventTimes shows when each event first happens in each member.
func (s *source) eventTimes(yield func(view) bool) {
	if s.EventCount == 0 {
		return
	}
	lines := namedLines("time of ", s.Events)
	v := view{Heading: "time of each event", Note: "Only the first of each member counts. " + greyNote}
	y := timeAxis
	if len(lines) == 1 {
		v.Heading, y.Label, lines[0].Label = lines[0].Label, lines[0].Label, ""
	}
	v.figure = s.byMember(y, lines, func(member int, times []float64) {
		for e := range s.reader.Events(member) {
			if e.Index < len(times) && math.IsNaN(times[e.Index]) {
				times[e.Index] = e.T
			}
		}
	})
	yield(v)
}

func (s *source) memberAccuracy(yield func(view) bool) {
	if s.Ended == 0 || s.HasStatistics() {
		return
	}
	lines := namedLines("drift of ", s.Conserved)
	if len(lines) > 0 {
		drift := s.byMember(figure.Axis{Label: "largest change", Log: true}, lines, func(member int, drift []float64) {
			copy(drift, s.reader.Member(member).Drift)
		})
		if !yield(view{Heading: "Drift", Note: "How far each conserved value moved from its start, in each member.", figure: drift}) {
			return
		}
	}
	steps := s.byMember(figure.Axis{Label: "steps"}, make([]figure.Line, 1), func(member int, steps []float64) {
		if end := s.reader.Member(member); end.Status != outcome.Running {
			steps[0] = float64(end.Stats.Steps)
		}
	})
	yield(view{Heading: "Steps", Note: "The accepted steps of each member. Each member chooses its own step sizes.", figure: steps})
}

// namedLines returns an empty line for each name, as far as the colours last.
func namedLines(prefix string, names []string) (lines []figure.Line) {
	for i, name := range names[:min(len(names), figure.Colours)] {
		lines = append(lines, figure.Line{Label: prefix + clip(name, 40), Colour: i})
	}
	return lines
}
