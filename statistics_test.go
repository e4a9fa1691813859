package cartan_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/cartan/cartan"
	"github.com/cartan/cartan/space"
)

// Brownian motion on a sphere forgets its start: the mean of its height is exp(−2Dt).
func ExampleSolveStatistics() {
	e := cartan.Ensemble{
		Space: space.Sphere(2), Span: [2]float64{0, 1}, Runs: 2000,
		Start:     func(dst []float64, _ int) { dst[2] = 1 },
		Rate:      func(dst []float64, _ int, _ float64, _ []float64) { clear(dst) },
		Diffusion: func(dst []float64, _ int) { dst[0] = 0.25 },
	}
	survey, err := cartan.SolveStatistics(context.Background(), e, cartan.Options{Step: 0.1, Seed: 7}, cartan.Observation{})
	if err != nil {
		panic(err)
	}
	s := survey.Members[0]
	fmt.Printf("%.1f ± %.2f over %d runs, and the law gives %.1f\n", s.Mean[1][2], s.SEM[1][2], s.Count[1], math.Exp(-0.5))
	// Output: 0.6 ± 0.01 over 2000 runs, and the law gives 0.6
}

// ramps has y = run·t in member 0 and twice that in member 1. A run stops at y = 150.5.
func ramps() cartan.Ensemble {
	const runs = 101
	return cartan.Ensemble{
		Space: space.Euclidean(1), Span: [2]float64{0, 1}, Members: 2, Runs: runs,
		Start: func([]float64, int) {},
		Rate:  func(dst []float64, i int, _ float64, _ []float64) { dst[0] = float64((1 + i/runs) * (i % runs)) },
		Events: []cartan.MemberEvent{
			{When: func(_ int, _ float64, y []float64) float64 { return y[0] - 150.5 }, Stop: true},
			{When: func(_ int, t float64, _ []float64) float64 { return math.Cos(2 * math.Pi * t) }, Unrecorded: true},
		},
	}
}

func TestStatisticsOfRamps(t *testing.T) {
	observe := cartan.Observation{Size: 2, Quantiles: []float64{0.255}, Values: func(dst []float64, i int, t float64, y []float64) { dst[0], dst[1] = y[0], t+float64(i) }}
	var first *cartan.Survey
	for threads := 1; threads <= 3; threads++ {
		survey, err := cartan.SolveStatistics(t.Context(), ramps(), cartan.Options{Samples: 3, Threads: threads}, observe)
		if err != nil {
			t.Fatal(err)
		}
		if first == nil {
			first = survey
		} else if fmt.Sprint(survey) != fmt.Sprint(first) {
			t.Errorf("%d threads give other statistics", threads)
		}
	}
	a, b, std := first.Members[0], first.Members[1], math.Sqrt(101*102/12.0)
	got := []float64{a.Mean[2][0], a.Std[2][0], a.SEM[2][0], a.Quantiles[0][2][0], b.Mean[2][0], b.Mean[1][1], b.Events[1].Mean}
	want := []float64{50, std, std / math.Sqrt(101), 25.5, 75, 151.5, 0.25}
	if !slices.EqualFunc(got, want, func(x, y float64) bool { return math.Abs(x-y) < 1e-9 }) {
		t.Errorf("got %v, want %v", got, want)
	}
	if !slices.Equal(b.Count, []int{101, 101, 76}) || b.Stopped != 25 || b.Events[0].Count != 25 || b.Events[1].Count != 101 || !math.IsNaN(a.Events[0].Mean) {
		t.Errorf("the counts are wrong: %+v", b)
	}
}

func TestRunsShareTheirNumbersAcrossMembers(t *testing.T) {
	ends := func(members, runs int, seed uint64) (x []float64) {
		solutions, err := cartan.SolveEnsemble(t.Context(), cartan.Ensemble{
			Space: space.Euclidean(1), Span: [2]float64{0, 1}, Members: members, Runs: runs, Start: func([]float64, int) {},
			Rate:      func(dst []float64, _ int, _ float64, _ []float64) { dst[0] = 0 },
			Diffusion: func(dst []float64, _ int) { dst[0] = 1 },
		}, cartan.Options{Step: 0.5, Seed: seed})
		if err != nil {
			t.Fatal(err)
		}
		for _, s := range solutions {
			x = append(x, s.Final[0])
		}
		return x
	}
	two := ends(2, 0, 1)
	if two[0] == two[1] || !reflect.DeepEqual(ends(0, 2, 1), two) || !reflect.DeepEqual(ends(2, 2, 1), slices.Repeat(two, 2)) || slices.Contains(ends(2, 0, 2), two[1]) {
		t.Errorf("two runs end at %v, and two members of two runs at %v", two, ends(2, 2, 1))
	}
}

func TestStatisticsReportFailedRuns(t *testing.T) {
	e := ramps()
	e.Rate = func(dst []float64, i int, t float64, _ []float64) {
		if dst[0] = 1; i >= 150 && t > 0.75 {
			dst[0] = math.NaN()
		}
	}
	survey, err := cartan.SolveStatistics(t.Context(), e, cartan.Options{Samples: 3}, cartan.Observation{})
	failure, ok := errors.AsType[*cartan.Error](err)
	if !ok || failure.Member != 150 || !strings.Contains(err.Error(), "52 of 202 runs failed") {
		t.Fatal(err)
	}
	if s := survey.Members[1]; s.Failed != 52 || !slices.Equal(s.Count, []int{101, 101, 49}) {
		t.Errorf("got %+v", s)
	}
}

func TestStatisticsRefuseBadArguments(t *testing.T) {
	for i, observe := range []cartan.Observation{{Size: 1}, {Quantiles: []float64{95}}, {Values: func([]float64, int, float64, []float64) {}}} {
		if survey, err := cartan.SolveStatistics(t.Context(), ramps(), cartan.Options{}, observe); survey != nil || !errors.Is(err, cartan.ErrBadArgument) {
			t.Errorf("observation %d gives %v", i, err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if survey, err := cartan.SolveStatistics(ctx, ramps(), cartan.Options{}, cartan.Observation{}); !errors.Is(err, context.Canceled) || survey.Members[0].Count[0] != 0 {
		t.Errorf("a cancelled run gives %v", err)
	}
}
