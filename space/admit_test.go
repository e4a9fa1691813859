package space_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/cartan/cartan/space"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Errorf("error %q does not mention %q", err, part)
	}
}

// wantNear compares arrays, relative to the largest entry wanted.
func wantNear(t *testing.T, what string, got, want []float64, relative float64) {
	t.Helper()
	size := max(slices.Max(want), -slices.Min(want))
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return a == b || math.Abs(a-b) <= relative*size }) {
		t.Errorf("%s = %v, want %v", what, got[:min(8, len(got))], want[:min(8, len(want))])
	}
}

func TestBadArgumentsGiveInvalidSpaces(t *testing.T) {
	spin := space.Sphere(2)
	for _, c := range []struct {
		s    space.Space
		says string
	}{
		{space.Euclidean(0), "at least 1"},
		{space.ComplexEuclidean(math.MaxInt), "memory"},
		{space.Sphere(-1), "at least 1"},
		{space.ComplexProjective(0), "at least 1"},
		{space.Hyperbolic(math.MaxInt), "memory"},
		{space.Product(), "at least one"},
		{space.Product(spin, nil), "no space"},
		{space.Embedded(space.Grid(space.HalfSpace(0), 2)), "HalfSpace(0)"},
		{space.Grid(spin), "1 to 3"},
		{space.Grid(spin, 2, 2, 2, 2), "1 to 3"},
		{space.Grid(spin, 4, 0), "at least one site"},
		{space.Grid(spin, 1<<32, 1<<32), "memory"},
		{space.WithRadius(spin, math.NaN()), "positive"},
		{space.WithRadius(space.Euclidean(2), 2), "no radius"},
		{space.WithScale(spin, 2), "no scale"},
		{space.WithScale(space.Euclidean(1), 0), "positive"},
		{space.Custom(space.Definition{}), "Size"},
		{space.Custom(space.Definition{Size: 2}), "lacks Exp"},
	} {
		wantError(t, space.Validate(c.s), c.says)
		wantError(t, c.s.NewChart(space.Exact).Center(nil), c.says)
		wantError(t, space.Exp(nil, c.s, nil, nil), c.says)
	}
}

func TestAdmitRefusesWithARemedy(t *testing.T) {
	for _, c := range []struct {
		s    space.Space
		y    []float64
		says string
	}{
		{space.Euclidean(2), []float64{1, math.Inf(-1)}, "finite"},
		{space.Sphere(1), []float64{0, 1.002}, "normalize"},
		{space.Sphere(1), []float64{0, 0}, "zero vector"},
		{space.Embedded(space.WithRadius(space.Sphere(1), 2)), []float64{3, 4}, "radius = 5"},
		{space.ComplexProjective(1), []float64{1, 0, 0, 1}, "normalize"},
		{space.Hyperbolic(2), []float64{1.25, 0.75, 0}, "seems to come first"},
		{space.Hyperbolic(2), []float64{0.75, 0, -1.25}, "other sheet"},
		{space.Hyperbolic(2), []float64{0.75, 0, 2}, "would be 1.25"},
		{space.PoincareBall(2), []float64{1, 0}, "below 1"},
		{space.HalfSpace(2), []float64{1, 0}, "positive"},
		{deSitter(), []float64{0, 0, 1}, "light cone"},
		{deSitter(), []float64{2, 0, 0}, "off the de Sitter plane"},
		{space.Product(space.Sphere(1), space.Grid(space.Sphere(1), 2)), []float64{1.0001, 0, 1, 1, 0, 1}, "in factor 1, at site 1"},
	} {
		y := slices.Clone(c.y)
		_, err := space.Admit(c.s, y)
		wantError(t, err, c.says)
		if refusal, ok := errors.AsType[*space.PointError](err); !ok || refusal.Remedy == "" {
			t.Errorf("%v: %v has no remedy", c.s, err)
		}
		wantNear(t, "the refused point", y, c.y, 0)
	}
	_, err := space.Admit(space.Sphere(2), []float64{1, 0})
	wantError(t, err, "needs 3")
}

func TestAdmitJudgesRelativeToSize(t *testing.T) {
	for _, c := range []struct {
		s       space.Space
		y, want []float64
	}{
		{space.Sphere(1), []float64{0, 1.001}, []float64{0, 1}},
		{space.WithRadius(space.Sphere(1), 5e-200), []float64{3.0003e-200, 4.0004e-200}, []float64{3e-200, 4e-200}},
		{space.Hyperbolic(2), []float64{3e8, 4e8, 5.001e8}, []float64{3e8, 4e8, 5e8}},
		{space.Hyperbolic(1), []float64{1e200, 1.0001e200}, []float64{1e200, 1e200}},
	} {
		moved, err := space.Admit(c.s, c.y)
		must(t, err)
		wantNear(t, "the admitted point", c.y, c.want, 1e-15)
		if moved < 5e-5 || moved > 1.001e-3 {
			t.Errorf("%v: moved by %v", c.s, moved)
		}
	}
}

func ExampleAdmit() {
	y := []float64{0.577, 0.577, 0.577}
	moved, _ := space.Admit(space.Sphere(2), y)
	fmt.Printf("%.6f after a move of %.1g\n", y, moved)

	_, err := space.Admit(space.Sphere(2), []float64{3, 4, 0})
	fmt.Println(err)
	// Output:
	// [0.577350 0.577350 0.577350] after a move of 0.0006
	// its length is 5, but the sphere's radius is 1. Divide it by its length (normalize(…) in a problem file), or set radius = 5.
}
