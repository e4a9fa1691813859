package implicit

import (
	"errors"
	"fmt"
	"math"
	"os"
	"testing"

	"github.com/cartan/cartan/internal/geometry"
	"github.com/cartan/cartan/internal/numeric/linalg"
	"github.com/cartan/cartan/rk"
	"github.com/cartan/cartan/space"
)

// poisson is the flow of H = x²/4 + y²/2 + z/2 + xyz/4 on the sphere, or with a
// sign of −1 on the hyperboloid. No method keeps this energy exactly.
func poisson(sign float64) problem {
	p := problem{space.Sphere(2), func(dst []float64, _ float64, y []float64) {
		v := cross([3]float64{y[0], y[1], sign * y[2]}, [3]float64{y[0]/2 + y[1]*y[2]/4, y[1] + y[0]*y[2]/4, 0.5 + y[0]*y[1]/4})
		copy(dst, v[:])
	}, []float64{0.6, 0, 0.8}}
	if sign < 0 {
		p.space, p.start = space.Hyperbolic(2), []float64{0.75, 0, 1.25}
	}
	return p
}

func poissonEnergy(y []float64) float64 { return y[0]*y[0]/4 + y[1]*y[1]/2 + y[2]/2 + y[0]*y[1]*y[2]/4 }

func TestSymplectic2IsTheSphericalMidpointMethod(t *testing.T) {
	wide := poisson(1)
	wide.space, wide.start = space.WithRadius(wide.space, 2), []float64{1.2, 0, 1.6}
	for _, p := range []problem{poisson(1), poisson(-1), wide} {
		for _, h := range []float64{0.01, 0.5, 1.2} {
			next := newRun(t, p.config(rk.Symplectic2()), p.start, h).take(1)
			m, want := make([]float64, 3), make([]float64, 3)
			add(m, p.start, 1, next)
			if geometry.Of(p.space).Curvature > 0 {
				linalg.Scale(m, linalg.Norm(p.start)/linalg.Norm(m), m)
			} else {
				linalg.Scale(m, 1/math.Sqrt(m[2]*m[2]-m[0]*m[0]-m[1]*m[1]), m)
			}
			p.rate(want, h/2, m)
			add(want, p.start, h, want)
			below(t, fmt.Sprintf("%v at h = %g: the residual", p.space, h), farthest(next, want), 3e-15)
		}
	}
}

func TestSymplecticOrder(t *testing.T) {
	for _, p := range []problem{
		chase(space.WithRadius(space.Sphere(2), 3), []float64{3, 0, 0}),
		chase(space.Hyperbolic(2), []float64{0, 0, 1}),
		chase(space.PoincareBall(2), []float64{0, 0}),
		chase(space.HalfSpace(2), []float64{0, 1}),
		chase(space.Grid(space.Product(space.HalfSpace(2), space.Sphere(2)), 2), []float64{0, 0, 1, 1, 1, 0, 0, 1, 0, 0}),
	} {
		want := quarters(p)
		for _, m := range []*rk.Tableau{rk.Symplectic2(), rk.Symplectic4()} {
			got := order(t, p, p.config(m), 8, want)
			below(t, fmt.Sprintf("%s on %v: the miss in order", m.Name, p.space), math.Abs(got-float64(m.Order)), 0.2)
		}
	}
}

// areaChange returns det − 1 for the Jacobian of one step, in the coordinates x
// and y, where the area form is dx dy/z.
func areaChange(t *testing.T, p problem, m *rk.Tableau) float64 {
	sign := geometry.Of(p.space).Curvature
	step := func(dx, dy float64) []float64 {
		x, y := p.start[0]+dx, p.start[1]+dy
		return newRun(t, p.config(m), []float64{x, y, math.Sqrt(1 - sign*(x*x+y*y))}, 0.8).take(1)
	}
	const d = 1e-5
	right, left, up, down := step(d, 0), step(-d, 0), step(0, d), step(0, -d)
	det := ((right[0]-left[0])*(up[1]-down[1]) - (right[1]-left[1])*(up[0]-down[0])) / (4 * d * d)
	return math.Abs(det*p.start[2]/step(0, 0)[2] - 1)
}

