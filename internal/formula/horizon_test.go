package formula

import (
	"math"
	"slices"
	"testing"
)

// A walk goes through a span in the longest steps that a horizon allows.
type walk struct {
	ends, jumps []float64
	rate        func(t float64) float64
}

func walkThrough(t *testing.T, k sketch, from, to, longest float64, smooth bool) walk {
	t.Helper()
	s := must(k.scope())
	rates, m, y := must(s.Rates()), s.NewMachine(1, 1), startOf(s)
	look, block, dst := m.Horizon(must(s.Lookahead())), m.Bind(rates), make([]float64, rates.Size)
	w := walk{rate: func(t float64) float64 {
		block(dst, []float64{t}, y, 0, 1)
		return dst[len(dst)-1]
	}}
	for now := from; now != to; {
		end, jump := []float64{to}, []bool{false}
		if math.Abs(to-now) > longest {
			end[0] = now + math.Copysign(longest, to-from)
		}
		if look != nil {
			look([]float64{now}, y, end, jump, smooth, 0, 1)
		}
		if !((end[0]-now)*math.Copysign(1, to-from) > 0) || len(w.ends) > 2000 {
			t.Fatalf("%s: no way on from %v", k.states, now)
		}
		if now, w.ends = end[0], append(w.ends, end[0]); jump[0] {
			w.jumps = append(w.jumps, now)
		}
	}
	return w
}

func TestHorizonFindsEveryBreak(t *testing.T) {
	const corner, jump = false, true
	pi := math.Pi
	for _, c := range []struct {
		rate  string
		jumps bool
		at    []float64
	}{
		{"where(t < 4, 1, -1) * x", jump, []float64{4}},
		{"x * (t > 0)", jump, []float64{0}},
		{"3 < t <= 3 + 1e-12", jump, []float64{3, 3 + 1e-12}},
		{"floor(t / 3)", jump, []float64{0, 3, 6, 9}},
		{"mod(t - 0.1, 2.7)", jump, []float64{0.1, 2.8, 5.5, 8.2}},
		{"mod(t + 0.2, 5) < 0.001 or mod(t + 0.2, 5) < 0", jump, []float64{-0.2, -0.199, 4.8, 4.801, 9.8, 9.801}},
		{"mod(20, t + 8)", jump, []float64{2}},
		{"sin(t) > 0.5", jump, []float64{pi / 6, 5 * pi / 6, 13 * pi / 6, 17 * pi / 6}},
		{"(t - 5)^2 < 1e-12", jump, []float64{5 - 1e-6, 5 + 1e-6}},
		{"t * t - 10 * t + 24.99 < 0", jump, []float64{4.9, 5.1}},
		{"exp(-((t - 5) / 0.01)^2) > exp(-1)", jump, []float64{4.99, 5.01}},
		{"0.7 * cos(1.3 * t + 0.1) + 0.2 > 0.2 + 0.7 * cos(0.5)", jump, []float64{-0.6 / 1.3, 0.4 / 1.3, (2*pi - 0.6) / 1.3, (2*pi + 0.4) / 1.3, (4*pi - 0.6) / 1.3}},
		{"sum(1 + 3 * arange(200) < t)", jump, []float64{1, 4, 7}},
		{"sum(exp(-(t - 2 - 100 * arange(200))^2)) > exp(-0.01)", jump, []float64{1.9, 2.1}},
		{"expm([[t]])[0, 0] > 5", jump, []float64{math.Log(5)}},
		{"sqrt(t - 2) < 1", jump, []float64{2, 3}},
		{"[1, 5, 2, 7][floor((t + 2) / 4)]", jump, []float64{2, 6}},
		{"abs(t - 1) + max(t, 2) + min(cos(t / 4), 0)", corner, []float64{1, 2, 2 * pi}},
		{"interp(t, [0, 1, 2.5, 2.75, 9], [3, 1, 4, 1, 5])", corner, []float64{0, 1, 2.5, 2.75, 9}},
		{"interp(t, [0, 1, 2.5, 9], [3, 1, 4, 1], kind='previous')", jump, []float64{1, 2.5, 9}},
		{"interp(t, [0, 1, 2.5, 9], [3, 1, 4, 1], kind='cubic')", corner, []float64{0, 1, 2.5, 9}},
		{"cbrt(t - 5) > 1 or hypot(t, 3) < 3.25", jump, []float64{1.25, 6}},
		{"interp((t - 4)^2, [-1, 1, 100], [3, 1, 4])", corner, []float64{3, 5}},
		{"max(norm([cos(t), sin(t)]), 1) * (t > 3)", jump, []float64{3}},
		{"(t < x) + abs(x - t)", corner, nil},
	} {
		for _, span := range [][2]float64{{-1, 9.9}, {9.9, -1}} {
			w := walkThrough(t, sketch{states: "x = 1 -> " + c.rate}, span[0], span[1], 100, true)
			for _, at := range w.jumps {
				before := math.Nextafter(at, span[0])
				if c.jumps && c.rate[:4] != "sqrt" && math.Abs(w.rate(at)-w.rate(before)) < 0.5 {
					t.Errorf("%s: no jump from %v to %v", c.rate, before, at)
				}
			}
			slices.Sort(w.jumps)
			// Rounding may flip a piece more than once at one place.
			assertClose(t, c.rate, slices.CompactFunc(w.jumps, func(a, b float64) bool { return math.Abs(a-b) < 4e-13 }), c.at, 1e-12)
		}
	}
}

