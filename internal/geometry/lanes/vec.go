package lanes

import "github.com/cartan/cartan/internal/kernel"

// zero returns the constant 0 in the graph of v.
func zero(v Vec) kernel.Expr { return v[0].Graph().Const(0) }

func reciprocal(x kernel.Expr) kernel.Expr { return x.Graph().Const(1).Div(x) }

// add returns x + y, over the length of x.
func add(x, y Vec) Vec {
	sum := make(Vec, len(x))
	for i := range x {
		sum[i] = x[i].Add(y[i])
	}
	return sum
}

// times returns a x.
func times(a kernel.Expr, x Vec) Vec {
	product := make(Vec, len(x))
	for i := range x {
		product[i] = a.Mul(x[i])
	}
	return product
}

// timesPlus returns a x + y.
func timesPlus(a kernel.Expr, x, y Vec) Vec {
	sum := make(Vec, len(x))
	for i := range x {
		sum[i] = a.MulAdd(x[i], y[i])
	}
	return sum
}
