package function

import (
	"fmt"
	"strconv"

	"github.com/cartan/cartan/internal/formula/flow"
	"github.com/cartan/cartan/internal/formula/typed"
	"github.com/cartan/cartan/internal/kernel"
	"github.com/cartan/cartan/internal/numeric/fft"
	"github.com/cartan/cartan/internal/numeric/linalg"
)

// fourier is fft or ifft. It takes an axis by name only, since NumPy's second argument is a length.
func fourier(name string, inverse bool) Function {
	return ofSome(name+"(v) or "+name+"(A, axis=0)", 1, 1, func(g *Context, args ...*node) *node {
		v := args[0]
		g.needArray(name, v)
		if axis := optional(args, 1); axis != nil {
			return transform(g, v, g.axis(name, axis, len(v.Dims)), inverse)
		}
		if v.IsMatrix() {
			g.notice(name + " of a matrix transforms each row, as in NumPy. Write axis=1 to say so, or axis=0 for each column, as in MATLAB.")
		}
		return transform(g, v, len(v.Dims)-1, inverse)
	}).named("_ axis")
}

// fourier2 is fft2 or ifft2.
func fourier2(name string, inverse bool) Function {
	return ofOne(name+"(A)", func(g *Context, v *node) *node {
		g.need(v.IsMatrix(), name, "a matrix", v)
		return transform(g, transform(g, v, 1, inverse), 0, inverse)
	})
}

// transform is the Fourier transform F along one axis of length n, or its inverse. The adjoint of F is n·F⁻¹.
func transform(g *Context, v *node, axis int, inverse bool) *node {
	n, stride := v.Dims[axis], flow.Product(v.Dims[axis+1:])
	name, along, adjointFactor := "fft", (*fft.Plan).Forward, float64(n)
	if inverse {
		name, along, adjointFactor = "ifft", (*fft.Plan).Inverse, 1/float64(n)
	}
	start := func(int) flow.Routine {
		lines := fft.NewLines(n, stride)
		return func(out []float64, in [][]float64, _ int) error {
			if len(in[0]) == len(out) {
				copy(out, in[0])
			} else {
				clear(out)
				kernel.Scatter(out, in[0], 2)
			}
			lines.Each(linalg.View[complex128](out), along)
			return nil
		}
	}
	return g.Invoke(flow.Call{Name: name, Key: fmt.Sprint(v.Dims) + strconv.Itoa(axis), Start: start}, v.WithComplex(true), v).With(typed.Linear(
		func(d *node) *node { return transform(g, d, axis, inverse) },
		func(d *node) *node { return product(g, g.Number(adjointFactor), transform(g, d, axis, !inverse)) }))
}

// rollByHalf is fftshift or ifftshift, along every axis.
func rollByHalf(name string, direction int) Function {
	return ofOne(name+"(a)", func(g *Context, v *node) *node {
		g.needArray(name, v)
		for axis, n := range v.Dims {
			v = roll(g, v, g.Number(float64(direction*(n/2))), g.Number(float64(axis)))
		}
		return v
	})
}
