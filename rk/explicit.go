package rk

import "slices"

// Euler returns the explicit method of order 1.
func Euler() *Tableau {
	return &Tableau{
		Name:  "euler",
		Order: 1,
		A:     [][]float64{{}},
		B:     []float64{1},
		C:     []float64{0},
		Dense: &Interpolant{Weights: [][]float64{{1}}},
	}
}

// Heun returns the explicit trapezoidal rule, of order 2, with its quadratic interpolant. It is the
// cheapest method for an equation with noise.
func Heun() *Tableau {
	return &Tableau{
		Name:  "heun",
		Order: 2,
		A:     [][]float64{{}, {1}},
		B:     []float64{0.5, 0.5},
		C:     []float64{0, 1},
		Dense: &Interpolant{Weights: [][]float64{{0.5, 0.5}, {0.5, -0.5}}},
	}
}

// RK4 returns the classical method of order 4, with its cubic interpolant.
func RK4() *Tableau {
	b := []float64{1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6}
	return &Tableau{
		Name:  "rk4",
		Order: 4,
		A:     [][]float64{{}, {0.5}, {0, 0.5}, {0, 0, 1}},
		B:     b,
		C:     []float64{0, 0.5, 0.5, 1},
		Dense: &Interpolant{Weights: hermite(b, 3)},
	}
}

// BS3 returns Bogacki and Shampine's method of order 3, with an estimate of order 2.
func BS3() *Tableau {
	b := []float64{2.0 / 9, 1.0 / 3, 4.0 / 9}
	return &Tableau{
		Name:       "bs3",
		Order:      3,
		A:          [][]float64{{}, {0.5}, {0, 0.75}},
		B:          b,
		C:          []float64{0, 0.5, 0.75},
		ErrorOrder: 3,
		Errors:     [][]float64{{-5.0 / 72, 1.0 / 12, 1.0 / 9, -1.0 / 8}},
		Dense:      &Interpolant{Weights: hermite(b, 3)},
	}
}

// DOPRI5 returns Dormand and Prince's method of order 5, with an estimate and
// an interpolant of order 4.
func DOPRI5() *Tableau {
	b := []float64{35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84}
	return &Tableau{
		Name:  "dopri5",
		Order: 5,
		A: [][]float64{
			{},
			{1.0 / 5},
			{3.0 / 40, 9.0 / 40},
			{44.0 / 45, -56.0 / 15, 32.0 / 9},
			{19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729},
			{9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656},
		},
		B:          b,
		C:          []float64{0, 1.0 / 5, 3.0 / 10, 4.0 / 5, 8.0 / 9, 1},
		ErrorOrder: 5,
		Errors: [][]float64{
			{71.0 / 57600, 0, -71.0 / 16695, 71.0 / 1920, -17253.0 / 339200, 22.0 / 525, -1.0 / 40},
		},
		Dense: &Interpolant{Weights: append(hermite(b, 6), []float64{
			-12715105075.0 / 11282082432, 0, 87487479700.0 / 32700410799, -10690763975.0 / 1880347072,
			701980252875.0 / 199316789632, -1453857185.0 / 822651844, 69997945.0 / 29380423,
		})},
	}
}

// hermite returns the rows of the cubic that has the slopes K₀ and K_end at the
// step's two ends: d₀ = Σ bⱼKⱼ, d₁ = K₀ − d₀ and d₂ = 2d₀ − K₀ − K_end.
func hermite(b []float64, end int) [][]float64 {
	d1 := make([]float64, len(b))
	d2 := make([]float64, end+1)
	for j, w := range b {
		d1[j] -= w
		d2[j] = 2 * w
	}
	d1[0]++
	d2[0]--
	d2[end]--
	return [][]float64{slices.Clone(b), d1, d2}
}
