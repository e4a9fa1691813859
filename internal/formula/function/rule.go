package function

import (
	"github.com/cartan/cartan/internal/formula/scalar"
	"github.com/cartan/cartan/internal/formula/typed"
)

// This file has the ways to give a new node its rule for derivatives. Most rules are formulas, in which a, b and c
// are the node's operands, f is its value, and d is a tangent or a cotangent.

// names are what the names in a formula of the compiler's own stand for.
type names = map[string]*node

// inRule returns the value of a formula in a rule of n.
func inRule(g *Context, n *node, formula string, d *node) *node {
	return g.Expand(formula, names{"a": n.Operands[0], "b": optional(n.Operands, 1), "c": optional(n.Operands, 2), "f": n, "d": d})
}

// like gives n the derivatives of a formula in its operands.
func like(g *Context, n *node, formula string) *node {
	return n.With(typed.Like(func() *node { return inRule(g, n, formula, nil) }))
}

// withSlopes is for a node that works entry by entry. It takes a formula for the slope p by each operand, with which
// df = p·da. For a real function of a complex operand, df = Re(p·da).
func withSlopes(g *Context, n *node, formulas ...string) *node {
	slopes := make([]*node, len(formulas))
	return n.With(bySlopes(g, func(i int) (*node, bool) {
		if slopes[i] == nil {
			slopes[i] = inRule(g, n, formulas[i], nil)
		}
		return slopes[i], false
	}))
}

// bySlopes is the rule of a node that works entry by entry, given the last two arguments of chain for each operand.
func bySlopes(g *Context, of func(i int) (slope *node, chooses bool)) *typed.Rule {
	return &typed.Rule{
		Forward: eachOperand(g, func(i int, d *node) *node {
			slope, chooses := of(i)
			return chain(g, d, slope, chooses)
		}),
		Reverse: func(i int, d *node) *node {
			slope, chooses := of(i)
			return chain(g, d, conjugate(g, slope), chooses)
		},
	}
}

// eachOperand is the Forward of a rule that adds a term for each operand that changes.
func eachOperand(g *Context, term func(i int, d *node) *node) func([]*node) *node {
	return func(d []*node) *node {
		terms := make([]*node, len(d))
		for i := range d {
			if d[i] != nil {
				terms[i] = term(i, d[i])
			}
		}
		return g.Add(terms...)
	}
}

// chain is d·slope, and 0 where d is 0 even if the slope is not finite. So a branch of where that is not taken does no
// harm. A slope that chooses, as a truth value does, has the same effect on d. In higher derivatives d is such a slope.
func chain(g *Context, d, slope *node, chooses bool) *node {
	dims, zero := d.Dims, scalar.Real(g.Zero)
	if d.IsNumber() {
		dims = slope.Dims
	}
	return g.Zip("*", typed.ShapeOf(dims, d, slope), func(x []entry) entry {
		product := x[0].Mul(x[1])
		if chooses && mayDiverge(g, x[0]) {
			product = scalar.Choose(nonzero(x[1]), product, zero)
		}
		if mayDiverge(g, x[1]) {
			product = scalar.Choose(nonzero(x[0]), product, zero)
		}
		return product
	}, d, slope).With(bySlopes(g, func(i int) (*node, bool) {
		if i == 0 {
			return slope, chooses
		}
		return d, true
	}))
}

func mayDiverge(g *Context, z entry) bool { return g.MayDiverge(z.Re) || g.MayDiverge(z.Im) }

// nonzero is 0 only where z is. It has no comparison, which package bounds would take for a jump.
func nonzero(z entry) expr {
	if z.IsReal() {
		return z.Re
	}
	return z.Re.Select(z.Re, z.Im)
}

// A differential has the formulas for one operand of a node that mixes entries: the tangent that the operand's
// tangent d causes, and what the node's cotangent d adds to the operand's.
type differential struct{ forward, reverse string }

// withDifferentials takes a differential for each operand.
func withDifferentials(g *Context, n *node, of ...differential) *node {
	return n.With(mixing(g,
		func(i int, d *node) *node { return inRule(g, n, of[i].forward, d) },
		func(i int, d *node) *node { return inRule(g, n, of[i].reverse, d) }))
}

// mixing is the rule of a node that mixes the entries at one site. As in chain, a cotangent of zeros gives zeros.
func mixing(g *Context, forward, reverse func(i int, d *node) *node) *typed.Rule {
	return &typed.Rule{Forward: eachOperand(g, forward), Reverse: func(i int, d *node) *node {
		count := reduce(g, applyReal(g, "nonzero", d, func(z entry) expr { return nonzero(z).Select(g.One, g.Zero) }).With(typed.Constant), adding)
		term := reverse(i, d)
		return g.Zip("unless zero", typed.ShapeOf(term.Dims, term, count), func(x []entry) entry {
			if mayDiverge(g, x[0]) {
				return scalar.Choose(x[1].Re, x[0], scalar.Real(g.Zero))
			}
			return x[0]
		}, term, count).With(typed.Linear(typed.Same, typed.Same))
	}}
}

// withRule is for a function whose result is one new node, which rule completes.
func (f Function) withRule(rule func(g *Context, n *node) *node) Function {
	build := f.build
	f.build = func(g *Context, c call) *node { return rule(g, build(g, c)) }
	return f
}

// slope is withSlopes for such a function, and linear is for one that is linear in its one argument.
func (f Function) slope(formulas ...string) Function {
	return f.withRule(func(g *Context, n *node) *node { return withSlopes(g, n, formulas...) })
}

func (f Function) linear(forward, adjoint string) Function {
	return f.withRule(func(g *Context, n *node) *node { return linear(g, n, forward, adjoint) })
}

func linear(g *Context, n *node, forward, adjoint string) *node {
	return n.With(typed.Linear(func(d *node) *node { return inRule(g, n, forward, d) }, func(d *node) *node { return inRule(g, n, adjoint, d) }))
}

// stepwise is for a function that is constant between its jumps.
func (f Function) stepwise() Function {
	return f.withRule(func(_ *Context, n *node) *node { return n.With(typed.Constant) })
}
