package step

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/cartan/cartan/rk"
)

// A place is one of a Block's buffers of points.
type place int

const (
	nowhere place = iota
	inNext
	inOut
)

// A move is all that a factor does between two evaluations of the rate, in the
// order of its fields.
type move struct {
	index int
	// begin centres the chart at Y, takes K₀, and measures the rate's normal part.
	begin bool
	// gauge measures K₀.
	gauge bool
	// pull, if not 0, is the stage whose rate becomes K. Its point is in from.
	pull int
	from place
	// to receives Exp(h Σ weights·K), or with interpolate the dense output.
	to          place
	weights     []float64
	interpolate bool
	// last marks the step's end, which is restored to the space and must be finite.
	last bool
	// final says that only an interpolant could read its K, or pull at its point.
	final bool
	// errors are the rows of an error estimate to measure.
	errors [][]float64
	// probe fails the step if the rate at its end is not finite.
	probe bool
}

// stage reports whether the move's point is one that the step's reach covers.
func (m *move) stage() bool { return m.to == inNext }

// A plan is an explicit tableau laid out as moves. With s stages, stage s is
// the rate at the step's end, and later ones belong to the interpolant.
type plan struct {
	key    string
	stages int
	// nodes holds the times of all stages.
	nodes []float64
	// step[j] is followed by the rate of stage j + 1, and dense[j] by that of
	// stage s + j + 1, but for the last.
	step, dense []*move
	// end follows the rate at the step's end. It is nil with a fixed step.
	end       *move
	gauge, at *move
	// interpolant is nil if output needs a side step.
	interpolant [][]float64
	moves       int
}

func newPlan(method *rk.Tableau, adaptive bool) *plan {
	s := len(method.B)
	p := &plan{stages: s, nodes: append(slices.Clone(method.Nodes()), 1), key: planKey(method, adaptive)}
	p.gauge = p.add(move{begin: true, gauge: true})
	for j := range s {
		m := move{begin: j == 0, pull: j, from: inNext, to: inNext, weights: method.B, last: j == s-1}
		if !m.last {
			m.weights = method.A[j+1][:min(j+1, len(method.A[j+1]))]
		}
		p.step = append(p.step, p.add(m))
	}
	if adaptive {
		p.end = p.add(move{probe: true})
		if weighs(method.Errors, s) {
			p.end.pull, p.end.from, p.end.errors = s, inNext, method.Errors
		} else {
			p.step[s-1].errors = method.Errors
		}
	}
	p.step[s-1].final = p.end == nil || p.end.pull == 0
	if method.Dense != nil {
		p.addInterpolant(method.Dense)
	}
	return p
}

func (p *plan) addInterpolant(dense *rk.Interpolant) {
	p.interpolant = dense.Weights
	p.at = p.add(move{to: inOut, interpolate: true})
	m := move{}
	if (p.end == nil || p.end.pull == 0) && (weighs(dense.Weights, p.stages) || weighs(dense.A, p.stages)) {
		m = move{pull: p.stages, from: inNext}
	}
	for _, row := range dense.A {
		m.to, m.weights = inOut, row
		p.dense = append(p.dense, p.add(m))
		m = move{pull: len(p.nodes), from: inOut}
		node := 0.0
		for _, a := range row {
			node += a
		}
		p.nodes = append(p.nodes, node)
	}
	if m.pull != 0 {
		p.dense = append(p.dense, p.add(m))
	}
}

func (p *plan) add(m move) *move {
	m.index = p.moves
	p.moves++
	return &m
}

// weightsAt sets dst to the interpolant's weights of each K at a fraction s.
func (p *plan) weightsAt(dst []float64, s float64) {
	clear(dst)
	for k, row := range slices.Backward(p.interpolant) {
		factor := s
		if k%2 == 1 {
			factor = 1 - s
		}
		for j := range dst {
			if j < len(row) {
				dst[j] += row[j]
			}
			dst[j] *= factor
		}
	}
}

// weighs reports whether any row gives weight to a stage.
func weighs(rows [][]float64, stage int) bool {
	return slices.ContainsFunc(rows, func(row []float64) bool { return stage < len(row) && row[stage] != 0 })
}

// planKey spells out all that a plan's kernels depend on.
func planKey(method *rk.Tableau, adaptive bool) string {
	key := []byte{byte(method.ErrorOrder)}
	table := func(rows ...[]float64) {
		key = binary.AppendUvarint(key, uint64(len(rows)))
		for _, row := range rows {
			key = binary.AppendUvarint(key, uint64(len(row)))
			for _, x := range row {
				key = binary.LittleEndian.AppendUint64(key, math.Float64bits(x))
			}
		}
	}
	table(method.A...)
	table(method.B, method.C)
	if adaptive {
		table(method.Errors...)
	} else {
		table()
	}
	if method.Dense != nil {
		table(method.Dense.A...)
		table(method.Dense.Weights...)
	}
	return string(key)
}
