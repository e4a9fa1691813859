package space

import (
	"errors"
	"math"
	"slices"

	"github.com/cartan/cartan/internal/numeric/linalg"
)

// overlap returns the p×p matrix s·xᴴy.
func (s grassmann[T]) overlap(scale float64, x, y []float64) []T {
	m := make([]T, s.p*s.p)
	s.inner(m, linalg.View[T](x), linalg.View[T](y))
	linalg.Scale(m, scale, m)
	return m
}

func (s grassmann[T]) reflect(dst, x, y []float64) error {
	rescale(dst, -1, y)
	s.mix(linalg.View[T](dst), linalg.View[T](x), s.overlap(2, x, y))
	return nil
}

// bracket is (vuᴴ − uvᴴ)w + w(uᴴv − vᴴu).
func (s grassmann[T]) bracket(dst, _, u, v, w []float64) error {
	clear(dst)
	sum, turn := linalg.View[T](dst), s.overlap(2, u, v)
	linalg.SkewPart(turn, s.p)
	s.mix(sum, linalg.View[T](v), s.overlap(1, u, w))
	s.mix(sum, linalg.View[T](u), s.overlap(-1, v, w))
	s.mix(sum, linalg.View[T](w), turn)
	return nil
}

// beyond returns the part of y across x, whose singular values are the sines of
// the principal angles. It starts from y − x, which is exact for a short move.
func (s grassmann[T]) beyond(x, y []float64) []T {
	part, work := make([]T, s.n*s.p), make([]T, s.p*s.p)
	linalg.Sum(part, 1, linalg.View[T](y), -1, linalg.View[T](x))
	s.across(part, linalg.View[T](x), work)
	s.across(part, linalg.View[T](x), work)
	return part
}

func (s grassmann[T]) distance(x, y []float64) (float64, error) {
	angles, cosines := make([]float64, s.p), make([]float64, s.p)
	err := errors.Join(
		linalg.NewSVD[T](s.n, s.p).Decompose(angles, nil, s.beyond(x, y)),
		linalg.NewSVD[T](s.p, s.p).Decompose(cosines, nil, s.overlap(1, x, y)))
	slices.Sort(angles)
	slices.Sort(cosines)
	for j, sine := range angles {
		angles[j] = math.Atan2(sine, cosines[s.p-1-j])
	}
	return length(angles), err
}

// log turns y's basis by the Q that makes C = xᴴyQ Hermitian and not negative.
// Then C holds the cosines, and the rate is the part of yQ across x over sinc.
func (s grassmann[T]) log(dst, x, y []float64) error {
	small, svd := square[T]{s.p}, linalg.NewSVD[T](s.p, s.p)
	overlap, turn := s.overlap(1, y, x), small.matrix()
	// Q is not unique at a right angle, and a nudge the size of rounding picks one.
	for nudges := 0; svd.Polar(turn, overlap) != nil; nudges++ {
		if nudges == 16 {
			return errors.New("space: the subspaces are perpendicular in some direction, so Log is not unique")
		}
		linalg.AddDiagonal(overlap, 4*linalg.Epsilon, s.p)
	}
	cosines, vectors, gain := make([]float64, s.p), small.matrix(), small.matrix()
	linalg.AdjMul(vectors, overlap, turn, s.p, s.p, s.p)
	err := linalg.NewEigen[T](s.p).Decompose(cosines, vectors, vectors)
	small.spectral(gain, vectors, func(j int) float64 {
		angle := math.Acos(min(cosines[j], 1)) // It is only needed squared.
		return dExpInv(-angle*angle, Exact)
	}, overlap)
	clear(dst)
	s.mix(linalg.View[T](dst), s.beyond(x, y), small.times(turn, gain))
	return err
}
