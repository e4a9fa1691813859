package cartan_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/cartan/cartan"
	"github.com/cartan/cartan/rk"
	"github.com/cartan/cartan/space"
)

// An isometry is a linear map of the embedding that mixes rows i and j of an
// n×p point by a 2×2 matrix, and with congruent also its columns.
type isometry struct {
	p, i, j    int
	a, b, c, d float64
	congruent  bool
}

func (g isometry) apply(y []float64) []float64 {
	y = slices.Clone(y)
	mix := func(i, j int) { y[i], y[j] = g.a*y[i]+g.b*y[j], g.c*y[i]+g.d*y[j] }
	for k := range g.p {
		mix(g.i*g.p+k, g.j*g.p+k)
	}
	for k := 0; g.congruent && k < g.p; k++ {
		mix(k*g.p+g.i, k*g.p+g.j)
	}
	return y
}

func (g isometry) inverse() isometry {
	det := g.a*g.d - g.b*g.c
	g.a, g.b, g.c, g.d = g.d/det, -g.b/det, -g.c/det, g.a/det
	return g
}

// A coarse step makes the method's error large, and it must move along too.
func TestMovingAProblemMovesItsSolution(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 10 {
		x := 2*random.Float64() - 1
		turn := func(p, j int) isometry {
			return isometry{p: p, j: j, a: math.Cos(3 * x), b: -math.Sin(3 * x), c: math.Sin(3 * x), d: math.Cos(3 * x)}
		}
		shear := func(p int, congruent bool) isometry {
			return isometry{p: p, j: 2, a: math.Exp(x), b: 2 * random.Float64(), d: math.Exp(-x), congruent: congruent}
		}
		moves := map[string]isometry{
			space.Sphere(2).String():       turn(1, 2),
			space.Sphere(1029).String():    turn(1, 700),
			space.Projective(2).String():   turn(1, 1),
			space.Grassmann(5, 2).String(): turn(2, 4),
			space.SO(3).String():           turn(3, 1),
			space.Hyperbolic(3).String():   {p: 1, i: 1, j: 3, a: math.Cosh(x), b: math.Sinh(x), c: math.Sinh(x), d: math.Cosh(x)},
			space.SPD(3).String():          shear(3, true),
			space.SPD(4).String():          shear(4, true),
			space.SL(3).String():           shear(3, false),
		}
		for _, p := range everySpace() {
			g, ok := moves[p.name]
			if !ok {
				continue
			}
			delete(moves, p.name)
			moved := p.Problem
			moved.Start = g.apply(p.Start)
			moved.Rate = func(dst []float64, t float64, y []float64) {
				p.Rate(dst, t, g.inverse().apply(y))
				copy(dst, g.apply(dst))
			}
			o := cartan.Options{Method: rk.RK4(), Step: 0.25}
			near(t, p.name, solve(t, moved, o).Final, g.apply(solve(t, p.Problem, o).Final), 1e-11)
		}
		if len(moves) > 0 {
			t.Fatalf("no problem lives on %v", moves)
		}
	}
}
