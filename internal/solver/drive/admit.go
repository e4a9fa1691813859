package drive

import (
	"errors"
	"slices"

	"github.com/cartan/cartan/internal/geometry"
	"github.com/cartan/cartan/internal/solver/outcome"
	"github.com/cartan/cartan/space"
)

// roundingMove is the most that a point is moved without a notice.
const roundingMove = 1e-12

// A door lets the members of a sweep onto one factor without allocating, as
// long as they are on it already.
type door struct {
	admitter *geometry.Admitter
	extent   func([]float64) float64
	// point is scratch for one point of the factor.
	point []float64
}

// admit moves a whole state onto the space, or returns the factor that is too
// far off. A move above rounding earns a notice of the given kind.
func (w *worker) admit(l int, y []float64, kind outcome.NoticeKind) (factor int, err error) {
	ln := &w.lanes[l]
	for i, f := range w.factors {
		moved, err := w.door(i).admitter.Admit(f.Floats(y), ln.units[i])
		if err != nil {
			return i, err
		}
		if moved > roundingMove {
			ln.notice(outcome.Notice{Kind: kind, State: w.stateOf[i], Value: moved})
		}
	}
	return -1, nil
}

func (w *worker) door(i int) *door {
	d := &w.doors[i]
	if d.admitter == nil {
		d.admitter, d.extent = geometry.NewAdmitter(w.factors[i].Factor), geometry.Of(w.factors[i].Space).Extent
	}
	return d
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

// extent returns the largest entry that a factor's scale applies to, or the
// first that reaches enough, and whether it has a scale.
func (w *worker) extent(factor int, y []float64, enough float64) (largest float64, scaled bool) {
	f, d := w.factors[factor], w.door(factor)
	if d.extent == nil {
		return 0, false
	}
	if y = f.Floats(y); f.Count == 1 {
		return d.extent(y), true
	}
	d.point = slices.Grow(d.point[:0], f.Space.Size())[:f.Space.Size()]
	for site := 0; site < f.Count && largest < enough; site++ {
		for c := range d.point {
			d.point[c] = y[c*f.Count+site]
		}
		largest = max(largest, d.extent(d.point))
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
