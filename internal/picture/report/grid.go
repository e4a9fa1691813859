package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/cartan/cartan/internal/picture/figure"
)

// film returns a view with a picture of each row.
func (s *source) film(heading, note string, frame func(row int, values []float64) figure.Figure, q *quantity) (view, bool) {
	v := view{Heading: heading, Note: strings.TrimSpace(note), frame: func(row int) figure.Figure {
		values, ok := s.row(q, 0, row)
		if !ok {
			return &figure.Chart{}
		}
		return frame(row, values)
	}}
	v.figure = v.frame(s.Rows - 1)
	return v, true
}

// ranges returns each channel's range over a single run, so that all frames share their scale.
func (s *source) ranges(q *quantity, channels []channel) []figure.Range {
	ranges := make([]figure.Range, len(channels))
	s.eachRow(q, 0, func(_ int, values []float64) {
		for i := range channels {
			c, r := &channels[i], &ranges[i]
			for place := range q.places {
				r.Add(c.at(values, place))
			}
		}
	})
	return ranges
}

// A sheet is the places that a map shows: all of two axes, at the middle of a third.
type sheet struct {
	x, y  placeAxis
	first int
	note  string
}

func (q *quantity) sheet() (sh sheet) {
	axes := slices.Clone(q.axes)
	if len(axes) == 3 {
		thin := 2
		for i := 1; i >= 0; i-- {
			if axes[i].count < axes[thin].count {
				thin = i
			}
		}
		a := axes[thin]
		sh.first, sh.note = a.count/2*a.stride, fmt.Sprintf(" where %s = %d", a.label, a.count/2)
		axes = slices.Delete(axes, thin, thin+1)
	}
	sh.x, sh.y = axes[0], axes[1]
	return sh
}

func (sh *sheet) place(x, y int) int { return sh.first + x*sh.x.stride + y*sh.y.stride }

// sample visits evenly spaced sites, of which at most some fit along a side.
func (sh *sheet) sample(most int, visit func(at figure.Point, place, spacing int)) {
	spacing := (max(sh.x.count, sh.y.count) + most - 1) / most
	for x := min(spacing, sh.x.count) / 2; x < sh.x.count; x += spacing {
		for y := min(spacing, sh.y.count) / 2; y < sh.y.count; y += spacing {
			visit(figure.Point{X: float64(x), Y: float64(y)}, sh.place(x, y), spacing)
		}
	}
}

// gridMap shows a grid of two or three axes, or a large matrix, as colour maps.
func (s *source) gridMap(q *quantity) (view, bool) {
	if len(q.axes) < 2 {
		return view{}, false
	}
	sh := q.sheet()
	channels, note := q.panelChannels()
	ranges := s.ranges(q, channels)
	cellsX, cellsY := counted(sh.x.label, sh.x.count), counted(sh.y.label, sh.y.count)
	aspect := float64(sh.y.count) / float64(sh.x.count)
	if q.Grid == nil {
		cellsY.First, cellsY.Last = cellsY.Last, cellsY.First // a matrix has its first row on top
	} else if ratio := s.Cell[sh.y.index] / s.Cell[sh.x.index]; ratio > 0 && figure.Finite(ratio) {
		aspect *= ratio
	}
	arrows := q.Grid != nil && !q.Complex && len(q.Shape) == 1 && q.Shape[0] <= 3 && sh.y.index < q.Shape[0]
	if arrows {
		note += fmt.Sprintf(" Arrows show (%s, %s).", channels[sh.x.index].label, channels[sh.y.index].label)
	}
	pixels := mostPixels / min(len(channels), 2)
	if max(sh.x.count, sh.y.count) > pixels {
		note += " Where values share a pixel, it shows the one furthest from the mean."
	}
	return s.film(q.Name+sh.note, note, func(_ int, values []float64) figure.Figure {
		var maps []figure.Figure
		for i := range channels {
			r := newRaster(sh.x.count, sh.y.count, pixels)
			for x := range sh.x.count {
				for y := range sh.y.count {
					up := y
					if q.Grid == nil {
						up = sh.y.count - 1 - y
					}
					r.add(x, up, channels[i].at(values, sh.place(x, y)))
				}
			}
			m := r.toMap(cellsX, cellsY, channels[i].label)
			m.Shading.Range, m.Aspect = ranges[i], aspect
			if arrows && i == 0 {
				m.Arrows = sh.arrows(values, channels, ranges)
			}
			maps = append(maps, m)
		}
		return panels(maps)
	}, q)
}

func (sh *sheet) arrows(values []float64, channels []channel, ranges []figure.Range) (arrows []figure.Arrow) {
	var longest float64
	for _, r := range ranges {
		longest = max(longest, -r.Min, r.Max)
	}
	most := 12
	if sh.x.count > 2*sh.y.count {
		most = 28
	}
	sh.sample(most, func(at figure.Point, place, spacing int) {
		unit := 0.8 * math.Min(float64(spacing)/float64(sh.x.count), 0.15) / longest
		along := figure.Point{X: unit * channels[sh.x.index].at(values, place), Y: unit * channels[sh.y.index].at(values, place)}
		arrows = append(arrows, figure.Arrow{At: at, Along: along})
	})
	return arrows
}

// spaceTime shows a grid of one axis, or a long vector, as maps against time.
func (s *source) spaceTime(q *quantity) (view, bool) {
	if len(q.axes) != 1 || s.Rows < 3 {
		return view{}, false
	}
	channels, note := q.panelChannels()
	var maps []figure.Figure
	for i := range channels {
		r := newRaster(q.places, s.Rows, mostPixels)
		s.eachRow(q, 0, func(row int, values []float64) {
			for place := range q.places {
				r.add(place, row, channels[i].at(values, place))
			}
		})
		maps = append(maps, r.toMap(counted(q.axes[0].label, q.places), valued(timeAxis.Label, s.Rows, s.Time), channels[i].label))
	}
	return view{Heading: q.Name + " by " + q.axes[0].label + " and time", Note: note, figure: panels(maps)}, true
}

// profile shows the same as curves, one row at a time.
func (s *source) profile(q *quantity) (view, bool) {
	if len(q.axes) != 1 {
		return view{}, false
	}
	// These points have no place, but hold the axis still from frame to frame.
	var bounds figure.Line
	for _, r := range s.ranges(q, q.channels) {
		if !r.Empty() {
			bounds.Points = append(bounds.Points, figure.Point{X: math.NaN(), Y: r.Min}, figure.Point{X: math.NaN(), Y: r.Max})
		}
	}
	x := counted(q.axes[0].label, q.places).Axis
	return s.film(q.Name+" by "+x.Label, "", func(_ int, values []float64) figure.Figure {
		chart := &figure.Chart{X: x, Y: figure.Axis{Label: q.Name}, Lines: []figure.Line{bounds}}
		for i := range q.channels {
			c, th := &q.channels[i], newThinner(q.places, s.bins/2)
			for place := range q.places {
				th.add(float64(place), c.at(values, place))
			}
			l := q.line(c)
			l.Points, l.Dots = th.line(), q.places <= fewPoints
			chart.Lines = append(chart.Lines, l)
		}
		return chart
	}, q)
}
