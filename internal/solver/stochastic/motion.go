package stochastic

import (
	"fmt"
	"math"

	"github.com/cartan/cartan/internal/geometry"
	"github.com/cartan/cartan/internal/kernel"
	"github.com/cartan/cartan/internal/numeric/linalg"
	"github.com/cartan/cartan/internal/solver/equation"
	"github.com/cartan/cartan/space"
)

// A motion is the Brownian motion of one factor.
type motion struct {
	space.Factor
	noise equation.Noise
	width int
	chart space.Chart
	// complete is the space's trait Brownian.
	complete func(u, y []float64, d float64)
	// These are a site's point, and its rate in the chart and in the entries.
	point, u, rate []float64
}

func newMotion(f space.Factor, number, width int) *motion {
	if intrinsic := geometry.Of(f.Space).Intrinsic; intrinsic != nil {
		f.Space = intrinsic
	}
	size, entries := f.Space.Size(), f.Space.ChartSize()
	return &motion{
		Factor: f, width: width, chart: f.Space.NewChart(space.Exact), complete: geometry.Of(f.Space).Brownian,
		noise: equation.Noise{Name: fmt.Sprint("diffusion ", number), Entries: entries, Sites: f.Count, Values: make([]float64, entries*f.Count*width), Intrinsic: true},
		point: make([]float64, size), u: make([]float64, entries), rate: make([]float64, size),
	}
}

// add adds the motion with the generator DΔ to a lane's whole rate at y. Both are contiguous.
func (m *motion) add(rate, y []float64, lane int, d, direction float64) {
	for site := range m.Count {
		kernel.Collect(m.point, y[m.Offset+site:], m.Count)
		kernel.Collect(m.u, m.noise.Values[site+lane:], m.Count*m.width)
		linalg.Scale(m.u, math.Sqrt(2*d), m.u)
		if m.chart.Center(m.point) != nil {
			linalg.FillNaN(m.rate)
		} else {
			m.complete(m.u, m.point, direction*d)
			m.chart.Tangent(m.u)
			m.chart.Push(m.rate, m.u)
		}
		for c, x := range m.rate {
			rate[m.Offset+c*m.Count+site] += x
		}
	}
}
