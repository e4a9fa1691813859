package implicit

import (
	"fmt"
	"math"
	"runtime"
	"testing"

	"github.com/cartan/cartan/rk"
	"github.com/cartan/cartan/space"
)

func wave(n int) func(int) float64 {
	return func(i int) float64 { return 0.5 + math.Sin(2*math.Pi*float64(i)/float64(n)+1) }
}

// reactions relaxes each site at a rate of its own, from 1 to 1e8.
func reactions(n int) (problem, func(float64) []float64) {
	rates := make([]float64, n)
	for i := range rates {
		rates[i] = math.Pow(1e8, pseudoRandom(i))
	}
	return forced(n, wave(n), func(dst, u []float64) {
		for i := range u {
			dst[i] = -rates[i] * u[i]
		}
	})
}

// meanField is stiff in all modes but one, which no stencil can tell from the others.
func meanField(n int) (problem, func(float64) []float64) {
	g := wave(n)
	return forced(n, g, func(dst, u []float64) {
		var along, square float64
		for i := range u {
			along, square = along+g(i)*u[i], square+g(i)*g(i)
		}
		for i := range u {
			dst[i] = -1e6 * (u[i] - along/square*g(i))
		}
	})
}

// pinned is diffusion with a stiff pull on the mean, which every site feels.
func pinned(n int) (problem, func(float64) []float64) {
	return forced(n, wave(n), func(dst, u []float64) {
		var mean float64
		for _, x := range u {
			mean += x / float64(n)
		}
		for i := range u {
			dst[i] = 1e6*(u[(i+1)%n]-2*u[i]+u[(i+n-1)%n]) - 1e4*mean
		}
	})
}

// network couples each site stiffly to one far away, with no pattern.
func network(n int) (problem, func(float64) []float64) {
	return forced(n, wave(n), func(dst, u []float64) {
		for i := range u {
			dst[i] = math.Exp(15*pseudoRandom(i)) * (0.9*u[int(pseudoRandom(n+i)*float64(n))] - u[i])
		}
	})
}

func TestLargeStiffSystems(t *testing.T) {
	for name, c := range map[string]struct {
		build func() (problem, func(float64) []float64)
		calls float64
	}{
		"chain":      {func() (problem, func(float64) []float64) { return heat(1, 3000) }, 500},
		"square":     {func() (problem, func(float64) []float64) { return heat(40, 40) }, 1500},
		"reactions":  {func() (problem, func(float64) []float64) { return reactions(2000) }, 600},
		"mean field": {func() (problem, func(float64) []float64) { return meanField(1200) }, 800},
		"pinned":     {func() (problem, func(float64) []float64) { return pinned(1200) }, 1500},
		"network":    {func() (problem, func(float64) []float64) { return network(220) }, 1500},
	} {
		p, solution := c.build()
		r := newRun(t, p.adaptive(1e-6), p.start, 1e-2)
		below(t, name+": radau5's error", farthest(r.until(1), solution(1)), 1e-6)
		below(t, name+": radau5's evaluations", float64(r.calls), c.calls)

		// The residual of backward Euler, less what the rounding of y⁺ can cause.
		r = newRun(t, p.config(rk.BackwardEuler()), p.start, 0.25)
		next, residual := r.take(1), make([]float64, len(p.start))
		p.rate(residual, 0.25, next)
		add(residual, p.start, 0.25, residual)
		below(t, name+": backward Euler's residual", farthest(residual, next), 1e8*4*epsilon)
	}
}

func TestKrylovAgreesWithAnExplicitMethodOnSpins(t *testing.T) {
	p := spinChain(80, 400)
	want := explicitSteps(p, rk.DOP853(), 1.0/1024, 256, nil)
	for _, s := range []space.Space{p.space, space.Embedded(p.space)} {
		c := p.adaptive(1e-8)
		c.Space = s
		below(t, "radau5's error", farthest(newRun(t, c, p.start, 1e-3).until(0.25), want), 1e-8)
	}
	for _, m := range []*rk.Tableau{rk.Gauss6(), rk.Symplectic4()} {
		below(t, m.Name+"'s error", farthest(newRun(t, p.config(m), p.start, 1.0/64).until(0.25), want), 1e-7)
	}
}

func TestAStiffGridNeedsMemoryInProportion(t *testing.T) {
	const n = 100_000
	p, solution := heat(1, n)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	y := newRun(t, p.adaptive(1e-6), p.start, 0.05).until(0.2)
	runtime.ReadMemStats(&after)
	below(t, "the error", farthest(y, solution(0.2)), 1e-6)
	below(t, fmt.Sprintf("the floats allocated for each of %d unknowns", n), float64(after.TotalAlloc-before.TotalAlloc)/8/n, 80)
}
