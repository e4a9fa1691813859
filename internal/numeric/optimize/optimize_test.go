package optimize

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"
	"testing"
)

// A function is written in complex numbers, so that a complex step gives its exact derivatives.
type function func(x []complex128) []complex128

type example struct {
	name      string
	aim       Aim
	f         function
	guess     []float64
	low, high []float64
	verdict   Verdict
	// want is the answer, or nil if objective is.
	want      []float64
	objective float64
	// within is the relative error allowed, if that is more than usual.
	within float64
}

type vector = []complex128

var inf = math.Inf(1)

// problem adds errors of the size noise to the values and the derivatives. They have no smoothness at all.
func (e example) problem(noise float64) Problem {
	n := len(e.guess)
	p := Problem{Aim: e.aim, Guess: e.guess, Low: e.low, High: e.high, MaxRuns: 3000}
	if p.Low == nil {
		p.Low, p.High = slices.Repeat([]float64{-inf}, n), slices.Repeat([]float64{inf}, n)
	}
	p.Evaluate = func(t Trial) (Evaluation, error) {
		x, seed, size := make(vector, n), uint64(0), noise
		for j := range x {
			x[j], seed = complex(t.X[j], 0), seed*31+math.Float64bits(t.X[j])
		}
		if t.Fine {
			size /= 100
		}
		rough := func() float64 {
			seed = seed*6364136223846793005 + 1442695040888963407
			return size * (0.2 + float64(seed>>40)/(1<<24)) * (float64(seed>>39&1)*2 - 1)
		}
		var out Evaluation
		for _, value := range e.f(x) {
			out.Values = append(out.Values, real(value)+rough()*(1+math.Abs(real(value))))
		}
		out.Jacobian = make([]float64, n*len(out.Values))
		for j := range x {
			x[j] += 1e-100i
			for i, value := range e.f(x) {
				out.Jacobian[i*n+j] = imag(value) * 1e100 * (1 + rough())
			}
			x[j] -= 1e-100i
		}
		return out, nil
	}
	return p
}

func abs(z complex128) complex128 { return z * complex(math.Copysign(1, real(z)), 0) }

func squares(f function) function {
	return func(x vector) vector {
		var sum complex128
		for _, value := range f(x) {
			sum += value * value
		}
		return vector{sum}
	}
}

func rosenbrock(x vector) (r vector) {
	for j := 1; j < len(x); j++ {
		r = append(r, 10*(x[j]-x[j-1]*x[j-1]), 1-x[j-1])
	}
	return r
}

func curve(ts, ys []float64, model func(b vector, t complex128) complex128) function {
	return func(b vector) (r vector) {
		for i, t := range ts {
			r = append(r, model(b, complex(t, 0))-complex(ys[i], 0))
		}
		return r
	}
}

// boxBOD is the problem of that name among NIST's Statistical Reference Datasets.
var boxBOD = curve([]float64{1, 2, 3, 5, 7, 10}, []float64{109, 149, 149, 191, 213, 224},
	func(b vector, t complex128) complex128 { return b[0] * (1 - cmplx.Exp(-b[1]*t)) })

func twoDecays(b vector) (r vector) {
	for t := complex128(0); real(t) < 5; t += 0.25 {
		r = append(r, b[0]*cmplx.Exp(-b[1]*t)+b[2]*cmplx.Exp(-b[3]*t)-cmplx.Exp(-t)-cmplx.Exp(-3*t))
	}
	return r
}

func growth(b vector) (r vector) {
	for t := complex128(29); real(t) < 32; t++ {
		r = append(r, b[0]*cmplx.Exp(b[1]*t)-cmplx.Exp(1.2*t-36))
	}
	return r
}

func brownDennis(x vector) (r vector) {
	for i := 1; i <= 20; i++ {
		t := complex(float64(i)/5, 0)
		a, b := x[0]+t*x[1]-cmplx.Exp(t), x[2]+x[3]*cmplx.Sin(t)-cmplx.Cos(t)
		r = append(r, a*a+b*b)
	}
	return r
}

func scaled(x vector) vector {
	a, b := x[0]*1e9, x[1]*1e-6
	return vector{cmplx.Exp(a/3) - cmplx.Exp(1) + (b - 2), b*b*b + b - 10 + (a-3)/2}
}

func chain(x vector) (r vector) {
	for j := range x {
		left, right := complex128(0), complex128(0)
		if j > 0 {
			left = x[j-1]
		}
		if j+1 < len(x) {
			right = x[j+1]
		}
		r = append(r, (3-2*x[j])*x[j]-left-2*right+1)
	}
	return r
}

func walled(f function) function {
	return func(x vector) vector {
		if real(x[0]) > 1 {
			return vector{cmplx.NaN()}
		}
		return f(x)
	}
}

func one(f func(x complex128) complex128) function {
	return func(x vector) vector { return vector{f(x[0])} }
}

func repeat(x float64, n int) []float64 { return slices.Repeat([]float64{x}, n) }

