package kernel

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"testing"
)

// ulps is the error of got in units of want's last place. Zeros, infinities and
// NaN must match.
func ulps(got, want float64) float64 {
	switch {
	case identical(got, want):
		return 0
	case got == want, math.IsNaN(got - want), math.IsInf(want, 0):
		return math.Inf(1)
	}
	size := math.Abs(want)
	return math.Abs(got-want) / max(size-math.Nextafter(size, 0), 5e-324)
}

// samples returns the special values, and others of every size and sign.
func samples(seed uint64) []float64 {
	r := rand.New(rand.NewPCG(seed, 2))
	x := append([]float64(nil), specialValues...)
	for range 4000 {
		sign := alternating(r.IntN(2))
		x = append(x, sign*r.Float64(), 4*r.NormFloat64(), sign*750*r.Float64(), sign*(1+r.NormFloat64()*math.Exp2(-50*r.Float64())),
			sign*math.Exp2(100*r.Float64()-50), math.Float64frombits(r.Uint64()))
	}
	return x
}

// Package math loses digits in places; these references go around them.

func referenceExp(x float64) float64 {
	if x > 700 {
		return math.Exp(x-32) * 7.8962960182680695e13
	}
	return math.Exp(x)
}

func referenceLog(x float64) float64 {
	if x > 0 && x < 1e-300 {
		return math.Log(x*0x1p100) - 100*math.Ln2
	}
	return math.Log(x)
}

func referenceHyperbolic(f func(float64) float64) func(float64) float64 {
	return func(x float64) float64 {
		if math.Abs(x) > 700 {
			return math.Copysign(math.Exp(math.Abs(x)-32)*(7.8962960182680695e13/2), f(x))
		}
		return f(x)
	}
}

func TestFunctionsAgreeWithPackageMath(t *testing.T) {
	leg := func(x float64) float64 { return math.Sqrt(math.FMA(-x, x, 1)) }
	x := samples(1)
	for _, c := range []struct {
		name string
		op   Op
		want func(float64) float64
	}{
		{"sin", OpSin, math.Sin}, {"cos", OpCos, math.Cos},
		{"tan", OpTan, func(x float64) float64 { return math.Sin(x) / math.Cos(x) }},
		{"asin", OpAsin, func(x float64) float64 { return math.Atan2(x, leg(x)) }},
		{"acos", OpAcos, func(x float64) float64 { return math.Atan2(leg(x), x) }},
		{"atan", OpAtan, math.Atan},
		{"sinh", OpSinh, referenceHyperbolic(math.Sinh)}, {"cosh", OpCosh, referenceHyperbolic(math.Cosh)}, {"tanh", OpTanh, math.Tanh},
		{"asinh", OpAsinh, math.Asinh}, {"acosh", OpAcosh, math.Acosh}, {"atanh", OpAtanh, math.Atanh},
		{"exp", OpExp, referenceExp}, {"expm1", OpExpm1, math.Expm1}, {"log", OpLog, referenceLog}, {"log1p", OpLog1p, math.Log1p},
		{"log2", OpLog2, func(x float64) float64 { return referenceLog(x) / math.Ln2 }}, {"cbrt", OpCbrt, math.Cbrt},
		{"log10", OpLog10, func(x float64) float64 { return referenceLog(x) / math.Ln10 }},
	} {
		for i, got := range applyLanes(c.op, x) {
			want := c.want(x[i])
			if c.op <= OpTan && math.Abs(x[i]) > 1e3 && (math.Abs(want) < 0.25 || math.Abs(want) > 4) {
				continue // see TestSineNearItsZeros
			}
			if ulps(got, want) > 5 {
				t.Errorf("%s(%v) = %v, want %v", c.name, x[i], got, want)
				break
			}
			if i < 200 {
				g := NewGraph()
				if folded, ok := g.Apply(c.op, g.Const(x[i])).Constant(); !ok || !identical(folded, got) {
					t.Errorf("%s(%v) folds to %v, but runs to %v", c.name, x[i], folded, got)
				}
			}
		}
	}
}

