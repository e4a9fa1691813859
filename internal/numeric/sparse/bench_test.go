package sparse

import (
	"math/rand/v2"
	"testing"
)

func BenchmarkProduct(b *testing.B) {
	for name, m := range map[string]Matrix{"spins": spinField(16), "graph": random(rand.New(rand.NewPCG(1, 2)), 50_000, 50_000, 500_000)} {
		b.Run(name, func(b *testing.B) {
			multiply, dst, x := NewProduct(m, 2).Start(1), make([]float64, 2*m.Rows), make([]float64, 2*m.Columns)
			for i := range x {
				x[i] = float64(i)
			}
			for b.Loop() {
				multiply(dst, x, nil)
			}
		})
	}
}