func examples() []example {
	type list = []float64
	bod, line := list{213.80940889, 0.54723748542}, one(func(x complex128) complex128 { return x - 2 })
	decay := one(func(x complex128) complex128 { return cmplx.Exp(-x) })
	return []example{
		{name: "valley", aim: Root, f: rosenbrock, guess: list{-1.2, 1}, want: list{1, 1}},
		{name: "scaled", aim: Root, f: scaled, guess: list{1e-9, 1e6}, want: list{3e-9, 2e6}},
		{name: "scaled from zero", aim: Root, f: scaled, guess: list{0, 0}, want: list{3e-9, 2e6}},
		{name: "scaled values", aim: Root, guess: list{1, 1}, want: list{2, 3}, f: func(x vector) vector {
			return vector{1e12 * (x[0]*x[0] - 4), x[1]*x[1]*x[1] - 25 - x[0]}
		}},
		{name: "from a saddle", aim: Root, f: func(x vector) vector { return vector{x[0]*x[1] - 1} }, guess: list{0, 0}},
		{name: "double", aim: Root, f: one(func(x complex128) complex128 { return (x - 1) * (x - 1) }), guess: list{3}, want: list{1}, within: 1e-3},
		{name: "singular", aim: Root, guess: list{3, -1, 0, 1}, f: func(x vector) vector {
			return vector{x[0] + 10*x[1], x[2] - x[3], (x[1] - 2*x[2]) * (x[1] - 2*x[2]), (x[0] - x[3]) * (x[0] - x[3])}
		}},
		{name: "many", aim: Root, f: chain, guess: repeat(-1, 150)},
		{name: "tiny guess", aim: Root, f: rosenbrock, guess: list{1e-12, 1e-12}, want: list{1, 1}},
		{name: "none", aim: Root, f: one(func(x complex128) complex128 { return x*x + 1e-5 }), guess: list{2}, verdict: NoRoot},
		{name: "inconsistent", aim: Root, f: func(x vector) vector { return vector{x[0] - 1, x[0] - 1.00001} }, guess: list{2}, verdict: NoRoot},
		{name: "out of bounds", aim: Root, f: line, guess: list{0}, low: list{0}, high: list{1}, verdict: NoRoot},
		{name: "asymptote", aim: Root, f: decay, guess: list{1}, verdict: LevelsOff},

		{name: "BoxBOD", aim: Fit, f: boxBOD, guess: list{100, 0.75}, want: bod},
		{name: "BoxBOD from afar", aim: Fit, f: boxBOD, guess: list{1, 1}, want: bod},
		{name: "BoxBOD from zero", aim: Fit, f: boxBOD, guess: list{0, 0}, low: list{0, 0}, high: list{inf, inf}, want: bod},
		{name: "vanishing factor", aim: Fit, f: growth, guess: list{1, 1}, want: list{math.Exp(-36), 1.2}, within: 1e-6},
		{name: "vanishing factor", aim: Root, f: growth, guess: list{1, 1}, want: list{math.Exp(-36), 1.2}, within: 1e-6},
		{name: "vanishing factor", aim: Minimum, f: squares(growth), guess: list{1, 1}, want: list{math.Exp(-36), 1.2}, within: 1e-5},
		{name: "equal guesses", aim: Fit, f: twoDecays, guess: list{1, 2, 1, 2}},
		{name: "large residuals", aim: Fit, f: brownDennis, guess: list{25, 5, -5, -1}, objective: 85822.2016263563},
		{name: "on a bound", aim: Fit, f: rosenbrock, guess: list{-1.2, 1}, low: list{-2, -2}, high: list{0.5, 2}, want: list{0.5, 0.25}},
		{name: "vanishing column", aim: Fit, f: func(x vector) vector { return vector{x[0]*x[0] + 1, x[1] - 2} }, guess: list{1, 1}, objective: 1},
		{name: "wall", aim: Fit, f: walled(line), guess: list{0}, verdict: Stalled},
		{name: "no effect", aim: Fit, f: one(func(complex128) complex128 { return 1 }), guess: list{1}, verdict: Flat},

		{name: "valley", aim: Minimum, f: squares(rosenbrock), guess: list{-1.2, 1}, want: list{1, 1}},
		{name: "long valley", aim: Minimum, f: squares(rosenbrock), guess: repeat(0, 40), want: repeat(1, 40)},
		{name: "BoxBOD", aim: Minimum, f: squares(boxBOD), guess: list{100, 0.75}, want: bod},
		{name: "scaled", aim: Minimum, f: squares(scaled), guess: list{1e-9, 1e6}, want: list{3e-9, 2e6}},
		{name: "scaled from zero", aim: Minimum, f: squares(scaled), guess: list{0, 0}, want: list{3e-9, 2e6}},
		{name: "on a bound", aim: Minimum, f: squares(rosenbrock), guess: list{-2, 2}, low: list{-2, -2}, high: list{0.5, 2}, want: list{0.5, 0.25}},
		{name: "many bounds", aim: Minimum, f: squares(chain), guess: repeat(-0.5, 100), low: repeat(-0.65, 100), high: repeat(0, 100), objective: undefined},
		{name: "root of a bound", aim: Minimum, guess: list{0.5}, low: list{0}, high: list{1}, f: one(func(x complex128) complex128 { return x / cmplx.Sqrt(x) / 10 })},
		{name: "held", aim: Minimum, f: line, guess: list{1}, low: list{1}, high: list{1}, want: list{1}},
		{name: "corner", aim: Minimum, f: func(x vector) vector { return vector{x[0] - x[1]} }, guess: list{0, 0}, low: list{-1, -1}, high: list{1, 1}, want: list{-1, 1}},
		{name: "from a maximum", aim: Minimum, f: one(cmplx.Cos), guess: list{0}, objective: -1},
		{name: "through a saddle", aim: Minimum, guess: list{1, 0}, objective: -0.25, f: func(x vector) vector {
			return vector{5*x[0]*x[0] - x[1]*x[1] + x[1]*x[1]*x[1]*x[1]}
		}},
		{name: "kink", aim: Minimum, f: one(func(x complex128) complex128 { return abs(x - 2) }), guess: list{0.3}, want: list{2}},
		{name: "kinked valley", aim: Minimum, guess: list{-1, 2}, want: list{1, 1}, within: 1e-3, f: func(x vector) vector {
			return vector{8*abs(x[0]*x[0]-x[1]) + (1-x[0])*(1-x[0])}
		}},
		{name: "cone", aim: Minimum, f: func(x vector) vector { return vector{cmplx.Sqrt(squares(rosenbrock)(x)[0])} }, guess: repeat(0, 4), want: repeat(1, 4)},
		{name: "wall", aim: Minimum, f: walled(squares(line)), guess: list{0}, verdict: Stalled},
		{name: "asymptote", aim: Minimum, f: func(x vector) vector { return vector{1 + decay(x)[0]} }, guess: list{1}, verdict: LevelsOff},
		{name: "no least value", aim: Minimum, f: line, guess: list{0}, verdict: Unbounded},
	}
}

