package function

import (
	"math"
	"slices"

	"github.com/cartan/cartan/internal/formula/flow"
	"github.com/cartan/cartan/internal/formula/lower"
	"github.com/cartan/cartan/internal/formula/syntax"
	"github.com/cartan/cartan/internal/formula/typed"
)

// The functions of this file refuse an argument of the wrong kind. What names the function or the argument for the message.

const columnRemedy = "A vector has one axis, as [1, 2, 3] and zeros(3) have. flatten(A) makes one of a row or a column."

func (g *Context) need(ok bool, what, kind string, v *node) {
	if ok {
		return
	}
	remedy := "Check the shape of the argument."
	if v.IsMatrix() && slices.Min(v.Dims) == 1 {
		remedy = columnRemedy
	}
	g.At.Fail(remedy, "%s needs %s, and this is %v", what, kind, v.Shape)
}

func (g *Context) needReal(what string, values ...*node) {
	for _, v := range values {
		if v.Complex {
			g.At.Fail("Take real, imag or abs of it first.", "%s is for real values, and this is %v", what, v.Shape)
		}
	}
}

func (g *Context) needRealNumber(what string, v *node) {
	g.need(v.IsNumber() && !v.Complex, what, "a real number", v)
}

func (g *Context) needArray(what string, v *node) {
	g.need(!v.IsNumber(), what, "a vector or a matrix", v)
}

func (g *Context) needVector(what string, v *node) int {
	g.need(v.IsVector(), what, "a vector", v)
	return v.Dims[0]
}

func (g *Context) needTriple(what string, v *node) {
	g.need(v.IsVector() && v.Dims[0] == 3, what, "a vector of 3 entries", v)
}

func (g *Context) needMatrix(what string, v *node) (rows, columns int) {
	g.need(v.IsMatrix(), what, "a matrix", v)
	return v.Extent()
}

func (g *Context) needSquare(what string, v *node) int {
	g.need(v.IsMatrix() && v.Dims[0] == v.Dims[1], what, "a square matrix", v)
	return v.Dims[0]
}

// fixed returns a real number that is known before the run.
func (g *Context) fixed(what string, v *node) float64 {
	g.needRealNumber(what, v)
	switch c := g.ClassOf(v); {
	case c.Has(flow.Changing):
		g.At.Fail("Use a constant.", "%s depends on t or on a state, but shapes are settled before the run", what)
	case c.Has(flow.OnCounter):
		g.At.Fail("Use a constant. To pick by a counter k, keep a row for each occurrence and write table[k].",
			"%s depends on the counter of an event, but shapes are settled before the run", what)
	case c.Has(flow.OnMember):
		g.At.Fail("Use a constant, and make one run for each value with --set.",
			"%s depends on a name of [sweep] or [find], which may not set a shape", what)
	case v.Gridded:
		g.At.Fail("Use a constant.", "%s differs from site to site, but all sites have one shape", what)
	}
	return g.Data(v)[0]
}

// integer returns a whole number that is known before the run.
func (g *Context) integer(what string, v *node) int { return g.whole(what, g.fixed(what, v)) }

// whole forgives the rounding of a quotient such as 0.3/0.1, and clamps what is too large for an index.
func (g *Context) whole(what string, x float64) int {
	const largest = 1 << 53
	whole := math.Round(x)
	if !(math.Abs(x-whole) <= 1e-14*math.Abs(x)) {
		g.At.Fail("Round it down with floor.", "%s must be a whole number, and is %v", what, x)
	}
	return int(max(-largest, min(largest, whole)))
}

// integers returns whole numbers that are given as arguments, or as one vector of at most two.
func (g *Context) integers(what string, args ...*node) (ints []int) {
	if list := args[0]; len(args) == 1 && list.IsVector() && list.Dims[0] <= 2 {
		args = nil
		for i := range list.Dims[0] {
			args = append(args, g.Arrange(nil, lower.Runs{}.Take(0, i, 1, 1), list))
		}
	}
	for _, v := range args {
		ints = append(ints, g.integer(what, v))
	}
	return ints
}

// sizes is integers for the dims of a new array.
func (g *Context) sizes(what string, args ...*node) []int {
	dims := g.integers("the size of "+what, args...)
	if least := slices.Min(dims); least < 0 {
		g.At.Fail("Use a size of 1 or more.", "the size of %s is %d", what, least)
	}
	return dims
}

// axis returns an axis among n, which may count from the end.
func (g *Context) axis(what string, v *node, n int) int {
	axis := g.integer("the axis of "+what, v)
	if axis < -n || axis >= n {
		g.At.Fail("Axes count from 0.", "%s has no axis %d here: the last is %d", what, axis, n-1)
	}
	return (axis + n) % n
}

// commonShape is the shape in which values combine entry by entry.
func (g *Context) commonShape(what string, operands ...*node) shape {
	widest := operands[0]
	for _, v := range operands[1:] {
		if widest.IsNumber() {
			widest = v
		} else if !v.IsNumber() && !slices.Equal(v.Dims, widest.Dims) {
			remedy := "Rows are not broadcast. Make a matrix of the vector, as in outer(ones(n), v), or scale with diag(v) and @."
			if v.IsMatrix() == widest.IsMatrix() {
				remedy = "Give both the same shape. Only a number combines with any shape."
			} else if v.Entries() == widest.Entries() {
				remedy = columnRemedy
			}
			g.refusePair(remedy, what, widest, v)
		} else if rowAndColumn(widest, v) {
			g.notice(what + " combines a row and a column entry by entry, as NumPy does with vectors. MATLAB would make a matrix. For that, write " +
				"outer(ones(n), a) for the row a and outer(b, ones(n)) for the column b, and give a sum over it an axis. Otherwise drop the transpose.")
		}
	}
	return typed.ShapeOf(widest.Dims, operands...)
}

func (g *Context) refusePair(remedy, what string, x, y *node) {
	g.At.Fail(remedy, "%s cannot combine %v with %v", what, x.Shape, y.Shape)
}

// refuseAmbiguous refuses something that users of NumPy and of MATLAB would expect different values of.
func (g *Context) refuseAmbiguous(remedy, what string) {
	g.At.Fail(remedy, "NumPy and MATLAB read %s differently", what)
}

// rowAndColumn reports whether MATLAB would take one of two vectors for a row, and the other for a column.
func rowAndColumn(x, y *node) bool {
	switch {
	case !x.IsVector() || !y.IsVector() || x.Entries() == 1 || y.Entries() == 1:
		return false
	case x.Layout != syntax.Listed && y.Layout != syntax.Listed:
		return isRow(x) != isRow(y)
	}
	return x.Turn == typed.Turned && y.Turn == typed.Unturned || x.Turn == typed.Unturned && y.Turn == typed.Turned
}

// isRow takes a vector for a column, unless it is transposed or its brackets make it a row.
func isRow(v *node) bool {
	return v.Turn != typed.MadeColumn && (v.Turn == typed.Turned) != (v.Layout == syntax.Beside)
}
