package step

import (
	"math"

	"github.com/cartan/cartan/internal/geometry"
	"github.com/cartan/cartan/internal/kernel"
	"github.com/cartan/cartan/internal/numeric/parallel"
	"github.com/cartan/cartan/space"
)

// chunkPoints is how many points of a grid a thread takes at a time.
const chunkPoints = 256

// charted makes moves through a space's own Chart, a point at a time. It serves
// every space, in a block of one lane.
type charted struct {
	*buffers
	factor   Factor
	terms    int
	drifts   bool
	unit     float64
	measures []float64
	// slopes holds for each point its cursor θ and then its K of each stage.
	slopes []float64
	// weights holds h times the weights of the move's point and of its estimates.
	weights [3][]float64
	walkers []walker
	current *move
	chunk   func(worker, task int)
}

// A walker is one thread's chart and scratch.
type walker struct {
	chart               space.Chart
	y, point, v, sum    []float64
	vectors             [][]float64
	weights             []float64
	measures            [measureRows]float64
	centred, cursorLost bool
}

func newCharted(b *buffers, f Factor, index, terms, threads int) *charted {
	stages := len(b.plan.nodes)
	m := &charted{buffers: b, factor: f, terms: terms, drifts: f.drifts(), measures: b.measuresOf(index)}
	m.slopes = make([]float64, f.Count*(stages+1)*f.Space.ChartSize())
	for i := range m.weights {
		m.weights[i] = make([]float64, stages)
	}
	m.walkers = make([]walker, max(1, min(threads, f.Count/(2*chunkPoints))))
	for i := range m.walkers {
		w := &m.walkers[i]
		w.sum = make([]float64, f.Space.ChartSize())
		w.vectors, w.weights = make([][]float64, 0, stages), make([]float64, 0, stages)
		if size := f.Space.Size(); f.Count > 1 {
			w.y, w.point, w.v = make([]float64, size), make([]float64, size), make([]float64, size)
		}
	}
	m.chunk = func(worker, task int) {
		for i := task * chunkPoints; i < min((task+1)*chunkPoints, f.Count); i++ {
			m.movePoint(&m.walkers[worker], m.current, i)
		}
	}
	return m
}

// drifts reports whether each θ must be made tangent before Exp.
func (f Factor) drifts() bool {
	return geometry.Of(f.Space).NeedsTangent(f.Project)
}

func (m *charted) setUnit(_ int, unit float64) {
	if unit != m.unit {
		m.unit = unit
		for i := range m.walkers {
			m.walkers[i].chart = WithUnit(m.factor.Space, unit).NewChart(m.terms)
		}
	}
}

func (m *charted) bind()             {}
func (m *charted) memory() []float64 { return m.slopes }
func (m *charted) recall()           { m.walkers[0].centred = false }

func (m *charted) run(mv *move, _, _ int) {
	m.scaleWeights(m.weights[:], mv)
	if mv.begin {
		clear(m.measures)
	}
	if mv.probe && !Finite(m.factor.Floats(m.end())) {
		m.measures[errorRow] = math.NaN()
	}
	if mv.probe && mv.pull == 0 {
		return
	}
	if m.factor.Count == 1 {
		m.movePoint(&m.walkers[0], mv, 0)
	} else {
		m.current = mv
		parallel.For(len(m.walkers), (m.factor.Count+chunkPoints-1)/chunkPoints, m.chunk)
	}
	for i := range m.walkers {
		raise(m.measures, m.walkers[i].measures[:])
		clear(m.walkers[i].measures[:])
	}
}

// scaleWeights sets dst to h times the weights of a move's point, and then of
// each of its estimates, in a block of one lane.
func (b *buffers) scaleWeights(dst [][]float64, mv *move) {
	for i, weights := range dst[:1+len(mv.errors)] {
		switch {
		case i > 0:
			clear(weights[copy(weights, mv.errors[i-1]):])
		case mv.interpolate:
			b.plan.weightsAt(weights, b.Fraction[0])
		default:
			clear(weights[copy(weights, mv.weights):])
		}
		for j := range weights {
			weights[j] *= b.H[0]
		}
	}
}

