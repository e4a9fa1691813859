package problem_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/cartan/cartan/problem"
)

const turn = `
time = [0, "pi / 2"]

[define]
w = 1

[state.y]
space = "sphere"
initial = [1, 0, 0]
rate = "cross([0, 0, w], y)"

[output]
samples = 3
`

func Example() {
	p, err := problem.Parse("turn.toml", []byte(turn), "w=1/2")
	if err != nil {
		log.Fatal(err)
	}
	r, err := p.Run(context.Background(), problem.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer r.Close() //nolint:errcheck // only read

	y, _ := r.Values("y")
	for row, t := range r.Times() {
		fmt.Printf("%.4f %.4f\n", t, y.Data[3*row:3*row+2])
	}
	// Output:
	// 0.0000 [1.0000 0.0000]
	// 0.7854 [0.9239 0.3827]
	// 1.5708 [0.7071 0.7071]
}

func ExampleError() {
	_, err := problem.Parse("turn.toml", []byte(turn+"sample = 5"))
	if mistake, ok := errors.AsType[*problem.Error](err); ok {
		fmt.Println("line", mistake.Line)
		fmt.Println(mistake.Remedy)
	}
	// Output:
	// line 14
	// Did you mean samples?
}

// A setting can turn any problem into a sweep, or give it an event.
func ExampleResult_Events() {
	p, err := problem.Parse("turn.toml", []byte(turn), "sweep.w=[2, 4]", "event.quarter.when=y[0]", "event.quarter.stop=true")
	if err != nil {
		log.Fatal(err)
	}
	r, err := p.Run(context.Background(), problem.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer r.Close() //nolint:errcheck // only read

	w, _ := r.Swept("w")
	events, _ := r.Events()
	for _, e := range events {
		fmt.Printf("w = %v: %s at %.6f\n", w.Data[e.Member], e.Name, e.T)
	}
	// Output:
	// w = 2: quarter at 0.785398
	// w = 4: quarter at 0.392699
}

// Only the first of these runs compiles anything.
func ExampleProblem_With() {
	p, err := problem.Parse("turn.toml", []byte(turn))
	if err != nil {
		log.Fatal(err)
	}
	for _, w := range []float64{0.5, 2} {
		trial, err := p.With(problem.Values{"w": problem.Number(w)})
		if err != nil {
			log.Fatal(err)
		}
		r, err := trial.Run(context.Background(), problem.Options{})
		if err != nil {
			log.Fatal(err)
		}
		y, _ := r.Values("y")
		fmt.Printf("w = %v: %.4f\n", w, y.Data[6])
		_ = r.Close()
	}
	// Output:
	// w = 0.5: 0.7071
	// w = 2: -1.0000
}
