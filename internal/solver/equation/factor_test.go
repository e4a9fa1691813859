package equation

import (
	"math"
	"testing"

	"github.com/cartan/cartan/internal/geometry"
	"github.com/cartan/cartan/space"
)

func TestFactorsDivideAState(t *testing.T) {
	var factors Factors
	for _, f := range space.Factors(space.Product(space.Euclidean(2), space.Grid(space.Sphere(1), 2))) {
		factors = append(factors, &Factor{Factor: f, Traits: geometry.Of(f.Space)})
	}
	y := []float64{7, 8, 3, 0, 0, 3}
	if moved, err := space.Admit(factors.Space([]float64{1, 3}), y); factors.Size() != 6 || moved != 0 || err != nil {
		t.Errorf("circles of radius 3 move %v by %g: %v", y, moved, err)
	}
	if got := factors.NotFinite(y); got != -1 {
		t.Errorf("factor %d of %v is not finite", got, y)
	}
	if y[5] = math.Inf(1); factors.NotFinite(y) != 1 {
		t.Errorf("the second factor of %v is finite", y)
	}
}
