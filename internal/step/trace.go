package step

import (
	"math"
	"slices"

	"github.com/cartan/cartan/internal/kernel"
	"github.com/cartan/cartan/internal/lanes"
)

// A source says where an entry of a frame or a memo is found again.
type source struct {
	kind sourceKind
	// index is the entry of the point, or the row of the mover's own buffer.
	index int
	value float64
}

type sourceKind int

const (
	fromRow sourceKind = iota
	fromPoint
	fromConstant
	// fromUnit is an entry that depends on the unit alone, and is computed again.
	fromUnit
)

// A tracer writes the kernel of each move on one factor. The mover's own buffer
// holds K₀, the frame, the memo and the K of the step's end, a row per entry.
// Every other K takes the place of its rate.
type tracer struct {
	layout
	chart       lanes.Chart
	stages      int
	dim         int
	frame, memo []source
	endRow      int
	slot        func(stage int) int
	interpolant [][]float64
}

func newTracer(p *plan, chart lanes.Chart, l layout) tracer {
	t := tracer{layout: l, chart: chart, stages: p.stages, slot: p.innerSlot, interpolant: p.interpolant}
	g := kernel.NewGraph()
	y, unit := t.load(g, argY, 0, t.size), t.loadUnit(g)
	frame := chart.Center(y, unit)
	t.dim = len(chart.Lift(frame, t.load(g, argFirst, 0, t.size)))
	point, memo, _ := chart.Exp(frame, t.load(g, argOwn, 0, t.dim))
	t.endRow = t.dim
	t.frame = t.sources(frame, y, chart.Center(t.load(g, argNext, 0, t.size), unit))
	t.memo = t.sources(memo, point, nil)
	return t
}

// sources gives rows to the entries that cannot be had for free. An entry of a
// frame that is the same at another centre depends on the unit alone.
func (t *tracer) sources(entries, point, elsewhere lanes.Vec) []source {
	sources := make([]source, len(entries))
	for i, e := range entries {
		if value, ok := e.Constant(); ok {
			sources[i] = source{kind: fromConstant, value: value}
		} else if j := slices.Index(point, e); j >= 0 {
			sources[i] = source{kind: fromPoint, index: j}
		} else if elsewhere != nil && elsewhere[i] == e && !t.unitVaries {
			sources[i] = source{kind: fromUnit}
		} else if j := slices.Index(entries, e); j < i {
			sources[i] = sources[j]
		} else {
			sources[i] = source{kind: fromRow, index: t.endRow}
			t.endRow++
		}
	}
	return sources
}

func (t *tracer) ownRows() int { return t.endRow + t.dim }

func (t *tracer) load(g *kernel.Graph, arg, offset, n int) lanes.Vec {
	v := make(lanes.Vec, n)
	for c := range v {
		v[c] = g.Load(kernel.Ref{Arg: arg, Offset: offset + c*t.stride})
	}
	return v
}

// perStep loads a value that the sites of a grid share, and members do not.
func (t *tracer) perStep(g *kernel.Graph, arg int) kernel.Expr {
	if t.sites {
		return g.Uniform(kernel.Ref{Arg: arg})
	}
	return row(g, arg)
}

func (t *tracer) loadUnit(g *kernel.Graph) kernel.Expr {
	if t.unitOne {
		return g.Const(1)
	}
	return t.perStep(g, argUnit)
}

// rateAt returns where a stage's rate is.
func (t *tracer) rateAt(stage int) (arg, offset int) {
	switch stage {
	case 0:
		return argFirst, t.offset
	case t.stages:
		return argEnd, t.offset
	}
	return argInner, t.slot(stage)*t.total + t.offset
}

// slopeAt returns where a stage's K is.
func (t *tracer) slopeAt(stage int) (arg, offset int) {
	switch stage {
	case 0:
		return argOwn, 0
	case t.stages:
		return argOwn, t.endRow * t.stride
	}
	return t.rateAt(stage)
}

func pointArg(p place) int {
	if p == inOut {
		return argOut
	}
	return argNext
}

// A tracing is one move on its way into a kernel.
type tracing struct {
	*tracer
	g   *kernel.Graph
	out []kernel.Output
	h   kernel.Expr
	// center is the chart's frame, and slope the K of stage fresh, just pulled.
	center, slope lanes.Vec
	fresh         int
	measures      [measureRows][]kernel.Expr
}

