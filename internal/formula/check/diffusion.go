package check

import (
	"strings"

	"github.com/cartan/cartan/internal/formula/fault"
	"github.com/cartan/cartan/internal/formula/flow"
	"github.com/cartan/cartan/internal/formula/function"
)

// A Brownian gives the formula of the rate whose Stratonovich equation has the generator DΔ on a point's space. X, n
// and r are as in a [Metric], W is white noise of the shape of X times √(2D), and L is Cholesky's factor of X.
// Compact says that the space is a compact group.
type Brownian func(point flow.Shape) (formula string, compact bool)

// addDiffusions adds each state's Brownian motion to its rate.
func (s *Scope) addDiffusions(rates []*node, now *moment) {
	for i, state := range s.names.States {
		if state.Diffusion != nil {
			rates[i] = s.Graph.Add(rates[i], s.diffusion(i, now))
		}
	}
}

func (s *Scope) diffusion(i int, now *moment) *node {
	g, state := s.Graph, s.names.States[i]
	x, strength := now.state(i, g.At), s.diffusionConstant(state, now)
	at, matrix := fault.Whole(state.Diffusion.At), x.Dims
	if !x.IsMatrix() {
		matrix = []int{x.Entries(), 1}
	}
	v := map[string]*node{"r": s.radius(state), "n": g.Number(float64(matrix[0])), "D": strength, "s": s.direction()}
	g.At = at
	v["X"], v["W"] = g.Join(matrix, x), g.Join(matrix, s.kicks[i])
	v["W"], v["D"] = s.expand("sqrt(2 * D) * W", v), s.expand("s * D", v)
	formula, compact := state.Brownian(x.Shape)
	if formula == "" {
		at.Fail("Put a [noise.NAME] into the rate.", "diffusion is not implemented on the space of %s", state.Name)
	}
	if strings.Contains(formula, "L") {
		v["L"] = function.LowerFactor(g, v["X"])
	}
	if state.Involution != nil && matrix[0] == matrix[1] {
		v["rate"] = s.diffusionOnSubspace(i, v, compact)
	} else {
		v["rate"] = s.expand(formula, v)
	}
	v["rate"] = g.Join(x.Dims, v["rate"])
	// Where D varies with the point, Stratonovich's equation has the drift ½ grad D too much.
	if plain := function.Gradient(g, strength, x, state.Name); plain != nil {
		v["slope"] = walker{Scope: s, now: now}.OnSpace(state.Name, x, plain)
		return s.expand("rate - s / 2 * slope", v)
	}
	return v["rate"]
}

// diffusionConstant checks the D of a state.
func (s *Scope) diffusionConstant(state State, now *moment) *node {
	g := s.Graph
	switch d := s.valueOf(state.Diffusion, now, !state.Gridded); {
	case !d.IsNumber() || d.Complex:
		g.At.Fail("Give one real number. For a strength that differs between directions, put a [noise.NAME] into the rate.",
			"the diffusion of %s is %v", state.Name, d.Shape)
	case d.Gridded && !state.Gridded:
		g.At.Fail("Use average, or give the state a grid.", "the diffusion of %s differs from site to site, but %[1]s has no grid", state.Name)
	case g.IsFixed(d) && !(g.Data(d)[0] >= 0):
		g.At.Fail("Give a number of 0 or more.", "the diffusion of %s is %v", state.Name, g.Data(d)[0])
	default:
		return d
	}
	return nil
}

// diffusionOnSubspace is Brownian motion on the subspace of an involution, in the metric ‖X⁻¹δ‖. With the orthogonal
// projection Q on its tangents, the noise is X·Q(W). The metric turns the fields X·uⱼ, for uⱼ = Q(eⱼ), which the drift
// D·X·Q(Σ uⱼᴴuⱼ − uⱼuⱼᴴ) makes up for. That is 0 on a compact group.
func (s *Scope) diffusionOnSubspace(state int, v map[string]*node, compact bool) *node {
	g, x := s.Graph, v["X"]
	t := s.tangentsOfSubspace(state, x, func(plain *node) *node {
		return s.expand(s.names.States[state].Metric(x.Shape), map[string]*node{"X": x, "G": plain, "n": v["n"]})
	})
	q := s.expand("P @ inv(P + P' - eye(len(P)))", map[string]*node{"P": t.oblique})
	sum := v["W"]
	for j := 0; j < x.Floats() && !compact; j++ {
		u := t.matrix(s.expand("Q[:, j]", map[string]*node{"Q": q, "j": g.Number(float64(j))}))
		sum = s.expand("A + D * (u' @ u - u @ u')", map[string]*node{"A": sum, "D": v["D"], "u": u})
	}
	u := t.matrix(s.expand("Q @ a", map[string]*node{"Q": q, "a": t.floats(sum)}))
	return s.expand("X @ u", map[string]*node{"X": x, "u": u})
}
