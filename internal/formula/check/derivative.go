package check

import (
	"github.com/cartan/cartan/internal/formula/flow"
	"github.com/cartan/cartan/internal/formula/syntax"
	"github.com/cartan/cartan/internal/formula/typed"
)

// A Metric gives the formula that turns the plain gradient G at a point X into the gradient on the point's space.
// X and G are matrices of n rows, in which a vector is one column, and r is the state's radius. The formula is
// empty if the space has none.
type Metric func(point flow.Shape) (formula string)

// noteVariable marks the name that a call of jacobian or grad differentiates by. A definition that is marked gets a
// node of its own, which no equal number and no other name shares.
func (s *resolver) noteVariable(arg syntax.Node) {
	if name, ok := arg.(*syntax.Name); ok {
		if sym := s.symbols[name.Name]; sym != nil && !sym.varied {
			sym.varied = true
			s.variables++
		}
	}
}

func (w walker) IsVariable(name string) bool {
	return w.own != nil || w.symbols[name].kind != siteName && w.symbols[name].kind != constantName
}

func (w walker) OnSpace(name string, x, plain *node) *node {
	g, sym := w.Graph, w.symbols[name]
	if sym.kind != stateName || w.names.States[sym.index].Metric == nil {
		return plain
	}
	state, at := w.names.States[sym.index], g.At
	formula := state.Metric(x.Shape)
	if formula == "" {
		at.Fail("Take jacobian for the gradient in the entries.", "grad is not implemented on the space of %s", name)
	}
	defer w.enter(name, &sym.resolving, at, 0)() // the radius or the involution might ask for this gradient
	radius, matrix := w.radius(state), x.Dims
	if g.At = at; !x.IsMatrix() {
		matrix = []int{x.Entries(), 1}
	}
	point := g.Join(matrix, x)
	inMetric := func(plain *node) *node {
		return w.expand(formula, map[string]*node{"X": point, "G": plain, "n": g.Number(float64(matrix[0])), "r": radius})
	}
	if state.Involution != nil && matrix[0] == matrix[1] {
		return g.Join(x.Dims, w.onSubspace(sym.index, point, g.Join(matrix, plain), inMetric))
	}
	return g.Join(x.Dims, inMetric(g.Join(matrix, plain)))
}

// radius is that of a sphere, and otherwise 1.
func (s *Scope) radius(state State) *node {
	g := s.Graph
	if state.Radius == nil {
		return g.Number(1)
	}
	radius := g.Restate(s.CheckAtStart(state.Radius), typed.Notation{}).With(typed.Held)
	if !radius.IsNumber() || radius.Complex {
		g.At.Fail("Give one positive number.", "the radius of %s is %v", state.Name, radius.Shape)
	}
	return radius
}

// onSubspace is the gradient on the subspace S(X) = X⁻¹ of a group.
func (s *Scope) onSubspace(state int, x, plain *node, onGroup func(plain *node) *node) *node {
	t := s.tangentsOfSubspace(state, x, onGroup)
	v := map[string]*node{"X": x, "G": plain, "P": t.oblique}
	v["given"] = t.floats(s.expand("X' @ G", v))
	v["u"] = t.matrix(s.expand("P @ solve(P + P' - eye(len(P)), given)", v))
	return s.expand("X @ u", v)
}

// The tangents of the subspace of an involution are the Xξ for which ξ is in the Lie algebra and equals −dS(Xξ)·X. The
// mean of those two is a projection P, but an oblique one unless S keeps lengths. The orthogonal projection with the same
// range is P(P + Pᵀ − I)⁻¹.
type subspaceTangents struct {
	// oblique is P. It acts on the floats of ξ, which matrix turns into ξ again.
	oblique        *node
	floats, matrix func(*node) *node
}

func (s *Scope) tangentsOfSubspace(state int, x *node, onGroup func(plain *node) *node) (t subspaceTangents) {
	g, at := s.Graph, s.Graph.At
	v := map[string]*node{"X": x, "n": g.Number(float64(x.Dims[0]))}
	floats, matrix := "flatten(u)", "u.reshape(n, n)"
	if x.Complex {
		floats, matrix = "flatten(vstack(real(u), imag(u)))", "(u[:n * n] + 1j * u[n * n:]).reshape(n, n)"
	}
	t.floats = func(u *node) *node { return s.expand(floats, map[string]*node{"u": u}) }
	t.matrix = func(u *node) *node { return s.expand(matrix, map[string]*node{"u": u, "n": v["n"]}) }
	v["u"] = g.Freeze(g.Convert(g.Number(0), flow.Shape{Dims: []int{x.Floats()}}))
	v["h"], v["step"] = g.Freeze(g.Number(0)), onGroup(s.expand("solve(X', "+matrix+")", v))
	v["S"] = s.involutionAt(state, s.names.States[state].Involution, s.expand("X + h * step", v))
	v["S"] = s.conform("the involution of", s.names.States[state].Name, v["S"], x.WithComplex(x.Complex || v["S"].Complex))
	g.At = at
	v["image"] = t.floats(s.expand("(solve(X, step) - jacobian(S, h) @ X) / 2", v))
	t.oblique = s.expand("jacobian(image, u)", v)
	return t
}

// expand checks a formula of the compiler's own, which sees only the given names and the built-in constants.
// Messages go on pointing at the user's formula.
func (s *Scope) expand(formula string, names map[string]*node) *node {
	if s.ownFormulas[formula] == nil {
		tree, err := syntax.Parse(formula)
		if err != nil {
			panic("check: the built-in formula " + formula + " is malformed: " + err.Error())
		}
		s.ownFormulas[formula] = tree
	}
	return walker{Scope: s, own: names}.Array(s.ownFormulas[formula])
}

// ownName returns the value of a name in a formula of the compiler's own, however the user wrote that value.
func (w walker) ownName(name string) *node {
	if x, ok := constants[name]; ok {
		return w.Graph.Number(x)
	}
	v := w.own[name]
	if v.Notation == (typed.Notation{}) {
		return v
	}
	return w.Graph.Restate(v, typed.Notation{})
}
