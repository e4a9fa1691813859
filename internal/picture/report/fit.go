package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/cartan/cartan/internal/picture/figure"
	"github.com/cartan/cartan/internal/store/result"
)

// mostDots bounds the data points of a chart.
const mostDots = 2000

// dataViews yields, for each matched name, its data against the fit and their differences.
func (s *source) dataViews(yield func(view) bool) {
	if s.Fit == nil || s.Rows == 0 {
		return
	}
	for _, data := range s.Fit.Data {
		q := s.quantity(data.Saved)
		fit := s.fitOverTime
		if q.places > 1 {
			fit = s.fitAgainstData
		}
		if !yield(fit(q, data)) || !yield(s.residuals(q, data)) {
			return
		}
	}
}

// eachDatum visits the data of a channel with the fitted values, evenly thinned out to what a chart can hold.
func (s *source) eachDatum(q *quantity, data result.Data, c *channel, visit func(t, datum, fitted, sigma float64)) {
	n, rows := q.Floats(), min(s.Rows, len(s.Fit.Times))
	for _, i := range evenIndices(rows*q.places, mostDots/len(q.channels)) {
		row, place := i/q.places, i%q.places
		values, ok := s.row(q, 0, row)
		datum, sigma := c.at(data.Values[row*n:], place), 1.0
		if data.Sigma != nil {
			sigma = data.Sigma[row*n+c.offset+place*c.stride]
		}
		if ok && s.Time(row) == s.Fit.Times[row] && !math.IsNaN(datum) {
			visit(s.Time(row), datum, c.at(values, place), sigma)
		}
	}
}

// dots returns a loose line for each channel, with a point for each datum.
func (s *source) dots(q *quantity, data result.Data, point func(t, datum, fitted, sigma float64) figure.Point) (lines []figure.Line) {
	for i := range q.channels {
		l := q.line(&q.channels[i])
		l.Dots, l.Loose = true, true
		s.eachDatum(q, data, &q.channels[i], func(t, datum, fitted, sigma float64) { l.Points = append(l.Points, point(t, datum, fitted, sigma)) })
		lines = append(lines, l)
	}
	return lines
}

func (s *source) fitOverTime(q *quantity, data result.Data) view {
	chart := &figure.Chart{X: timeAxis, Y: figure.Axis{Label: q.Name}, Marks: s.marks, Lines: s.decimated(q, 0, 0)}
	for i, dots := range s.dots(q, data, func(t, datum, _, _ float64) figure.Point { return figure.Point{X: t, Y: datum} }) {
		chart.Lines[i].Dots, dots.Label = false, ""
		chart.Lines = append(chart.Lines, dots)
	}
	return view{Heading: q.Name + " and its data", Note: "The dots are the data. The lines join the values of the fit at the same times.", figure: chart}
}

func (s *source) fitAgainstData(q *quantity, data result.Data) view {
	chart := &figure.Chart{X: figure.Axis{Label: "data"}, Y: figure.Axis{Label: "fit"}}
	chart.Lines = s.dots(q, data, func(_, datum, fitted, _ float64) figure.Point { return figure.Point{X: datum, Y: fitted} })
	var span figure.Range
	for _, l := range chart.Lines {
		for _, p := range l.Points {
			span.Add(p.X)
		}
	}
	diagonal := []figure.Point{{X: span.Min, Y: span.Min}, {X: span.Max, Y: span.Max}}
	chart.Lines = append(chart.Lines, figure.Line{Colour: len(chart.Lines), Dashed: true, Points: diagonal})
	return view{Heading: q.Name + " against its data", Note: "Each dot is one value at one time. In a perfect fit all lie on the line.", figure: chart}
}

func (s *source) residuals(q *quantity, data result.Data) view {
	chart := &figure.Chart{X: timeAxis, Y: figure.Axis{Label: "data − fit"}}
	if data.Sigma != nil {
		chart.Y.Label = "(data − fit) / sigma"
	}
	chart.Lines = s.dots(q, data, func(t, datum, fitted, sigma float64) figure.Point {
		return figure.Point{X: t, Y: (datum - fitted) / sigma}
	})
	return view{Heading: "Residuals of " + q.Name, Note: "If the model is right, they scatter around 0 with no pattern.", figure: chart}
}