// read returns point i of a buffer, by way of scratch on a grid.
func (m *charted) read(scratch, buffer []float64, i int) []float64 {
	if m.factor.Count == 1 {
		return m.factor.Floats(buffer)
	}
	kernel.Collect(scratch, buffer[m.factor.Offset+i:], m.factor.Count)
	return scratch
}

// slope returns the K of a stage at point i, or for stage −1 the cursor.
func (m *charted) slope(i, stage int) []float64 {
	dim := len(m.walkers[0].sum)
	return m.slopes[(i*(len(m.plan.nodes)+1)+stage+1)*dim:][:dim]
}

func (m *charted) combine(w *walker, dst, weights []float64, i int) {
	vectors, nonzero := w.vectors, w.weights
	for stage, weight := range weights {
		if weight != 0 {
			vectors, nonzero = append(vectors, m.slope(i, stage)), append(nonzero, weight)
		}
	}
	kernel.Combine(dst, nonzero, vectors)
}

func (m *charted) movePoint(w *walker, mv *move, i int) {
	if mv.begin || !w.centred || m.factor.Count > 1 {
		// The points of a grid share a chart, so each must find its place again.
		w.centred, w.cursorLost = w.chart.Center(m.read(w.y, m.Y, i)) == nil, true
	}
	if !w.centred {
		w.measures[errorRow], w.measures[speedRow] = math.NaN(), math.NaN()
		return
	}
	if mv.begin {
		m.begin(w, mv, i)
	}
	if mv.pull != 0 {
		if w.cursorLost {
			w.chart.Exp(w.point, m.slope(i, -1))
		}
		w.chart.Pull(m.slope(i, mv.pull), m.read(w.v, m.rates[mv.pull], i))
	}
	if mv.to != nowhere {
		m.exp(w, mv, i)
	}
	if mv.errors != nil {
		error2 := m.length2(w, m.weights[1], i)
		if len(mv.errors) > 1 {
			error2 = blend(error2, m.length2(w, m.weights[2], i))
		}
		w.raise(errorRow, error2)
	}
}

func (w *walker) raise(row int, x float64) { w.measures[row] = max(w.measures[row], x) }

func (m *charted) begin(w *walker, mv *move, i int) {
	v := m.read(w.v, m.first(), i)
	w.chart.Pull(m.slope(i, 0), v)
	if !m.factor.Project {
		normal, whole := w.chart.Normal(v)
		w.raise(offRow, offMeasure(normal*normal, whole*whole))
	}
	if mv.gauge {
		speed := w.chart.Norm(m.slope(i, 0))
		w.raise(speedRow, speed*speed)
	}
}

func (m *charted) exp(w *walker, mv *move, i int) {
	theta, point := m.slope(i, -1), w.point
	if m.factor.Count == 1 {
		point = m.factor.Floats(m.points(mv.to))
	}
	m.combine(w, theta, m.weights[0], i)
	if m.drifts {
		w.chart.Tangent(theta)
	}
	reach := w.chart.Exp(point, theta)
	w.cursorLost = false
	if mv.stage() && reach > 0 {
		w.raise(reachRow, reach*reach)
	}
	if (mv.last || mv.interpolate) && (w.chart.Project(point) != nil || !Finite(point)) {
		point[0], w.measures[errorRow] = math.NaN(), math.NaN()
	}
	if m.factor.Count > 1 {
		kernel.Scatter(m.points(mv.to)[m.factor.Offset+i:], point, m.factor.Count)
	}
}

func (m *charted) length2(w *walker, weights []float64, i int) float64 {
	m.combine(w, w.sum, weights, i)
	length := w.chart.Norm(w.sum)
	return length * length
}
