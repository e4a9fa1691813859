package cartan_test

import (
	"context"
	"math"
	"strings"
	"testing"

	"github.com/cartan/cartan"
	"github.com/cartan/cartan/space"
)

func TestWithScalesResolvesASmallEntry(t *testing.T) {
	solve := func(s space.Space) *cartan.Solution {
		solution, err := cartan.Solve(context.Background(), cartan.Problem{
			Space: s, Start: []float64{1, 0}, Span: [2]float64{0, 50},
			Rate: func(dst []float64, t float64, _ []float64) { dst[0], dst[1] = 0, 1e-14*math.Cos(9*t) },
		}, cartan.Options{})
		if err != nil {
			t.Fatal(err)
		}
		return solution
	}
	if notices := solve(space.Euclidean(2)).Notices; len(notices) != 1 || !strings.Contains(notices[0], "y[1]") {
		t.Errorf("with one scale, the notices are %q", notices)
	}
	scaled := solve(space.WithScales(space.Euclidean(2), []float64{1, 1e-15}))
	if got, want := scaled.Final[1], 1e-14*math.Sin(450)/9; math.Abs(got/want-1) > 1e-6 || len(scaled.Notices) > 0 {
		t.Errorf("got %g with the notices %q, want %g", got, scaled.Notices, want)
	}
	for _, s := range []space.Space{space.Euclidean(3), space.SE(2), space.Product(space.Euclidean(2), space.Euclidean(2))} {
		if space.Validate(space.WithScales(s, []float64{1, 2})) == nil {
			t.Errorf("%v takes two scales", s)
		}
	}
}
