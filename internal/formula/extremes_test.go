package formula

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/cartan/cartan/internal/formula/flow"
)

// The values are those of NumPy, or of Python's math and cmath. With x a state of 1, nothing is computed before the run.
func TestExtremeAndSpecialArguments(t *testing.T) {
	inf, nan, pi := math.Inf(1), math.NaN(), math.Pi
	for text, want := range map[string][]float64{
		"hypot([3e200, 3e-200, 0, inf] * x, [4e200, 4e-200, 0, 0 / (x - 1)])":                         {5e200, 5e-200, 0, inf},
		"abs([3e200 + 4e200j, 3e-200j] * x)":                                                          {5e200, 3e-200},
		"floor(cbrt([1000, -27, 64, 1e300, 0] * x))":                                                  {10, -3, 4, 1e100, 0},
		"floor(log10([1000, 1e15, 0.001] * x))":                                                       {3, 15, -3},
		"floor(log2([8, 2^29, 0.125] * x))":                                                           {3, 29, -3},
		"[1, -1, 1, -1, 0, 1e300, -1.7e308, inf, 7] * x // [0, 0, inf, inf, 0, 1e-300, 1e308, 2, -2]": {inf, -inf, 0, -1, nan, inf, -2, nan, -4},
		"math.remainder([5, 7, -5.5, 3, 1e300] * x, [2, 2, 2, inf, 7])":                               {1, -1, 0.5, 3, math.Remainder(1e300, 7)},
		"np.float64(0.25) * x + float(np.int64(3)) + np.complex128(1)":                                {4.25, 0},
		"np.remainder(7 * x, 2)":                                                                      {1},
		"atan([2j, -2j, 1e200 + 1e200j, -1e200] * x)":                                                 {pi / 2, 0.5493061443340549, pi / 2, -0.5493061443340549, pi / 2, 5e-201, -pi / 2, 0},
		"atanh([-2 + 0j, 1 + 1e-200j] * x)":                                                           {-0.5493061443340549, pi / 2, 230.60508288968455, pi / 4},
		"[1e300, 1e-300j, 1e-300] * x / [1e200 + 1e200j, 1e-200j, 1e-20j]":                            {5e99, -5e99, 1e-100, 0, 0, -1e-280},
		"sqrt([-4e300 + 0j, 2e-300j] * x)":                                                            {0, 2e150, 1e-150, 1e-150},
		"log([1e300j, 1 + 1e-10j] * x)":                                                               {690.7755278982137, pi / 2, 5e-21, 1e-10},
		"sign((3e-200 + 4e-200j) * x)":                                                                {0.6, 0.8},
		"imag(exp((750 + 1e-100j) * x))":                                                              {5.258494541454804e225},
		"cosh((750 + 0j) * x)":                                                                        {inf, 0},
		"solve(1e200 * x * [[1, 2], [3, 4]], [1e200, 0])":                                             {-2, 1.5},
		"inv(1e-200 * x * [[1, 1j], [0, 2]])":                                                         {1e200, 0, 0, -5e199, 0, 0, 5e199, 0},
		"det(x * diag([1e-200, 1e200, 1e200]))":                                                       {1e200},
		"det(x * [[1, 2], [3, 6]])":                                                                   {0},
		"cmath.sqrt(-4 * x) + cmath.log(-x)":                                                          {0, 2 + pi},
		"cmath.sqrt(4) + cmath.exp(0 * x) + cmath.phase(-x)":                                          {3 + pi},
		"interp(3 * x, [0, 1, 2], [1e20, 1, 1e-20])":                                                  {1e-20},
	} {
		for _, l := range []flow.Limits{flow.DefaultLimits, longLimits} {
			got := atStart(must(sketch{states: "x = 1", limits: l}.scope()), text)
			if !slices.EqualFunc(got, want, func(a, b float64) bool { return cmp.Compare(a, b) == 0 || math.Abs(a/b-1) < 1e-14 }) {
				t.Errorf("%s is %v, want %v", text, got, want)
			}
		}
	}
}

func TestAnExtremeLaneChangesNoOther(t *testing.T) {
	const width = 37
	s := must(sketch{states: "z = 1 + 2j"}.scope())
	p, y := must(s.Compile(parsed("abs(z) + 1 / z + log(z)"))), filled(2*width, 0.3)
	y[5], y[width+20] = 1e200, 1e250
	dst := make([]float64, 2*width)
	s.NewMachine(width, 1).Bind(p)(dst, nil, y, 0, width)
	for l := range width {
		assertClose(t, fmt.Sprint("lane ", l), lane(dst, l, width), runOnce(s, p, 0, lane(y, l, width), nil), 0)
	}
}

func TestKindsOfInterp(t *testing.T) {
	for _, states := range []string{"a = [0, 1, 2.5, 3, 5]", "a@ = [0, 1, 2.5, 3, 5]"} {
		s := must(sketch{states: states, grid: []int{1}, define: "x = [-1, 0, 0.4, 1, 2.7, 4, 5, 6] ;; held = clip(x, 0, 5)"}.scope())
		for got, want := range map[string]string{
			"interp(x, a, [1, -2, 0.5, 4, 7], kind='previous')":      "[1, 1, 1, -2, 0.5, 4, 7, 7]",
			"interp(x, [0, 1, 1], a[2:], kind='previous')":           "[2.5, 2.5, 2.5, 5, 5, 5, 5, 5]",
			"interp(x, a, a^3 - 1j * a^2, kind='cubic')":             "held^3 - 1j * held^2",
			"interp(x, a[::2], a[::2]^2, kind='cubic')":              "held^2",
			"interp(x, a[::4], a[::4], kind='cubic')":                "held",
			"interp(2.7, a, column_stack(a^3, 1 - a), kind='cubic')": "[2.7^3, -1.7]",
			"interp(2.7, a, [1, -2, 0.5, 4, 1], kind='cubic')":       "1.7924738461538472",
			"interp(sqrt(-a[1]), a, a, kind='previous')":             "sqrt(-1)",
		} {
			assertClose(t, got, atStart(s, got), atStart(s, want), 1e-14)
		}
	}
}

func TestSeedsThatAreLists(t *testing.T) {
	s := must(sketch{parameters: []string{"k"}}.scope())
	assertClose(t, "seed 7", atStart(s, "rand(7, 2)", 0), []float64{0.9733321429568351, 0.1962802312569527}, 0)
	assertClose(t, "a swept entry", atStart(s, "randn([3, k], 2)", 5), atStart(s, "randn([3, 5], 2)", 0), 0)
	// Draws of different seeds, or of the two functions, are not correlated.
	const n = "100000"
	draws := strings.ReplaceAll("[rand([1, 2], n) - 0.5, rand([2, 1], n) - 0.5, rand([1, 2, 0], n) - 0.5, rand([1, 3], n) - 0.5, randn([1, 2], n) / sqrt(12)]", "n)", n+")")
	assertClose(t, "covariances", atStart(s, "12 * "+draws+" @ "+draws+".T / "+n, 0), atStart(s, "eye(5)", 0), 0.015)
	assertClose(t, "the range", atStart(s, "[floor(min(rand(1, 1e5))), floor(max(rand(1, 1e5)))]", 0), []float64{0, 0}, 0)
}
