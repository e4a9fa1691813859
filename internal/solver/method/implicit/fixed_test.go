package implicit

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/cartan/cartan/internal/numeric/linalg"
	"github.com/cartan/cartan/rk"
	"github.com/cartan/cartan/space"
)

// order measures the order of a method from 0 to 1. The error is the worst of
// four times, since at any one its leading term may vanish.
func order(t *testing.T, p problem, c Config, steps int, quarters [][]float64) float64 {
	var worst [2]float64
	for i := range worst {
		r := newRun(t, c, p.start, 1/float64(steps<<i))
		for _, want := range quarters {
			worst[i] = max(worst[i], distance(t, p.space, r.take(steps<<i/4), want))
		}
	}
	return math.Log2(worst[0] / worst[1])
}

func TestAtIsAShorterStep(t *testing.T) {
	for _, p := range []problem{chase(space.Sphere(2), []float64{1, 0, 0}), stiffSpin()} {
		for _, m := range []*rk.Tableau{rk.BackwardEuler(), rk.Gauss6(), rk.Symplectic4()} {
			h := 1e-5
			if m.Composition != nil {
				h = 1e-6 // its backward part turns stiff decay into growth
			}
			for _, s := range []float64{0, 0.3, 1} {
				r, got := newRun(t, p.config(m), p.start, h), make([]float64, 3)
				r.observe = func(float64) {
					if err := r.At(got, s); err != nil {
						t.Fatal(err)
					}
				}
				r.take(1)
				below(t, m.Name+": the difference", farthest(got, newRun(t, p.config(m), p.start, s*h).take(1)), 1e-14)
			}
		}
	}
}

func TestOrderOnEverySpace(t *testing.T) {
	methods := []*rk.Tableau{rk.BackwardEuler(), rk.Midpoint(), rk.Gauss4(), rk.Gauss6(), rk.Radau5()}
	for _, p := range everySpace() {
		want := quarters(p)
		for _, m := range methods {
			for _, midpoint := range []bool{false, true} {
				c := p.config(m)
				c.MidpointBase = midpoint
				steps := 4
				if m.Order == 1 {
					steps = 12
				}
				got := order(t, p, c, steps, want)
				name := fmt.Sprintf("%s on %v, midpoint base %v: ", m.Name, p.space, midpoint)
				below(t, name+"the miss in order", math.Abs(got-float64(m.Order)), 0.4)
			}
		}
	}
}

func TestOrderWithOtherChoices(t *testing.T) {
	p := rigidBody()
	want := quarters(p)
	g := 1 - math.Sqrt2/2
	for name, c := range map[string]struct {
		change func(*Config)
		order  float64
	}{
		"no dExp⁻¹":  {func(c *Config) { c.Terms = 0 }, 3},
		"one term":   {func(c *Config) { c.Terms = 1 }, 5},
		"projection": {func(c *Config) { c.Space, c.MidpointBase = tangential(c.Space), true }, 6},
		"singular A": {func(c *Config) { c.Method = &rk.Tableau{A: [][]float64{{}, {0.5, 0.5}}, B: []float64{0.5, 0.5}} }, 2},
		"short rows": {func(c *Config) { c.Method = &rk.Tableau{A: [][]float64{{g}, {1 - g, g}}, B: []float64{1 - g, g}} }, 2},
	} {
		config := p.config(rk.Gauss6())
		c.change(&config)
		got := order(t, p, config, 4, want)
		below(t, name+": the miss in order", math.Abs(got-c.order), 0.3)
	}
}

func TestOnlyTheMidpointBaseRetracesItsStep(t *testing.T) {
	for _, p := range everySpace() {
		miss := func(m *rk.Tableau, midpoint bool) float64 {
			c := p.config(m)
			c.MidpointBase = midpoint
			r := newRun(t, c, p.start, 0.75)
			r.take(1)
			r.h = -r.h
			return distance(t, p.space, r.take(1), p.start)
		}
		for _, m := range []*rk.Tableau{rk.Midpoint(), rk.Gauss4(), rk.Gauss6()} {
			below(t, fmt.Sprintf("%s on %v: the miss", m.Name, p.space), miss(m, true), 1e-14)
		}
		if !allFlat(p.space) {
			above(t, fmt.Sprintf("gauss4 on %v: the miss from the start base", p.space), miss(rk.Gauss4(), false), 1e-9)
		}
	}
}

// Along a geodesic, a step of backward Euler divides the distance by 1 + hλ.
func TestBackwardEulerIsSolvedToRoundingOnEverySpace(t *testing.T) {
	for _, p := range everySpace() {
		target := nearby(p.space, p.start, 0.8, 4)
		p.rate = attraction(p.space, target, 1)
		for _, h := range []float64{0.3, 5, 1e4, 1e12} {
			got := distance(t, p.space, target, newRun(t, p.config(rk.BackwardEuler()), p.start, h).take(1))
			want := distance(t, p.space, target, p.start) / (1 + h)
			below(t, fmt.Sprintf("%v at h = %g: the error", p.space, h), math.Abs(got-want), 2e-14)
		}
	}
}

