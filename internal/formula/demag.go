package formula

import (
	"slices"

	"github.com/cartan/cartan/internal/numeric/demag"
	"github.com/cartan/cartan/internal/numeric/linalg"
)

// magnets is what the calls of demag share.
type magnets struct {
	// cell is the last size of a cell that a formula has given, or zero.
	cell    [3]float64
	tensors map[[3]float64]*demag.Tensor
}

func (b *builder) demag(m, spacing *value) *value {
	if slices.Contains(b.grid.periodic, true) {
		b.at.fail("Leave out periodic, and make the grid large enough.", "demag does not sum the images of a periodic grid")
	}
	b.needReal("demag", m)
	b.needTriple("demag", m)
	m, spacing = b.onGrid("demag", m), b.spacings("demag", spacing, 3)
	if b.classOf(spacing).has(onTime | onState) {
		b.at.fail("Use a constant, or a name from [sweep].", "the spacing of demag changes during the run")
	}
	// With a swept spacing, the routine makes each member's tensor.
	var cell [3]float64
	var tensor *demag.Tensor
	if b.isFixed(spacing) {
		cell = [3]float64(b.data(spacing))
		tensor = b.tensor(cell)
	}
	counts := b.grid.threeAxes()
	start := func(threads int) routine { return demagRoutine(counts, cell, tensor, threads) }
	return b.invoke(call{name: "demag", whole: true, start: start}, m.Shape, m, spacing)
}

func (b *builder) tensor(cell [3]float64) *demag.Tensor {
	if b.magnets.tensors == nil {
		b.magnets.tensors = map[[3]float64]*demag.Tensor{}
	}
	if b.magnets.cell = cell; b.magnets.tensors[cell] == nil {
		tensor, err := demag.New(b.grid.threeAxes(), cell)
		if err != nil {
			b.at.fail("Check the grid and the spacing.", "%v", err)
		}
		b.magnets.tensors[cell] = tensor
	}
	return b.magnets.tensors[cell]
}

func demagRoutine(counts [3]int, cell [3]float64, tensor *demag.Tensor, threads int) routine {
	var field *demag.Field
	if tensor != nil {
		field = tensor.NewField(threads)
	}
	components := func(x []float64) [3][]float64 {
		n := len(x) / 3
		return [3][]float64{x[:n], x[n : 2*n], x[2*n:]}
	}
	return func(out []float64, in [][]float64, _ int) error {
		if wanted := [3]float64(in[1]); field == nil || wanted != cell {
			tensor, err := demag.New(counts, wanted)
			if err != nil {
				linalg.FillNaN(out)
				return err
			}
			cell, field = wanted, tensor.NewField(threads)
		}
		field.Apply(components(out), components(in[0]))
		return nil
	}
}
