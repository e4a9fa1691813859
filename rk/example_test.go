package rk_test

import (
	"fmt"

	"github.com/cartan/cartan/rk"
)

func ExampleNamed() {
	for _, name := range []string{"RK45", "rk4", "Radau", "gauss6"} {
		m, _ := rk.Named(name)
		fmt.Println(m.Name, m.Order, m.Explicit(), m.Adaptive())
	}
	// Output:
	// dopri5 5 true true
	// rk4 4 true false
	// radau5 5 false true
	// gauss6 6 false false
}

// Kutta's three-eighths rule.
func ExampleTableau() {
	m := &rk.Tableau{
		A: [][]float64{{}, {1.0 / 3}, {-1.0 / 3, 1}, {1, -1, 1}},
		B: []float64{1.0 / 8, 3.0 / 8, 3.0 / 8, 1.0 / 8},
	}
	fmt.Println(m.Validate())
	fmt.Printf("order %d, stages at %.3f\n", m.FindOrder(), m.Nodes())
	// Output:
	// <nil>
	// order 4, stages at [0.000 0.333 0.667 1.000]
}
