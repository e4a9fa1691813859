package function

import (
	"slices"

	"github.com/cartan/cartan/internal/formula/diff"
	"github.com/cartan/cartan/internal/formula/lower"
	"github.com/cartan/cartan/internal/formula/syntax"
	"github.com/cartan/cartan/internal/formula/typed"
)

// variable returns the name that a derivative is taken by, and the values of the call's two arguments.
func variable(g *Context, c call) (name string, f, x *node) {
	n, ok := c.args[1].(*syntax.Name)
	if !ok || !c.IsVariable(n.Name) {
		g.At.Fail("Give it the name of a state, a defined name or t. For one entry, index the result, as in "+c.Name+"(f, x)[0].",
			"the second argument of %s must be a name that can vary", c.Name)
	}
	args := c.values()
	return n.Name, args[0], args[1]
}

func jacobian(g *Context, c call) *node {
	name, f, x := variable(g, c)
	if x.Complex {
		g.At.Fail("Use grad of a real number, or make "+name+" of two real names.", "jacobian needs a real variable, and %s is %v", name, x.Shape)
	} else if len(f.Dims)+len(x.Dims) > 2 {
		g.At.Fail("Flatten a matrix, or take the derivative of one entry or row at a time.",
			"the jacobian of %v by %v would have more than two axes", f.Shape, x.Shape)
	}
	return derivative(g, f, x, name)
}

func grad(g *Context, c call) *node {
	name, f, x := variable(g, c)
	if !f.IsNumber() || f.Complex {
		g.At.Fail("Take real(…) of a complex energy, sum(…) of its terms, or jacobian for the derivative of each entry.",
			"grad needs a real number, and this is %v", f.Shape)
	}
	return c.OnSpace(name, x, derivative(g, f, x, name))
}

// derivative is ∂f/∂x in the entries. It takes a sweep forward for each entry of x, or one in reverse for each of f.
func derivative(g *Context, f, x *node, name string) *node {
	before := g.differentiating
	g.differentiating = true
	defer func() { g.differentiating = before }()
	dims := slices.Concat(f.Dims, x.Dims)
	g.Admit(typed.ShapeOf(dims, f, x))
	path := diff.Trace(g.Graph, g, []*node{x}, []*node{f})
	needOneMeaning(g, path, f, x, name)
	// A sweep gives a result for each site or pair of sites only at its end, and sums over them at its start.
	reverse := f.Floats() < x.Floats()
	if f.Gridded != x.Gridded || f.Paired != x.Paired {
		reverse = x.Gridded && !f.Gridded
	}
	seeded, sweep := x, path.Forward
	if reverse {
		seeded, sweep = f, path.Reverse
	}
	lines, i := make([]*node, seeded.Entries()), g.Constant(shape{Complex: true}, 0, 1)
	for k := range lines {
		unit := g.Arrange(seeded.Dims, lower.Runs{}.Take(lower.Zeros, 0, 1, k).Take(0, 0, 1, 1).Take(lower.Zeros, 0, 1, len(lines)-k-1), g.Number(1))
		if lines[k] = sweep(unit)[0]; seeded.Complex {
			lines[k] = g.Add(lines[k], product(g, i, sweep(product(g, i, unit))[0]))
		}
	}
	if !reverse && f.IsVector() && x.IsVector() {
		return transposeMatrix(g, g.Join([]int{dims[1], dims[0]}, lines...))
	}
	return g.Join(dims, lines...)
}

// needOneMeaning refuses a derivative that would differ for each pair of sites, or whose variable has two values.
func needOneMeaning(g *Context, path *diff.Path, f, x *node, name string) {
	switch {
	case x.Paired && (!f.Paired || slices.ContainsFunc(path.Steps, func(n *node) bool { return !n.Paired })):
		g.At.Fail("Put sum_others around the derivative.", "%s uses other(…), so a derivative by it belongs to one pair of sites", name)
	case f.Gridded && x.Gridded && slices.ContainsFunc(path.Steps, func(n *node) bool { return n.Rule.Nonlocal }):
		g.At.Fail("Differentiate the total, as in grad(sum_sites(e), "+name+").",
			"this value at a site depends on %s at other sites, so it has a derivative for each pair of sites", name)
	case x.Name != "" && path.Meets(func(n *node) bool { return n != x && n.Name == x.Name }):
		g.At.Fail("Load its values from a file.", "the random name %s is drawn once for each site in one part of this derivative, and once for all in another", name)
	}
}

// FitTangent and FitCotangent make a context the diff.Fitter.
func (g *Context) FitTangent(d, v *node) *node {
	if d.Complex && !v.Complex {
		d = realPart(g, d)
	}
	return g.Convert(d, v.Shape)
}

func (g *Context) FitCotangent(d, v, user *node) *node {
	if d.Complex && !v.Complex {
		d = realPart(g, d)
	}
	if v.IsNumber() && !d.IsNumber() {
		d = reduce(g, d, adding)
	}
	if user.Paired && !v.Paired {
		d = sumOthers(g, d)
	}
	if d.Gridded && !v.Gridded {
		d = sumSites(g, d)
	}
	return g.Convert(d, v.Shape)
}
