package examples_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// infidelity multiplies the exact propagators of the gate's slices. A complex matrix A + iB is written as [[A, −B], [B, A]].
func infidelity(inPhase, quadrature []float64) float64 {
	u := mat.DenseCopyOf(mat.NewDiagDense(6, []float64{1, 1, 1, 1, 1, 1}))
	for i := range inPhase {
		generator := mat.NewDense(6, 6, nil)
		set := func(row, column int, h complex128) {
			z := -0.4i * h
			generator.Set(row, column, real(z))
			generator.Set(row+3, column+3, real(z))
			generator.Set(row+3, column, imag(z))
			generator.Set(row, column+3, -imag(z))
		}
		set(2, 2, -1)
		for level := range 2 {
			half := math.Sqrt(float64(level+1)) / 2
			set(level+1, level, complex(half*inPhase[i], half*quadrature[i]))
			set(level, level+1, complex(half*inPhase[i], -half*quadrature[i]))
		}
		var slice mat.Dense
		slice.Exp(generator)
		u.Mul(&slice, u)
	}
	return 1 - math.Pow(math.Hypot(u.At(0, 1)+u.At(1, 0), u.At(3, 1)+u.At(4, 0)), 2)/4
}

func TestGateSwapsTheLowestLevels(t *testing.T) {
	s := solve(t, "gate")
	inPhase, quadrature := s.Unknowns["in_phase"].Data, s.Unknowns["quadrature"].Data
	s.near("the infidelity", 1e-9, []float64{infidelity(inPhase, quadrature)}, 0)
	s.near("the amplitudes", 0.7, append(inPhase, quadrature...), make([]float64, 40)...)
	for i := range inPhase {
		inPhase[i] = 0.6 * math.Sin(math.Pi*(float64(i)+0.5)/20)
	}
	if guess := infidelity(inPhase, make([]float64, 20)); guess < 0.05 {
		t.Errorf("the guess already has the infidelity %v", guess)
	}
}

// The constants and their errors are those of SciPy's curve_fit, on the matrix exponential.
func TestPineneHasTheLeastSumOfSquares(t *testing.T) {
	s := solve(t, "pinene")
	s.near("the sum of squares", 5e-4, []float64{s.Objective}, 19.872)
	k, errors := s.Unknowns["k"].Data, s.Uncertainty["k"].Data
	floats.Div(k, []float64{5.9258488e-5, 2.9634021e-5, 2.0472840e-5, 2.7446793e-4, 3.9979499e-5})
	floats.Div(errors, []float64{5.0711653e-7, 4.9111191e-7, 3.0950400e-6, 2.3206556e-5, 8.3839504e-6})
	s.near("the ratios to SciPy's", 1e-5, append(k, errors...), 1, 1, 1, 1, 1, 1, 1, 1, 1, 1)
}

func TestRotationSplineMeetsItsEnd(t *testing.T) {
	s := solve(t, "rotation-spline", "output.save=miss, w")
	s.near("the attitude", 1e-7, s.last("miss"), 1, 0, 0, 0, 1, 0, 0, 0, 1)
	s.near("the spin", 1e-7, s.last("w"), 0, 0, 2)

	// The angle 2t − t² + t³/2 has the spins 2 and 1.5 at the ends.
	s = solve(t, "rotation-spline", "spin1=[1.5, 0, 0]", "target=expm(hat([1.5, 0, 0]))")
	s.follows("w", 1e-7, func(t float64) []float64 { return []float64{2 - 2*t + 1.5*t*t, 0, 0} })
}