func TestHorizonOnAGrid(t *testing.T) {
	for _, rate := range []string{"t > site[0]", "average(u * (t > site[0]))", "sum_others(u * (t > other(site[0])))", "shift(sign(t - site[0]), 1)"} {
		w := walkThrough(t, sketch{states: "u@ = 1 -> " + rate, grid: []int{4}, periodic: []bool{true}}, 0.5, 9, 100, true)
		assertClose(t, rate, slices.CompactFunc(w.jumps, func(a, b float64) bool { return math.Abs(a-b) < 1e-13 }), []float64{1, 2, 3}, 1e-15)
	}
}

// A step that holds a pulse must show it at one of its ends.
func TestHorizonStepsOverNoPulse(t *testing.T) {
	const centre, width = 37.3, 1e-3
	for _, rate := range []string{
		"exp(-u^2)", "1e6 + 5 * sin(t) + t + exp(-u * u / 2)", "sech(u)^2", "2 / (exp(u) + exp(-u))", "1 / (1 + u^20)", "2^(-u^2)",
		"t + tanh(u + 1) - tanh(u - 1)", "1 / (1 + exp(u - 1)) - 1 / (1 + exp(u + 1))", "exp(1e10 * (cos((t - 37.3) / 100) - 1))",
		"cos((t - 37.3) / 100)^1e10", "exp(-x^2 - u^2)", "sum(exp(-(u - 1e6 * arange(300))^2))", "imag(exp(1j * t - u^2))",
		"1 / (1 + u * u * u * u)", "1 / (1 + 4 * u / 3 * u)", "exp(-(x^2 / 1e6 + (t - 37.3)^2) / 1e-6)",
	} {
		for _, span := range [][2]float64{{0, 100}, {100, 0}} {
			k := sketch{states: "x = 1 -> " + rate, define: "u = (t - 37.3) / 1e-3"}
			w := walkThrough(t, k, span[0], span[1], 10, true)
			if !slices.ContainsFunc(w.ends, func(end float64) bool { return math.Abs(end-centre) < 4.5*width }) || len(w.ends) > 40 || w.jumps != nil {
				t.Errorf("%s: steps end at %v, with jumps at %v", rate, w.ends, w.jumps)
			}
			if w := walkThrough(t, k, span[0], span[1], 10, false); len(w.ends) != 10 {
				t.Errorf("%s: %d fixed steps, want 10", rate, len(w.ends))
			}
		}
	}
}