// searchViews yields the objective as it falls, and each unknown that is a long vector.
func (s *source) searchViews(yield func(view) bool) {
	if s.Fit == nil {
		return
	}
	trials, best := figure.Line{Label: "each run", Colour: 1, Dots: true, Loose: true}, figure.Line{Label: "best so far"}
	shown, least := evenIndices(len(s.Fit.History), mostDots/2), math.Inf(1)
	for run, objective := range s.Fit.History {
		if objective < least {
			least = objective
		}
		if _, ok := slices.BinarySearch(shown, run); ok {
			trials.Points = append(trials.Points, figure.Point{X: float64(run + 1), Y: objective})
			best.Points = append(best.Points, figure.Point{X: float64(run + 1), Y: least})
		}
	}
	chart := &figure.Chart{X: figure.Axis{Label: "run"}, Y: figure.Axis{Label: s.Fit.ObjectiveName()}, Lines: []figure.Line{trials, best}}
	// An objective that tends to 0 may end a little below it.
	first := slices.IndexFunc(s.Fit.History, figure.Finite)
	chart.Y.Log = first >= 0 && math.Abs(least) < s.Fit.History[first]/30 && least > -1e-6*s.Fit.History[first]
	if chart.Y.Log {
		raiseToPositive(chart.Lines)
	}
	note := "The last runs test the answer: they look around it for a lower point. A run that failed, or that measured the error, has no dot."
	if first >= 0 && !yield(view{Heading: "The search", Note: note, figure: chart}) {
		return
	}
	for _, u := range s.Fit.Unknowns {
		if len(u.Shape) == 1 && len(u.Values) > mostChannels && !yield(s.entriesOf(u)) {
			return
		}
	}
}

// raiseToPositive puts the points that a logarithmic axis has no place for at the height of the lowest that it has.
func raiseToPositive(lines []figure.Line) {
	floor := math.Inf(1)
	for _, l := range lines {
		for _, p := range l.Points {
			if p.Y > 0 {
				floor = min(floor, p.Y)
			}
		}
	}
	for _, l := range lines {
		for i, p := range l.Points {
			l.Points[i].Y = max(p.Y, floor)
		}
	}
}

func (s *source) entriesOf(u result.Unknown) view {
	l := figure.Line{Dots: len(u.Values) <= 100}
	for _, i := range evenIndices(len(u.Values), mostDots) {
		l.Points = append(l.Points, figure.Point{X: float64(i), Y: u.Values[i]})
	}
	name := clip(u.Name, 40)
	return view{Heading: name + ", " + s.Fit.Heading(), figure: &figure.Chart{X: figure.Axis{Label: "entry"}, Y: figure.Axis{Label: name}, Lines: []figure.Line{l}}}
}

// unknowns lists the numbers that a search from a guess has found.
func (s *source) unknowns() Table {
	if s.Fit == nil {
		return Table{}
	}
	t, all := Table{Heading: "Unknowns", Names: []string{"name", s.Fit.Heading()}}, 0
	if s.Fit.HasUncertainty() {
		t.Names = append(t.Names, "standard error")
	}
	for _, u := range s.Fit.Unknowns {
		all += len(u.Values)
		for i, x := range u.Values[:min(len(u.Values), mostChannels, mostListed-len(t.Rows))] {
			q := quantity{Variable: u.Variable}
			row := []string{clip(q.entryLabel(i), 60), figure.Number(x, 12)}
			if u.Uncertainty != nil {
				row = append(row, figure.Number(u.Uncertainty[i], 3))
			}
			t.Rows = append(t.Rows, row)
		}
	}
	if all > len(t.Rows) {
		t.Note = fmt.Sprintf("These are %d of %d numbers. A .json output has all.", len(t.Rows), all)
	}
	return t
}
