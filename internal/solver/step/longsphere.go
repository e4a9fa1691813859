package step

import (
	"math"

	"github.com/cartan/cartan/internal/geometry/lanes"
	"github.com/cartan/cartan/internal/kernel"
	"github.com/cartan/cartan/space"
)

// longSphere moves a long unit vector. Every θ and K of a step is a combination
// of y and the stages' rates, so it keeps their coefficients in that basis and
// the basis's dot products, and passes over memory only twice for each stage.
type longSphere struct {
	*buffers
	factor   Factor
	stretch  []float64
	radius   float64
	measures []float64
	basis    *longBasis
	// n is the basis's size: y, then the rate of each stage. The slab holds the
	// n×n Gram matrix over R², and then n coefficients for θ and for each K.
	n    int
	slab []float64
	// weights is as in charted.
	weights [3][]float64
	point   []float64
	// combined, if not nil, takes the place of both passes of the inner stages.
	combined Combined
}

func newLongSphere(b *buffers, f Factor, index, terms, threads int) *longSphere {
	n := len(b.plan.nodes) + 1
	m := &longSphere{buffers: b, factor: f, measures: b.measuresOf(index), n: n}
	m.slab, m.point, m.basis = make([]float64, 2*n*n), make([]float64, n), newLongBasis(n, f.Space.Size(), threads)
	for i := range m.weights {
		m.weights[i] = make([]float64, n-1)
	}
	if terms != space.Exact {
		m.stretch = lanes.Stretch(terms)
	}
	m.bind()
	return m
}

func (m *longSphere) setUnit(_ int, radius float64) { m.radius = radius }
func (m *longSphere) memory() []float64             { return m.slab }
func (m *longSphere) recall()                       {}

func (m *longSphere) bind() {
	m.basis.vectors[0] = m.factor.Floats(m.Y)
	for stage := range m.n - 1 {
		m.basis.vectors[stage+1] = m.factor.Floats(m.rates[stage])
	}
}

func (m *longSphere) gram(i int) []float64 { return m.slab[i*m.n:][:m.n] }

// slope returns the coefficients of a stage's K, or for stage −1 of θ.
func (m *longSphere) slope(stage int) []float64 { return m.gram(m.n + 1 + stage) }

// norm2 returns the squared length of a combination, over R².
func (m *longSphere) norm2(coefficients []float64) (sum float64) {
	for i, c := range coefficients {
		sum += c * kernel.DotVec(m.gram(i), coefficients)
	}
	return max(sum, 0)
}

func (m *longSphere) run(mv *move, _, _ int) {
	m.scaleWeights(m.weights[:], mv)
	if mv.begin {
		clear(m.measures)
		clear(m.slab)
		m.pull(0)
		normal := m.gram(1)[0]
		m.measures[offRow], m.measures[speedRow] = offMeasure(normal*normal, m.gram(1)[1]), m.norm2(m.slope(0))
	}
	if mv.pull != 0 {
		m.pull(mv.pull)
	}
	if mv.to != nowhere {
		m.exp(mv)
	}
	if mv.errors != nil {
		// An estimate is far smaller than its terms, so the Gram matrix would lose it.
		error2 := m.basis.norm2(m.combine(m.point, m.weights[1]))
		if len(mv.errors) > 1 {
			error2 = blend(error2, m.basis.norm2(m.combine(m.point, m.weights[2])))
		}
		m.measures[errorRow] = max(m.measures[errorRow], error2/(m.radius*m.radius))
	}
	if mv.probe && !Finite(m.factor.Floats(m.end())) {
		m.measures[errorRow] = math.NaN()
	}
}

func (m *longSphere) combine(dst, weights []float64) []float64 {
	clear(dst)
	for stage, w := range weights {
		for i, k := range m.slope(stage) {
			dst[i] += w * k
		}
	}
	return dst
}

func horner(coefficients []float64, x float64) (sum float64) {
	for i := len(coefficients) - 1; i >= 0; i-- {
		sum = sum*x + coefficients[i]
	}
	return sum
}

// pull sets K = g (v − a y) + (b (cos φ − g)/φ² − a sinc φ) θ, with a = y·v,
// b = θ·v and g = φ/sin φ.
func (m *longSphere) pull(stage int) {
	v := stage + 1
	if !m.combines(stage) {
		m.basis.dots(v)
	}
	dots := m.basis.sums
	for i, dot := range dots[:v+1] {
		m.gram(v)[i] = dot / (m.radius * m.radius)
		m.gram(i)[v] = m.gram(v)[i]
	}
	if stage == 0 {
		m.gram(0)[0] = dots[v+1] / (m.radius * m.radius)
	}
	theta, k := m.slope(-1), m.slope(stage)
	x := m.norm2(theta)
	sincTail := horner(lanes.Sine, x)
	sinc := 1 + x*sincTail
	stretchTail := -sincTail / sinc
	if m.stretch != nil {
		stretchTail = horner(m.stretch, x)
	}
	stretch, a, b := 1+x*stretchTail, m.gram(v)[0]/m.gram(0)[0], kernel.DotVec(m.gram(v), theta)
	for i := range k {
		k[i] = (b*(horner(lanes.Cosine, x)-stretchTail) - a*sinc) * theta[i]
	}
	k[v] += stretch
	k[0] -= stretch * a
}

func (m *longSphere) exp(mv *move) {
	theta := m.combine(m.slope(-1), m.weights[0])
	x := m.norm2(theta)
	if reach2 := x / (math.Pi * math.Pi); mv.stage() && reach2 > m.measures[reachRow] {
		m.measures[reachRow] = reach2
	}
	sinc := 1 + x*horner(lanes.Sine, x)
	for i := range m.point {
		m.point[i] = sinc * theta[i]
	}
	m.point[0] += 1 + x*horner(lanes.Cosine, x)
	if mv.last || mv.interpolate {
		length := math.Sqrt(m.norm2(m.point))
		for i := range m.point {
			m.point[i] /= length
		}
		if !Finite(m.point) {
			m.measures[errorRow] = math.NaN()
		}
	}
	if !mv.stage() || !m.combines(mv.pull+1) {
		m.basis.combine(m.factor.Floats(m.points(mv.to)), m.point)
	}
}

// combines reports whether a stage's point is never stored.
func (m *longSphere) combines(stage int) bool {
	return m.combined != nil && 0 < stage && stage < m.plan.stages
}

// evaluate sets the rate of such a stage, and leaves its products for pull.
func (m *longSphere) evaluate(stage int, t []float64) {
	m.combined(m.rates[stage], t, m.basis.vectors[:stage+1], m.point, m.basis.sums)
}
