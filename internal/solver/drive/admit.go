package drive

import (
	"errors"
	"math"
	"slices"

	"github.com/cartan/cartan/internal/solver/outcome"
	"github.com/cartan/cartan/internal/solver/step"
	"github.com/cartan/cartan/space"
)

// roundingMove is the most that a point is moved without a notice.
const roundingMove = 1e-12

// A door lets the members of a sweep onto one factor without allocating, as
// long as they are on it already.
type door struct {
	chart space.Chart
	unit  float64
	// point is scratch for one point of the factor.
	point []float64
	// given is the last point that passed, as passed: members often share a start.
	given, passed []float64
}

// admit moves a whole state onto the space, or returns the factor that is too
// far off. A move above rounding earns a notice of the given kind.
func (w *worker) admit(l int, y []float64, kind outcome.NoticeKind) (factor int, err error) {
	ln := &w.lanes[l]
	for i, f := range w.factors {
		point := f.Floats(y)
		if onSpheres(f, ln.units[i], point) || w.width > 1 && w.doors[i].passes(f.Space, ln.units[i], point) {
			continue
		}
		moved, err := space.Admit(f.WithUnit(ln.units[i]), point)
		if err != nil {
			return i, err
		}
		if moved > roundingMove {
			ln.notice(outcome.Notice{Kind: kind, State: w.stateOf[i], Value: moved})
		}
	}
	return -1, nil
}

// A barring space has points that only seem to lie on it, such as a reflection
// among rotations.
type barring interface{ Bars(y []float64) bool }

// passes reports whether y lies on the space to rounding, and then removes that.
func (d *door) passes(s space.Space, unit float64, y []float64) bool {
	if _, scaled := s.(extended); d.chart == nil || unit != d.unit && !scaled {
		d.chart, d.unit, d.given = step.WithUnit(s, unit).NewChart(0), unit, d.given[:0]
	}
	if slices.EqualFunc(y, d.given, func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }) {
		copy(y, d.passed)
		return true
	}
	if b, ok := s.(barring); !step.Finite(y) || ok && b.Bars(y) {
		return false
	}
	if d.point = append(d.point[:0], y...); d.chart.Project(d.point) != nil || d.chart.Center(d.point) != nil {
		return false
	}
	var move, size float64
	for i, x := range y {
		move, size = move+math.Abs(d.point[i]-x), size+math.Abs(x)
	}
	if !(move <= 0x1p-50*size) {
		return false
	}
	d.given, d.passed = append(d.given[:0], y...), append(d.passed[:0], d.point...)
	copy(y, d.point)
	return true
}

// onSpheres reports whether a factor is small spheres, the commonest thing to have
// many of, and y lies on them to rounding. One Newton step then removes that.
func onSpheres(f step.Factor, radius float64, y []float64) bool {
	const mostFloats, rounding = 8, 1e-14
	if _, round := f.Space.(interface{ Round() }); !round || len(y) > mostFloats*f.Count || radius < 1e-100 {
		return false
	}
	for site := range f.Count {
		length2 := 0.0
		for at := site; at < len(y); at += f.Count {
			length2 += y[at] * y[at]
		}
		excess := length2/(radius*radius) - 1
		if !(math.Abs(excess) <= rounding) {
			return false
		}
		for at := site; at < len(y); at += f.Count {
			y[at] -= excess / 2 * y[at]
		}
	}
	return true
}

func pointError(err error) (reason, remedy string) {
	if off, ok := errors.AsType[*space.PointError](err); ok {
		return off.Reason, off.Remedy
	}
	return err.Error(), "Give a point of the space."
}

// notice records the first notice of its kind about a state.
func (ln *lane) notice(n outcome.Notice) {
	if !slices.ContainsFunc(ln.notices, func(old outcome.Notice) bool { return old.Kind == n.Kind && old.State == n.State }) {
		ln.notices = append(ln.notices, n)
	}
}

// An extended space measures errors against a scale plus the size of its entries.
type extended interface {
	Extent(y []float64) float64
}

// extent returns the largest entry that a factor's scale applies to, or the
// first that reaches enough, and whether it has a scale.
func (w *worker) extent(factor int, y []float64, enough float64) (largest float64, scaled bool) {
	f, d := w.factors[factor], &w.doors[factor]
	s, scaled := f.Space.(extended)
	if !scaled {
		return 0, false
	}
	if y = f.Floats(y); f.Count == 1 {
		return s.Extent(y), true
	}
	d.point = slices.Grow(d.point[:0], f.Space.Size())[:f.Space.Size()]
	for site := 0; site < f.Count && largest < enough; site++ {
		for c := range d.point {
			d.point[c] = y[c*f.Count+site]
		}
		largest = max(largest, s.Extent(d.point))
	}
	return largest, true
}

// quietness follows a factor that is so far below its scale that the tolerance
// says little of its accuracy.
type quietness struct {
	quiet, moved bool
	first        float64
}

func (w *worker) quietBelow(l, factor int) float64 {
	return 1000 * w.b.Tolerance[l] * w.lanes[l].units[factor]
}

func (w *worker) trackQuiet(l int, points []float64) {
	ln, y := &w.lanes[l], w.b.Lane(w.point, points, l)
	ln.anyQuiet = false
	for i := range ln.quiet {
		if q := &ln.quiet[i]; q.quiet {
			extent, _ := w.extent(i, y, w.quietBelow(l, i))
			q.quiet, q.moved = extent < w.quietBelow(l, i), q.moved || extent != q.first
			ln.anyQuiet = ln.anyQuiet || q.quiet
		}
	}
}
