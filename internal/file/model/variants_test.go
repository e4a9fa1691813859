package model

import (
	"testing"

	"github.com/cartan/cartan/internal/formula"
)

func TestVariantsAreSharedBoundedAndToldApart(t *testing.T) {
	const text = `time = [0, 1]
define = { k = 1, n = 1 }
state.y = { space = "euclidean", initial = "ones(n)", rate = "-k * y" }`
	m, err := Compile(Source{Name: "p.toml", Raw: []byte(text)})
	if err != nil {
		t.Fatal(err)
	}
	with := func(k, n float64) (*Model, string) {
		other, err := m.With([]Given{{Name: "k", Value: formula.Value{Data: []float64{k}}}, {Name: "n", Value: formula.Value{Data: []float64{n}}}})
		if err != nil {
			t.Fatal(err)
		}
		fingerprint, _ := other.Fingerprint() // it has no data file to fail on
		return other, fingerprint
	}
	first, firstPrint := with(2, 1)
	for n := 2.0; n < 2*maxVariants; n++ {
		with(2, n)
		if again, fingerprint := with(n, 1); again.programs.rates != first.programs.rates || (fingerprint == firstPrint) != (n == 2) {
			t.Fatalf("k = %v has been compiled anew, or has the wrong fingerprint", n)
		}
	}
	if kept := len(m.variants.recent); kept != maxVariants {
		t.Errorf("%d variants are kept", kept)
	}
}
