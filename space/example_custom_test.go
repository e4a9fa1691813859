package space_test

import (
	"errors"
	"fmt"
	"math"

	"github.com/cartan/cartan/space"
	"github.com/cartan/cartan/space/spacetest"
)

// deSitter returns the de Sitter plane x² + y² − t² = 1, a symmetric space whose
// metric is not positive. Its formulas are the sphere's in another inner product.
func deSitter() space.Space {
	inner := func(a, b []float64) float64 { return a[0]*b[0] + a[1]*b[1] - a[2]*b[2] }
	combine := func(dst []float64, a float64, x []float64, b float64, y []float64) {
		for i := range dst {
			dst[i] = a*x[i] + b*y[i]
		}
	}
	exp := func(dst, y, v []float64) {
		square := inner(v, v)
		switch phi := math.Sqrt(math.Abs(square)); {
		case square > 0:
			combine(dst, math.Cos(phi), y, math.Sin(phi)/phi, v)
		case square < 0:
			combine(dst, math.Cosh(phi), y, math.Sinh(phi)/phi, v)
		default:
			combine(dst, 1, y, 1, v)
		}
	}
	return space.Custom(space.Definition{
		Name: "de Sitter plane",
		Size: 3,
		Exp:  exp,
		// Transport reflects in the sum of the geodesic's two ends.
		Transport: func(dst, y, v, w []float64) {
			exp(dst, y, v)
			combine(dst, 1, dst, 1, y)
			combine(dst, 1, w, -2*inner(dst, w)/inner(dst, dst), dst)
		},
		Bracket: func(dst, _, u, v, w []float64) { combine(dst, inner(u, w), v, -inner(v, w), u) },
		Norm:    func(_, v []float64) float64 { return math.Sqrt(v[0]*v[0] + v[1]*v[1] + v[2]*v[2]) },
		Tangent: func(dst, y, a []float64) { combine(dst, 1, a, -inner(y, a), y) },
		Project: func(y []float64) error {
			square := inner(y, y)
			if square <= 0 {
				return errors.New("it lies inside the light cone")
			}
			combine(y, 1/math.Sqrt(square), y, 0, y)
			return nil
		},
	})
}

// A space that is not built in, checked by the conformance suite.
func ExampleCustom() {
	s, start := deSitter(), []float64{1, 0, 0}
	fmt.Println(spacetest.Check(s, start))

	end := make([]float64, 3)
	err := space.Exp(end, s, start, []float64{0, 0, math.Ln2})
	fmt.Printf("%.2f %v\n", end, err)
	// Output:
	// <nil>
	// [1.25 0.00 0.75] <nil>
}
