package drive

import (
	"github.com/cartan/cartan/internal/solver/step"
	"github.com/cartan/cartan/space"
)

// A field is a lane's rate in the chart around the end of its step, with time held.
type field struct {
	space.Chart
	w     *worker
	lane  int
	point []float64
	// centre is the rate at the chart's centre.
	centre []float64
}

// fieldAt returns nil if there is no chart at the end of the lane's step.
func (w *worker) fieldAt(l int) *field {
	p, whole := w.probeAt(l, w.b.Next), step.Whole(w.factors, w.lanes[l].units)
	f := &field{whole.NewChart(space.Exact), w, l, make([]float64, w.size), make([]float64, whole.ChartSize())}
	if f.Center(p.y) != nil {
		return nil
	}
	w.rateAt(p.rate, l, p.y)
	f.Pull(f.centre, p.rate)
	return f
}

// at sets k to the rate at theta, and reports whether that is a point.
func (f *field) at(k, theta []float64) bool {
	if f.Exp(f.point, theta); !step.Finite(f.point) {
		return false
	}
	f.w.rateAt(f.w.probe.rate, f.lane, f.point)
	f.Pull(k, f.w.probe.rate)
	return true
}
