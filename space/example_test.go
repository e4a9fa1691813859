package space_test

import (
	"fmt"
	"math"

	"github.com/cartan/cartan/space"
)

// The canonical operations, between the north pole and a point of the equator.
func Example() {
	s := space.Sphere(2)
	pole, equator := []float64{0, 0, 1}, []float64{1, 0, 0}
	v, result := make([]float64, 3), make([]float64, 3)
	show := func(name string, value []float64, err error) {
		if err != nil {
			fmt.Println(err)
		}
		for i := range value {
			if value[i] == 0 {
				value[i] = 0 // not −0
			}
		}
		fmt.Printf("%s %.3f\n", name, value)
	}

	show("Log", v, space.Log(v, s, pole, equator))
	show("Exp", result, space.Exp(result, s, pole, v))
	show("Transport", result, space.Transport(result, s, pole, v, []float64{1, 1, 0}))
	show("Reflect", result, space.Reflect(result, s, pole, equator))
	show("Bracket", result, space.Bracket(result, s, pole, []float64{0, 1, 0}, v, v))
	fmt.Println(space.Distance(s, pole, equator))
	// Output:
	// Log [1.571 0.000 0.000]
	// Exp [1.000 0.000 0.000]
	// Transport [0.000 1.000 -1.000]
	// Reflect [-1.000 0.000 0.000]
	// Bracket [0.000 -2.467 0.000]
	// 1.5707963267948966 <nil>
}

func ExampleFactors() {
	s := space.Product(space.Grid(space.Sphere(2), 20, 5), space.Euclidean(1))
	for _, f := range space.Factors(s) {
		fmt.Println(f.Count, "×", f.Space, "from", f.Offset)
	}
	// Output:
	// 100 × sphere S^2 from 0
	// 1 × Euclidean space R^1 from 300
}

func ExampleConvert() {
	velocity := []float64{0.75, 0, 1.25}
	disc := make([]float64, 2)
	err := space.Convert(disc, space.PoincareBall(2), space.Hyperbolic(2), velocity)
	fmt.Printf("%.4f %v\n", disc, err)
	// Output: [0.3333 0.0000] <nil>
}

func ExampleFloats() {
	up, right := []complex128{1, 0}, []complex128{1i / math.Sqrt2, 1i / math.Sqrt2}
	v := make([]float64, 4)
	err := space.Log(v, space.ComplexProjective(1), space.Floats(up), space.Floats(right))
	fmt.Printf("%.4f %v\n", real(space.Complex(v)[1]), err)
	// Output: 0.7854 <nil>
}

func ExampleValidate() {
	fmt.Println(space.Validate(space.Grid(space.Sphere(0), 100)))
	// Output: space: Sphere(0): the dimension must be at least 1
}
