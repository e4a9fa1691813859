package implicit

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/cartan/cartan/internal/numeric/linalg"
	"github.com/cartan/cartan/rk"
	"github.com/cartan/cartan/space"
)

// A T Λ T⁻¹ must be the identity.
func TestRadauEigenbasis(t *testing.T) {
	re, im := real(complexShift), imag(complexShift)
	product := identity(3, 3, 1)
	for _, m := range [][][]float64{rk.Radau5().A, toStages[:], {{realShift, 0, 0}, {0, re, -im}, {0, im, re}}, toModes[:]} {
		left := append([]float64(nil), product...)
		linalg.Mul(product, left, append(append(m[0][:3:3], m[1]...), m[2]...), 3, 3, 3)
	}
	below(t, "the residual", farthest(product, identity(3, 3, 1)), 2e-15)
}

func TestRadauMeetsItsToleranceOnEverySpace(t *testing.T) {
	for _, p := range everySpace() {
		want := quarters(p)[3]
		for _, midpoint := range []bool{false, true} {
			c := p.adaptive(1e-8)
			c.MidpointBase = midpoint
			r := newRun(t, c, p.start, 0.1)
			var inside float64
			r.observe = func(h float64) { inside = max(inside, r.insideError(p, h, 0.85)) }
			name := fmt.Sprintf("%v, midpoint base %v: ", p.space, midpoint)
			below(t, name+"the error", distance(t, p.space, r.until(1), want), 1e-8)
			below(t, name+"the local error of At", inside, 1e-8)
			below(t, name+"the number of attempts", float64(r.steps+r.rejected), 80)
		}
	}
}

func TestRadauIsAccurateBetweenStiffSteps(t *testing.T) {
	for _, stiffness := range []float64{1, 1e2, 1e4, 1e7, 1e13} {
		for _, tolerance := range []float64{1e-4, 1e-9} {
			p := protheroRobinson(stiffness)
			r := newRun(t, p.adaptive(tolerance), p.start, 1e-3)
			worst, got := 0.0, []float64{0}
			r.observe = func(h float64) {
				for s := 0.0; s <= 1; s += 0.125 {
					if err := r.At(got, s); err != nil {
						t.Fatal(err)
					}
					worst = max(worst, math.Abs(got[0]-math.Cos(r.t+s*h))/(1+math.Abs(r.y[0])))
				}
			}
			r.until(10)
			below(t, fmt.Sprintf("the error at stiffness %g", stiffness), worst, 1.2*tolerance)
		}
	}
}

// The references are SciPy's Radau at a relative tolerance of 1e-13.
func TestRadauOnStiffProblems(t *testing.T) {
	spin := []float64{-0.593313440121, -0.384680597083, 0.707106781186}
	embedded := stiffSpin()
	embedded.space = tangential(embedded.space)
	backward := protheroRobinson(-1e6)
	for name, c := range map[string]struct {
		problem
		end, tolerance float64
		want           []float64
		calls          float64
	}{
		"spin":             {stiffSpin(), 10, 1e-9, spin, 4000},
		"projected spin":   {embedded, 10, 1e-9, spin, 60000},
		"Robertson":        {robertson(), 1e11, 1e-10, []float64{2.0833401497e-8, 8.33336077e-14, 0.999999979166515}, 15000},
		"coarse Robertson": {robertson(), 1e11, 1e-3, []float64{2.0833401497e-8, 8.33336077e-14, 0.999999979166515}, 2000},
		"van der Pol":      {vanDerPol(), 2, 1e-7, []float64{1.7061677321705, -0.8928097010248}, 20000},
		"backward":         {backward, -10, 1e-9, []float64{math.Cos(10)}, 3000},
	} {
		r := newRun(t, c.adaptive(c.tolerance), c.start, 1e-3*c.end)
		below(t, name+": the error", farthest(r.until(c.end), c.want), c.tolerance)
		below(t, name+": the number of evaluations", float64(r.calls), c.calls)
	}
}

func TestRadauOnTheRiccatiEquation(t *testing.T) {
	p := stiffRiccati()
	r := newRun(t, p.adaptive(1e-9), p.start, 1e-3)
	residual := make([]float64, 81)
	p.rate(residual, 0, r.until(1000))
	below(t, "the rate at the steady state", linalg.MaxAbs(residual), 1e-9)
	below(t, "the number of evaluations", float64(r.calls), 12000)
}

