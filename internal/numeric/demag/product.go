package demag

import (
	"slices"

	"github.com/cartan/cartan/internal/kernel"
)

// programs are the compiled loops of a convolution.
type programs struct {
	transforms []*transform    // in working order
	product    *kernel.Program // multiplies one inner frequency of a strip by the tensor
}

func (p *programs) compile(l *layout) {
	p.transforms = []*transform{newTransform(l.padded[0], l.inner(), l.outerPart())}
	for position := 1; position < l.axes; position++ {
		width := strides(l.padded)[position] * l.siteSize()
		p.transforms = append(p.transforms, newTransform(l.padded[position], width, l.stripPart()<<(position-1)))
	}
	p.product = compileProduct(l)
}

// compileProduct numbers the parts of a value by bits: bit p is set in those that are imaginary along working axis p.
func compileProduct(l *layout) *kernel.Program {
	g := kernel.NewGraph()
	place := func(component, part int) kernel.Ref {
		return kernel.Ref{Arg: dataArg, Offset: part/2*l.stripPart() + (2*component+part%2)*l.rows}
	}
	tensor := func(entry int) kernel.Expr {
		if i := slices.Index(l.entries, entry); i >= 0 {
			return g.Load(kernel.Ref{Arg: extraArg, Offset: i * l.rows})
		}
		return g.Const(0)
	}
	var outputs []kernel.Output
	for part := range 1 << l.axes {
		for a := range 3 {
			h := tensor(a).Mul(g.Load(place(a, part)))
			for _, b := range []int{(a + 1) % 3, (a + 2) % 3} {
				// The entry ab carries the units of both axes, and i·(x + iy) = −y + ix.
				n, from := tensor(3+3-a-b), part
				for _, axis := range []int{a, b} {
					bit := 1 << slices.Index(l.order[:], axis)
					if from ^= bit; part&bit == 0 {
						n = n.Neg()
					}
				}
				h = n.MulAdd(g.Load(place(b, from)), h)
			}
			outputs = append(outputs, kernel.Store(place(a, part), h))
		}
	}
	return kernel.Compile(outputs...)
}
