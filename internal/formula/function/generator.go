package function

import (
	"slices"

	"github.com/cartan/cartan/internal/formula/syntax"
)

// termsPerPass is what one pass of a loop counts toward the limit on terms, since its nodes take memory before they are lowered.
const termsPerPass = 8

// Range returns the values of Python's range with these arguments. There may be none.
func Range(g *Context, args []*node) (values []*node) {
	bounds := [3]int{0, 0, 1}
	for i, v := range args {
		if len(args) == 1 {
			i = 1
		}
		bounds[i] = g.integer("an argument of range", v)
	}
	start, stop, step := bounds[0], bounds[1], bounds[2]
	if step == 0 {
		g.At.Fail("Write range(start, stop, step), with a step toward stop.", "the step of range is 0")
	}
	n := max(0, (stop-start+step-max(-1, min(1, step)))/step)
	g.Spend(termsPerPass * n)
	for k := range n {
		values = append(values, g.Number(float64(start+k*step)))
	}
	return values
}

// Items returns the entries of a vector, the rows of a matrix, or the matrices of a list.
func Items(g *Context, v *node) (items []*node) {
	if v.IsNumber() {
		g.At.Fail("Write for i in range(n).", "a loop goes over a range or an array, and this is %v", v.Shape)
	}
	g.Spend(termsPerPass * v.Dims[0])
	for i := range v.Dims[0] {
		items = append(items, Index(g, "", v, []Subscript{{Index: g.Number(float64(i))}}))
	}
	return items
}

// Holds reports whether the condition of a loop is true.
func Holds(g *Context, condition *node) bool {
	return g.fixed("the condition of a loop", condition) != 0
}

// overTerms lets f take a generator, whose terms join combines.
func (f Function) overTerms(join func(g *Context, terms []*node) *node) Function {
	f.join = join
	return f
}

// ofGenerator is a call whose argument is a generator.
func (f Function) ofGenerator(g *Context, c call) *node {
	if f.join == nil {
		g.At.Fail("Make a list of it, as in "+c.Name+"([f for i in range(n)]).", "%s takes no generator", c.Name)
	}
	return f.join(g, c.values())
}

// takesList reports whether a call may combine the matrices of a list.
func takesList(c call) bool {
	return slices.Contains([]string{"sum", "mean", "prod"}, c.Name) && !slices.ContainsFunc(c.args, isText)
}

// ofMatrices is such a call, as in sum(C, axis=0). Without the axis, Python's sum would give a matrix and NumPy's a number.
func (f Function) ofMatrices(g *Context, c call, list *node) *node {
	axis := c.Values(c.Call, optional(c.args, 1))[0]
	if len(list.Dims) > 3 || axis == nil || g.axis(c.Name, axis, 3) != 0 {
		g.At.Fail("Write "+c.Name+"(C, axis=0) or "+c.Name+"(M for M in C) to combine matrices by entry, or index down to one, as in C[0].",
			"%s takes a list of matrices only along axis 0, and this is %v", c.Name, list.Shape)
	}
	return f.join(g, Items(g, list))
}

func isText(n syntax.Node) bool {
	_, ok := n.(*syntax.String)
	return ok
}

func isGenerator(n syntax.Node) bool {
	_, ok := n.(*syntax.Generator)
	return ok
}

// inPairs joins terms by an operator, in a balanced tree.
func inPairs(op syntax.Op) func(*Context, []*node) *node {
	return func(g *Context, terms []*node) *node {
		g.commonShape("a generator", terms...)
		for len(terms) > 1 {
			var joined []*node
			for pair := range slices.Chunk(terms, 2) {
				if joined = append(joined, pair[0]); len(pair) == 2 {
					joined[len(joined)-1] = binary(g, op, pair[0], pair[1])
				}
			}
			terms = joined
		}
		return terms[0]
	}
}

func meanOfTerms(g *Context, terms []*node) *node {
	return binary(g, syntax.Div, inPairs(syntax.Add)(g, terms), g.Number(float64(len(terms))))
}