func TestExamples(t *testing.T) {
	for _, e := range examples() {
		for _, noise := range []float64{0, 1e-9} {
			name := [...]string{"root", "minimum", "fit"}[e.aim] + ", " + e.name
			r, err := Solve(e.problem(noise))
			t.Logf("%s, noise %g: verdict %d, %d runs, %g", name, noise, r.Verdict, len(r.History), r.Objective)
			// A failure may have more than one true description.
			if err != nil || (r.Verdict == Converged) != (e.verdict == Converged) || r.Verdict != e.verdict && noise > 0 {
				t.Errorf("%s, noise %g: the verdict is %d at %v (%v)", name, noise, r.Verdict, r.X[0], err)
				continue
			}
			for j, want := range e.want {
				if math.Abs(r.X[j]-want) > max(e.within, 1e-7)*math.Abs(want) {
					t.Errorf("%s, noise %g: unknown %d is %v, not %v", name, noise, j, r.X[j], want)
				}
			}
			if e.verdict == Converged && e.want == nil && math.Abs(r.Objective-e.objective) > 1e-7*(1+math.Abs(e.objective)) {
				t.Errorf("%s, noise %g: the objective is %v, not %v", name, noise, r.Objective, e.objective)
			}
		}
	}
}

func TestVariances(t *testing.T) {
	r, _ := Solve(example{aim: Fit, f: boxBOD, guess: []float64{100, 0.75}}.problem(0))
	for j, want := range []float64{12.354515176, 0.10455993237} {
		if got := math.Sqrt(r.Variances[j] * r.Objective / 4); math.Abs(got/want-1) > 1e-8 {
			t.Errorf("standard error %d is %v, not %v", j, got, want)
		}
	}
	product := func(x vector) vector { return boxBOD(vector{x[0] * x[2], x[1]}) }
	twins, _ := Solve(example{aim: Fit, f: product, guess: []float64{100, 0.75, 1, 5}}.problem(1e-9))
	if v := twins.Variances; len(v) != 4 || v[0] != inf || v[2] != inf || v[3] != inf || math.Abs(v[1]/r.Variances[1]-1) > 1e-6 {
		t.Errorf("with a product and an idle unknown, the verdict is %d and the variances are %v", twins.Verdict, v)
	}
}

func TestJournalResumesToTheBit(t *testing.T) {
	errStop := errors.New("stop")
	for _, e := range examples() {
		if len(e.guess) > 4 || e.within > 0 {
			continue
		}
		p := e.problem(1e-9)
		want, _ := Solve(p)
		evaluate, calls, journal := p.Evaluate, 0, &Journal{}
		p.Evaluate = func(trial Trial) (Evaluation, error) {
			if calls++; calls%5 == 0 {
				return Evaluation{}, errStop
			}
			return evaluate(trial)
		}
		got, err := Result{}, errStop
		for err != nil {
			journal = &Journal{Numbers: journal.Numbers}
			p.Journal = journal
			got, err = Solve(p)
		}
		if got.Verdict != want.Verdict || !slices.Equal(got.X, want.X) || len(got.History) != len(want.History) || !slices.Equal(got.Variances, want.Variances) {
			t.Errorf("%s: resumed, the search ends at %v after %d runs, not at %v after %d", e.name, got.X, len(got.History), want.X, len(want.History))
		}
	}
}
