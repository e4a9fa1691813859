package function

import (
	"cmp"
	"slices"

	"github.com/cartan/cartan/internal/formula/flow"
	"github.com/cartan/cartan/internal/formula/lower"
	"github.com/cartan/cartan/internal/formula/syntax"
	"github.com/cartan/cartan/internal/formula/typed"
)

// rowByRow collects the runs of so many rows.
func rowByRow(g *Context, rows int, add func(runs lower.Runs, row int) lower.Runs) (runs lower.Runs) {
	for row := range rows {
		before := len(runs)
		runs = add(runs, row)
		g.Spend(len(runs) - before)
	}
	return runs
}

// arrangeRows is a matrix of the sources' entries, whose runs are added row by row.
func arrangeRows(g *Context, rows, columns int, add func(runs lower.Runs, row int) lower.Runs, sources ...*node) *node {
	dims := []int{rows, columns}
	g.Admit(typed.ShapeOf(dims, sources...))
	return g.Arrange(dims, rowByRow(g, rows, add), sources...)
}

// part returns n entries of v, a step apart, as a vector.
func part(g *Context, v *node, start, step, n int) *node {
	return g.Arrange([]int{n}, lower.Runs{}.Take(0, start, step, n), v)
}

func flatten(g *Context, v *node) *node { return g.Join([]int{v.Entries()}, v) }

func flip(g *Context, v *node) *node {
	n := g.needVector("flip", v)
	return part(g, v, n-1, -1, n)
}

// reshape fills row by row. One size may be −1, which stands for what is left.
func reshape(g *Context, args ...*node) *node {
	v, dims := args[0], g.integers("the size of reshape", args[1:]...)
	asked, known, free := flow.JoinCounts(dims, "×"), 1.0, slices.Index(dims, -1)
	for i, n := range dims {
		if i != free {
			known *= float64(max(0, n))
		}
	}
	if total := float64(v.Entries()); free >= 0 && known >= 1 && known <= total {
		dims[free] = v.Entries() / int(known)
		known *= float64(dims[free])
	}
	if known != float64(v.Entries()) {
		g.At.Fail("Give sizes whose product is the number of entries.", "reshape cannot turn %v into %s", v.Shape, asked)
	}
	return g.Join(dims, v)
}

// Transpose leaves a vector's entries as they are, and notes the turn.
func Transpose(g *Context, n *syntax.Transpose, v *node) *node {
	if v.IsMatrix() {
		return g.orDense(sparseTranspose(g, v, n.Conjugate), func() *node {
			if n.Conjugate {
				return transposeMatrix(g, conjugate(g, v))
			}
			return transposeMatrix(g, v)
		}, v)
	} else if n.Conjugate {
		v = conjugate(g, v)
	}
	turned := g.Restate(v, v.Notation)
	switch {
	case v.IsNumber() || v.Turn != typed.Unturned:
		turned.Turn = typed.Unturned
	case isBracket(n.X) && !isColumn(n.X):
		turned.Turn = typed.MadeColumn
	default:
		turned.Turn = typed.Turned
	}
	return turned
}

func roll(g *Context, args ...*node) *node {
	v, count, axis := args[0], args[1], 0
	g.needArray("roll", v)
	if len(args) == 3 {
		axis = g.axis("roll", args[2], len(v.Dims))
	} else if v.IsMatrix() {
		g.At.Fail("Write roll(A, k, 0) to move the rows, or roll(A, k, 1) to move the columns.", "roll of a matrix needs an axis")
	}
	// The entries move round within blocks: the whole value, or each row.
	n, stride := v.Dims[axis], flow.Product(v.Dims[axis+1:])
	block, s := n*stride, typed.ShapeOf(v.Dims, v, count)
	if g.IsFixed(count) {
		tail := (g.integer("the count of roll", count)%n + n) % n * stride
		return g.Arrange(v.Dims, rowByRow(g, v.Entries()/block, func(runs lower.Runs, i int) lower.Runs {
			return runs.Take(0, (i+1)*block-tail, 1, tail).Take(0, i*block, 1, block-tail)
		}), v)
	}
	g.needRealNumber("the count of roll", count)
	return g.New("roll", s, func(b builder, x []*value) *value {
		k := x[1].Only().Re
		back, size, at := isWhole(k).Select(k.Scale(float64(stride)), b.NaN()), b.Const(float64(block)), b.Table(x[0])
		return b.Tabulate(s, func(i expr) entry { return at(i.Sub(i.Mod(size)).Add(i.Sub(back).Mod(size))) })
	}, v, count).With(typed.Linear(
		func(d *node) *node { return roll(g, d, count, g.Number(float64(axis))) },
		func(d *node) *node { return roll(g, d, negation(g, count), g.Number(float64(axis))) }))
}

// diagonalOffset returns how far above the main diagonal the optional k lies.
func diagonalOffset(g *Context, what string, k *node) int {
	return g.integer("the diagonal of "+what, cmp.Or(k, g.Number(0)))
}

func diag(g *Context, args ...*node) *node {
	v, k := args[0], diagonalOffset(g, "diag", optional(args, 1))
	g.needArray("diag", v)
	if row, column := max(0, -k), max(0, k); v.IsMatrix() {
		return g.orDense(sparseDiagonal(g, v, k), func() *node {
			return part(g, v, row*v.Dims[1]+column, v.Dims[1]+1, min(v.Dims[0]-row, v.Dims[1]-column))
		})
	}
	n := v.Dims[0] + max(k, -k)
	return g.orDense(sparseBand(g, n, n, k, v), func() *node { return denseDiag(g, v, n, k) })
}

func denseDiag(g *Context, v *node, n, k int) *node {
	return arrangeRows(g, n, n, func(runs lower.Runs, row int) lower.Runs {
		column := row + k
		if column < 0 || column >= n {
			return runs.Take(lower.Zeros, 0, 1, n)
		}
		return runs.Take(lower.Zeros, 0, 1, column).Take(0, min(row, column), 1, 1).Take(lower.Zeros, 0, 1, n-column-1)
	}, v)
}

// triangle is tril or triu. Left and right are the sources on the two sides of the diagonal, which is kept.
func triangle(name string, left, right int) Function {
	return ofSome(name+"(A) or "+name+"(A, k)", 1, 2, func(g *Context, args ...*node) *node {
		rows, columns := g.needMatrix(name, args[0])
		k := diagonalOffset(g, name, optional(args, 1))
		if right == lower.Zeros {
			k++
		}
		return arrangeRows(g, rows, columns, func(runs lower.Runs, row int) lower.Runs {
			edge := max(0, min(columns, row+k))
			return runs.Take(left, row*columns, 1, edge).Take(right, row*columns+edge, 1, columns-edge)
		}, args[0])
	}).named("_ k")
}

func length(g *Context, v *node) *node {
	g.needArray("len", v)
	return g.Number(float64(v.Dims[0]))
}

func numel(g *Context, v *node) *node { return g.Number(float64(v.Entries())) }

func size(g *Context, v *node) *node {
	if v.IsMatrix() {
		g.refuseAmbiguous("Write A.size for the number of entries, or A.shape for the rows and columns.", "size of a matrix")
	}
	return numel(g, v)
}

func counts(g *Context, v *node) *node {
	g.needArray("shape", v)
	lengths := make([]float64, len(v.Dims))
	for axis, n := range v.Dims {
		lengths[axis] = float64(n)
	}
	return g.Constant(shape{Dims: []int{len(v.Dims)}}, lengths...)
}
