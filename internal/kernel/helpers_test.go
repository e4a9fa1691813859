package kernel

import (
	"math"
	"slices"
	"testing"
)

func atEachLevel(t *testing.T, test func(t *testing.T)) {
	t.Helper()
	for _, level := range Levels() {
		t.Run(level.String(), func(t *testing.T) {
			defer Force(level)()
			test(t)
		})
	}
}

// identical tells −0 from 0, but not one NaN from another.
func identical(a, b float64) bool {
	return math.Float64bits(a) == math.Float64bits(b) || math.IsNaN(a) && math.IsNaN(b)
}

// mapLanes returns f of the columns, lane by lane.
func mapLanes(f func(in []Expr) Expr, columns ...[]float64) []float64 {
	g := NewGraph()
	in := make([]Expr, len(columns))
	for i := range in {
		in[i] = g.Load(Ref{Arg: i})
	}
	out := make([]float64, len(columns[0]))
	Compile(Store(Ref{Arg: len(in)}, f(in))).Run(&Frame{Args: append(columns, out)}, 0, len(out))
	return out
}

func applyLanes(op Op, columns ...[]float64) []float64 {
	return mapLanes(func(in []Expr) Expr { return in[0].g.Apply(op, in...) }, columns...)
}

func cloneArgs(args [][]float64) [][]float64 {
	clone := make([][]float64, len(args))
	for i, arg := range args {
		clone[i] = slices.Clone(arg)
	}
	return clone
}

func panics(f func()) (did bool) {
	defer func() { did = recover() != nil }()
	f()
	return false
}

var specialValues = func() []float64 {
	values := []float64{math.NaN()}
	for _, x := range []float64{0, 5e-324, 1e-310, 0x1p-1022, 1e-200, 1e-17, 1e-8, 0.3, 0.5, 1 - 0x1p-53, 1, 1 + 0x1p-52, 2, 2.5, 3, 11, 40, 709, 711, 745, 746, 1e9, 1e15, 0x1p53, 1e22, 1e200, math.MaxFloat64, math.Inf(1)} {
		values = append(values, x, -x)
	}
	return values
}()
