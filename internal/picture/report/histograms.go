package report

import (
	"math"
	"slices"

	"github.com/cartan/cartan/internal/picture/figure"
	"github.com/cartan/cartan/internal/store/result"
	"github.com/cartan/cartan/internal/store/result/tally"
)

var runsAxis = figure.Axis{Label: "runs", Whole: true}

// histogram draws one histogram for each member, in common bins. It returns nil if the members
// have none, or all their numbers are the same.
func (e *ensemble) histogram(label string, colour int, of func(member int) *tally.Histogram) *figure.Chart {
	var span figure.Range
	var most int64
	for member := range e.Members() {
		h := of(member)
		if h == nil {
			return nil
		}
		if most = max(most, h.Count); h.Count > 0 {
			span.Add(h.Min)
			span.Add(h.Max)
		}
	}
	if span.Min == span.Max {
		return nil
	}
	// A bin's width is rounded up to a power of two, which leaves about 2·∛n of them, as in Rice's rule.
	bins := min(3*math.Cbrt(float64(most)), 90)
	chart := &figure.Chart{X: figure.Axis{Label: label}, Y: runsAxis}
	for member := range e.Members() {
		l := figure.Line{Colour: colour}
		if e.Members() > 1 {
			l.Colour, l.Label = member, e.instanceLabel(&quantity{}, member, 0)
		}
		start, width, counts := of(member).Joined(span.Max/bins - span.Min/bins)
		corner := func(edge int, n int64) {
			l.Points = append(l.Points, figure.Point{X: start + float64(edge)*width, Y: float64(n)})
			l.Low, l.High = append(l.Low, 0), append(l.High, float64(n))
		}
		for edge, before := 0, int64(0); len(counts) > 0 && edge <= len(counts); edge++ {
			corner(edge, before)
			if before = 0; edge < len(counts) {
				before = counts[edge]
			}
			corner(edge, before)
		}
		chart.Lines = append(chart.Lines, l)
	}
	return chart
}

// lastHistograms shows where the runs ended, with a panel for each of the first channels.
func (e *ensemble) lastHistograms(q *quantity) (view, bool) {
	const mostCharts = 6
	v := view{Heading: "histogram of " + q.Name + " at " + e.moment(e.Rows-1)}
	if slices.Max(e.statistics.Stopped) > 0 {
		v.Heading, v.Note = "histogram of "+q.Name+" at each run's end", "A run that an event stopped before the last output time counts where it stopped."
	}
	var charts []figure.Figure
	for _, c := range q.channels {
		float := q.first + c.offset
		if c.part == imaginaryPart {
			float += c.imaginary
		}
		if c.part == modulus || q.places > 1 {
			continue
		}
		chart := e.histogram(c.label, c.entry, func(member int) *tally.Histogram { return e.statistics.Sketch.LastValues(member, float) })
		if chart != nil {
			charts = append(charts, chart)
		}
	}
	if len(charts) == 0 {
		return v, false
	}
	if len(charts) > mostCharts {
		charts, v.Note = charts[:mostCharts], v.Note+" Only the first entries are shown."
	}
	if v.figure = panels(charts); len(charts)%3 == 0 && e.Members() == 1 {
		v.figure = figure.Panels{Figures: charts, Columns: 3}
	}
	return v, true
}

// eventViews shows when the events first happen, and how many runs are left.
func (e *ensemble) eventViews(yield func(view) bool) {
	s := e.statistics
	if e.Members() > 1 && slices.ContainsFunc(s.Events, func(m result.Moments) bool { return m.Count > 0 }) {
		if !yield(e.meanTimes()) || !yield(e.eventShares()) {
			return
		}
	}
	for event, name := range e.Events {
		label := "time of " + clip(name, 40)
		chart := e.histogram(label, event, func(member int) *tally.Histogram { return s.Sketch.FirstTimes(member, event) })
		if chart != nil && !yield(view{Heading: "histogram of the " + label, Note: "Only the first of each run counts.", figure: chart}) {
			return
		}
	}
	if e.thinsOut() && e.Members() <= figure.Colours {
		yield(e.survivors())
	}
}

// byEvent plots a number of each event against the swept names.
func (e *ensemble) byEvent(label string, number func(result.Moments) float64) figure.Figure {
	lines := namedLines("", e.Events)
	if len(lines) == 1 {
		lines[0].Label = ""
	}
	return e.byMember(figure.Axis{Label: label}, lines, func(member int, numbers []float64) {
		for event := range numbers {
			numbers[event] = number(e.statistics.Events[member*len(e.Events)+event])
		}
	})
}

func (e *ensemble) eventsName() string {
	if len(e.Events) == 1 {
		return clip(e.Events[0], 40)
	}
	return "each event"
}

func (e *ensemble) meanTimes() view {
	label := "mean time of " + e.eventsName()
	f := e.byEvent(label, func(m result.Moments) float64 { return m.Mean })
	e.addErrors(f, func(member, event int) float64 { return e.statistics.Events[member*len(e.Events)+event].Sem })
	return view{Heading: label, Note: "Only the first of each run counts, and a run without the event does not. " + greyNote, figure: f}
}

func (e *ensemble) eventShares() view {
	label := "runs with " + e.eventsName()
	return view{Heading: label, figure: e.byEvent(label, func(m result.Moments) float64 { return float64(m.Count) })}
}

func (e *ensemble) survivors() view {
	chart := &figure.Chart{X: timeAxis, Y: runsAxis}
	for member := range e.Members() {
		th := newDecimator(e.Rows, e.bins)
		for row := range e.Rows {
			th.add(e.Time(row), float64(e.count(member, row)))
		}
		chart.Lines = append(chart.Lines, figure.Line{Label: e.instanceLabel(&quantity{}, member, 0), Colour: member, Points: th.line(), Dots: e.Rows <= fewPoints})
	}
	return view{Heading: "runs that reach each time", figure: chart}
}
