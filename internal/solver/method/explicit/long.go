package explicit

import (
	"math"

	"github.com/cartan/cartan/internal/geometry"
	"github.com/cartan/cartan/internal/numeric/linalg"
	"github.com/cartan/cartan/internal/solver/equation"
)

// long moves a long vector on a space where every θ, K and point of a step is a
// combination of y and the stages' rates. The chart works on their coefficients
// in that basis, so a stage passes over memory only twice: once to form its point,
// and once for the products of its rate with the basis.
type long struct {
	*buffers
	factor   *equation.Factor
	chart    geometry.LongChart
	basis    *longBasis
	unit     float64
	measures []float64
	// slopes holds the coefficients of θ and then of each stage's K, and point
	// those of the latest point.
	slopes, point []float64
	weights       moveWeights
	// combined, if not nil, makes both passes of an inner stage along with its rate.
	combined equation.Combined
}

func newLong(b *buffers, f *equation.Factor, index int, chart geometry.LongChart, threads int) *long {
	n := len(b.plan.nodes) + 1
	m := &long{
		buffers: b, factor: f, chart: chart, basis: newLongBasis(n, f.Space.Size(), threads), measures: b.measuresOf(index),
		slopes: make([]float64, n*n), point: make([]float64, n), weights: newMoveWeights(b.plan),
	}
	m.followBuffers()
	return m
}

func (m *long) setUnits(_ int, own []float64) { m.unit = own[0] }
func (m *long) memory() [][]float64           { return [][]float64{m.slopes, m.chart.Memory()} }

func (m *long) path() string {
	if m.combined != nil {
		return "long vector, fused with the rate"
	}
	return "long vector"
}

func (m *long) followBuffers() {
	m.basis.vectors[0] = m.factor.Floats(m.Y)
	for stage, rate := range m.rates {
		m.basis.vectors[stage+1] = m.factor.Floats(rate)
	}
}

// slope returns the coefficients of a stage's K, or for stage −1 of θ.
func (m *long) slope(stage int) []float64 { return m.slopes[(stage+1)*len(m.point):][:len(m.point)] }

func (m *long) run(mv *move, _, _ int) {
	m.weights.set(m.buffers, mv)
	if mv.begin {
		clear(m.measures)
		clear(m.slopes)
		m.chart.Center(m.unit)
		m.pull(0)
		if m.measures[speedRow] = m.chart.Norm2(m.slope(0)); !m.factor.Project {
			m.measures[normalRow] = aboveRounding(m.chart.Normal2())
		}
	}
	if mv.pull != 0 {
		m.pull(mv.pull)
	}
	var dst []float64
	if mv.to != nowhere {
		if m.exp(mv); !m.combines(mv.evaluates) {
			dst = m.factor.Floats(m.points(mv.to))
		}
	}
	if mv.errors != nil {
		m.estimate(len(mv.errors), dst)
	} else if dst != nil {
		m.basis.combine(dst, m.point)
	}
	if mv.checksEnd && !linalg.Finite(m.factor.Floats(m.end())) {
		m.measures[errorRow] = math.NaN()
	}
}

// sum sets dst to the coefficients of Σ weights·K.
func (m *long) sum(dst, weights []float64) []float64 {
	clear(dst)
	for stage, w := range weights {
		for i, k := range m.slope(stage) {
			dst[i] += w * k
		}
	}
	return dst
}

func (m *long) pull(stage int) {
	if !m.combines(stage) {
		m.basis.dots(stage + 1)
	}
	m.chart.Pull(m.slope(stage), stage+1, m.basis.sums)
}

// exp sets the coefficients of the move's point.
func (m *long) exp(mv *move) {
	theta := m.sum(m.slope(-1), m.weights[0])
	if m.factor.Traits.NeedsTangent(m.factor.Project) {
		m.chart.Tangent(theta)
	}
	if reach2 := m.chart.Exp(m.point, theta); mv.isStage() && reach2 > m.measures[reachRow] {
		m.measures[reachRow] = reach2
	}
	if mv.last || mv.interpolate {
		if m.chart.Restore(m.point); !linalg.Finite(m.point) {
			m.measures[errorRow] = math.NaN()
		}
	}
}

// estimate measures one or two error estimates, and in the same pass writes the latest point to dst unless that is nil.
// An estimate is far smaller than its terms, so their products would lose it.
func (m *long) estimate(count int, dst []float64) {
	for i, coefficients := range m.basis.estimates {
		m.sum(coefficients, m.weights[min(1+i, count)])
	}
	error2, low2 := m.basis.measure(dst, m.point)
	if count > 1 {
		error2 = blend(error2, low2)
	}
	m.measures[errorRow] = max(m.measures[errorRow], error2/(m.unit*m.unit))
}

// combines reports whether the equation forms a stage's point itself.
func (m *long) combines(stage int) bool {
	return m.combined != nil && 0 < stage && stage < m.plan.stages && !m.AnyExact()
}

// evaluate sets the rate of such a stage, and leaves its products for pull.
func (m *long) evaluate(stage int, t []float64) {
	m.combined(m.rates[stage], t, m.basis.vectors[:stage+1], m.point, m.basis.sums)
}
