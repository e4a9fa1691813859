package cartan_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"github.com/cartan/cartan"
	"github.com/cartan/cartan/rk"
	"github.com/cartan/cartan/space"
)

func ExampleSolve() {
	body := cartan.Problem{
		Space: space.Sphere(2),
		Rate: func(dst []float64, _ float64, m []float64) {
			dst[0], dst[1], dst[2] = m[1]*m[2]/2, -m[2]*m[0], m[0]*m[1]/2
		},
		Start: []float64{math.Cos(1.1), 0, math.Sin(1.1)},
		Span:  [2]float64{0, 100},
	}
	solution, err := cartan.Solve(context.Background(), body, cartan.Options{Dense: true})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%.4f\n", solution.At(nil, 25))
	// Output: [-0.2050 -0.5722 0.7941]
}

// A damped spin falls from near the south pole, and the run stops at the equator.
func ExampleEvent() {
	const damping = 0.1
	spin := cartan.Problem{
		Space: space.Sphere(2),
		Rate: func(dst []float64, _ float64, m []float64) {
			dst[0], dst[1], dst[2] = -m[1]-damping*m[0]*m[2], m[0]-damping*m[1]*m[2], damping*(1-m[2]*m[2])
		},
		Start:  []float64{math.Sin(0.1), 0, -math.Cos(0.1)},
		Span:   [2]float64{0, 100},
		Events: []cartan.Event{{When: func(_ float64, m []float64) float64 { return m[2] }, Stop: true}},
	}
	solution, _ := cartan.Solve(context.Background(), spin, cartan.Options{})
	fmt.Printf("%.5f, in theory %.5f\n", solution.End, math.Atanh(math.Cos(0.1))/damping)
	// Output: 29.94898, in theory 29.94898
}

func ExampleError() {
	blowUp := cartan.Problem{
		Space: space.Euclidean(1), Start: []float64{1}, Span: [2]float64{0, 2},
		Rate: func(dst []float64, _ float64, y []float64) { dst[0] = y[0] * y[0] },
	}
	solution, err := cartan.Solve(context.Background(), blowUp, cartan.Options{Times: []float64{0.5, 1.5}})
	if failure, ok := errors.AsType[*cartan.Error](err); ok && errors.Is(err, cartan.ErrStepTooSmall) {
		fmt.Printf("failed at t = %.4f, after the rows %.4f\n", failure.T, solution.Y)
	}
	// Output: failed at t = 1.0000, after the rows [[2.0000]]
}

func ExampleComplexRate() {
	qubit := cartan.Problem{
		Space: space.ComplexSphere(2),
		Rate: cartan.ComplexRate(func(dst []complex128, _ float64, psi []complex128) {
			dst[0], dst[1] = -0.5i*psi[1], -0.5i*psi[0]
		}),
		Start: space.Floats([]complex128{1, 0}),
		Span:  [2]float64{0, math.Pi},
	}
	solution, _ := cartan.Solve(context.Background(), qubit, cartan.Options{})
	fmt.Printf("excited: %.6f\n", cmplx.Abs(space.Complex(solution.Final)[1]))
	// Output: excited: 1.000000
}

// Any method follows a geodesic exactly, even Euler's.
func ExampleIntegrator() {
	rocket := cartan.Problem{
		Space: space.Hyperbolic(1), Start: []float64{0, 1}, Span: [2]float64{0, 3},
		Rate: func(dst []float64, _ float64, u []float64) { dst[0], dst[1] = u[1], u[0] },
	}
	in, err := cartan.NewIntegrator(rocket, cartan.Options{Method: rk.Euler(), Step: 1})
	for err == nil && !in.Done() {
		err = in.Step(context.Background())
		fmt.Printf("%.6f %.6f\n", in.Y()[1], math.Cosh(in.T()))
	}
	// Output:
	// 1.543081 1.543081
	// 3.762196 3.762196
	// 10.067662 10.067662
}

func ExampleSolveEnsemble() {
	rotors := cartan.Ensemble{
		Space: space.Sphere(1), Span: [2]float64{0, 1}, Members: 1000,
		Start: func(dst []float64, _ int) { dst[0] = 1 },
		BlockRate: func(dst []float64, b cartan.Block) {
			for i, member := range b.Members {
				speed := float64(member) / 1000
				dst[i], dst[b.Stride+i] = -speed*b.Y[b.Stride+i], speed*b.Y[i]
			}
		},
	}
	solutions, _ := cartan.SolveEnsemble(context.Background(), rotors, cartan.Options{})
	fmt.Printf("%.6f\n", solutions[500].Final)
	// Output: [0.877583 0.479426]
}

// Rows that go to OnRow are not kept, so any number of them fits in memory.
func ExampleOptions_onRow() {
	turn := cartan.Problem{
		Space: space.Sphere(1), Start: []float64{1, 0}, Span: [2]float64{0, 1},
		Rate: func(dst []float64, _ float64, y []float64) { dst[0], dst[1] = -y[1], y[0] },
	}
	_, err := cartan.Solve(context.Background(), turn, cartan.Options{Samples: 3, OnRow: func(row cartan.Row) error {
		_, err := fmt.Printf("%.1f %.4f\n", row.T, row.Y)
		return err
	}})
	fmt.Println(err)
	// Output:
	// 0.0 [1.0000 0.0000]
	// 0.5 [0.8776 0.4794]
	// 1.0 [0.5403 0.8415]
	// <nil>
}

// Heat spreads from one site of a ring, where exp(−2t) I₀(2t) of it remains.
func ExampleStencil() {
	const sites = 100_000
	ring := cartan.Problem{
		Space: space.Grid(space.Euclidean(1), sites), Start: make([]float64, sites), Span: [2]float64{0, 1},
		Rate: func(dst []float64, _ float64, u []float64) {
			for i := range dst {
				dst[i] = u[(i+sites-1)%sites] - 2*u[i] + u[(i+1)%sites]
			}
		},
		Stencil: &cartan.Stencil{Reach: 1, Rate: func(dst []float64, _ float64, u []float64, w cartan.Window) {
			for i := w.Offset; i < w.Offset+w.Count; i++ {
				dst[i] = u[i-1] - 2*u[i] + u[i+1]
			}
		}},
	}
	ring.Start[0] = 1
	solution, err := cartan.Solve(context.Background(), ring, cartan.Options{})
	fmt.Printf("%.6f %v\n", solution.Final[0], err)
	// Output: 0.308508 <nil>
}
