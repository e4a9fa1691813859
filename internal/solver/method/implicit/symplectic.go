package implicit

import (
	"fmt"
	"math"

	"github.com/cartan/cartan/internal/geometry"
	"github.com/cartan/cartan/internal/numeric/linalg"
	"github.com/cartan/cartan/space"
)

// A chord is the scheme of the spherical midpoint method, y⁺ − y = h F(m) with m
// the geodesic midpoint. The chord from y to Exp(Θ) is sinc φ · ΓΘ at m, with
// φ = |Θ|/2, so in the chart the method reads
//
//	sinc φ · Θ = h Γ⁻¹ F(Exp(Θ/2)),
//
// and with sinhc on a hyperbolic plane. This form suits any radius and any
// model of the plane, and has no Minkowski product to cancel far out.
type chord struct {
	*startBase // its Pull is Γ⁻¹ alone
	surfaces   []surface
	half       []float64
}

// A surface is one factor's share of the coordinates, which are orthonormal.
type surface struct {
	offset, count, size int
	curvature           float64
}

func newSymplectic(c Config) (stageSolver, error) {
	s := &chord{}
	offset := 0
	factors := space.Factors(c.Space)
	for i, f := range factors {
		// Without curvature the scheme is the implicit midpoint rule, which is what tangents take.
		traits, isTangent := geometry.Of(f.Space), c.Directions > 0 && 2*i >= len(factors)
		if traits.Curvature == 0 && !isTangent {
			if traits.Intrinsic != nil {
				return nil, fmt.Errorf("%w, in normal coordinates", ErrNotSymplectic)
			}
			return nil, fmt.Errorf("%w, not on the %v", ErrNotSymplectic, f.Space)
		}
		s.surfaces = append(s.surfaces, surface{offset, f.Count, f.Space.ChartSize(), traits.Curvature})
		offset += f.Count * f.Space.ChartSize()
	}
	s.startBase, s.half = newStartBase(c, 0), make([]float64, offset)
	return newFixed(c, s.startBase, s, 1, c.Method.Composition), nil
}

// apply is Φ(Θ) = h Γ⁻¹F + (1 − sinc φ) Θ.
func (s *chord) apply(dst, x []float64, t, h float64) {
	linalg.Scale(s.half, 0.5, x)
	s.rate(dst, t+h/2, s.half)
	s.reach *= 2 // that of the whole step, past which the midpoint is on the far side
	for _, f := range s.surfaces {
		end := f.offset + f.count*f.size
		for site := f.offset; site < f.offset+f.count; site++ {
			var phi2 float64
			for i := site; i < end; i += f.count {
				phi2 += s.half[i] * s.half[i]
			}
			shortfall := oneMinusSinc(f.curvature * phi2)
			for i := site; i < end; i += f.count {
				dst[i] = h*dst[i] + shortfall*x[i]
			}
		}
	}
}

func (*chord) increment(x []float64) []float64 { return x }

// oneMinusSinc returns 1 − sinc √x, which is 1 − sinhc √−x below zero.
func oneMinusSinc(x float64) float64 {
	switch {
	case x > 0.1:
		return 1 - math.Sin(math.Sqrt(x))/math.Sqrt(x)
	case x < -0.1:
		return 1 - math.Sinh(math.Sqrt(-x))/math.Sqrt(-x)
	}
	return x * (1.0/6 - x*(1.0/120-x*(1.0/5040-x*(1.0/362880-x*(1.0/39916800-x*(1.0/6227020800))))))
}