func TestSymplecticMethodsKeepTheAreaForm(t *testing.T) {
	for _, p := range []problem{poisson(1), poisson(-1)} {
		below(t, "symplectic2's change of area", areaChange(t, p, rk.Symplectic2()), 1e-9)
		below(t, "symplectic4's change of area", areaChange(t, p, rk.Symplectic4()), 1e-9)
		above(t, "the midpoint rule's change of area", areaChange(t, p, rk.Midpoint()), 1e-5)
	}
}

func TestEveryModelOfThePlaneTakesTheSameStep(t *testing.T) {
	plane := space.Hyperbolic(2)
	step := func(s space.Space) []float64 {
		in := func(y []float64) []float64 {
			p := make([]float64, s.Size())
			if err := space.Convert(p, s, plane, y); err != nil {
				t.Fatal(err)
			}
			return p
		}
		p := problem{s, attraction(s, in([]float64{0, -0.75, 1.25}), 1), in([]float64{0.75, 0, 1.25})}
		y := make([]float64, 3)
		if err := space.Convert(y, plane, s, newRun(t, p.config(rk.Symplectic2()), p.start, 1).take(1)); err != nil {
			t.Fatal(err)
		}
		return y
	}
	below(t, "the disc's difference", farthest(step(space.PoincareBall(2)), step(plane)), 1e-14)
	below(t, "the half-plane's difference", farthest(step(space.HalfSpace(2)), step(plane)), 1e-14)
}

func TestEnergyStaysBoundedWhileRK4Drifts(t *testing.T) {
	for _, c := range []struct {
		problem problem
		method  *rk.Tableau
		steps   int
	}{
		{poisson(1), rk.Symplectic2(), 1e6},
		{poisson(-1), rk.Symplectic2(), 5e4},
		{poisson(1), rk.Symplectic4(), 2e4},
		{poisson(-1), rk.Symplectic4(), 1e4},
	} {
		p, h, steps := c.problem, 0.125, c.steps
		if os.Getenv("CARTAN_LONG_TESTS") != "" {
			steps = 1e6
		}
		// growth returns the worst energy error of the run over that of its first twentieth.
		growth := func(solve func(observe func(y []float64))) float64 {
			var early, all float64
			i, energy := 0, poissonEnergy(p.start)
			solve(func(y []float64) {
				all = max(all, math.Abs(poissonEnergy(y)-energy))
				if i++; i == steps/20 {
					early = all
				}
			})
			return all / early
		}
		below(t, c.method.Name+"'s growth of error", growth(func(observe func([]float64)) {
			r := newRun(t, p.config(c.method), p.start, h)
			r.observe = func(float64) { observe(r.next) }
			r.take(steps)
		}), 1.01)
		above(t, "rk4's growth of error", growth(func(observe func([]float64)) { explicitSteps(p, rk.RK4(), h, steps, observe) }), 10)
	}
}

func TestSymplectic4StaysInsideItsStep(t *testing.T) {
	p := rigidBody()
	c := p.config(rk.Symplectic4())
	c.Rate = func(dst []float64, time float64, y []float64) {
		if time <= 0 || time >= 0.5 {
			t.Errorf("the rate was asked for t = %g", time)
		}
		p.rate(dst, time, y)
	}
	newRun(t, c, p.start, 0.5).take(1)
}

func TestOtherSpacesHaveNoSymplecticMethod(t *testing.T) {
	for _, s := range []space.Space{
		space.Sphere(3), space.Euclidean(2), space.Hyperbolic(1), space.PoincareBall(3), space.Projective(2), space.SPD(2),
		space.Product(space.Sphere(2), space.Euclidean(1)), space.Embedded(space.Sphere(2)),
	} {
		if _, err := newStageSolver(Config{Space: s, Method: rk.Symplectic2()}); !errors.Is(err, ErrNotSymplectic) {
			t.Errorf("%v: got %v", s, err)
		}
	}
}
