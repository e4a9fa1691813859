package drive

import (
	"fmt"
	"math"
	"slices"

	"github.com/cartan/cartan/internal/solver/outcome"
	"github.com/cartan/cartan/space"
)

// A probe looks into one lane through the spaces' own charts, for the checks
// that are too rare to need a kernel.
type probe struct {
	units []float64
	// charts has one for each factor, or nil until that is needed.
	charts []space.Chart
	// y is the lane's state and rate its rate, contiguous. The system's own
	// arguments are in and out.
	y, rate, in, out []float64
}

// probeAt returns the probe, with a lane of a buffer in y.
func (w *worker) probeAt(l int, points []float64) *probe {
	if w.probe == nil {
		n := w.size * w.width
		w.probe = &probe{
			units: make([]float64, len(w.factors)), charts: make([]space.Chart, len(w.factors)),
			y: make([]float64, w.size), rate: make([]float64, w.size), in: make([]float64, n), out: make([]float64, n),
		}
	}
	p := w.probe
	for i, unit := range w.lanes[l].units {
		if unit != p.units[i] {
			p.units[i], p.charts[i] = unit, nil
		}
	}
	copy(p.y, w.b.Lane(w.point, points, l))
	return p
}

// centred returns a factor's chart at the probe's state.
func (w *worker) centred(factor int) (space.Chart, error) {
	p, f := w.probe, w.factors[factor]
	if p.charts[factor] == nil {
		p.charts[factor] = f.WithUnit(p.units[factor]).NewChart(space.Exact)
	}
	return p.charts[factor], p.charts[factor].Center(f.Floats(p.y))
}

// rateAt sets dst to a lane's rate at y and its own time.
func (w *worker) rateAt(dst []float64, l int, y []float64) {
	p := w.probe
	w.b.SetLane(p.in, l, y)
	w.times[l] = w.early[l]
	w.system.Rate(p.out, w.times, p.in, l, l+1)
	w.b.Evaluations[l]++
	copy(dst, w.b.Lane(w.point, p.out, l))
}

// rateChange returns a lane's rate at y, less the probe's.
func (w *worker) rateChange(l int, y []float64) []float64 {
	change := make([]float64, w.size)
	w.rateAt(change, l, y)
	for i, x := range w.probe.rate {
		change[i] -= x
	}
	return change
}

// dependsOnRepresentative tries a second vector or basis for each point that
// has many. The rate must follow it, up to a part that moves nothing.
func (w *worker) dependsOnRepresentative(l int) *outcome.Failure {
	for i, f := range w.factors {
		quotient, ok := f.Space.(space.Quotient)
		if !ok {
			continue
		}
		p := w.probeAt(l, w.b.Y)
		w.rateAt(p.rate, l, p.y)
		want, got := slices.Clone(f.Floats(p.rate)), f.Floats(p.rate)
		represent(quotient, want, f.Count)
		represent(quotient, f.Floats(p.y), f.Count)
		w.rateAt(p.rate, l, p.y)
		size := 0.0
		for j := range want {
			size, want[j] = max(size, math.Abs(want[j])), got[j]-want[j]
		}
		chart, err := w.centred(i)
		if err != nil {
			continue
		}
		k := make([]float64, f.Space.ChartSize()*f.Count)
		chart.Pull(k, want)
		if change := chart.Norm(k); !(change <= 1e-6*size || change*w.length() <= offMove) {
			what := fmt.Sprintf("the rate of %s depends on the sign, phase or basis that stands for the point, so it is no flow on %s", w.name(i), f.Space)
			return w.failure(l, i, outcome.ErrRepresentative, what, `Write a rate that a change of basis carries along, such as A @ Y, or choose a space that keeps the vectors, such as "sphere".`)
		}
	}
	return nil
}

// represent changes the representative of each of count points, in place.
func represent(s space.Quotient, y []float64, count int) {
	point, other := make([]float64, s.Size()), make([]float64, s.Size())
	for site := range count {
		for c := range point {
			point[c] = y[c*count+site]
		}
		s.Represent(other, point)
		for c, x := range other {
			y[c*count+site] = x
		}
	}
}

// fastest returns the factor that the probe's rate moves fastest in its metric.
func (w *worker) fastest() (factor int) {
	most := 0.0
	for i := range w.factors {
		if speed := w.speed(i, w.factors[i].Floats(w.probe.rate)); speed > most {
			factor, most = i, speed
		}
	}
	return factor
}

// speed is the length of a factor's rate at the probe's state, or NaN where there is no chart.
func (w *worker) speed(factor int, rate []float64) float64 {
	chart, err := w.centred(factor)
	if err != nil {
		return math.NaN()
	}
	f := w.factors[factor]
	k := make([]float64, f.Space.ChartSize()*f.Count)
	chart.Pull(k, rate)
	return chart.Norm(k)
}

// A rounded chart loses digits toward the edge of its space.
type rounded interface{ Rounding() float64 }

// rounding returns the size of the rounding in a factor's metric at the probe's
// state: zero on a space without an edge.
func (w *worker) rounding(factor int) float64 {
	chart, err := w.centred(factor)
	if err != nil {
		return math.Inf(1)
	}
	if c, ok := chart.(rounded); ok {
		return c.Rounding()
	}
	return 0
}
