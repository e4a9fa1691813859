package kernel_test

import (
	"fmt"

	"github.com/cartan/cartan/internal/kernel"
)

func Example() {
	g := kernel.NewGraph()
	x := g.Load(kernel.Ref{Arg: 0})
	y := x.Mul(x).Add(g.Lane().Cos().Floor())
	p := kernel.Compile(kernel.Store(kernel.Ref{Arg: 0}, y), kernel.Sum(kernel.Ref{Arg: 1}, x))
	f := kernel.Frame{Args: [][]float64{{1, 2, 3}, {100}}}
	p.Run(&f, 0, 2)
	p.Run(&f, 2, 3)
	fmt.Println(f.Args)
	// Output: [[2 4 8] [106]]
}
