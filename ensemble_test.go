package cartan_test

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/cartan/cartan"
	"github.com/cartan/cartan/rk"
	"github.com/cartan/cartan/space"
)

// paced is an ensemble of one problem at many speeds, from the given member on.
func paced(p cartan.Problem, first, members int) cartan.Ensemble {
	return cartan.Ensemble{
		Space: p.Space, Span: p.Span, Members: members, Project: p.Project,
		Start: func(dst []float64, _ int) { copy(dst, p.Start) },
		Rate: func(dst []float64, member int, t float64, y []float64) {
			p.Rate(dst, t, y)
			for i := range dst {
				dst[i] *= 0.2 + 0.8*math.Abs(math.Sin(float64(first+member)))
			}
		},
		Events: []cartan.MemberEvent{
			{When: func(member int, t float64, _ []float64) float64 { return t - 1.5 - 0.02*float64(first+member) }, Stop: true},
			{
				When: func(member int, t float64, _ []float64) float64 { return t - 0.03*float64(first+member) },
				Jump: func(dst []float64, _ int, _ float64, _ []float64) { copy(dst, p.Start) },
			},
		},
	}
}

func solveAll(t *testing.T, e cartan.Ensemble, o cartan.Options) []cartan.Solution {
	t.Helper()
	all, err := cartan.SolveEnsemble(t.Context(), e, o)
	if err != nil {
		t.Fatal(err)
	}
	return all
}

func TestAMemberIsTheSameInAnyCompany(t *testing.T) {
	const members = 35
	for _, p := range everySpace() {
		if p.Space.Size() > 9 {
			continue
		}
		t.Run(p.name, func(t *testing.T) {
			t.Parallel()
			for _, o := range []cartan.Options{{Tolerance: 1e-6}, {Method: threeEighths(), Step: 0.4, Projection: true}} {
				o.Samples, o.Threads = 6, 1
				all := solveAll(t, paced(p.Problem, 0, members), o)
				if o.Threads = 2; !reflect.DeepEqual(solveAll(t, paced(p.Problem, 0, members), o), all) {
					t.Error("two threads changed the results")
				}
				for _, member := range []int{0, 13, 34} {
					e := paced(p.Problem, member, 1)
					if alone := solveAll(t, e, o)[0]; !reflect.DeepEqual(alone, all[member]) {
						t.Errorf("member %d alone gives %v, and among others %v", member, alone, all[member])
					}
				}
			}
		})
	}
}

func TestLanesTakeTheStepsOfASingleRun(t *testing.T) {
	atEachLevel(t, func(t *testing.T) {
		for _, p := range everySpace() {
			for _, o := range []cartan.Options{{Method: rk.RK4(), Step: 0.25}, {Method: rk.Gauss4(), Step: 0.25}} {
				e := paced(p.Problem, 0, 3)
				e.Events, o.Samples = nil, 6
				single := p.Problem
				single.Rate, single.Stencil = func(dst []float64, t float64, y []float64) { e.Rate(dst, 2, t, y) }, nil
				near(t, p.name, slices.Concat(solveAll(t, e, o)[2].Y...), slices.Concat(solve(t, single, o).Y...), 1e-12)
			}
		}
	})
}

func TestOneMembersFailureSpoilsNoOther(t *testing.T) {
	e := cartan.Ensemble{
		Space: space.Euclidean(1), Span: [2]float64{0, 2}, Members: 300,
		Start: func(dst []float64, member int) {
			if dst[0] = -float64(member); member == 17 {
				dst[0] = 1
			} else if member == 40 {
				dst[0] = math.NaN()
			}
		},
		BlockRate: func(dst []float64, b cartan.Block) {
			for i := range b.Members {
				dst[i] = b.Y[i] * b.Y[i]
			}
		},
	}
	ended := 0
	e.OnEnd = func(member int, s *cartan.Solution) error {
		ended++
		want := map[int]error{17: cartan.ErrStepTooSmall, 40: cartan.ErrBadStart}[member]
		if !errors.Is(s.Err, want) {
			t.Errorf("member %d: got %v, want %v", member, s.Err, want)
		} else if want == nil {
			near(t, "the end", s.Final, []float64{-float64(member) / float64(1+2*member)}, 1e-8)
		}
		return nil
	}
	_, err := cartan.SolveEnsemble(t.Context(), e, cartan.Options{})
	if failure, ok := errors.AsType[*cartan.Error](err); !ok || failure.Member != 17 || ended != 300 {
		t.Errorf("got %v after %d members", err, ended)
	}
}

func TestAPanicOnAnyThreadReachesTheCaller(t *testing.T) {
	for _, faulty := range []int{0, 63, 999} {
		e := cartan.Ensemble{
			Space: space.Euclidean(1), Span: [2]float64{0, 1}, Members: 1000, Start: func([]float64, int) {},
			Rate: func(dst []float64, member int, t float64, _ []float64) {
				if dst[0] = 1; member == faulty && t > 0.5 {
					panic(faulty)
				}
			},
		}
		func() {
			defer func() {
				if got := recover(); got != faulty {
					t.Errorf("recovered %v, want %d", got, faulty)
				}
			}()
			_, _ = cartan.SolveEnsemble(t.Context(), e, cartan.Options{Threads: 4})
		}()
	}
}
