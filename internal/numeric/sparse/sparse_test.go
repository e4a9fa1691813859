package sparse

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/cartan/cartan/internal/kernel"
	"github.com/cartan/cartan/internal/numeric/linalg"
)

// The entries in these tests are small whole numbers, so that sums are exact.

func dense(m Matrix) []float64 {
	data := make([]float64, m.Rows*m.Columns)
	m.AddTo(data, 1)
	return data
}

func random(r *rand.Rand, rows, columns, n int) Matrix {
	entries := make([]Entry, n)
	for k := range entries {
		entries[k] = Entry{r.Int32N(int32(rows)), r.Int32N(int32(columns)), float64(r.IntN(9) - 4)}
	}
	return New(rows, columns, entries)
}

// ofSites is a sum of operators that each act on a few of the factors of 12.
func ofSites(r *rand.Rand) Matrix {
	m := Identity(12).Scale(float64(r.IntN(3)))
	for range r.IntN(4) {
		sizes := [][3]int{{1, 2, 6}, {2, 3, 2}, {3, 4, 1}, {1, 12, 1}, {6, 2, 1}, {1, 3, 4}}[r.IntN(6)]
		m = m.Add(random(r, sizes[1], sizes[1], 4).Widen(sizes[0], sizes[2]))
	}
	return m
}

func TestAlgebraAgreesWithDenseMatrices(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 100 {
		a, b, c := ofSites(r), ofSites(r), random(r, 2, 3, 4).Widen(2, 2)
		x, y, z, product := dense(a), dense(b), dense(c), make([]float64, 144)
		linalg.Mul(product, x, y, 12, 12, 12)
		narrow := make([]float64, 96)
		linalg.Mul(narrow, z, x, 8, 12, 12)
		for name, test := range map[string]struct {
			got  Matrix
			want func(i, j int) float64
		}{
			"sum":       {a.Add(b.Rescale(3, 2)), func(i, j int) float64 { return x[12*i+j] + 1.5*y[12*i+j] }},
			"product":   {a.Mul(b), func(i, j int) float64 { return product[12*i+j] }},
			"narrow":    {c.Mul(a).T(), func(i, j int) float64 { return narrow[12*j+i] }},
			"kron":      {a.Kron(b), func(i, j int) float64 { return x[i/12*12+j/12] * y[i%12*12+j%12] }},
			"wide kron": {c.Kron(a), func(i, j int) float64 { return z[i/12*12+j/12] * x[i%12*12+j%12] }},
			"hadamard":  {a.Hadamard(b), func(i, j int) float64 { return x[12*i+j] * y[12*i+j] }},
			"pick":      {a.Pick([]int{11, 10, 9}), func(i, j int) float64 { return x[12*(11-i)+j] }},
		} {
			for k, got := range dense(test.got) {
				if want := test.want(k/test.got.Columns, k%test.got.Columns); got != want {
					t.Fatalf("%s: entry %d is %v, want %v", name, k, got, want)
				}
			}
		}
	}
}

func spinField(sites int) Matrix {
	m := Zeros(1<<sites, 1<<sites)
	for i := range sites {
		m = m.Add(FromDense(2, 2, []float64{0, 1, 2, 0}, 1).Widen(1<<i, 1<<(sites-i-1)))
	}
	return m
}

func TestProductsOfEveryForm(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	band := Eye(5003, 5010, 7).Add(Band(5003, 5010, -1, func(i int) float64 { return float64(i % 5) }), random(r, 5003, 5010, 50))
	matrices := []Matrix{Zeros(40, 3), Identity(70), spinField(14), band, band.T(), random(r, 9000, 700, 90000), spinField(5).Widen(600, 1)}
	for _, inner := range []int{3, 4, 13, 32, 45, 9001} {
		matrices = append(matrices, random(r, 7, 5, 12).Widen(1+3000/inner, inner))
	}
	defer kernel.Force(kernel.Active())()
	for i, m := range matrices {
		for parts := 1; parts <= 2; parts++ {
			x, want, rough := make([]float64, m.Columns*parts), make([]float64, m.Rows*parts), make([]float64, m.Columns*parts)
			for k := range x {
				x[k], rough[k] = float64(r.IntN(100)), r.NormFloat64()
			}
			for _, e := range m.appendRows(nil, 0, m.Rows) {
				for c := range parts {
					want[int(e.Row)*parts+c] += e.Value * x[int(e.Column)*parts+c]
				}
			}
			p, what := NewProduct(m, parts), fmt.Sprintf("matrix %d with %d parts", i, parts)
			var first []float64
			for k, level := range kernel.Levels() {
				kernel.Force(level)
				multiply, got := p.Start(1+k), slices.Repeat([]float64{-1}, len(want))
				if multiply(got, x, nil); !slices.Equal(got, want) {
					t.Errorf("%s: the product is wrong at level %v", what, level)
				}
				if multiply(got, rough, nil); first == nil {
					first = got
				} else if !slices.Equal(got, first) {
					t.Errorf("%s: the bits differ at level %v", what, level)
				}
			}
		}
	}
}

func TestABlendIsTheSumWithItsFactors(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	a, b, c := spinField(12), spinField(11).Widen(2, 1), random(r, 4096, 4096, 9000)
	x, got, want := make([]float64, 8192), make([]float64, 8192), make([]float64, 8192)
	for k := range x {
		x[k] = float64(r.IntN(100))
	}
	multiply := NewBlend([]Matrix{a, b, c}, 2).Start(2)
	for _, f := range [][]float64{{2, -3, 5}, {0, 7, 1}} {
		NewProduct(a.Scale(f[0]).Add(b.Scale(f[1]), c.Scale(f[2])), 2).Start(1)(want, x, nil)
		if multiply(got, x, f); !slices.Equal(got, want) {
			t.Errorf("the blend with the factors %v is wrong", f)
		}
	}
}

func TestSpinOperatorsStoreRepeatedValuesOnce(t *testing.T) {
	m := spinField(14)
	if floats := NewProduct(m, 2).Floats(); floats > m.Entries()/6 {
		t.Errorf("%d entries take %d floats", m.Entries(), floats)
	}
}
