package noise_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/cartan/cartan/internal/numeric/linalg"
)

// Each equation is x′ = (A + Bξ₀ + Cξ₁)·x in the entries, with matrices that do not commute. The mean of Stratonovich's
// solves x′ = (A + ½B² + ½C²)·x, and that of Itô's x′ = Ax.
const linear = `time = [0, "s * h"]
[define]
h = 1
s = 1
ito = 0
gap = "flatten(x) - expm(t * (A + s * (1 - ito) * (B @ B + C @ C) / 2)) @ flatten(x0)"
a = [[0.2, 0.5], [-0.3, -0.2]]
b = [[0, 0.7], [0.2, 0]]
c = [[0.5, 0], [0.1, -0.5]]
I = "eye(2)"
[noise.xi]
shape = 2
[state.x]
initial = "x0"
[solver]
step = "h"
[output]
samples = 2
save = ["gap"]
`

func TestWeakOrders(t *testing.T) {
	const (
		sphere = "state.x.space=sphere;define.x0=[0.6, 0, 0.8];define.A=hat([0, 0, 1]);define.B=hat([1, 0, 0]);define.C=hat([0, 0.7, 0.2]);"
		group  = "state.x.space=sl;define.x0=[[2, 1], [1, 1]];define.A=kron(a, I);define.B=kron(b, I);define.C=kron(c, I);"
		ito    = "noise.xi.calculus=ito;ito=1;"
	)
	for name, problem := range map[string]string{
		"sphere":                 sphere + "state.x.rate=(A + B * xi[0] + C * xi[1]) @ x",
		"sphere, Itô's, back":    sphere + ito + "s=-1;define.A=hat([0, 0, 1]) - (B @ B + C @ C) / 2;state.x.rate=(A + B * xi[0] + C * xi[1]) @ x",
		"sphere, in projection":  sphere + "solver.coordinates=projection;state.x.rate=(A + B * xi[0] + C * xi[1]) @ x",
		"group":                  group + "state.x.rate=(a + b * xi[0] + c * xi[1]) @ x",
		"group, Itô's":           group + ito + "state.x.space=gl;state.x.rate=(a + b * xi[0] + c * xi[1]) @ x",
		"complex entries, Itô's": group + ito + "state.x.space=euclidean;state.x.rate=(a + 1j * b * xi[0] + c * xi[1]) @ x",
		"definite": "state.x.space=spd;define.x0=[[2, 1], [1, 1]];define.M=a + b * xi[0] + c * xi[1];state.x.rate=M @ x + x @ M';" +
			"define.A=kron(a, I) + kron(I, a);define.B=kron(b, I) + kron(I, b);define.C=kron(c, I) + kron(I, c)",
	} {
		for method, want := range map[string]float64{"solver.method=heun": 1, "solver.method=midpoint": 1, "": 2, "solver.method=dopri5": 2, "solver.method=gauss4": 2} {
			checkWeakOrder(t, name+", "+method, problem+";"+method, want)
		}
	}
	// A half step is about √h long, so a method of order 3 errs by h² in each, and that error has a mean.
	checkWeakOrder(t, "bs3", sphere+"state.x.rate=(A + B * xi[0] + C * xi[1]) @ x;solver.method=bs3", 1)
}

func checkWeakOrder(t *testing.T, name, settings string, want float64) {
	t.Helper()
	var errors [2]float64
	for i, h := range []float64{0.004, 0.002} {
		errors[i] = linalg.Norm(meanAfterOneStep(t, compile(t, linear, fmt.Sprintf("%s;h=%v", settings, h)), hermite))
	}
	// The error of one step has one power more than that of a run.
	if order := math.Log2(errors[0]/errors[1]) - 1; !(math.Abs(order-want) < 0.05) {
		t.Errorf("%s: the weak order is %.3f, not %v (errors %v)", name, order, want, errors)
	}
}