func (t *tracer) trace(g *kernel.Graph, m *move) []kernel.Output {
	r := &tracing{tracer: t, g: g, h: t.perStep(g, argH), fresh: m.pull}
	if m.pull == 0 && !m.begin {
		r.fresh = -1
	}
	r.center = t.chart.Center(t.load(g, argY, t.offset, t.size), t.loadUnit(g))
	if m.begin {
		r.begin(m.gauge)
	} else {
		r.center = r.fetch(t.frame, argY, r.center)
	}
	// Kernels keep this order, and the older terms need not wait for the pull.
	for _, weights := range append([][]float64{m.weights}, m.errors...) {
		r.olderTerms(r.constants(weights))
	}
	if m.pull != 0 {
		if r.slope = t.chart.Pull(r.center, r.fetch(t.memo, pointArg(m.from), nil), r.rate(m.pull)); r.readLater(m) {
			r.storeSlope()
		}
	}
	if m.to != nowhere {
		r.exp(m)
	}
	if m.errors != nil {
		r.estimate(m.errors)
	}
	if m.probe {
		r.measure(errorRow, zeroIfFinite(r.rate(r.stages)))
	}
	if r.window.sites > 0 {
		r.prefetch(m, (r.stages-1)/2, argTarget)
		r.prefetch(m, r.stages/2, argNextTile)
	}
	r.storeMeasures(m.begin)
	return r.out
}

func (r *tracing) rate(stage int) lanes.Vec {
	arg, offset := r.rateAt(stage)
	return r.load(r.g, arg, offset, r.size)
}

func (r *tracing) store(arg, offset int, v lanes.Vec) {
	for c, e := range v {
		r.out = append(r.out, kernel.Store(kernel.Ref{Arg: arg, Offset: offset + c*r.stride}, e))
	}
}

// keep stores the entries that have rows, each once.
func (r *tracing) keep(sources []source, entries lanes.Vec) {
	for i, s := range sources {
		if s.kind == fromRow && slices.Index(sources, s) == i {
			r.store(argOwn, s.index*r.stride, entries[i:i+1])
		}
	}
}

// fetch brings back what keep was given, with its point now in an argument.
func (r *tracing) fetch(sources []source, point int, computed lanes.Vec) lanes.Vec {
	entries := make(lanes.Vec, len(sources))
	for i, s := range sources {
		switch s.kind {
		case fromRow:
			entries[i] = r.g.Load(kernel.Ref{Arg: argOwn, Offset: s.index * r.stride})
		case fromPoint:
			entries[i] = r.g.Load(kernel.Ref{Arg: point, Offset: r.offset + s.index*r.stride})
		case fromConstant:
			entries[i] = r.g.Const(s.value)
		case fromUnit:
			entries[i] = computed[i]
		}
	}
	return entries
}

// readLater reports whether the move's K and memo are needed again. A window
// makes no dense output.
func (t *tracer) readLater(m *move) bool {
	return !m.final || t.interpolant != nil && t.window.sites == 0
}

func (r *tracing) storeSlope() {
	if r.fresh == 0 || r.fresh == r.stages || !slices.Equal(r.slope, r.rate(r.fresh)) {
		arg, offset := r.slopeAt(r.fresh)
		r.store(arg, offset, r.slope)
	}
}

func (r *tracing) measure(row int, e kernel.Expr) { r.measures[row] = append(r.measures[row], e) }

func (r *tracing) begin(gauge bool) {
	r.keep(r.frame, r.center)
	r.slope = r.chart.Lift(r.center, r.rate(0))
	r.storeSlope()
	if !r.project {
		normal2, whole2 := r.chart.Normal2(r.center, r.rate(0))
		r.measure(offRow, whole2.Scale(offShare*offShare).Less(normal2).Select(normal2, r.g.Const(0)))
	}
	if gauge {
		r.measure(speedRow, r.chart.Norm2(r.center, r.slope))
	}
}

// olderTerms returns h Σ weights·K without the K just pulled.
func (r *tracing) olderTerms(weights []kernel.Expr) lanes.Vec {
	sum := slices.Repeat(lanes.Vec{r.g.Const(0)}, r.dim)
	for stage, w := range weights {
		if stage != r.fresh {
			arg, offset := r.slopeAt(stage)
			for c, k := range r.load(r.g, arg, offset, r.dim) {
				sum[c] = k.MulAdd(w, sum[c])
			}
		}
	}
	for c := range sum {
		sum[c] = sum[c].Mul(r.h)
	}
	return sum
}