func TestHorizonLeavesOrdinaryRatesAlone(t *testing.T) {
	for _, rate := range []string{"-x", "cos(t) * x", "t^2 * x + sin(3 * t)^2", "exp(1j * t)", "abs(x) + t", "x / (1 + t)", "hypot(t - 1, 2) * x"} {
		s := must(sketch{states: "x = 1 -> " + rate}.scope())
		if s.NewMachine(1, 1).Horizon(must(s.Lookahead())) != nil {
			t.Errorf("%s has a horizon", rate)
		}
	}
	for _, rate := range []string{
		"sech(t)^2", "exp(-t) * t", "tanh(t) / (2 + cos(t))", "sin(t - 0.1)^2 / (t - 0.1)^2", "exp(sin(t)^2 + cos(t)^2)", "cos(t)^12",
		"sin(t)^2 + cos(t)^2 < 1.0000001", "sqrt(-1 - t^2) < 1", "max(norm([cos(t), sin(t)]), 1)", "abs(1 - sin(t)^2 - cos(t)^2)",
	} {
		if w := walkThrough(t, sketch{states: "x = 1 -> " + rate}, -10, 10, 0.5, true); len(w.ends) != 40 {
			t.Errorf("%s: %d steps, want 40", rate, len(w.ends))
		}
	}
}

func TestHorizonOfEachLane(t *testing.T) {
	const width = 13
	s := must(sketch{states: "x = 1 -> (sin(w * t + 0.3) > 0.9) + exp(-(100 * (t - w))^2)", parameters: []string{"w"}}.scope())
	lookahead, wide, single := must(s.Lookahead()), s.NewMachine(width, 1), s.NewMachine(1, 1)
	all, one := wide.Horizon(lookahead), single.Horizon(lookahead)
	member := func(l int) []float64 { return []float64{0.1 * float64(l)} }
	for l := range width {
		wide.Load(l, member(l))
	}
	ends, jumps := filled(width, 1), make([]bool, width)
	ends[0] = -7
	all(make([]float64, width), nil, ends, jumps, true, 1, width)
	for l := 1; l < width; l++ {
		end, jump := []float64{1}, []bool{true}
		single.Load(0, member(l))
		if one([]float64{0}, nil, end, jump, true, 0, 1); end[0] != ends[l] || jump[0] != jumps[l] {
			t.Errorf("lane %d ends at %v, %v; alone at %v, %v", l, ends[l], jumps[l], end[0], jump[0])
		}
	}
	if ends[0] != -7 || ends[1] == 1 || !jumps[width-1] {
		t.Errorf("ends %v, jumps %v", ends, jumps)
	}
}

func TestAPolynomialThatIsWrittenOutCostsFewSteps(t *testing.T) {
	for _, exponent := range []string{
		"(t * t - 2 * t * c + c * c) / 1e-10", "t^2 / 1e-8 - 2 * t * c / 1e-8 + c^2 / 1e-8", "(c^2 + t * (t - 2 * c)) / 1e-10",
		"(x^2 * 1e-30 + t * t - 2 * t * c + c * c) / 1e-4", "(t^3 - 2 * t^2 * c + t * c^2 + 1e-3) / 1e-3",
	} {
		w := walkThrough(t, sketch{states: "x = 1 -> exp(-(" + exponent + "))", define: "c = 37.3"}, 1, 100, 10, true)
		if len(w.ends) > 60 || !slices.ContainsFunc(w.ends, func(end float64) bool { return w.rate(end) > 1e-9 }) {
			t.Errorf("%s: %d steps", exponent, len(w.ends))
		}
	}
}

func TestASquareThatIsWrittenOutKeepsItsDigits(t *testing.T) {
	s := must(sketch{parameters: []string{"c", "d"}}.scope())
	p := must(s.Compile(parsed("t^2 - 2 * c * t + d")))
	for _, c := range []struct{ t, c, d, want float64 }{
		{1e8 + 0.75, 1e8 + 0.5, (1e8 + 0.5) * (1e8 + 0.5), 0.0625}, {3, 2, 4.0009765625, 1.0009765625}, {0.5, 1e15, 1, 1.25 - 1e15}, {1, 0, 0, 1},
	} {
		if got := runOnce(s, p, c.t, nil, []float64{c.c, c.d})[0]; got != c.want {
			t.Errorf("%+v gives %v", c, got)
		}
	}
}
