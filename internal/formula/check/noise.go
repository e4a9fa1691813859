package check

import (
	"fmt"
	"slices"

	"github.com/cartan/cartan/internal/formula/fault"
	"github.com/cartan/cartan/internal/formula/flow"
	"github.com/cartan/cartan/internal/formula/function"
)

// A Noise is a white noise that rates may use.
type Noise struct {
	Binding
	// Shared says that all sites of a grid have the same noise.
	Shared   bool
	Calculus Calculus
}

// A Calculus says how a product of a noise and a state is meant.
type Calculus int

const (
	// Unstated is Stratonovich's, with a notice where that matters to a flat state.
	Unstated Calculus = iota
	Stratonovich
	Ito
)

// A NoiseSlot is the place of a noise in a machine's memory for noises.
type NoiseSlot struct {
	flow.Slot
	// Name is that of the noise, or for a diffusion that of its state.
	Name      string
	Diffusion bool
}

// noises is what a scope knows of its noises.
type noises struct {
	// NoiseSlots follows Settle. It leaves out a noise that no rate uses.
	NoiseSlots []NoiseSlot

	noiseDims  [][]int
	noiseNodes []*node
	// kicks has the noise of each state's diffusion, or nil.
	kicks []*node
	// mayHaveNoise holds the rates, which are the only formulas that may.
	mayHaveNoise map[*Expr]bool
	backward     bool
	seedsDraws   bool
}

// SetNoises gives the dims of each noise, and says whether time runs backward. It comes before Settle.
func (s *Scope) SetNoises(dims [][]int, backward bool) { s.noiseDims, s.backward = dims, backward }

// refuseStrayNoise refuses a noise in a formula that is no rate.
func (s *Scope) refuseStrayNoise(e *Expr) {
	if s.resolve(e).noise && !s.mayHaveNoise[e] {
		name := s.uses(e).Noises[0]
		fault.Whole(e.At).Fail("Only a rate may use it. For its integral, add a state with the rate "+name+", and use that.",
			"this needs the value of the noise %s, and white noise has none", name)
	}
}

// placeNoises gives each noise its node. On a grid it has a value for each site, unless only rates off the grid use it.
func (s *Scope) placeNoises() {
	s.mayHaveNoise, s.kicks = map[*Expr]bool{}, make([]*node, len(s.names.States))
	used, onGrid := map[string]bool{}, map[string]bool{}
	for _, state := range s.names.States {
		if s.mayHaveNoise[state.Rate] = true; s.resolve(state.Rate).noise {
			uses := s.uses(state.Rate)
			for _, name := range uses.Noises {
				used[name], onGrid[name] = true, onGrid[name] || state.Gridded || uses.Grid
			}
		}
	}
	for i, noise := range s.names.Noises {
		s.Graph.At = fault.Whole(noise.At)
		shape := flow.Shape{Dims: s.noiseDims[i], Gridded: s.Graph.Grid.Sites > 0 && !noise.Shared && (onGrid[noise.Name] || !used[noise.Name])}
		if used[noise.Name] {
			s.noiseNodes = append(s.noiseNodes, s.newNoise(noise.Name, shape, false))
		} else {
			s.noiseNodes = append(s.noiseNodes, s.Graph.Input(function.NoiseOp, s.Graph.Noise.Region(0, shape)))
		}
	}
}

// newNoise returns the node of a noise, with memory of its own.
func (s *Scope) newNoise(name string, shape flow.Shape, diffusion bool) *node {
	const cacheLine = 8
	g := s.Graph
	if g.Admit(shape); shape.Gridded {
		g.Noise.Size = (g.Noise.Size + cacheLine - 1) / cacheLine * cacheLine
	}
	slot := flow.Slot{Shape: shape, Offset: g.Noise.Size, Size: g.Grid.Floats(shape)}
	if g.Noise.Size += slot.Size; g.Noise.Size > g.Limits.State {
		g.At.Fail("Use a coarser grid or a smaller shape.", "the noises hold %d numbers, over the limit of %d", g.Noise.Size, g.Limits.State)
	}
	s.NoiseSlots = append(s.NoiseSlots, NoiseSlot{slot, name, diffusion})
	return g.Input(function.NoiseOp, g.Noise.Region(slot.Offset, shape))
}