func TestSineNearItsZeros(t *testing.T) {
	pi, _, _ := big.ParseFloat("3.14159265358979323846264338327950288419716939937510582097494459", 10, 200, big.ToNearestEven)
	for k := 1.0; k < 1e15; k = math.Ceil(k * 1.3) {
		zero := new(big.Float).Mul(pi, big.NewFloat(k))
		x, _ := zero.Float64()
		offset, _ := zero.Sub(big.NewFloat(x), zero).Float64()
		want := alternating(int(math.Mod(k, 2))) * math.Sin(offset)
		if got := applyLanes(OpSin, []float64{x})[0]; ulps(got, want) > 2 {
			t.Errorf("sin(%v) = %v, want %v", x, got, want)
		}
	}
}

func TestCosineOfAHugeNumberNearAZero(t *testing.T) {
	if got := applyLanes(OpCos, []float64{6381956970095103 * 0x1p797})[0]; ulps(got, -4.687165924254628e-19) > 2 {
		t.Errorf("got %v", got)
	}
}

func referenceAtan2(y, x float64) float64 { return math.Copysign(math.Atan2(y, x), y) }

func TestFunctionsOfTwoAtSpecialValues(t *testing.T) {
	for _, c := range []struct {
		name  string
		op    Op
		want  func(x, y float64) float64
		limit float64
	}{
		{"atan2", OpAtan2, referenceAtan2, 3},
		{"mod", OpMod, exactMod, 0},
		{"pow", OpPow, func(x, y float64) float64 {
			if size := math.Abs(x); size > 0 && size < 0x1p-1022 && math.Abs(y) < 1 {
				return math.Pow(x*0x1p100, y) * math.Pow(0x1p-100, y)
			}
			return math.Pow(x, y)
		}, 1e9}, // math.Pow is only good for the kind of result
	} {
		for _, x := range specialValues {
			column := make([]float64, len(specialValues))
			fill(column, x)
			constantX := mapLanes(func(in []Expr) Expr { return in[0].g.Apply(c.op, in[0].g.Const(x), in[0]) }, specialValues)
			for i, got := range applyLanes(c.op, column, specialValues) {
				if want := c.want(x, specialValues[i]); ulps(got, want) > c.limit || !identical(constantX[i], got) {
					t.Errorf("%s(%v, %v) = %v, or %v for a constant, want %v", c.name, x, specialValues[i], got, constantX[i], want)
				}
			}
		}
	}
}

func TestAtan2AndModEverywhere(t *testing.T) {
	x, y := samples(3), samples(4)
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(y), func(i, j int) { y[i], y[j] = y[j], y[i] })
	angles, remainders := applyLanes(OpAtan2, x, y), applyLanes(OpMod, x, y)
	for i := range x {
		if want := referenceAtan2(x[i], y[i]); ulps(angles[i], want) > 3 {
			t.Fatalf("atan2(%v, %v) = %v, want %v", x[i], y[i], angles[i], want)
		}
		if want := exactMod(x[i], y[i]); !identical(remainders[i], want) {
			t.Fatalf("mod(%v, %v) = %v, want %v", x[i], y[i], remainders[i], want)
		}
	}
	if got := applyLanes(OpMod, []float64{-7, 7, 6}, []float64{3, -3, -3}); got[0] != 2 || got[1] != -2 || !math.Signbit(got[2]) {
		t.Errorf("a remainder takes the sign of the divisor, but got %v", got)
	}
}

// exactPower is x^(n/8).
func exactPower(x float64, n int) float64 {
	base := new(big.Float).SetPrec(200).SetFloat64(x)
	base.Sqrt(base).Sqrt(base).Sqrt(base)
	power := new(big.Float).SetPrec(200).SetInt64(1)
	if n < 0 {
		base, n = base.Quo(power, base), -n
	}
	for ; n > 0; n /= 2 {
		if n%2 == 1 {
			power.Mul(power, base)
		}
		base.Mul(base, base)
	}
	rounded, _ := power.Float64()
	return rounded
}