// The field is minus the gradient of a sum of squared distances, which is convex
// where the curvature is not positive.
func TestBackwardEulerContractsAtAnyStep(t *testing.T) {
	for _, p := range []problem{
		{space: space.Hyperbolic(3), start: []float64{0, 0, 0, 1}},
		{space: space.PoincareBall(2), start: []float64{0, 0}},
		{space: space.SPD(3), start: identity(3, 3, 1)},
	} {
		s, v := p.space, make([]float64, len(p.start))
		a, b := attraction(s, nearby(s, p.start, 2, 1), 1), attraction(s, nearby(s, p.start, 2, 2), 3)
		p.rate = func(dst []float64, t float64, y []float64) {
			a(dst, t, y)
			b(v, t, y)
			add(dst, dst, 1, v)
		}
		for seed := 3; seed < 11; seed += 2 {
			x, y := nearby(s, p.start, 4, seed), nearby(s, p.start, 3, seed+1)
			for _, h := range []float64{0.01, 0.3, 10, 1e3, 1e8} {
				c := p.config(rk.BackwardEuler())
				after := distance(t, s, newRun(t, c, x, h).take(1), newRun(t, c, y, h).take(1))
				below(t, fmt.Sprintf("%v at h = %g: the distance", s, h), after, distance(t, s, x, y)/(1+4*h)+1e-11)
			}
		}
	}
}

func TestStiffProblemsAtLongSteps(t *testing.T) {
	for _, h := range []float64{1e-3, 1, 1e5, 1e10} {
		p := robertson()
		y := newRun(t, p.config(rk.BackwardEuler()), p.start, h).take(5)
		above(t, fmt.Sprintf("Robertson at h = %g: the least concentration", h), min(y[0], y[1], y[2]), 0)
		below(t, "the change of mass", math.Abs(y[0]+y[1]+y[2]-1), 1e-13)
	}
	for _, m := range []*rk.Tableau{rk.BackwardEuler(), rk.Radau5()} {
		p := protheroRobinson(1e14)
		below(t, m.Name+": the error", math.Abs(newRun(t, p.config(m), p.start, 0.5).take(10)[0]-math.Cos(5)), 1e-14)
		for _, s := range []space.Space{space.Sphere(2), tangential(space.Sphere(2))} {
			for _, midpoint := range []bool{false, true} {
				p := stiffSpin()
				c := p.config(m)
				c.Space, c.MidpointBase = s, midpoint
				y := newRun(t, c, []float64{0.8, 0, 0.6}, 0.5).take(20)
				below(t, m.Name+": the spin's lag", farthest(y, []float64{math.Cos(10) / math.Sqrt2, math.Sin(10) / math.Sqrt2, 1 / math.Sqrt2}), 2e-6)
			}
		}
	}
}

// Within the step the field turns to the far side of the sphere.
func TestBackwardEulerPrefersTheAttractingRoot(t *testing.T) {
	p := stiffSpin()
	y := newRun(t, p.config(rk.BackwardEuler()), p.start, 2).take(1)
	below(t, "the spin's lag", farthest(y, []float64{math.Cos(2) / math.Sqrt2, math.Sin(2) / math.Sqrt2, 1 / math.Sqrt2}), 2e-6)

	// y = 0.01 + 10 y (1 − y) also has a negative root, which is nearer.
	logistic := problem{space.Euclidean(1), func(dst []float64, _ float64, y []float64) { dst[0] = y[0] * (1 - y[0]) }, []float64{0.01}}
	y = newRun(t, logistic.config(rk.BackwardEuler()), logistic.start, 10).take(1)
	below(t, "the miss of the positive root", math.Abs(y[0]-(9+math.Sqrt(81.4))/20), 1e-15)
}

// Beside a point that repels in an even number of directions, det(I − J) is positive.
func TestLongStepsLeaveARepellingPoint(t *testing.T) {
	for _, n := range []int{2, 2 * maxAlwaysDense} {
		p := problem{space.Euclidean(n), func(dst []float64, _ float64, y []float64) {
			for i, x := range y {
				dst[i] = x - x*x*x
			}
		}, slices.Repeat([]float64{1e-3}, n)}
		y := newRun(t, p.config(rk.BackwardEuler()), p.start, 10).take(10)
		below(t, "the distance from the attracting point", farthest(y, slices.Repeat([]float64{1}, n)), 1e-9)
	}
}

// The velocity's entry outweighs the position's, so a sound move may oppose the rate.
func TestALongStepOfABadlyScaledOscillator(t *testing.T) {
	for _, w := range []float64{1e2, 1e4, 1e6} {
		for _, v := range []float64{-3 * w, -w, -w / 100, w} {
			p := problem{space.Euclidean(2), func(dst []float64, _ float64, y []float64) { dst[0], dst[1] = y[1], -w*w*y[0] }, []float64{1, v}}
			y := newRun(t, p.config(rk.Midpoint()), p.start, 0.1).take(20)
			below(t, "the change of amplitude", math.Abs(math.Hypot(y[0], y[1]/w)-math.Hypot(1, v/w)), 1e-8)
		}
	}
}

