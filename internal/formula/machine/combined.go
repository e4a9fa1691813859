package machine

import (
	"slices"

	"github.com/cartan/cartan/internal/formula/plan"
	"github.com/cartan/cartan/internal/kernel"
	"github.com/cartan/cartan/internal/numeric/parallel"
)

// A Combined evaluates the rates at the point Σ weights[k]·vectors[k]. It sets dots to the products of dst with
// each of the vectors, and then with itself.
type Combined = func(dst, t []float64, vectors [][]float64, weights, dots []float64)

// Combined returns that form of the rates, or nil on a machine of several lanes. It passes over memory as seldom as
// it can. Where the rates are one or two kernels, these do all of the work, and the point is never stored.
func (m *Machine) Combined(rates *plan.Program) Combined {
	if m.width > 1 {
		return nil
	}
	plain, byCount, point := m.runner(rates), map[int]*combination{}, []float64(nil)
	return func(dst, t []float64, vectors [][]float64, weights, dots []float64) {
		c := byCount[len(vectors)]
		if c == nil {
			c = &combination{runner: *plain, given: make([][]float64, 2+len(vectors))}
			byCount[len(vectors)] = c
			if steps := rates.Combined(len(vectors)); steps != nil {
				c.memory = slices.Concat(c.memory, c.given)
				c.frame, c.given = kernel.Frame{Args: c.memory}, c.memory[len(rates.Memory):]
				c.running = c.bind(steps...)
			} else {
				point = slices.Grow(point[:0], rates.Size)[:rates.Size]
				c.surround(rates)
			}
		}
		c.given[0], c.given[1] = dots[:len(vectors)+1], weights[:len(vectors)]
		copy(c.given[2:], vectors)
		c.evaluate(dst, t, point, 0, 1)
	}
}

// A combination runs the rates for one number of vectors. It starts as a copy of their plain runner.
type combination struct {
	runner
	// given holds the dots, the weights and the vectors, and parts each task's share of the dots.
	given, parts [][]float64
}

// surround stores the point once. The first step to read it makes it a piece at a time, and the last stream to
// write the rates takes the dots of each piece, while these are in the cache. What they leave out has passes of its own.
func (c *combination) surround(rates *plan.Program) {
	var before, after []action
	var in, out []plan.Band
	steps, first := slices.Clone(c.running), slices.IndexFunc(rates.Running, plan.ReadsState)
	for i, step := range slices.Backward(rates.Running) {
		if s, ok := step.(*plan.Stream); ok {
			var stored, taken []plan.Band
			if out == nil && s.Array == plan.Output {
				taken = s.Bands(plan.Output)
			}
			if i == first {
				stored = s.Bands(plan.State)
			}
			if in, out = append(in, stored...), append(out, taken...); stored != nil || taken != nil {
				steps[i] = c.bindStream(s, c.around(s.Lanes, stored, taken))
			}
		}
	}
	alone := func(floats int, in, out []plan.Band) action {
		around := c.around(floats, in, out)
		return c.spread(floats, lanesPerTask, 2*floats*len(c.given), func() worker { return around(func(_, _, _ int) {}) })
	}
	for _, gap := range plan.Gaps(in, rates.Size) {
		before = append(before, alone(gap.Lanes, []plan.Band{gap}, nil))
	}
	for _, gap := range plan.Gaps(out, rates.Size) {
		after = append(after, alone(gap.Lanes, nil, []plan.Band{gap}))
	}
	ones := slices.Repeat([]float64{1}, len(c.parts))
	c.running = append(slices.Concat(before, steps, after), func(_, _ int) { kernel.Combine(c.given[0], ones, c.parts) })
}

// around makes each task of a pass first store its share of the point's bands in, and afterwards take the dots of
// its share of the rates' bands out.
func (c *combination) around(lanes int, in, out []plan.Band) func(worker) worker {
	vectors, firstPart := c.given[2:], len(c.parts)
	for range (lanes + lanesPerTask - 1) / lanesPerTask * len(out) {
		c.parts = append(c.parts, make([]float64, len(vectors)+1))
	}
	return func(work worker) worker {
		pieces := parallel.Isolated[[]float64](len(vectors))
		return func(lo, hi, other int) {
			for _, band := range in {
				for k, v := range vectors {
					pieces[k] = band.Piece(v, lo, hi)
				}
				kernel.Combine(band.Piece(c.memory[plan.State], lo, hi), c.given[1], pieces)
			}
			work(lo, hi, other)
			for i, band := range out {
				rates, part := band.Piece(c.memory[plan.Output], lo, hi), c.parts[firstPart+lo/lanesPerTask*len(out)+i]
				for k, v := range vectors {
					part[k] = kernel.DotVec(rates, band.Piece(v, lo, hi))
				}
				part[len(vectors)] = kernel.DotVec(rates, rates)
			}
		}
	}
}
