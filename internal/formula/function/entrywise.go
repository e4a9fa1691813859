package function

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/cartan/cartan/internal/formula/flow"
	"github.com/cartan/cartan/internal/formula/scalar"
	"github.com/cartan/cartan/internal/formula/syntax"
	"github.com/cartan/cartan/internal/formula/typed"
)

// apply maps the entries of v to entries of the same kind, and applyReal to real ones.
func apply(g *Context, op string, v *node, f func(entry) entry) *node {
	return g.Zip(op, v.Shape, func(x []entry) entry { return f(x[0]) }, v)
}

func applyReal(g *Context, op string, v *node, f func(entry) expr) *node {
	return g.Zip(op, v.WithComplex(false), func(x []entry) entry { return scalar.Real(f(x[0])) }, v)
}

// combine applies f to the entries of two values, and combineReal refuses complex ones.
func combine(g *Context, op string, x, y *node, f func(x, y entry) entry) *node {
	return g.Zip(op, g.commonShape(op, x, y), func(e []entry) entry { return f(e[0], e[1]) }, x, y)
}

func combineReal(g *Context, op string, x, y *node, f func(x, y expr) expr) *node {
	g.needReal(op, x, y)
	return combine(g, op, x, y, func(x, y entry) entry { return scalar.Real(f(x.Re, y.Re)) })
}

func product(g *Context, x, y *node) *node { return asProduct(g, combine(g, "*", x, y, entry.Mul)) }
func quotient(g *Context, x, y *node) *node {
	return withSlopes(g, combine(g, "/", x, y, entry.Div), operatorSlopes[syntax.Div]...)
}

func negation(g *Context, x *node) *node { return withSlopes(g, apply(g, "neg", x, entry.Neg), "-1") }

func realPart(g *Context, x *node) *node {
	return applyReal(g, "real", x, func(z entry) expr { return z.Re }).With(typed.Linear(typed.Same, typed.Same))
}

func absolute(g *Context, x *node) *node {
	return withSlopes(g, applyReal(g, "abs", x, entry.Abs), "conj(sign(a))")
}

// squaredSize is |x|², by the given formula.
func squaredSize(g *Context, x *node, f func(entry) expr) *node {
	return withSlopes(g, applyReal(g, "abs2", x, f), "2 * conj(a)")
}

func conjugate(g *Context, x *node) *node {
	if !x.Complex {
		return x
	}
	return asConjugate(g, apply(g, "conj", x, entry.Conj))
}

func asConjugate(g *Context, n *node) *node {
	both := func(d *node) *node { return conjugate(g, d) }
	return n.With(typed.Linear(both, both))
}

func asSign(g *Context, n *node) *node {
	if !n.Complex {
		return n.With(typed.Constant)
	}
	return like(g, n, "where(abs(a), a ./ abs(a), 0)")
}

// asProduct gives a product by entry its rule.
func asProduct(g *Context, n *node) *node {
	if x := n.Operands[0]; x == n.Operands[1] && hasSmoothSquare(x) {
		return n.With(smoothSquare(g, x))
	}
	return n.With(bySlopes(g, func(i int) (*node, bool) { return n.Operands[1-i], n.Operands[1-i].Mask }))
}

// The square of abs or norm is smooth at 0, where they are not. So its rule, smoothSquare, passes them by.
func hasSmoothSquare(x *node) bool { return x.Op == "abs" || x.Op == "norm" }

func smoothSquare(g *Context, x *node) *typed.Rule {
	return typed.Like(func() *node {
		if x.Op == "norm" {
			return x.Operands[0]
		}
		return squaredSize(g, x.Operands[0], entry.Abs2)
	})
}

// byEntry is a function of each entry, which keeps a real value real. Without ofComplex it refuses a complex one.
func byEntry(name string, ofReal func(expr) expr, ofComplex func(entry) entry) Function {
	return ofSyntax(name+"(a)", 1, 1, func(g *Context, c call) *node {
		v := c.values()[0]
		if !v.Complex || ofComplex == nil {
			g.needReal(name, v)
			result := applyReal(g, name, v, func(z entry) expr { return ofReal(z.Re) })
			// A function of cmath is real only where that is known to lose nothing.
			if !c.Complex || g.WantFixed(v) && !slices.ContainsFunc(g.Data(result), math.IsNaN) {
				return result
			} else if g.RealCMath {
				g.notice("this file needs real values, so cmath." + name + " is taken for the real function, which is NaN where Python's is complex. " +
					"Write " + name + "(x) for that, or real(" + name + "(x + 0j)) for the real part of Python's.")
				return result
			}
			g.UsedCMath = true
		}
		return apply(g, name, g.Convert(v, v.WithComplex(true)), ofComplex)
	})
}

func toReal(name string, f func(entry) expr) Function {
	return ofOne(name+"(a)", func(g *Context, v *node) *node { return applyReal(g, name, v, f) })
}

func byRealPair(usage string, f func(x, y expr) expr) Function {
	name, _, _ := strings.Cut(usage, "(")
	return ofTwo(usage, func(g *Context, x, y *node) *node { return combineReal(g, name, x, y, f) })
}

func reciprocal(name string, ofReal func(expr) expr, ofComplex func(entry) entry) Function {
	return byEntry(name, func(x expr) expr { return scalar.Real(ofReal(x)).Inverse().Re }, func(z entry) entry { return ofComplex(z).Inverse() })
}

// byRoutine is byEntry for a real function that kernels lack.
func byRoutine(name string, f func(float64) float64) Function {
	return ofOne(name+"(a)", func(g *Context, v *node) *node {
		g.needReal(name, v)
		return g.Invoke(flow.Call{Name: name, Start: flow.Stateless(func(out []float64, in [][]float64) {
			for i, x := range in[0] {
				out[i] = f(x)
			}
		})}, v.Shape, v)
	})
}

// logarithm is that to a base whose natural logarithm is lnBase.
func logarithm(name string, ofReal func(expr) expr, lnBase float64) Function {
	return byEntry(name, ofReal, func(z entry) entry { return z.Log().Scale(z.Re.Graph().Const(1 / lnBase)) })
}

func clip(g *Context, args ...*node) *node {
	g.needReal("clip", args...)
	n := g.Zip("clip", g.commonShape("clip", args...), func(x []entry) entry { return scalar.Real(x[0].Re.Max(x[1].Re).Min(x[2].Re)) }, args...)
	return like(g, n, "min(max(a, b), c)")
}

func heaviside(g *Context, args ...*node) *node {
	n := combineReal(g, "heaviside", args[0], cmp.Or(optional(args, 1), g.Number(0.5)), func(x, atZero expr) expr {
		return x.Sign().Select(x.Sign().Plus(1).Scale(0.5), atZero)
	})
	return like(g, n, "where(sign(a), 0, b)")
}

func where(g *Context, args ...*node) *node {
	g.needReal("the condition of where", args[0])
	n := g.Zip("where", g.commonShape("where", args...), func(x []entry) entry { return scalar.Choose(x[0].Re, x[1], x[2]) }, args...)
	choose := func(d []*node) *node {
		if d[1] == nil && d[2] == nil {
			return nil
		}
		return where(g, args[0], cmp.Or(d[1], g.Number(0)), cmp.Or(d[2], g.Number(0)))
	}
	return n.With(&typed.Rule{Forward: choose, Reverse: func(i int, d *node) *node {
		branches := make([]*node, len(args))
		branches[i] = d
		return choose(branches)
	}})
}
