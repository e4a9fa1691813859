package kernel

import (
	"math"
	"slices"
	"testing"
)

func TestSimplifications(t *testing.T) {
	g := NewGraph()
	x, y, zero, one := g.Load(Ref{}), g.Uniform(Ref{}), g.Const(0), g.Const(1)
	for name, pair := range map[string][2]Expr{
		"constants":       {g.Const(2).MulAdd(g.Const(3), one).Sqrt(), g.Const(math.Sqrt(7))},
		"x·0":             {x.Mul(zero), zero},
		"1·x":             {one.Mul(x), x},
		"x + 0":           {x.Add(zero), x},
		"0 − x":           {zero.Sub(x), x.Neg()},
		"−−x":             {x.Neg().Neg(), x},
		"x + −y":          {x.Add(y.Neg()), x.Sub(y)},
		"x/4":             {x.Div(g.Const(4)), x.Scale(0.25)},
		"x²":              {x.Pow(g.Const(2)), x.Mul(x)},
		"xy = yx":         {x.Mul(y), y.Mul(x)},
		"0·x + y":         {zero.MulAdd(x, y), y},
		"a known choice":  {one.Less(zero).Select(x, y), y},
		"a known index":   {g.Gather(Ref{1, 2}, one, 3), g.Uniform(Ref{1, 3})},
		"a rebuilt node":  {g.Apply(x.Atan2(y).Op(), x.Atan2(y).Operands()...), x.Atan2(y)},
		"a constant poly": {Poly(g.Const(2), []float64{1, 2, 3, 4, 5}), g.Const(129)},
	} {
		if pair[0] != pair[1] {
			t.Errorf("%s is not simplified", name)
		}
	}
	if x.Sub(y) == y.Sub(x) || x == y || zero == zero.Neg() {
		t.Error("different expressions share a node")
	}
	if !panics(func() { x.Add(NewGraph().Const(1)) }) {
		t.Error("an operand of another graph is accepted")
	}
}

func TestExpressions(t *testing.T) {
	nan, tiny := math.NaN(), 0x1p-30
	for name, c := range map[string]struct {
		f          func(x, y Expr) Expr
		x, y, want []float64
	}{
		"min":    {Expr.Min, []float64{1, nan, 2, 5}, []float64{2, 1, nan, 3}, []float64{1, nan, nan, 3}},
		"max":    {Expr.Max, []float64{1, nan, 2, 5}, []float64{2, 1, nan, 3}, []float64{2, nan, nan, 5}},
		"≤":      {Expr.LessEq, []float64{1, 2, 3, nan}, []float64{2, 2, 2, 2}, []float64{1, 1, 0, 0}},
		"≠":      {Expr.NotEqual, []float64{1, 2, nan}, []float64{2, 2, nan}, []float64{1, 0, 1}},
		"select": {func(x, y Expr) Expr { return x.Select(y.Sqrt(), y) }, []float64{0, -2}, []float64{-1, 4}, []float64{-1, 2}},
		"rarely": {func(x, y Expr) Expr { return x.Rarely(y.Sqrt(), y) }, []float64{0, -2}, []float64{-1, 4}, []float64{-1, 2}},
		"dot": {func(x, y Expr) Expr { return Dot(slices.Repeat([]Expr{x, y, y}, 5), slices.Repeat([]Expr{y, y, x}, 5)) },
			[]float64{1, 2}, []float64{3, 4}, []float64{75, 160}},
		"a product fuses with its sum": {func(x, y Expr) Expr { return x.Mul(y).Plus(-1).Sub(y.Scale(0)) },
			[]float64{1 + tiny, 2}, []float64{1 - tiny, 3}, []float64{-tiny * tiny, 5}},
		"and with its difference": {func(x, y Expr) Expr { return x.Mul(x).Sub(y).Sub(y.Mul(x)) },
			[]float64{3, 2}, []float64{1, 5}, []float64{5, -11}},
		"a shared product cancels": {func(x, y Expr) Expr { return x.Mul(y).Sub(y.Mul(x)) },
			[]float64{0.1, 0.7}, []float64{0.3, 0.9}, []float64{0, 0}},
		"a whole quotient stays whole": {func(x, y Expr) Expr { return x.Div(x.g.Const(49)).Add(y).Floor() },
			[]float64{49, 98}, []float64{0, 0}, []float64{1, 2}},
		"gather": {func(x, _ Expr) Expr { return x.g.Gather(Ref{1, 1}, x, 3) },
			[]float64{2, 0, 3, -1, 0.5, nan, 1e300}, []float64{9, 8, 7, 6}, []float64{6, 8, nan, nan, nan, nan, nan}},
	} {
		t.Run(name, func(t *testing.T) {
			atEachLevel(t, func(t *testing.T) {
				got := mapLanes(func(in []Expr) Expr { return c.f(in[0], in[1]) }, c.x, c.y)
				if !slices.EqualFunc(got, c.want, identical) {
					t.Errorf("got %v, want %v", got, c.want)
				}
			})
		})
	}
}

func TestADeepGraph(t *testing.T) {
	const depth = 200_000
	got := mapLanes(func(in []Expr) Expr {
		x := in[0]
		for range depth {
			x = x.Plus(1)
		}
		return x
	}, []float64{0, 5})
	if got[0] != depth || got[1] != depth+5 {
		t.Errorf("got %v", got)
	}
}
