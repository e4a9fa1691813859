package report

import (
	"fmt"
	"math"
	"strings"

	"github.com/cartan/cartan/internal/picture/figure"
	"github.com/cartan/cartan/internal/store/result"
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
	each := func(visit memberVisitor) {
		for member := range s.Members() {
			for i := range numbers {
				numbers[i] = math.NaN()
			}
			measure(member, numbers)
			visit(s.Shard.Member(member), numbers)
		}
	}
	dials := s.dials()
	if len(dials) == 1 {
		x, at, ordered := dials[0].axis()
		if ordered || s.Members() <= 2*s.bins {
			s.curves(lines, at, each)
		} else {
			s.envelopes(lines, at, each)
		}
		for i := range lines {
			lines[i].Dots, lines[i].Loose = s.Members() <= fewPoints, !ordered && lines[i].Low == nil
		}
		y.Log = y.Log || spansDecades(lines)
		return &figure.Chart{X: x, Y: y, Lines: lines}
	}

	rasters := make([]*raster, min(len(lines), mostPanels))
	for i := range rasters {
		rasters[i] = newRaster(dials[0].count, dials[1].count, mostPixels)
	}
	each(func(member int, numbers []float64) {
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

// A memberVisitor takes a member of the whole sweep, with a number for each line.
type memberVisitor func(member int, numbers []float64)

func (s *source) curves(lines []figure.Line, x func(member int) float64, each func(memberVisitor)) {
	thinners := make([]*thinner, len(lines))
	for i := range thinners {
		thinners[i] = newThinner(s.Members(), s.bins)
	}
	each(func(member int, numbers []float64) {
		for i, th := range thinners {
			th.add(x(member), numbers[i])
		}
	})
	for i, th := range thinners {
		lines[i].Points = th.line()
	}
}

// envelopes is for many members in no order. It gives the mean and the range in each stretch of x.
func (s *source) envelopes(lines []figure.Line, x func(member int) float64, each func(memberVisitor)) {
	var span figure.Range
	for member := range s.AllMembers() {
		span.Add(x(member))
	}
	bins := s.bins / 4
	places, tallies := make([]tally, bins), make([]tally, len(lines)*bins)
	each(func(member int, numbers []float64) {
		share := (x(member)/2 - span.Min/2) / max(span.Max/2-span.Min/2, math.SmallestNonzeroFloat64)
		b := min(int(share*float64(bins)), bins-1)
		places[b].add(x(member))
		for i, number := range numbers {
			tallies[i*bins+b].add(number)
		}
	})
	for i := range lines {
		setBand(&lines[i], tallies[i*bins:][:bins], func(b int) float64 { return places[b].mean() })
	}
}
