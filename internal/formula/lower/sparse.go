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
	for _, t := range terms {
		weight := b.FromEntries(flow.Shape{Complex: true, Gridded: s.Gridded}, t.Weight)
		total = b.Zip(s, func(e []entry) entry { return e[0].Add(e[1].Mul(e[2])) }, total, weight, b.callProduct(t.Matrix, x, known))
	}
	return total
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

func (b Builder) callProduct(m sparse.Matrix, x *Value, known Prepared) *Value {
	key := string(flow.AppendInts([]byte(m.Key()), x.Parts()))
	p := known.products[key]
	if p == nil {
		p = sparse.NewProduct(m, x.Parts())
		b.Reserve(&b.ConstantFloats, p.Floats())
		known.products[key] = p
	}
	return b.Invoke(flow.Call{Name: "sparse @", Key: key, Start: func(threads int) flow.Routine {
		multiply := p.Start(threads)
		return func(out []float64, in [][]float64, _ int) error {
			multiply(out, in[0])
			return nil
		}
	}}, flow.Shape{Dims: []int{m.Rows}, Complex: x.Complex, Gridded: x.Gridded}, x)
}
