package rk

// Constant arithmetic is exact, so each coefficient is rounded once.
const (
	sqrt3  = 1.7320508075688772935274463415058723669428
	sqrt6  = 2.4494897427831780981972840747058913919659
	sqrt15 = 3.8729833462074168851792653997823996108329
	cbrt4  = 1.5874010519681994747517056392723082603915
)

// BackwardEuler returns the implicit method of order 1. Where the curvature is
// not positive, it contracts at any step if the flow does.
func BackwardEuler() *Tableau {
	return &Tableau{Name: "backward-euler", Order: 1, A: [][]float64{{1}}, B: []float64{1}, C: []float64{1}}
}

// Midpoint returns the implicit midpoint rule, the Gauss method of order 2.
func Midpoint() *Tableau {
	return &Tableau{Name: "midpoint", Order: 2, A: [][]float64{{0.5}}, B: []float64{1}, C: []float64{0.5}}
}

// Gauss4 returns the Gauss method of two stages and order 4.
func Gauss4() *Tableau {
	return &Tableau{
		Name:  "gauss4",
		Order: 4,
		A: [][]float64{
			{0.25, 0.25 - sqrt3/6},
			{0.25 + sqrt3/6, 0.25},
		},
		B: []float64{0.5, 0.5},
		C: []float64{0.5 - sqrt3/6, 0.5 + sqrt3/6},
	}
}

// Gauss6 returns the Gauss method of three stages and order 6.
func Gauss6() *Tableau {
	return &Tableau{
		Name:  "gauss6",
		Order: 6,
		A: [][]float64{
			{5.0 / 36, 2.0/9 - sqrt15/15, 5.0/36 - sqrt15/30},
			{5.0/36 + sqrt15/24, 2.0 / 9, 5.0/36 - sqrt15/24},
			{5.0/36 + sqrt15/30, 2.0/9 + sqrt15/15, 5.0 / 36},
		},
		B: []float64{5.0 / 18, 4.0 / 9, 5.0 / 18},
		C: []float64{0.5 - sqrt15/10, 0.5, 0.5 + sqrt15/10},
	}
}

// Radau5 returns the Radau IIA method of three stages and order 5, for stiff
// problems. It is the one implicit method that chooses its own steps.
func Radau5() *Tableau {
	return &Tableau{
		Name:  "radau5",
		Order: 5,
		A: [][]float64{
			{(88 - 7*sqrt6) / 360, (296 - 169*sqrt6) / 1800, (-2 + 3*sqrt6) / 225},
			{(296 + 169*sqrt6) / 1800, (88 + 7*sqrt6) / 360, (-2 - 3*sqrt6) / 225},
			{(16 - sqrt6) / 36, (16 + sqrt6) / 36, 1.0 / 9},
		},
		B:          []float64{(16 - sqrt6) / 36, (16 + sqrt6) / 36, 1.0 / 9},
		C:          []float64{(4 - sqrt6) / 10, (4 + sqrt6) / 10, 1},
		ErrorOrder: 4,
	}
}

// Symplectic2 returns the spherical midpoint method of McLachlan, Modin and
// Verdier, for 2-spheres, hyperbolic planes and their products.
func Symplectic2() *Tableau {
	t := Midpoint()
	t.Name, t.Composition = "symplectic2", []float64{1}
	return t
}

// Symplectic4 returns Suzuki's composition of five [Symplectic2] steps, of order
// 4. Unlike the shorter triple jump, it never leaves the span of the step. Its A
// and B are those of the same composition of the midpoint rule.
func Symplectic4() *Tableau {
	const w = 1 / (4 - cbrt4)
	return &Tableau{
		Name:  "symplectic4",
		Order: 4,
		A: [][]float64{
			{w / 2},
			{w, w / 2},
			{w, w, (1 - 4*w) / 2},
			{w, w, 1 - 4*w, w / 2},
			{w, w, 1 - 4*w, w, w / 2},
		},
		B:           []float64{w, w, 1 - 4*w, w, w},
		C:           []float64{w / 2, 3 * w / 2, 0.5, 1 - 3*w/2, 1 - w/2},
		Composition: []float64{w, w, 1 - 4*w, w, w},
	}
}