func TestPowOverItsRange(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	var x, y []float64
	for range 3000 {
		base := math.Exp(r.NormFloat64() * math.Exp(5-15*r.Float64()))
		x, y = append(x, base), append(y, math.Round(8*740*(2*r.Float64()-1)/math.Log(base))/8)
	}
	for i, got := range applyLanes(OpPow, x, y) {
		if want := exactPower(x[i], int(8*y[i])); ulps(got, want) > 2 {
			t.Fatalf("pow(%v, %v) = %v, want %v", x[i], y[i], got, want)
		}
	}
}

func TestWholePowersAreExact(t *testing.T) {
	var x, y, want []float64
	for base := -300.0; base <= 300; base++ {
		for n, power := 1.0, base; n < 60 && math.Abs(power) < 1<<53; n, power = n+1, power*base {
			x, y, want = append(x, base), append(y, n), append(want, power)
		}
	}
	for i, got := range applyLanes(OpPow, x, y) {
		if got != want[i] {
			t.Errorf("pow(%v, %v) = %v", x[i], y[i], got)
		}
	}
}

func TestConstantPowers(t *testing.T) {
	x := []float64{0.3, 1.7, 1e5, -2, 0}
	for power := -10.0; power <= 10; power += 0.25 {
		for i, got := range mapLanes(func(in []Expr) Expr { return in[0].Pow(in[0].g.Const(power)) }, x) {
			if want := math.Pow(x[i], power); ulps(got, want) > 12 {
				t.Errorf("pow(%v, %v) = %v, want %v", x[i], power, got, want)
			}
		}
	}
}

func TestFamiliarValuesAreExact(t *testing.T) {
	for _, c := range []struct {
		op      Op
		x, want float64
	}{
		{OpExp, 0, 1}, {OpExp, 1, math.E}, {OpLog, 1, 0}, {OpLog, math.E, 1}, {OpLog, 2, math.Ln2},
		{OpCos, 0, 1}, {OpCos, math.Pi, -1}, {OpSin, math.Pi / 2, 1}, {OpCosh, 0, 1}, {OpTanh, 30, 1},
		{OpAtan, 1, math.Pi / 4}, {OpAsin, 1, math.Pi / 2}, {OpAcos, -1, math.Pi}, {OpAcos, 1, 0},
		{OpSign, -3, -1}, {OpSign, 0, 0}, {OpSign, 1e-320, 1}, {OpSign, math.NaN(), math.NaN()},
	} {
		if got := applyLanes(c.op, []float64{c.x})[0]; !identical(got, c.want) {
			t.Errorf("operation %d of %v is %v, want %v", c.op, c.x, got, c.want)
		}
	}
}

func TestRoughRootIsCloseEnoughToChooseAStep(t *testing.T) {
	for _, n := range []int{2, 6, 16} {
		g := NewGraph()
		memory := []float64{0, 0}
		bound := Compile(Store(Ref{Offset: 1}, g.Load(Ref{}).RoughRoot(n))).Bind([][]float64{memory}, 1)
		root := func(x float64) float64 {
			memory[0] = x
			bound.Run()
			return memory[1]
		}
		for x := 1e-300; x < 1e300; x *= 1.7 {
			if ratio := root(x) * math.Pow(x, 1/float64(n)); !(math.Abs(ratio-1) < 0.004+0.062/float64(n)) {
				t.Fatalf("root %d of %g is off by a factor of %g", n, x, ratio)
			}
		}
		if !(root(0) > 1e10 && root(math.NaN()) < 1e-10 && root(-math.NaN()) < 1e-10 && root(math.Inf(1)) < 1e-10) {
			t.Errorf("root %d of 0, NaN and ∞: %g, %g, %g", n, root(0), root(math.NaN()), root(math.Inf(1)))
		}
	}
}

func TestRootsAndLogarithmsAreExactWhereTheyCanBe(t *testing.T) {
	for k := -300.0; k <= 300; k++ {
		power, _ := strconv.ParseFloat(fmt.Sprint("1e", k), 64)
		for op, c := range map[Op][2]float64{OpLog10: {power, k}, OpLog2: {math.Exp2(3 * k), 3 * k}, OpCbrt: {k * k * k * 1e6, 100 * k}} {
			if got := applyLanes(op, c[:1])[0]; got != c[1] {
				t.Errorf("operation %d of %v is %v, want %v", op, c[0], got, c[1])
			}
		}
	}
}