// settleNoises makes the rates those of Stratonovich's equation, with the diffusions in them.
func (s *Scope) settleNoises() {
	g, written := s.Graph, slices.Clone(s.Rates)
	for i, state := range s.names.States {
		if s.resolve(state.Rate).noise {
			function.NeedLinearInNoise(g, written[i], state.Name)
		}
	}
	for k, noise := range s.names.Noises {
		switch g.At = fault.Whole(noise.At); noise.Calculus {
		case Ito:
			s.convert(written, k)
		case Unstated:
			s.noticeCalculus(written, k)
		}
	}
	for i, state := range s.names.States {
		if state.Diffusion != nil {
			g.At = fault.Whole(state.Diffusion.At)
			s.kicks[i] = s.newNoise(state.Name, s.states[i].Shape, true)
			if function.JumpsWith(g, s.diffusionConstant(state, s.running), s.states[i]) {
				s.noticeJump(fault.Whole(state.Diffusion.At), "the diffusion of "+state.Name, "the drift that keeps its generator DΔ")
			}
		}
	}
	s.addDiffusions(s.Rates, s.running)
}

// direction is the sign of a drift that goes with the length of time, and not with its sign.
func (s *Scope) direction() *node {
	if s.backward {
		return s.Graph.Number(-1)
	}
	return s.Graph.Number(1)
}

// convert subtracts Itô's correction for one noise from the rates.
func (s *Scope) convert(written []*node, noise int) {
	g, at := s.Graph, s.Graph.At
	c := function.Convert(g, written, s.states, s.noiseNodes[noise])
	for i, term := range c.Terms {
		if g.At = at; term != nil {
			s.Rates[i] = s.expand("F - s / 2 * C", map[string]*node{"F": s.Rates[i], "s": s.direction(), "C": term})
		}
	}
	if i := function.JumpingStrength(g, written, s.states, s.noiseNodes[noise]); i >= 0 {
		s.noticeJump(at, fmt.Sprintf("the strength of %s in the rate of %s", s.names.Noises[noise].Name, s.names.States[i].Name), "Itô's correction")
	}
	if c.Estimated {
		g.Notices = append(g.Notices, function.Notice{Place: at, Text: fmt.Sprintf(
			"too many entries of %s act on one rate for Itô's correction to be added up, so it is estimated at random, and every method has weak order 1. "+
				"A state on a curved space then needs project = true. Stratonovich's form of the equation has no such limit.", s.names.Noises[noise].Name)})
	}
}

// noticeJump warns of a drift that is made from the slope of a strength, and so has nothing for a jump in it.
func (s *Scope) noticeJump(at fault.Place, strength, drift string) {
	s.Graph.Notices = append(s.Graph.Notices, function.Notice{Place: at, Text: fmt.Sprintf(
		"%s switches with the state. If it jumps there, %s misses the jump, and the means are wrong at any step. "+
			"Smooth a jump over more than a step's noise, as in tanh(x / 0.1), and write a mere corner with max, min or abs.", strength, drift)})
}

// noticeCalculus gives a notice if the calculus of a noise changes the rate of a flat state.
func (s *Scope) noticeCalculus(written []*node, noise int) {
	g, at := s.Graph, s.Graph.At
	if !slices.ContainsFunc(s.names.States, func(state State) bool { return state.Flat && s.resolve(state.Rate).noise }) {
		return
	}
	defer fault.Catch(new(error)) // A rate without a derivative gets no notice.
	jumping := function.JumpingStrength(g, written, s.states, s.noiseNodes[noise])
	for i, matters := range function.CalculusMatters(g, written, s.states, s.noiseNodes[noise]) {
		if state := s.names.States[i]; (matters || i == jumping) && state.Flat {
			g.Notices = append(g.Notices, function.Notice{Place: at, Text: fmt.Sprintf(
				`the strength of %s in the rate of %s depends on the state, so the calculus changes the answer, and it is taken to be Stratonovich's. `+
					`Say calculus = "stratonovich" or "ito".`, s.names.Noises[noise].Name, state.Name)})
			return
		}
	}
}

// HasNoise reports whether any rate uses a noise, or any state diffuses.
func (s *Scope) HasNoise() bool {
	return slices.ContainsFunc(s.names.States, func(state State) bool { return state.Diffusion != nil || s.resolve(state.Rate).noise })
}
