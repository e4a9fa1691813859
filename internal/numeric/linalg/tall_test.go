package linalg

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestTall(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{1, 5, 48, 53, 96, 803} {
		for _, p := range []int{1, 2, 3, 4, 5, 8, 19} {
			testTall[float64](t, rng, n, p)
			testTall[complex128](t, rng, n, p)
		}
	}
}

func testTall[T Scalar](t *testing.T, rng *rand.Rand, n, p int) {
	tall, x, y := NewTall[T](n, p), random[T](rng, n*p), random[T](rng, n*p)
	a, b := make([]T, p*p), make([]T, p*p)
	tall.Overlaps(Overlap[T]{a, x, y}, Overlap[T]{b, y, y})
	agree(t, "xᴴy", a, times(adjoint(x, n, p), y, p, n, p), 1e-13)
	agree(t, "yᴴy", b, times(adjoint(y, n, p), y, p, n, p), 1e-13)
	agree(t, "yᴴy against its adjoint", b, adjoint(b, p, p), 0)

	want, got := times(x, a, n, p, p), make([]T, n*p)
	Sum(want, 1, want, 1, times(y, b, n, p, p))
	tall.Mix(got, nil, Term[T]{x, a}, Term[T]{y, b})
	agree(t, "xa + yb", got, want, 1e-13)
	Sum(want, 1, want, 1, x)
	got = slices.Clone(x)
	tall.Add(got, Term[T]{x, a}, Term[T]{y, b})
	agree(t, "the sum added to x", got, want, 1e-13)
	tall.Mix(x, x, Term[T]{x, a}, Term[T]{y, b})
	agree(t, "the sum added to x in place", x, want, 1e-13)
}

func TestCongruence(t *testing.T) { everySize(t, testCongruence[float64], testCongruence[complex128]) }

func testCongruence[T Scalar](t *testing.T, rng *rand.Rand, n int) {
	if n == sizes[len(sizes)-1] {
		n = panelDepth + 13
	}
	l, x := random[T](rng, n*n), random[T](rng, n*n)
	for i := range n {
		clear(l[i*n+i+1 : (i+1)*n])
	}
	HermitianPart(x, n)
	want := times(times(l, x, n, n, n), adjoint(l, n, n), n, n, n)
	Congruence(x, l, x, make([]T, n*n), n)
	agree(t, "l·x·lᴴ", x, want, 1e-13)
}
