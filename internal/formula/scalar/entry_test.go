package scalar

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/cartan/cartan/internal/kernel"
)

// of applies f to a constant, which the graph then computes.
func of(f func(Entry) Entry, z complex128) complex128 {
	g := kernel.NewGraph()
	w := f(Entry{g.Const(real(z)), g.Const(imag(z))})
	re, _ := w.Re.Constant()
	im, _ := w.Im.Constant()
	return complex(re, im)
}

func TestFunctionsAgreeWithPackageCmplx(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, f := range map[string]struct {
		got  func(Entry) Entry
		want func(complex128) complex128
	}{
		"sqrt": {Entry.Sqrt, cmplx.Sqrt}, "exp": {Entry.Exp, cmplx.Exp}, "log": {Entry.Log, cmplx.Log},
		"sin": {Entry.Sin, cmplx.Sin}, "cos": {Entry.Cos, cmplx.Cos}, "tan": {Entry.Tan, cmplx.Tan},
		"asin": {Entry.Asin, cmplx.Asin}, "acos": {Entry.Acos, cmplx.Acos}, "atan": {Entry.Atan, cmplx.Atan},
		"sinh": {Entry.Sinh, cmplx.Sinh}, "cosh": {Entry.Cosh, cmplx.Cosh}, "tanh": {Entry.Tanh, cmplx.Tanh},
		"asinh": {Entry.Asinh, cmplx.Asinh}, "acosh": {Entry.Acosh, cmplx.Acosh}, "atanh": {Entry.Atanh, cmplx.Atanh},
		"inverse": {Entry.Inverse, func(z complex128) complex128 { return 1 / z }},
		"power":   {func(z Entry) Entry { return z.Pow(z.Conj()) }, func(z complex128) complex128 { return cmplx.Pow(z, cmplx.Conj(z)) }},
	} {
		for range 100 {
			z := complex(2*random.NormFloat64(), 2*random.NormFloat64())
			if got, want := of(f.got, z), f.want(z); !(cmplx.Abs(got-want) <= 1e-13*cmplx.Abs(want)) {
				t.Errorf("%s%v is %v, want %v", name, z, got, want)
			}
		}
	}
}

func TestRoundTakesAHalfToTheEvenNeighbour(t *testing.T) {
	for x := -3.0; x <= 3; x += 0.25 {
		if got, _ := Round(kernel.NewGraph().Const(x)).Constant(); got != math.RoundToEven(x) {
			t.Errorf("%v gives %v", x, got)
		}
	}
}
