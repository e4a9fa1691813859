package report

import (
	"fmt"
	"math"
	"strings"

	"github.com/cartan/cartan/internal/drive"
	"github.com/cartan/cartan/internal/figure"
	"github.com/cartan/cartan/internal/result"
)

// A dial is a direction in a sweep: a swept name, or the combinations of several.
type dial struct {
	label string
	count int
	// value is nil unless each position is one finite real number.
	value func(i int) float64
}

// dials returns one or two directions. A member's number is its position on the
// first, times the count of the second, plus its position on that.
func (s *source) dials() []dial {
	var dials []dial
	var names []string
	for _, axis := range s.Sweep {
		if axis.Count == 1 {
			continue
		}
		d := dial{label: clip(axis.Name, 40), count: axis.Count}
		names = append(names, d.label)
		finite := axis.SiteFloats() == 1
		for _, x := range axis.Values {
			finite = finite && figure.Finite(x)
		}
		if finite {
			d.value = func(i int) float64 { return axis.Values[i] }
		} else {
			d.label += " (number in its list)"
		}
		if len(dials) == 2 {
			label := strings.Join(names[:len(names)-1], ", ") + " (number of the combination)"
			dials = []dial{{label: label, count: dials[0].count * dials[1].count}}
		}
		dials = append(dials, d)
	}
	if dials == nil {
		return []dial{{label: "member", count: 1}}
	}
	return dials
}

func (d *dial) cells() figure.Cells {
	if d.value == nil {
		return counted(d.label, d.count)
	}
	return valued(d.label, d.count, d.value)
}

// axis returns the dial as an axis of a chart, and says whether its values are in order.
func (d *dial) axis() (axis figure.Axis, at func(i int) float64, ordered bool) {
	if d.value == nil {
		return counted(d.label, d.count).Axis, func(i int) float64 { return float64(i) }, true
	}
	rising, falling := true, true
	for i := 1; i < d.count; i++ {
		rising, falling = rising && d.value(i) >= d.value(i-1), falling && d.value(i) <= d.value(i-1)
	}
	lo, hi := min(d.value(0), d.value(d.count-1)), max(d.value(0), d.value(d.count-1))
	geometric := (rising || falling) && lo > 0 && hi >= 100*lo && d.value(d.count/2) <= hi/5
	return figure.Axis{Label: d.label, Log: geometric}, d.value, rising || falling
}

// copyLabel names one place of one member.
func (s *source) copyLabel(q *quantity, member, place int) string {
	var parts []string
	for i, axis := range s.Sweep {
		if axis.Count > 1 {
			parts = append(parts, clip(axis.Name, 20)+" = "+result.FormatValue(axis.Variable, s.Swept(i, s.Shard.Member(member)), 4))
		}
	}
	if q.Sites() > 1 {
		parts = append(parts, fmt.Sprint("site ", place))
	}
	return strings.Join(parts, ", ")
}

// byMember shows some numbers of each member: as curves for one swept name, and
// as maps for more. Each of the lines gives a number its label and its style, and
// measure fills in a member's, where it has them.
func (s *source) byMember(y figure.Axis, lines []figure.Line, measure func(member int, numbers []float64)) figure.Figure {
	numbers := make([]float64, len(lines))
	each := func(visit func(member int)) {
		for member := range s.Members() {
			for i := range numbers {
				numbers[i] = math.NaN()
			}
			measure(member, numbers)
			visit(s.Shard.Member(member))
		}
	}
	dials := s.dials()
	if len(dials) == 1 {
		x, at, ordered := dials[0].axis()
		thinners := make([]*thinner, len(lines))
		for i := range thinners {
			thinners[i] = newThinner(s.Members(), s.bins)
		}
		each(func(member int) {
			for i, th := range thinners {
				th.add(at(member), numbers[i])
			}
		})
		for i, th := range thinners {
			lines[i].Points, lines[i].Dots, lines[i].Loose = th.line(), s.Members() <= fewPoints, !ordered
		}
		y.Log = y.Log || spansDecades(lines)
		return &figure.Chart{X: x, Y: y, Lines: lines}
	}

	rasters := make([]*raster, min(len(lines), mostPanels))
	for i := range rasters {
		rasters[i] = newRaster(dials[0].count, dials[1].count, mostPixels)
	}
	each(func(member int) {
		for i, r := range rasters {
			r.add(member/dials[1].count, member%dials[1].count, numbers[i])
		}
	})
	var maps []figure.Figure
	for i, r := range rasters {
		label := y.Label
		if lines[i].Label != "" {
			label = lines[i].Label
		}
		maps = append(maps, r.toMap(dials[0].cells(), dials[1].cells(), label))
	}
	return panels(maps)
}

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
			end := s.reader.Member(member)
			if end.Status != drive.Stopped || len(end.Values) < q.first+q.Floats() {
				lacking = true
				return
			}
			values, stopped = end.Values[q.first:], true
		}
		for i := range numbers {
			var t tally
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
	if _, note := q.panelChannels(); len(s.dials()) > 1 {
		v.Note += " " + note
	}
	return v, true
}

// sweepTime shows a fine sweep of one name, with many rows, as maps against time.
func (s *source) sweepTime(q *quantity) (view, bool) {
	const fewest = 32
	dials := s.dials()
	if len(dials) > 1 || s.AllMembers() < fewest || s.Rows < fewest || q.places > 1 {
		return view{}, false
	}
	if _, _, ordered := dials[0].axis(); !ordered {
		return view{}, false
	}
	channels, note := q.panelChannels()
	var maps []figure.Figure
	for i := range channels {
		r := newRaster(s.Members(), s.Rows, mostPixels)
		for member := range s.Members() {
			s.eachRow(q, member, func(row int, values []float64) { r.add(member, row, channels[i].at(values, 0)) })
		}
		maps = append(maps, r.toMap(dials[0].cells(), valued(timeAxis.Label, s.Rows, s.Time), channels[i].label))
	}
	return view{Heading: q.Name + " by " + dials[0].label + " and time", Note: note, figure: panels(maps)}, true
}

func (s *source) anyStopped() bool {
	for member := 0; s.EventCount > 0 && member < s.Members(); member++ {
		if s.reader.Member(member).Status == drive.Stopped {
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
	lines := make([]figure.Line, min(len(s.Events), figure.Colours))
	for i := range lines {
		lines[i] = figure.Line{Label: "time of " + clip(s.Events[i], 40), Colour: i}
	}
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
	if s.Ended == 0 {
		return
	}
	lines := make([]figure.Line, min(len(s.Conserved), figure.Colours))
	for i := range lines {
		lines[i] = figure.Line{Label: "drift of " + clip(s.Conserved[i], 40), Colour: i}
	}
	if len(lines) > 0 {
		drift := s.byMember(figure.Axis{Label: "largest change", Log: true}, lines, func(member int, drift []float64) {
			copy(drift, s.reader.Member(member).Drift)
		})
		if !yield(view{Heading: "Drift", Note: "How far each conserved value moved from its start, in each member.", figure: drift}) {
			return
		}
	}
	steps := s.byMember(figure.Axis{Label: "steps"}, make([]figure.Line, 1), func(member int, steps []float64) {
		if end := s.reader.Member(member); end.Status != drive.Running {
			steps[0] = float64(end.Stats.Steps)
		}
	})
	yield(view{Heading: "Steps", Note: "The accepted steps of each member. Each member chooses its own step sizes.", figure: steps})
}
