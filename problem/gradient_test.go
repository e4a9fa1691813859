package problem_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/cartan/cartan/internal/geometry/catalog"
	"github.com/cartan/cartan/problem"
)

// Along the flow x′ = grad(E, x), the energy grows at the square of the speed, as the space measures it. The run also
// refuses a rate that is not tangent.
func TestTheGradientIsInTheMetricOfEachSpace(t *testing.T) {
	const (
		plain, left = "norm(g)^2", "norm(solve(x, g))^2"
		unit, frame = "normalize([1, 2, 3])", "expm(K - K')"
	)
	type point struct{ initial, squaredSpeed, more string }
	points := map[string][]point{
		"euclidean":     {{"Z", plain, ""}},
		"sphere":        {{"2 * " + unit, plain, "radius = 2"}, {"normalize(Z[0])", plain, ""}, {"exp(2j)", plain, ""}, {"normalize(arange(200))", plain, ""}},
		"projective":    {{unit, plain, ""}, {"normalize(Z[0])", "norm(g - x * vdot(x, g))^2 + 9 * abs(vdot(x, g))", ""}},
		"grassmann":     {{"orth(K[:, :2])", "norm(g)^2 + 9 * norm(x' @ g)", ""}, {"orth(Z[:, :2])", "norm(g)^2 + 9 * norm(x' @ g)", ""}},
		"hyperbolic":    {{"[1, 2, sqrt(6)]", "norm(g[:2])^2 - g[2]^2", ""}},
		"poincare-ball": {{"[0.3, 0.4]", "(2 * norm(g) / (1 - norm(x)^2))^2", ""}, {"0.3 + 0.4j", "(2 * norm(g) / (1 - norm(x)^2))^2", ""}},
		"half-space":    {{"[1, 2]", "(norm(g) / x[1])^2", ""}, {"1 + 2j", "(norm(g) / imag(x))^2", ""}},
		"spd":           {{"expm(K + K')", "trace(solve(x, g) @ solve(x, g))", ""}, {"expm(Z + Z')", "real(trace(solve(x, g) @ solve(x, g)))", ""}},
		"so":            {{frame, left, ""}},
		"su":            {{"expm(Z - Z' - eye(4) * trace(Z - Z') / 4)", left, ""}},
		"u":             {{"expm(Z - Z')", left, ""}, {"expm(1j * (K + K'))", left, `involution = "conj(x)"`}},
		"se":            {{"expm(vstack(hstack((K - K')[:3, :3], K[:3, 3:]), zeros(1, 4)))", left, ""}},
		"sl":            {{"expm(K - diag(diag(K)))", left, ""}, {"expm(Z - diag(diag(Z)))", left, ""}},
		"gl":            {{"expm(Z)", left, ""}, {"expm(K + K')", left, `involution = "inv(x.T)"`}},
		"sp":            {{"expm(J @ (K + K.T))", left, ""}, {"expm(J @ (Z + Z.T))", left, ""}},
		"lorentz":       {{"expm(diag([1, 1, 1, -1]) @ (K - K'))", left, ""}},
	}
	for _, kind := range catalog.Kinds {
		if points[kind.Name] == nil && kind.Gradient != (catalog.Gradient{}) {
			t.Errorf("no point tests the gradient on %s", kind.Name)
		}
		for _, x := range points[kind.Name] {
			p, err := problem.Parse(kind.Name, fmt.Appendf(nil, `time = [0, 0.01]
				[define]
				K = "0.3 * sin(arange(16)^2).reshape(4, 4)"
				Z = "K + 1j * K @ K"
				J = "eye(4, k=2) - eye(4, k=-2)"
				w = "exp(1j * (1 + arange(numel(x))^2))"
				E = "%s"
				g = "grad(E, x)"
				speed = "%s"
				miss = "speed / real(vdot(grad(F, y), g)) - 1"
				y = "x"
				F = "%s"
				[state.x]
				space = "%s"
				initial = "%s"
				rate = "g"
				%s
				[output]
				samples = 2
				save = ["miss", "speed"]`, energyOn(kind, "x"), x.squaredSpeed, energyOn(kind, "y"), kind.Name, x.initial, x.more))
			if err != nil {
				t.Fatal(err)
			}
			r, err := p.Run(t.Context(), problem.Options{})
			if err != nil {
				t.Fatal(kind.Name, err)
			}
			miss, _ := r.Values("miss")
			speed, _ := r.Values("speed")
			if !(math.Abs(miss.Data[0])+math.Abs(miss.Data[1]) < 1e-9) || slices.Min(speed.Data) < 1e-4 || len(r.Notices) > 0 {
				t.Errorf("%s at %s: the squared speeds %v miss by %v, with the notices %q", kind.Name, x.initial, speed.Data, miss.Data, r.Notices)
			}
			_ = r.Close()
		}
	}
}

// energyOn is a function of a point, which on a quotient does not depend on the basis.
func energyOn(kind catalog.Kind, x string) string {
	if kind.Name == "projective" || kind.Name == "grassmann" {
		return "norm(w[:len(x)] @ " + x + ")^2"
	}
	return "real(vdot(w, flatten(" + x + ")))"
}

// A jump and a narrow pulse that only a derivative has in it are still found.
func TestDerivativesKeepTheirJumpsAndPulses(t *testing.T) {
	for rate, want := range map[string]float64{
		"grad(where(50 < t < 50.001, 1000, 0) * a, a)":               1,
		"jacobian(tanh((t - 50) * 1000), t)":                         2,
		"jacobian(erf((t - 50) * 1000), t)":                          2,
		"jacobian(clip(1000 * (t - 50), 0, 1), t)":                   1,
		"jacobian(interp(t, [50, 50.001], [0, 3]), t)":               3,
		"grad(sqrt(a) * exp(-(1000 * (t - 50))^2), a) * 2000":        math.SqrtPi,
		"jacobian(a * clock * (abs(clock - 50) < 0.001), a) * 1000":  100,
		"grad(log(a + 0 * y) * exp(-(1000 * (t - 50))^2), a) * 1000": math.SqrtPi,
	} {
		p, err := problem.Parse("pulse", fmt.Appendf(nil, `time = [0, 130]
			define.a = 1
			state.y = { space = "euclidean", initial = 0, rate = "%s" }
			state.clock = { space = "euclidean", initial = 0, rate = "a" }
			output.samples = 2`, rate))
		if err != nil {
			t.Fatal(err)
		}
		r, err := p.Run(t.Context(), problem.Options{})
		if err != nil {
			t.Fatal(rate, err)
		}
		if y, _ := r.Values("y"); !(math.Abs(y.Data[1]/want-1) < 1e-5) {
			t.Errorf("the integral of %s is %v, want %v", rate, y.Data[1], want)
		}
		_ = r.Close()
	}
}
