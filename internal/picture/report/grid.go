package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/cartan/cartan/internal/picture/figure"
)

// animation returns a view with a picture of each row.
func (s *source) animation(heading, note string, frame func(row int, values []float64) figure.Figure, q *quantity) (view, bool) {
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

// A section is the plane of places that a map shows: all of two axes, at the middle of a third.
type section struct {
	x, y  placeAxis
	first int
	note  string
}

func (q *quantity) section() (sec section) {
	axes := slices.Clone(q.axes)
	if len(axes) == 3 {
		thin := 2
		for i := 1; i >= 0; i-- {
			if axes[i].count < axes[thin].count {
				thin = i
			}
		}
		a := axes[thin]
		sec.first, sec.note = a.count/2*a.stride, fmt.Sprintf(" where %s = %d", a.label, a.count/2)
		axes = slices.Delete(axes, thin, thin+1)
	}
	sec.x, sec.y = axes[0], axes[1]
	return sec
}

func (sec *section) place(x, y int) int { return sec.first + x*sec.x.stride + y*sec.y.stride }

// sample visits an evenly spaced lattice of sites, with up to most of them along a side.
func (sec *section) sample(most int, visit func(at figure.Point, place, spacing int)) {
	spacing := (max(sec.x.count, sec.y.count) + most - 1) / most
	for x := min(spacing, sec.x.count) / 2; x < sec.x.count; x += spacing {
		for y := min(spacing, sec.y.count) / 2; y < sec.y.count; y += spacing {
			visit(figure.Point{X: float64(x), Y: float64(y)}, sec.place(x, y), spacing)
		}
	}
}

// gridMap shows a grid of two or three axes, or a large matrix, as colour maps.
func (s *source) gridMap(q *quantity) (view, bool) {
	if len(q.axes) < 2 {
		return view{}, false
	}
	sec := q.section()
	channels, note := q.panelChannels()
	ranges := s.ranges(q, channels)
	cellsX, cellsY := numberedCells(sec.x.label, sec.x.count), numberedCells(sec.y.label, sec.y.count)
	aspect := float64(sec.y.count) / float64(sec.x.count)
	if q.Grid == nil {
		cellsY.First, cellsY.Last = cellsY.Last, cellsY.First // a matrix has its first row on top
	} else if ratio := s.Cell[sec.y.index] / s.Cell[sec.x.index]; ratio > 0 && figure.Finite(ratio) {
		aspect *= ratio
	}
	arrows := q.Grid != nil && !q.Complex && len(q.Shape) == 1 && q.Shape[0] <= 3 && sec.y.index < q.Shape[0]
	if arrows {
		note += fmt.Sprintf(" Arrows show (%s, %s).", channels[sec.x.index].label, channels[sec.y.index].label)
	}
	pixels := mostPixels / min(len(channels), 2)
	if max(sec.x.count, sec.y.count) > pixels {
		note += " Where values share a pixel, it shows the one furthest from the mean."
	}
	return s.animation(q.Name+sec.note, note, func(_ int, values []float64) figure.Figure {
		var maps []figure.Figure
		for i := range channels {
			r := newRaster(sec.x.count, sec.y.count, pixels)
			for x := range sec.x.count {
				for y := range sec.y.count {
					up := y
					if q.Grid == nil {
						up = sec.y.count - 1 - y
					}
					r.add(x, up, channels[i].at(values, sec.place(x, y)))
				}
			}
			m := r.toMap(cellsX, cellsY, channels[i].label)
			m.Shading.Range, m.Aspect = ranges[i], aspect
			if arrows && i == 0 {
				m.Arrows = sec.arrows(values, channels, ranges)
			}
			maps = append(maps, m)
		}
		return panels(maps)
	}, q)
}

func (sec *section) arrows(values []float64, channels []channel, ranges []figure.Range) (arrows []figure.Arrow) {
	var longest float64
	for _, r := range ranges {
		longest = max(longest, -r.Min, r.Max)
	}
	most := 12
	if sec.x.count > 2*sec.y.count {
		most = 28
	}
	sec.sample(most, func(at figure.Point, place, spacing int) {
		unit := 0.8 * math.Min(float64(spacing)/float64(sec.x.count), 0.15) / longest
		along := figure.Point{X: unit * channels[sec.x.index].at(values, place), Y: unit * channels[sec.y.index].at(values, place)}
		arrows = append(arrows, figure.Arrow{At: at, Along: along})
	})
	return arrows
}

// spaceTime shows a grid of one axis, or a long vector, as maps against time.
func (s *source) spaceTime(q *quantity) (view, bool) {
	if len(q.axes) != 1 || s.Rows < 3 {
		return view{}, false
	}
	return s.againstTime(q, numberedCells(q.axes[0].label, q.places)), true
}

// againstTime maps each channel with time upward. Along x lie the members, or else the places.
func (s *source) againstTime(q *quantity, x figure.Cells) view {
	channels, note := q.panelChannels()
	var maps []figure.Figure
	for i := range channels {
		r := newRaster(s.Members()*q.places, s.Rows, mostPixels)
		for member := range s.Members() {
			s.eachRow(q, member, func(row int, values []float64) {
				for place := range q.places {
					r.add(member*q.places+place, row, channels[i].at(values, place))
				}
			})
		}
		maps = append(maps, r.toMap(x, valuedCells(timeAxis.Label, s.Rows, s.Time), channels[i].label))
	}
	return view{Heading: q.Name + " by " + x.Label + " and time", Note: note, figure: panels(maps)}
}

// profile shows a grid of one axis, or a long vector, as curves, with a frame for each row.
func (s *source) profile(q *quantity) (view, bool) {
	if len(q.axes) != 1 {
		return view{}, false
	}
	// These points are not drawn, but give all frames the same axis.
	var bounds figure.Line
	for _, r := range s.ranges(q, q.channels) {
		if !r.Empty() {
			bounds.Points = append(bounds.Points, figure.Point{X: math.NaN(), Y: r.Min}, figure.Point{X: math.NaN(), Y: r.Max})
		}
	}
	x := numberedCells(q.axes[0].label, q.places).Axis
	return s.animation(q.Name+" by "+x.Label, "", func(_ int, values []float64) figure.Figure {
		chart := &figure.Chart{X: x, Y: figure.Axis{Label: q.Name}, Lines: []figure.Line{bounds}}
		for i := range q.channels {
			c, th := &q.channels[i], newDecimator(q.places, s.bins/2)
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