// The rate loses its stiffness without warning, so an old Jacobian is 1e9 times too large.
func TestRadauNoticesFadingStiffness(t *testing.T) {
	p := problem{space.Euclidean(2), func(dst []float64, t float64, y []float64) {
		dst[0] = -1e9/(1+math.Exp(50*(t-1)))*(y[0]-math.Cos(t)) - math.Sin(t)
		dst[1] = y[0] * y[1]
	}, []float64{1, 1}}
	for tolerance := 1e-3; tolerance > 1e-10; tolerance /= 3 {
		y := newRun(t, p.adaptive(tolerance), p.start, 1e-3).until(5)
		below(t, "the error", farthest(y, []float64{math.Cos(5), math.Exp(math.Sin(5))}), 2*tolerance)
	}
}

// Each start lies within the tolerance of an unstable point.
func TestRadauLetsSmallModesGrow(t *testing.T) {
	spin := problem{space.Sphere(2), func(dst []float64, _ float64, m []float64) {
		dst[0], dst[1], dst[2] = m[1]+0.1*m[2]*m[0], -m[0]+0.1*m[2]*m[1], -0.1*(m[0]*m[0]+m[1]*m[1])
	}, []float64{1e-10, 0, 1}}
	below(t, "the spin's error", farthest(newRun(t, spin.adaptive(1e-6), spin.start, 100).until(1000), []float64{0, 0, -1}), 1e-6)

	for _, direction := range []float64{1, -1} {
		fork := problem{space.Euclidean(2), func(dst []float64, t float64, y []float64) {
			dst[0], dst[1] = -1e4*direction*(y[0]-1), direction*y[1]*(1-y[1])
		}, []float64{1, 1e-15}}
		got := newRun(t, fork.adaptive(1e-9), fork.start, 10*direction).until(35 * direction)
		below(t, "the error of the logistic curve", math.Abs(got[1]-1/(1+1e15*math.Exp(-35))), 1e-3)

		fork.start[1] = 0
		r := newRun(t, fork.adaptive(1e-9), fork.start, 10*direction)
		below(t, "a mode that is absent", math.Abs(r.until(1e12 * direction)[1]), 0)
		below(t, "the steps that it costs", float64(r.steps), 2*maxModeGrowth)
	}
}

// Deep in the half-space a sideways move has two digits, and a vertical one all sixteen.
func TestOnlyRealRoundingLoosensTheSolve(t *testing.T) {
	deep := problem{space.HalfSpace(2), func(dst []float64, t float64, y []float64) {
		dst[0], dst[1] = 0, y[1]*math.Cos(t)*math.Log(1e14*y[1])
	}, []float64{1, 1e-14 * math.E}}
	want := 1e-14 * math.Exp(math.Exp(math.Sin(3)))
	below(t, "radau5's error", math.Abs(newRun(t, deep.adaptive(1e-9), deep.start, 0.1).until(3)[1]/want-1), 1e-9)
	below(t, "gauss6's error", math.Abs(newRun(t, deep.config(rk.Gauss6()), deep.start, 0.05).until(3)[1]/want-1), 1e-11)

	// A condition number of 2e10 leaves six digits, whatever the tolerance.
	shape := []float64{1, 1 - 1e-10, 1 - 1e-10, 1}
	thin := problem{space.SPD(2), func(dst []float64, t float64, y []float64) {
		linalg.Sum(dst, -1e4, y, 1e4*(2+math.Sin(t))+math.Cos(t), shape)
	}, make([]float64, 4)}
	linalg.Scale(thin.start, 2, shape)
	for _, c := range []Config{thin.adaptive(1e-9), thin.config(rk.Radau5())} {
		r := newRun(t, c, thin.start, 0.1)
		below(t, "the error", math.Abs(r.until(3)[0]-2-math.Sin(3)), 1e-5)
		below(t, "the number of evaluations", float64(r.calls), 5000)
	}
}

func TestRadauRejectsWhatItCannotSolve(t *testing.T) {
	p := problem{space.Euclidean(1), func(dst []float64, t float64, y []float64) { dst[0] = y[0] * y[0] * t * math.Sqrt(5-t) }, []float64{1}}
	r := newRun(t, p.adaptive(1e-9), p.start, 1)
	for h, infinite := range map[float64]bool{2: false, 6: true} {
		trial, err := r.Attempt(r.next, 0, h, r.y)
		if err != nil || trial.Error <= 1 || trial.Factor > 0.5 || math.IsInf(trial.Error, 1) != infinite {
			t.Errorf("h = %g: got %+v, %v", h, trial, err)
		}
	}
	if _, err := r.Attempt(r.next, 6, 1, r.y); !errors.Is(err, ErrNotFinite) {
		t.Errorf("got %v, want %v", err, ErrNotFinite)
	}
}