// A step of 3 on y′ = y or y′ = y³ has only a root of the wrong sign.
func TestARootThatNoShorterStepLeadsToIsRefused(t *testing.T) {
	for _, power := range []float64{1, 3} {
		p := problem{space.Euclidean(1), func(dst []float64, _ float64, y []float64) { dst[0] = math.Pow(y[0], power) }, []float64{1}}
		r := newRun(t, p.config(rk.BackwardEuler()), p.start, 3)
		next := []float64{0}
		if _, err := r.Attempt(next, 0, 3, p.start); !errors.Is(err, ErrNoConvergence) {
			t.Errorf("power %v: got %v, %v", power, next, err)
		}
	}
}

func TestOneStepToANearlySingularMatrix(t *testing.T) {
	target := []float64{1, 1 - 1e-7, 1 - 1e-7, 1}
	p := problem{space.SPD(2), func(dst []float64, _ float64, y []float64) { add(dst, target, -1, y) }, identity(2, 2, 1)}
	y := newRun(t, p.config(rk.BackwardEuler()), p.start, 1e4).take(1)
	below(t, "the distance", distance(t, p.space, target, y), 3e-3)
}

func TestTinySolutionsKeepTheirDigits(t *testing.T) {
	p := problem{space.Euclidean(1), func(dst []float64, _ float64, y []float64) { dst[0] = -y[0] }, []float64{1}}
	for _, h := range []float64{0.3, 0.9, 7} {
		got := newRun(t, p.config(rk.BackwardEuler()), p.start, h).take(200)[0]
		below(t, fmt.Sprintf("the relative error at h = %g", h), math.Abs(got*math.Pow(1+h, 200)-1), 1e-12)
	}
}

func TestANoisyRateIsSolvedToItsNoise(t *testing.T) {
	p := problem{space.Euclidean(1), func(dst []float64, _ float64, y []float64) {
		dst[0] = -y[0] + 1e-11*pseudoRandom(int(math.Float64bits(y[0])>>1))
	}, []float64{1}}
	got := newRun(t, p.config(rk.BackwardEuler()), p.start, 0.25).take(40)[0]
	below(t, "the error", math.Abs(got-math.Pow(1.25, -40)), 1e-10)
}

// The equation is x³ = 0.1, whose derivative vanishes where Newton's method starts.
func TestContinuationFindsWhatNewtonAloneDoesNot(t *testing.T) {
	p := problem{space.Euclidean(1), func(dst []float64, _ float64, y []float64) { dst[0] = y[0] - y[0]*y[0]*y[0] + 0.1 }, []float64{0}}
	x := newRun(t, p.config(rk.BackwardEuler()), p.start, 1).take(1)[0]
	below(t, "the error", math.Abs(x-math.Cbrt(0.1)), 1e-15)
}

func TestFailuresAreToldApart(t *testing.T) {
	for name, c := range map[string]struct {
		rate func(y float64) float64
		want error
	}{
		"no root":     {func(y float64) float64 { return y * y }, ErrNoConvergence},
		"sliding":     {func(y float64) float64 { return -5 * math.Copysign(1, y) }, ErrNoConvergence},
		"NaN nearby":  {func(y float64) float64 { return -1 - math.Sqrt(y-0.9) }, ErrNoConvergence},
		"NaN at once": {func(y float64) float64 { return math.Sqrt(-y) }, ErrNotFinite},
	} {
		p := problem{space.Euclidean(1), func(dst []float64, _ float64, y []float64) { dst[0] = c.rate(y[0]) }, []float64{1}}
		if err := newRun(t, p.config(rk.BackwardEuler()), p.start, 1).attempt(1); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
	c := rigidBody().config(rk.Gauss4())
	c.Tolerance = 1e-6
	if _, err := newStageSolver(c); !errors.Is(err, ErrNeedsStep) {
		t.Errorf("gauss4 with a tolerance: got %v", err)
	}
}

// Every axis is a fixed point of the Rayleigh flow, and all but the first are
// saddles. A start across the first axis must stay so.
func TestLongStepsEndAtNoSaddle(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for first, sizes := range [][]int{{3, 5, 8, 8, 8, 8, 20, 40, 40}, {3}} {
		for _, n := range sizes {
			p := problem{space.Projective(n - 1), func(dst []float64, _ float64, y []float64) {
				for i := range dst {
					dst[i] = -float64(i) * y[i]
				}
			}, make([]float64, n)}
			for i := first; i < n; i++ {
				p.start[i] = random.NormFloat64()
			}
			linalg.Scale(p.start, 1/linalg.Norm(p.start), p.start)
			end := newRun(t, p.config(rk.BackwardEuler()), p.start, 20).take(2)
			above(t, fmt.Sprintf("entry %d of %d", first, n), math.Abs(end[first]), 0.999)
		}
	}
}
