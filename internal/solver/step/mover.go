package step

import (
	"math"

	"github.com/cartan/cartan/internal/geometry"
	"github.com/cartan/cartan/internal/kernel"
)

// A mover makes a plan's moves on one factor.
type mover interface {
	setUnit(lane int, unit float64)
	// bind takes up the buffers anew, after a swap.
	bind()
	run(m *move, lo, hi int)
	// memory is the mover's own part of a prepared step, and recall follows its
	// return.
	memory() []float64
	recall()
}

// The measures that a factor takes of a step, each a square.
const (
	errorRow = iota
	reachRow
	offRow
	speedRow
	measureRows
)

// buffers holds what the movers of one stepper work on.
type buffers struct {
	*Block
	plan *plan
	// rates holds each stage's. Those at the step's ends stay as they came, as the
	// one serves a second attempt and the other the next step. The others are parts
	// of inner, where a mover may turn them into K.
	rates [][]float64
	inner []float64
	// measures has measureRows rows of lanes for each factor.
	measures []float64
	window   placement
}

func newBuffers(b *Block, p *plan, factors int) *buffers {
	n := b.Size * b.Width
	made := &buffers{Block: b, plan: p, inner: aligned((len(p.nodes) - 2) * n), measures: aligned(factors * measureRows * b.Width)}
	for stage := range p.nodes {
		if stage == 0 || stage == p.stages {
			made.rates = append(made.rates, aligned(n))
		} else {
			made.rates = append(made.rates, made.inner[p.innerSlot(stage)*n:][:n])
		}
	}
	return made
}

// innerSlot numbers the stages other than 0 and s.
func (p *plan) innerSlot(stage int) int {
	if stage > p.stages {
		return stage - 2
	}
	return stage - 1
}

func (b *buffers) first() []float64 { return b.rates[0] }
func (b *buffers) end() []float64   { return b.rates[b.plan.stages] }

func (b *buffers) points(p place) []float64 {
	if p == inOut {
		return b.Out
	}
	return b.Next
}

func (b *buffers) measuresOf(factor int) []float64 {
	return b.measures[factor*measureRows*b.Width:][:measureRows*b.Width]
}

// worst returns the factor with the largest of a measure, or the first with NaN.
func (b *buffers) worst(row, lane int) int {
	worst, largest := 0, 0.0
	for f := range len(b.measures) / (measureRows * b.Width) {
		x := b.measuresOf(f)[row*b.Width+lane]
		if math.IsNaN(x) {
			return f
		}
		if x > largest {
			worst, largest = f, x
		}
	}
	return worst
}

// raise sets each of dst to the larger of itself and src, or to NaN.
func raise(dst, src []float64) {
	for i, x := range src {
		dst[i] = max(dst[i], x)
	}
}

// blend combines the squared lengths of DOP853's two estimates.
func blend(high2, low2 float64) float64 {
	if high2 == 0 {
		return 0
	}
	return high2 * (high2 / (high2 + 0.01*low2))
}

// offMeasure returns the entry of the off row, from the squared sizes of a
// rate's normal part and of all of it.
func offMeasure(normal2, whole2 float64) float64 {
	if normal2 > offShare*offShare*whole2 {
		return normal2
	}
	return 0
}

// Sizes that decide which mover a factor gets.
const (
	// longVector is the least size at which passes over memory set the cost.
	longVector = 1024
	// shortVector is the most entries for which one kernel spells out each.
	shortVector = 16
)

// newMover picks the quickest way to move a factor. The choice rests on the
// problem alone, so that results do not depend on the number of threads.
func newMover(c *Config, b *buffers, index int) mover {
	f := c.Factors[index]
	if entry := geometry.Of(f.Space).Entry; entry != nil && b.Width == 1 && f.Space.Size() > shortVector {
		f.Space, f.Count = entry, f.Count*f.Space.Size()
	}
	// The Go twin of a kernel pays only when it has many lanes to spread its cost over.
	interpreted := kernel.Active() == kernel.Go && f.Count*b.Width == 1
	if chart := laneChart(f.Space, c.Terms); chart != nil && !interpreted {
		return newFused(b, f, index, chart, c.Threads)
	}
	if geometry.Of(f.Space).LongChart(c.Terms, 2) != nil && f.Count == 1 && f.Space.Size() >= longVector && !f.Project {
		return newLongSphere(b, f, index, c.Terms, c.Threads)
	}
	return newCharted(b, f, index, c.Terms, c.Threads)
}