// sum returns h Σ weights·K.
func (r *tracing) sum(weights []kernel.Expr) lanes.Vec {
	sum := r.olderTerms(weights)
	if r.fresh >= 0 && r.fresh < len(weights) {
		for c := range sum {
			sum[c] = r.slope[c].MulAdd(weights[r.fresh].Mul(r.h), sum[c])
		}
	}
	return sum
}

func (r *tracing) constants(values []float64) lanes.Vec {
	v := make(lanes.Vec, len(values))
	for i, x := range values {
		v[i] = r.g.Const(x)
	}
	return v
}

// denseWeights is plan.weightsAt for each lane's fraction.
func (r *tracing) denseWeights() (weights lanes.Vec) {
	s := r.perStep(r.g, argFraction)
	factors := [2]kernel.Expr{s, s.Neg().Plus(1)}
	for k, row := range slices.Backward(r.interpolant) {
		for len(weights) < len(row) {
			weights = append(weights, r.g.Const(0))
		}
		for j := range weights {
			if j < len(row) {
				weights[j] = weights[j].Plus(row[j])
			}
			weights[j] = weights[j].Mul(factors[k%2])
		}
	}
	return weights
}

func (r *tracing) exp(m *move) {
	weights := r.constants(m.weights)
	if m.interpolate {
		weights = r.denseWeights()
	}
	point, memo, reach2 := r.chart.Exp(r.center, r.sum(weights))
	if !m.interpolate && r.readLater(m) {
		r.keep(r.memo, memo)
	}
	if m.last || m.interpolate {
		point = r.chart.Restore(point, r.loadUnit(r.g))
	}
	if m.last {
		r.measure(errorRow, zeroIfFinite(point))
	}
	if m.stage() && r.width == 1 && !r.sites {
		point[0] = zeroIfFinite(point).Rarely(r.g.Const(math.NaN()), point[0])
	}
	if _, none := reach2.Constant(); m.stage() && !none {
		r.measure(reachRow, reach2)
	}
	if !m.final || r.window.sites == 0 {
		r.store(pointArg(m.to), r.offset, point)
		return
	}
	for c, e := range point {
		r.out = append(r.out, kernel.Store(r.inWhole(argTarget, c), e))
	}
}

func (r *tracing) estimate(rows [][]float64) {
	error2 := r.chart.Norm2(r.center, r.sum(r.constants(rows[0])))
	if len(rows) > 1 {
		// This is blend. The smallest normal number keeps 0/0 away.
		low2 := r.chart.Norm2(r.center, r.sum(r.constants(rows[1])))
		error2 = error2.Mul(error2.Div(low2.MulAdd(r.g.Const(0.01), error2.Plus(0x1p-1022))))
	}
	r.measure(errorRow, error2)
}

// zeroIfFinite is NaN if an entry is not finite.
func zeroIfFinite(v lanes.Vec) kernel.Expr {
	sum := v[0]
	for _, e := range v[1:] {
		sum = sum.Add(e)
	}
	return sum.Sub(sum)
}

// storeMeasures raises the factor's measures, which a step's first move resets.
// The reach passes over NaN, so that it still tells of a pole that caused one,
// and the normal part is never NaN.
func (r *tracing) storeMeasures(first bool) {
	for row, values := range r.measures {
		raise, fold := kernel.Expr.Max, kernel.Max
		if row == reachRow || row == offRow {
			raise, fold = kernel.Expr.RaisedTo, kernel.Peak
		}
		ref := kernel.Ref{Arg: argMeasures, Offset: row * r.width}
		if r.sites {
			for _, e := range values {
				r.out = append(r.out, fold(ref, e))
			}
			continue
		}
		worst := r.g.Const(0)
		if !first {
			worst = r.g.Load(ref)
		}
		for _, e := range values {
			worst = raise(e, worst)
		}
		if first || len(values) > 0 {
			r.out = append(r.out, kernel.Store(ref, worst))
		}
	}
}

// inWhole returns the place of a component of a window's lane in the whole grid,
// for an argument that starts at a tile.
func (t *tracer) inWhole(arg, c int) kernel.Ref {
	return kernel.Ref{Arg: arg, Offset: (t.offset/t.stride+c)*t.window.sites - t.window.halo}
}

// prefetch has the move after one stage fetch the factor's rows of a tile.
func (r *tracing) prefetch(m *move, stage, arg int) {
	for c := 0; c < r.size && m.stage() && m.pull == stage; c++ {
		r.out = append(r.out, kernel.Prefetch(r.inWhole(arg, c)))
	}
}
