package problem_test

import (
	"math"
	"slices"
	"testing"

	"github.com/cartan/cartan/problem"
)

// With few amplitudes the derivatives go forward, and with many they may go backward.
func TestDerivativesFollowNewValues(t *testing.T) {
	for _, method := range []string{"dop853", "radau5"} {
		p := loaded(t, `
time = [0, 1]
define = { c = [1, 1], y0 = 1 }
state.y = { space = "euclidean", initial = "y0", rate = "-mean(c^2) * y" }
output = { times = [1], derivatives = ["c"] }`, "solver.method="+method)
		for _, n := range []int{2, 60} {
			for i, x := range []float64{0.5, 0.6} {
				r := runWith(t, p, problem.Values{"c": problem.Vector(slices.Repeat([]float64{x}, n)...), "y0": problem.Number(3 * x)})
				d, err := r.Derivatives("y", "c")
				if err != nil {
					t.Fatal(err)
				}
				if want := -6 * x * x * math.Exp(-x*x) / float64(n); len(d.Data) != n || math.Abs(d.Data[n-1]-want) > 1e-8 {
					t.Errorf("%s, %d amplitudes of %v: got %v, want %v", method, n, x, d.Data, want)
				}
				if i > 0 && r.Stats.CompileSeconds > 0 {
					t.Errorf("%s, %d amplitudes: new values have generated code", method, n)
				}
			}
		}
	}
}
