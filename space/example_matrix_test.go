package space_test

import (
	"fmt"
	"math"
	"math/cmplx"

	"github.com/cartan/cartan/space"
)

// A half turn has two logarithms, and Log gives one of them.
func ExampleSO() {
	rotations := space.SO(2)
	identity, halfTurn := []float64{1, 0, 0, 1}, []float64{-1, 0, 0, -1}
	rate := make([]float64, rotations.Size())
	if err := space.Log(rate, rotations, identity, halfTurn); err != nil {
		fmt.Println(err)
	}
	fmt.Printf("it turns by %.4f\n", math.Abs(rate[1]))
	// Output: it turns by 3.1416
}

// The distance between two planes is the length of their principal angles.
func ExampleGrassmann() {
	sin, cos := math.Sincos(0.25)
	floor := []float64{
		1, 0,
		0, 1,
		0, 0,
	}
	ramp := []float64{
		0, 1,
		cos, 0,
		sin, 0,
	}
	distance, err := space.Distance(space.Grassmann(3, 2), floor, ramp)
	fmt.Printf("%.4f %v\n", distance, err)
	// Output: 0.2500 <nil>
}

// A unitary matrix whose conjugate is its inverse is symmetric.
func ExampleInvolution() {
	symmetric := space.Involution(space.U(2), func(dst, x []float64) {
		for i, z := range space.Complex(x) {
			space.Complex(dst)[i] = cmplx.Conj(z)
		}
	})
	for _, x := range [][]complex128{{0, 1i, 1i, 0}, {0, 1, -1, 0}} {
		_, err := space.Admit(symmetric, space.Floats(x))
		fmt.Println(err == nil)
	}
	// Output:
	// true
	// false
}
