package implicit

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/cartan/cartan/rk"
	"github.com/cartan/cartan/space"
)

// A release is a problem in which stiffness holds the last float until t = 3 or so.
type release struct {
	name string
	problem
	atTen float64
}

func releases(stiffness float64) []release {
	// The first float is a clock, so the Jacobian at a step's start cannot foresee the switch.
	held := func(y []float64) float64 { return stiffness * bit(y[0] < 3.01) }
	flat := func(n int, rate field) problem {
		return problem{space: space.Euclidean(n), start: append([]float64{0}, slices.Repeat([]float64{1}, n-1)...), rate: func(dst []float64, t float64, y []float64) {
			dst[0] = 1
			rate(dst, t, y)
		}}
	}
	switched := func(dst []float64, _ float64, y []float64) {
		for i := 1; i < len(y); i++ {
			dst[i] = 0.1 - held(y)*(y[i]-1)
		}
	}
	return []release{
		{"a switch", flat(2, switched), 1.699},
		{"a large system", flat(300, switched), 1.699},
		{"beside a direction that stays stiff", flat(3, func(dst []float64, t float64, y []float64) {
			sum, difference := 0.1-held(y)*(y[1]+y[2]-2), -1e6*(y[1]-y[2]-math.Sin(math.Pi*t/10))
			dst[1], dst[2] = sum+difference, sum-difference
		}), 1.699},
		{"a contact", flat(2, func(dst []float64, t float64, y []float64) {
			dst[1] = 0.1*(3-t) - min(stiffness, 1e12)*max(y[1]-1, 0)
		}), 1 - 0.05*49},
	}
}

func TestAStateMovesOnceItsStiffnessEnds(t *testing.T) {
	for _, stiffness := range []float64{1e9, 1e15} {
		for _, p := range releases(stiffness) {
			last, what := len(p.start)-1, fmt.Sprint(p.name, " at stiffness ", stiffness)
			for _, tolerance := range []float64{1e-5, 1e-9} {
				end := newRun(t, p.adaptive(tolerance), p.start, 0.01).until(10)
				below(t, what, math.Abs(end[last]-p.atTen), 1e-6+30*tolerance)
			}
			// Across a switch the order is 1, and a step that is held for too long is off by 0.1·h.
			for _, m := range []*rk.Tableau{rk.Radau5(), rk.Gauss4()} {
				end := newRun(t, p.config(m), p.start, 0.25).take(40)
				below(t, what+" by "+m.Name, math.Abs(end[last]-p.atTen), 0.003)
			}
		}
	}
}
