package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/cartan/cartan/internal/picture/figure"
)

const (
	// mostPaths bounds the sites or members whose paths are drawn, and mostStops their points in all.
	mostPaths = 48
	mostStops = 6000
	// longestChord is the longest straight line that may stand for a curve on a
	// globe or in a disc. A longer one is a jump, or a curve that the rows do not resolve.
	longestChord = 0.6
)

// fewPaths draws a state's path in its space, or those of all its sites or members.
func (s *source) fewPaths(q *quantity) (view, bool) {
	if s.Members()*q.Sites() > mostPaths {
		return view{}, false
	}
	return s.paths(q)
}

// manyPaths draws the paths of a few of many sites or members.
func (s *source) manyPaths(q *quantity) (view, bool) {
	if s.Members()*q.Sites() <= mostPaths {
		return view{}, false
	}
	v, ok := s.paths(q)
	v.Note += fmt.Sprintf(" These are %d of the %d %s, evenly spread.", mostPaths, s.Members()*q.Sites(), s.instancesName(q))
	return v, ok
}

func (s *source) paths(q *quantity) (view, bool) {
	o, ok := q.outlook()
	if !ok || len(q.axes) > 1 && q.Grid != nil {
		return view{}, false
	}
	sites := q.Sites()
	instances, curves := evenIndices(s.Members()*sites, mostPaths), o.curves
	if curves == nil || len(instances) > 1 {
		if curves != nil {
			o.heading, o.note = curves[0], ""
		}
		curves = []string{""}
	}
	decimators := make([]pathDecimator, len(instances)*len(curves))
	for i := range decimators {
		decimators[i] = pathDecimator{rows: s.Rows, bins: min(s.Rows, mostStops/2/len(decimators)), label: curves[i%len(curves)]}
		if which := instances[i/len(curves)]; len(instances) > 1 && len(instances) <= figure.Colours {
			decimators[i].label = s.instanceLabel(q, which/sites, which%sites)
		}
		if s.Rows <= mostStops/len(decimators) {
			decimators[i].bins = s.Rows
		}
	}
	var values []float64
	var site int
	x := func(entry int) complex128 { return q.entry(values, site, entry) }
	for from, to := 0, 0; from < len(instances); from = to {
		member := instances[from] / sites
		for to < len(instances) && instances[to]/sites == member {
			to++
		}
		s.eachRow(q, member, func(row int, floats []float64) {
			for i := from * len(curves); i < to*len(curves); i++ {
				values, site = floats, instances[i/len(curves)]%sites
				decimators[i].add(row, o.place(x, i%len(curves)))
			}
		})
	}

	v := view{Heading: o.heading, Note: o.note}
	paths, broken := make([]figure.Path, len(decimators)), false
	for i := range decimators {
		paths[i] = decimators[i].path(o.backdrop == onGlobe || o.backdrop == inDisc)
		broken = broken || slices.ContainsFunc(paths[i].Stops, func(stop figure.Stop) bool { return stop.Apart })
	}
	if broken {
		v.Note = strings.TrimSpace(v.Note + " Points are left unjoined where the path jumps, or moves too far between them.")
	}
	v.figure = o.draw(paths)
	return v, true
}

func (o *outlook) draw(paths []figure.Path) figure.Figure {
	switch o.backdrop {
	case onGlobe:
		return figure.NewGlobe(paths, o.axes, o.opposite)
	case inBox:
		return figure.NewBox(paths, o.axes)
	}
	chart := &figure.Chart{X: figure.Axis{Label: o.axes[0]}, Y: figure.Axis{Label: o.axes[1]}, Plane: true, Disc: o.backdrop == inDisc}
	for i, p := range paths {
		l := figure.Line{Label: p.Label, Colour: i, Ends: true}
		for _, stop := range p.Stops {
			if stop.Apart {
				l.Points = append(l.Points, figure.Point{X: math.NaN(), Y: math.NaN()})
			}
			l.Points = append(l.Points, figure.Point{X: stop.At[0], Y: stop.At[1]})
		}
		chart.Lines = append(chart.Lines, l)
	}
	return chart
}

// A pathDecimator reduces a path to a few points. It keeps the first point of each bin of rows, the
// point that lies furthest from that, and the end.
type pathDecimator struct {
	label      string
	rows, bins int
	stops      []figure.Stop

	current int
	// kept is the last of the stops. far is the furthest point from it in this
	// bin, at the distance farDistance, and latest the last point added.
	kept, far, latest measured
	farDistance       float64
	gap               bool
}

// A measured stop knows the length of the whole path up to it.
type measured struct {
	figure.Stop
	length float64
}

func (t *pathDecimator) add(row int, at figure.Place) {
	if !figure.Finite(at[0]) || !figure.Finite(at[1]) || !figure.Finite(at[2]) {
		t.gap = true
		return
	}
	next, b := measured{Stop: figure.Stop{At: at, Row: row}}, bin(row, t.rows, t.bins)
	if len(t.stops) == 0 {
		t.stops, t.kept, t.latest, t.current, t.gap = []figure.Stop{next.Stop}, next, next, b, false
		return
	}
	next.length = t.latest.length + at.Distance(t.latest.At)
	if b != t.current {
		t.keep(t.far)
		t.keep(next)
		t.current, t.farDistance = b, 0
	} else if d := at.Distance(t.kept.At); d > t.farDistance {
		t.far, t.farDistance = next, d
	}
	t.latest = next
}

// keep adds a stop unless it is there. No line leads to it if the path is much longer than that line.
func (t *pathDecimator) keep(m measured) {
	if m.Row <= t.kept.Row {
		return
	}
	winding := m.Row > t.kept.Row+1 && m.length-t.kept.length > 1.2*m.At.Distance(t.kept.At)+1e-9*m.length
	m.Apart, t.gap = t.gap || winding, false
	t.stops, t.kept = append(t.stops, m.Stop), m
}

// path returns the shortened path. On a bounded backdrop, long chords are left out.
func (t *pathDecimator) path(bounded bool) figure.Path {
	t.keep(t.far)
	t.keep(t.latest)
	for i := 1; bounded && i < len(t.stops); i++ {
		t.stops[i].Apart = t.stops[i].Apart || t.stops[i].At.Distance(t.stops[i-1].At) > longestChord
	}
	return figure.Path{Label: t.label, Stops: t.stops}
}
