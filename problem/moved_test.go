package problem_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/cartan/cartan/problem"
)

// movable is a problem for X(T) and V(T), from T = 0 to 4, in other clothes: its time is
// t = t0 + u·T, and its state x = c + s·X.
const movable = `time = ["t0", "t0 + 4 * u"]
[define]
t0 = 0
u = 1
c = 0
s = 1
T = "(t - t0) / u"
X = "(x - c) / s"
V = "v / s"
X0 = 0
dX = 0
dV = 0
[state.x]
space = "euclidean"
initial = "c + s * X0"
rate = "s / u * dX"
scale = "s"
[state.v]
space = "euclidean"
initial = 0
rate = "s / u * dV"
scale = "s"
[output]
samples = 8
`

// A known is such a problem with its solution.
type known struct {
	name, settings string
	x              func(t float64) float64
	// mayExplain allows a failure or a notice in place of the answer, once the problem is moved.
	mayExplain bool
}

var knowns = []known{
	{name: "forced", settings: "dX=sin(3 * T) - X", x: func(t float64) float64 {
		return (math.Sin(3*t) - 3*math.Cos(3*t) + 3*math.Exp(-t)) / 10
	}},
	{name: "oscillator", settings: "X0=1;dX=V;dV=-9 * X", x: func(t float64) float64 { return math.Cos(3 * t) }},
	{name: "steps", settings: "dX=2 * (T > 1) - 3 * (T >= 2.5) + (T > 0)", x: func(t float64) float64 {
		return t + 2*max(t-1, 0) - 3*max(t-2.5, 0)
	}},
	{name: "sawtooth", settings: "dX=T % 0.3 + (T > 1.7)", x: func(t float64) float64 {
		return 0.045*math.Floor(t/0.3) + math.Pow(math.Mod(t, 0.3), 2)/2 + max(t-1.7, 0)
	}},
	{name: "set by a jump", settings: "dX=V;event.e.when=(T > 1.7) - 0.5;event.e.set.v=v + s", x: func(t float64) float64 {
		return max(t-1.7, 0)
	}},
	{name: "log", settings: "dX=interp(T, [0, 1, 3, 4], [0, 2, -2, 0])", x: func(t float64) float64 {
		return t*t - 2*math.Pow(max(t-1, 0), 2) + 2*math.Pow(max(t-3, 0), 2)
	}},
	{name: "pulse", mayExplain: true, settings: "dX=exp(-((T - 1.3) / 1e-3)^2) / 1e-3", x: func(t float64) float64 {
		return math.Sqrt(math.Pi) / 2 * math.Erfc((1.3-t)/1e-3)
	}},
	{name: "fast start", settings: "X0=1;dX=1e30 / X", x: func(t float64) float64 { return math.Sqrt(1 + 2e30*t) }},
	{name: "fast after a jump", settings: "X0=1;dX=(T >= 2) * 1e30 / X", x: func(t float64) float64 { return math.Sqrt(1 + 2e30*max(t-2, 0)) }},
	{name: "fast after an event", settings: "X0=1;dX=1e30 * V / X;event.e.when=T - 2;event.e.set.v=s", x: func(t float64) float64 {
		return math.Sqrt(1 + 2e30*max(t-2, 0))
	}},
	{name: "guarded centre", mayExplain: true, settings: "X0=1;dX=V;dV=where(T == 0, -1 / 3, -X^5 - 2 / T * V)", x: func(t float64) float64 {
		return 1 / math.Sqrt(1+t*t/3)
	}},
	{name: "ball", settings: "X0=1;dX=V;dV=-9;event.e.when=X;event.e.direction=down;event.e.set.v=-v", x: func(t float64) float64 {
		return 1 - 4.5*math.Pow(math.Remainder(t, 2*math.Sqrt2/3), 2)
	}},
	{name: "rounded phase", mayExplain: true, settings: "dX=cos(3 * t / u) * cos(3 * t0 / u) + sin(3 * t / u) * sin(3 * t0 / u)", x: func(t float64) float64 {
		return math.Sin(3*t) / 3
	}},
}

// A move gives t0, u, c and s.
type move struct{ t0, u, c, s float64 }

func (m move) String() string { return fmt.Sprintf(";t0=%v;u=%v;c=%v;s=%v;", m.t0, m.u, m.c, m.s) }

// randomMove keeps the times of the jumps exact, with a unit that is a power of two.
func randomMove(random *rand.Rand) move {
	pick := func(xs ...float64) float64 { return xs[random.IntN(len(xs))] }
	u, s := math.Ldexp(pick(1, -1), random.IntN(61)-30), math.Pow(10, 24*random.Float64()-12)
	return move{t0: u * pick(0, 1, -3, 1e5, 1.7e9, -1.7e9, 3e10), u: u, c: s * pick(0, 0, 3, -100), s: s}
}

// worstError compares each row with the solution at that row's own time.
func (k known) worstError(t *testing.T, r *problem.Result, m move) (worst float64) {
	t.Helper()
	for row, x := range values(t, r, "x").Data {
		want := k.x((r.Times()[row] - m.t0) / m.u)
		worst = max(worst, math.Abs((x-m.c)/m.s-want)/(1+math.Abs(want)+math.Abs(m.c/m.s)))
	}
	return worst
}

func TestAnswersMoveWithTheirProblems(t *testing.T) {
	const moves, accuracy = 6, 5e-8
	random := rand.New(rand.NewPCG(12, 1))
	for _, k := range knowns {
		for _, method := range []string{"dop853", "radau5"} {
			settings, home := k.settings+";solver.method="+method, move{u: 1, s: 1}
			first := mustSolve(t, movable, settings)
			if worst := k.worstError(t, first, home); !(worst < accuracy) || len(first.Notices) > 0 {
				t.Errorf("%s by %s is off by %g before any move, and says %q", k.name, method, worst, first.Notices)
			}
			for range moves {
				m := randomMove(random)
				r, err := solve(t, movable, settings+m.String(), problem.Options{})
				switch what := fmt.Sprint(k.name, " by ", method, m); {
				case err != nil && !errors.Is(err, problem.ErrFailed):
					t.Fatalf("%s: %v", what, err)
				case err != nil || len(r.Notices) > 0:
					if !k.mayExplain {
						t.Errorf("%s: got %v and %q", what, err, r.Notices)
					}
				case !(k.worstError(t, r, m) < accuracy):
					t.Errorf("%s is off by %g in silence", what, k.worstError(t, r, m))
				}
				if r.Stats.Steps > 2*first.Stats.Steps+60 {
					t.Errorf("%s by %s%s takes %d steps, against %d", k.name, method, m, r.Stats.Steps, first.Stats.Steps)
				}
			}
		}
	}
}
