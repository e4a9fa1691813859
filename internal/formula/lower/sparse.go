package lower

import (
	"slices"

	"github.com/cartan/cartan/internal/formula/flow"
	"github.com/cartan/cartan/internal/formula/scalar"
	"github.com/cartan/cartan/internal/kernel"
	"github.com/cartan/cartan/internal/numeric/sparse"
)

// A Weighted is a constant sparse matrix times a number.
type Weighted struct {
	Weight entry
	sparse.Matrix
}

// Prepared keeps what has been made of sparse matrices, by their keys, so that formulas share it.
type Prepared struct {
	products map[string]*sparse.Product
	bands    map[string][]expr
}

// NewPrepared returns one that has nothing yet.
func NewPrepared() Prepared { return Prepared{map[string]*sparse.Product{}, map[string][]expr{}} }

// mostWrittenOut is the most products of entries that a small value gets expressions for.
const mostWrittenOut = 1 << 14

// SparseProduct multiplies the entries of x, taken for one vector, by the sum of some terms. That sum is never formed.
//
// Terms with the same weight are joined. Then a small product is written out, a long one with a few diagonals is an
// expression in shifts of x, and any other calls a routine. The first two fuse with the formula around them.
func (b Builder) SparseProduct(s flow.Shape, terms []Weighted, x *Value, known Prepared) *Value {
	terms, products := b.joinByWeight(terms), 0
	for _, t := range terms {
		products += t.Entries()
	}
	if !b.IsLong(s) && !b.IsLong(x.Shape) && products <= mostWrittenOut {
		b.Spend(products)
		return b.writeOutProduct(s, terms, b.EntriesOf(x))
	}
	total := b.Zip(s, func([]entry) entry { return scalar.Real(b.Zero) })
	if b.IsLong(s) && s.Entries() == x.Entries() {
		total, terms = b.multiplyBands(s, terms, x, known)
	}
	add := func(weight entry, product *Value) {
		number := b.FromEntries(flow.Shape{Complex: true, Gridded: s.Gridded}, weight)
		total = b.Zip(s, func(e []entry) entry { return e[0].Add(e[1].Mul(e[2])) }, total, number, product)
	}
	for _, unit := range []entry{scalar.Real(b.One), {Re: b.Zero, Im: b.One}} {
		if product, others := b.blend(terms, unit, x, known); product != nil {
			add(unit, product)
			terms = others
		}
	}
	for _, t := range terms {
		key := string(flow.AppendInts([]byte(t.Key()), x.Parts()))
		add(t.Weight, b.callProduct(key, t.Rows, known, func() *sparse.Product { return sparse.NewProduct(t.Matrix, x.Parts()) }, x))
	}
	return total
}

// blend is one product for all the terms whose weights are real multiples of a unit, which is 1 or i. The result is still
// to be multiplied by that unit. It is nil unless there are several such terms, and they suit a sparse.NewBlend.
func (b Builder) blend(terms []Weighted, unit entry, x *Value, known Prepared) (product *Value, others []Weighted) {
	const mostEntries = 1 << 26
	var matrices []sparse.Matrix
	var factors []entry
	entries := 0
	for _, t := range terms {
		if factor := t.Weight.Mul(unit.Conj()); factor.IsReal() && !b.Class(factor.Re).Has(flow.OnLane|flow.OnOther) {
			matrices, factors, entries = append(matrices, t.Matrix), append(factors, factor), entries+t.Entries()
		} else {
			others = append(others, t)
		}
	}
	if len(matrices) < 2 || entries > mostEntries {
		return nil, nil
	}
	key := flow.AppendInts(nil, x.Parts())
	for _, m := range matrices {
		key = append(key, m.Key()...)
	}
	prepare := func() *sparse.Product { return sparse.NewBlend(matrices, x.Parts()) }
	return b.callProduct(string(key), matrices[0].Rows, known, prepare, x, b.FromEntries(flow.Shape{Dims: []int{len(factors)}}, factors...)), others
}

// joinByWeight moves the constant factors of the weights into the matrices, and adds those whose weights are then equal.
func (b Builder) joinByWeight(terms []Weighted) (joined []Weighted) {
	var weights []entry
	matrices := map[entry][]sparse.Matrix{}
	add := func(weight entry, c float64, m sparse.Matrix) {
		if matrices[weight] == nil {
			weights = append(weights, weight)
		}
		matrices[weight] = append(matrices[weight], m.Scale(c))
	}
	for _, t := range terms {
		cRe, re := b.splitConstant(t.Weight.Re)
		cIm, im := b.splitConstant(t.Weight.Im)
		switch {
		case cIm == 0:
			add(scalar.Real(re), cRe, t.Matrix)
		case cRe == 0:
			add(entry{Re: b.Zero, Im: im}, cIm, t.Matrix)
		default:
			add(t.Weight, 1, t.Matrix)
		}
	}
	for _, weight := range weights {
		if sum := matrices[weight][0].Add(matrices[weight][1:]...); sum.Entries() > 0 {
			joined = append(joined, Weighted{weight, sum})
		}
	}
	return joined
}

// splitConstant writes e as c·rest.
func (b Builder) splitConstant(e expr) (c float64, rest expr) {
	if c, ok := e.Constant(); ok {
		return c, b.One
	}
	switch x := e.Operands(); e.Op() {
	case kernel.OpNeg:
		c, rest = b.splitConstant(x[0])
		return -c, rest
	case kernel.OpMul:
		if i := slices.IndexFunc(x, func(factor expr) bool { return factor.Op() == kernel.OpConst }); i >= 0 {
			factor, _ := x[i].Constant()
			c, rest = b.splitConstant(x[1-i])
			return factor * c, rest
		}
	}
	return 1, e
}

func (b Builder) writeOutProduct(s flow.Shape, terms []Weighted, x []entry) *Value {
	result := make([]entry, s.Entries())
	for i := range result {
		result[i] = scalar.Real(b.Zero)
		for _, t := range terms {
			var products []entry
			for _, e := range t.Row(i) {
				products = append(products, x[e.Column].Scale(b.Const(e.Value)))
			}
			if products != nil {
				result[i] = result[i].Add(t.Weight.Mul(scalar.JoinAll(products, entry.Add)))
			}
		}
	}
	return b.FromEntries(s, result...)
}

// callProduct applies the product that prepare makes, or is nil if that is. The arguments are x, and the factors of a blend.
func (b Builder) callProduct(key string, rows int, known Prepared, prepare func() *sparse.Product, args ...*Value) *Value {
	p, prepared := known.products[key]
	if !prepared {
		if p = prepare(); p != nil {
			b.Reserve(&b.ConstantFloats, p.Floats())
		}
		known.products[key] = p
	}
	if p == nil {
		return nil
	}
	return b.Invoke(flow.Call{Name: "sparse @", Key: key, Start: func(threads int) flow.Routine {
		multiply := p.Start(threads)
		return func(out []float64, in [][]float64, _ int) error {
			if len(in) > 1 {
				multiply(out, in[0], in[1])
			} else {
				multiply(out, in[0], nil)
			}
			return nil
		}
	}}, flow.Shape{Dims: []int{rows}, Complex: args[0].Complex, Gridded: args[0].Gridded}, args...)
}
