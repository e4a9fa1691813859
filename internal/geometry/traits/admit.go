package traits

import (
	"math"
	"slices"

	"github.com/cartan/cartan/internal/kernel"
	"github.com/cartan/cartan/internal/numeric/linalg"
)

// AdmitLimit is how far off its space a point may be, relative to its size, and
// still be taken for a rounded one.
const AdmitLimit = 1e-3

// A Projector is as much of space.Chart as admission needs.
type Projector interface {
	Center(y []float64) error
	Project(y []float64) error
}

// A Refusal says which site was too far off, and by how much or for what Cause.
type Refusal struct {
	Site  int
	Point []float64
	Moved float64
	Cause error
}

// An Admitter moves the sites of one factor onto their space. It allocates
// nothing after its first call, as long as a radius stays the same.
type Admitter[S Space[C], C Projector] struct {
	traits      Traits[S]
	size, count int
	screen      func(y []float64) bool
	chart       C
	unit        float64
	// near is where the latest point went. If that was short, last is the point
	// as it was given: the members of a sweep often share their start.
	given, near, last []float64
	moved             float64
}

// NewAdmitter returns an admitter for count sites of s.
func NewAdmitter[S Space[C], C Projector](s S, count int) *Admitter[S, C] {
	return &Admitter[S, C]{traits: Of(s), size: s.Size(), count: count}
}

// Admit moves y in place, and returns the longest move relative to the size of
// a point. After a refusal the sites before the refused one may have moved.
func (a *Admitter[S, C]) Admit(y []float64, unit float64) (moved float64, refusal *Refusal) {
	if a.traits.Snap(y, a.count, unit) {
		return 0, nil
	}
	if a.near == nil {
		a.near, a.screen, a.unit = make([]float64, a.size), a.traits.NewScreen(), math.NaN()
		if a.count > 1 {
			a.given = make([]float64, a.size)
		}
	}
	// A radius changes the points of a space, and an error scale does not.
	if math.IsNaN(a.unit) || unit != a.unit && a.traits.HasUnit && a.traits.Extent == nil {
		a.chart, a.unit, a.last = a.traits.WithUnit(unit).NewChart(0), unit, a.last[:0]
	}
	for site := range a.count {
		point := y
		if a.count > 1 {
			point = a.given
			kernel.Collect(point, y[site:], a.count)
		}
		if ok, cause := a.project(point); !ok {
			return 0, &Refusal{site, point, a.moved, cause}
		}
		moved = max(moved, a.moved)
		kernel.Scatter(y[site:], a.near, a.count)
	}
	return moved, nil
}

// project sets near and moved for one point, and reports whether it is admitted.
func (a *Admitter[S, C]) project(y []float64) (ok bool, cause error) {
	const shortPoint = 256
	if slices.EqualFunc(y, a.last, func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }) {
		return true, nil
	}
	if a.last = a.last[:0]; !linalg.Finite(y) || !a.screen(y) {
		return false, nil
	}
	copy(a.near, y)
	if cause = a.chart.Project(a.near); cause == nil {
		cause = a.chart.Center(a.near)
	}
	if a.moved = linalg.Distance(a.near, y); a.moved != 0 {
		a.moved /= linalg.Norm(a.near)
	}
	// The allowance lets a length of 1.001 pass, whichever way it was rounded.
	if ok = cause == nil && a.moved <= AdmitLimit*(1+1e-9); ok && a.size <= shortPoint {
		a.last = append(a.last, y...)
	}
	return ok, cause
}
