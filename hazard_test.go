package cartan_test

import (
	"errors"
	"math"
	"testing"

	"github.com/cartan/cartan"
	"github.com/cartan/cartan/internal/numeric/random"
	"github.com/cartan/cartan/rk"
	"github.com/cartan/cartan/space"
)

func onEquator(events ...cartan.Event) cartan.Problem {
	return cartan.Problem{
		Space: space.Sphere(2), Start: []float64{1, 0, 0}, Span: [2]float64{0, 6}, Events: events,
		Rate: func(dst []float64, _ float64, y []float64) { dst[0], dst[1], dst[2] = -y[1], y[0], 0 },
	}
}

// The hazard is 4 while y[1] = sin t is negative, and nothing tells the solver of that switch.
func TestAHazardInGoFiresAtItsDraws(t *testing.T) {
	click := cartan.Event{Name: "click", Hazard: func(_ float64, y []float64) float64 { return 2 - math.Copysign(2, y[1]) }}
	solution, err := cartan.Solve(t.Context(), onEquator(click), cartan.Options{Seed: 5})
	if err != nil || len(solution.Events) < 3 {
		t.Fatal(solution, err)
	}
	key, want := random.NewKey(5, "hazard click"), math.Pi
	for n, e := range solution.Events {
		if want += key.Exponential(uint64(n)) / 4; math.Abs(e.T-want) > 1e-7 {
			t.Errorf("occurrence %d is at %v, want %v", n, e.T, want)
		}
	}
	negative := cartan.Event{Hazard: func(_ float64, y []float64) float64 { return y[1] }}
	if _, err := cartan.Solve(t.Context(), onEquator(negative), cartan.Options{}); !errors.Is(err, cartan.ErrBadHazard) {
		t.Errorf("a negative hazard gives %v", err)
	}
	if _, err := cartan.Solve(t.Context(), onEquator(click, click), cartan.Options{}); !errors.Is(err, cartan.ErrBadArgument) {
		t.Errorf("two hazards of one name give %v", err)
	}
}

func TestAWhenInGoSeesOnlyTheSpaceAndCostsFewSideSteps(t *testing.T) {
	farthest := 0.0
	level := cartan.Event{When: func(_ float64, y []float64) float64 {
		farthest = max(farthest, math.Abs(math.Hypot(y[0], y[1])-1))
		return y[0] - 0.5
	}}
	midpoint := &rk.Tableau{A: [][]float64{{}, {0.5}}, B: []float64{0, 1}}
	solution, err := cartan.Solve(t.Context(), onEquator(level), cartan.Options{Method: midpoint, Step: 0.1})
	if err != nil || len(solution.Events) != 2 || math.Abs(solution.Events[0].T-math.Pi/3) > 1e-12 {
		t.Fatal(solution, err)
	}
	// To learn its rounding, When is also asked at a start that is nudged by 2e-9.
	if s := solution.Stats; farthest > 1e-8 || s.Evaluations > 3*s.Steps {
		t.Errorf("When saw a point %g off the sphere, and the run took %+v", farthest, s)
	}
}
