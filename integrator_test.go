package cartan_test

import (
	"testing"

	"github.com/cartan/cartan"
	"github.com/cartan/cartan/rk"
)

func TestIntegratorTakesTheStepsOfSolve(t *testing.T) {
	for _, o := range []cartan.Options{{}, {Step: 0.7}, {Method: threeEighths(), Step: 0.3}, {Method: rk.Radau5()}} {
		in, err := cartan.NewIntegrator(rigidBody(10), o)
		if err != nil {
			t.Fatal(err)
		}
		o.Dense = true
		want := solve(t, rigidBody(10), o)
		for !in.Done() {
			from := in.T()
			if err := in.Step(t.Context()); err != nil {
				t.Fatal(err)
			}
			middle := (from + in.T()) / 2
			near(t, "the middle of a step", in.At(nil, middle), want.At(nil, middle), 0)
			if in.At(nil, from-1e-3) != nil {
				t.Fatal("At answered for an earlier step")
			}
		}
		if near(t, "the end", in.Y(), want.Final, 0); in.T() != 10 || in.Stats().Steps != want.Stats.Steps {
			t.Errorf("%d steps to %g, want %d to 10", in.Stats().Steps, in.T(), want.Stats.Steps)
		}
	}
}

func TestIntegratorReportsTheEventsSoFar(t *testing.T) {
	in, err := cartan.NewIntegrator(ball(0, 0.5, 2.2), cartan.Options{})
	for err == nil && in.T() < 1.5 {
		err = in.Step(t.Context())
	}
	if err != nil || len(in.Events()) != 1 {
		t.Fatalf("got %v with the events %v", err, in.Events())
	}
	near(t, "the first landing", []float64{in.Events()[0].T}, []float64{1}, 1e-9)
}

func TestAStepAllocatesNothing(t *testing.T) {
	atEachLevel(t, func(t *testing.T) {
		for _, p := range append(everySpace(), namedProblem{name: "large ring", Problem: spinRing(20_000)}) {
			for _, o := range []cartan.Options{{MaxStep: 0.01}, {Method: rk.RK4(), Step: 0.01, Projection: true}, {Method: rk.Midpoint(), Step: 0.001}} {
				if p.Space.Size() > 1e4 && o.Step != 0.01 {
					continue
				}
				in, err := cartan.NewIntegrator(p.Problem, o)
				if err != nil {
					t.Fatal(err)
				}
				dst := make([]float64, p.Space.Size())
				allocations := testing.AllocsPerRun(5, func() {
					if err := in.Step(t.Context()); err != nil || in.At(dst, in.T()-1e-7) == nil {
						t.Fatal(p.name, err)
					}
				})
				if allocations > 0 {
					t.Errorf("%s, step %g: %g allocations", p.name, o.Step, allocations)
				}
			}
		}
	})
}
