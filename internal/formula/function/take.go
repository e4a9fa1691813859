package function

import (
	"github.com/cartan/cartan/internal/formula/flow"
	"github.com/cartan/cartan/internal/formula/typed"
	"github.com/cartan/cartan/internal/numeric/linalg"
)

// take has the entries of v at places that are computed, which count row by row. It has the dims of the places.
// Derivatives of computed indices and of interp are made of it.
func take(g *Context, v, places *node) *node {
	s := typed.ShapeOf(places.Dims, v, places)
	return g.New("take", s, func(b builder, x []*value) *value {
		at := b.Table(x[0])
		return b.Zip(s, func(i []entry) entry { return at(i[0].Re) }, x[1])
	}, v, places).With(typed.Linear(
		func(d *node) *node { return take(g, d, places) },
		func(d *node) *node { return deposit(g, d, places, v.Dims) }))
}

// deposit is the adjoint of take: it adds each entry of v to its place in an array of zeros, in order.
func deposit(g *Context, v, places *node, dims []int) *node {
	parts := v.Parts()
	return g.Invoke(flow.Call{Name: "deposit", Start: flow.Stateless(func(out []float64, in [][]float64) {
		clear(out)
		for i, place := range in[1] {
			if !(place >= 0 && int(place)*parts < len(out)) {
				linalg.FillNaN(out)
				return
			}
			for c := range parts {
				out[int(place)*parts+c] += in[0][i*parts+c]
			}
		}
	})}, typed.ShapeOf(dims, v, places), v, places).With(typed.Linear(
		func(d *node) *node { return deposit(g, d, places, dims) },
		func(d *node) *node { return take(g, d, places) }))
}

// counting has the entries 0, 1, 2 and so on.
func counting(g *Context, dims []int) *node {
	return tabulate(g, "counting", dims, func(i expr, _ []entry) entry { return entry{Re: i, Im: g.Zero} })
}
