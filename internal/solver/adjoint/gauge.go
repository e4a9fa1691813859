package adjoint

import (
	"math"

	"github.com/cartan/cartan/internal/solver/drive"
)

// A gauge finds the error scales of the way back, in the first run, so that they have the units of the problem.
//
// The size of a float of the state is what its error is measured against. If the saved number changes by L when
// the state changes by its size, then λ has the scale L/size. The scale of a term is what such a λ adds to it in a few steps.
type gauge struct {
	run  *drive.Single
	flow *Pullback
	// floor is each float's error scale, or 0 on a curved space, and inverse holds 1/size.
	floor, inverse []float64
	// least has the least of each inverse, and gains the most that one step adds to each term of the flow, for L = 1.
	least, gains          []float64
	time                  [1]float64
	input, output, places []float64
}

func newGauge(run *drive.Single, flow *Pullback) *gauge {
	n := len(run.Y())
	return &gauge{
		run: run, flow: flow, floor: make([]float64, n), inverse: make([]float64, n), least: make([]float64, n),
		gains: make([]float64, len(flow.Terms)), input: make([]float64, 2*n+flow.PlaceCount), places: make([]float64, flow.PlaceCount), output: make([]float64, flow.Size),
	}
}

// begin takes the scales of a member that is at its start.
func (g *gauge) begin() {
	factors, units := g.run.Factors()
	for i, f := range factors {
		floor, own := f.Floats(g.floor), factors.Units(i, units)
		for j := range floor {
			if floor[j] = 0; f.Traits.Entries > 0 {
				floor[j] = own[j/(len(floor)/len(own))]
			}
		}
	}
	copy(g.least, g.inverseSizes(g.run.Y()))
	clear(g.gains)
}

// inverseSizes returns 1/size for each float of y, until the next call. On a curved space, all floats of a
// factor have the size of the largest.
func (g *gauge) inverseSizes(y []float64) []float64 {
	factors, _ := g.run.Factors()
	for _, f := range factors {
		inverse, floor, y := f.Floats(g.inverse), f.Floats(g.floor), f.Floats(y)
		if f.Traits.Entries > 0 {
			for i, x := range y {
				inverse[i] = 1 / (floor[i] + math.Abs(x))
			}
			continue
		}
		all := 1.0
		if size := largest(y); size > 0 && !f.Traits.HasEdge || size > 1 {
			all = 1 / size
		}
		for i := range inverse {
			inverse[i] = all
		}
	}
	return g.inverse
}

// pattern has the entries of a λ that is in step with no symmetry of the problem.
var pattern = [...]float64{1, -0.62, 0.83, 0.55, -0.91, -0.71, 0.67}

// measure takes in the piece with some number, which has just been sampled. It tries the flow a little off the solution, since a
// float that is 0 within its tolerance would otherwise give a term no scale but its noise.
func (g *gauge) measure(p *piece, number int, s *sampler) {
	for i, x := range g.inverse {
		if x < g.least[i] {
			g.least[i] = x
		}
	}
	if len(g.gains) == 0 || number > 32 && number%3 != 0 { // a pulse takes more steps than that
		return
	}
	g.time[0] = p.first + (p.last-p.first)/math.Phi
	y, lambda := g.input[:s.n], g.input[s.n:]
	s.at(y, p, g.time[0])
	for i, k := 0, 0; i < s.n; i, k = i+1, (k+1)%len(pattern) {
		y[i], lambda[i] = y[i]+math.Copysign(0.01, y[i])/g.inverse[i], pattern[k]*g.inverse[i]
	}
	if g.flow.Places != nil {
		g.flow.Places(g.places, g.time[:], g.input, 0, 1)
		copy(g.input[2*s.n:], g.places)
	}
	g.flow.Apply(g.output, g.time[:], g.input, 0, 1)
	for i, term := range g.flow.Terms {
		if gain := largest(g.output[term.From:][:term.Floats]) * math.Abs(p.to-p.from); gain > g.gains[i] && gain < math.MaxFloat64 {
			g.gains[i] = gain
		}
	}
}

// scales sets the scale of each float of the flow, for a way back that starts with λ at y. It reports whether
// there is any way to go, which there is not for λ = 0.
func (g *gauge) scales(dst, lambda, y []float64) bool {
	const steps, smallest = 8, 1e-290
	inverse, effect := g.inverseSizes(y), 0.0
	for i, x := range lambda {
		effect = max(effect, math.Abs(x)/inverse[i])
	}
	// A scale so far below λ that the tolerance would ask for less than its rounding could hold the steps back.
	tolerance, _ := g.run.Settings()
	for i := range lambda {
		dst[i] = max(smallest, effect*max(g.least[i], inverse[i]*min(1, 1e-15/tolerance)))
	}
	for i, term := range g.flow.Terms {
		scale := effect
		if g.gains[i] > 0 {
			scale = max(smallest, effect*steps*g.gains[i])
		}
		for j := range term.Floats {
			dst[term.From+j] = scale
		}
	}
	return effect > smallest
}
