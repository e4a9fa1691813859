package space

import (
	"math"

	"github.com/cartan/cartan/internal/numeric/linalg"
)

func (s definite[T]) factor(y []float64) (*cholesky[T], error) {
	f := newCholesky[T](s.n)
	return f, f.factor(linalg.View[T](y))
}

func (s definite[T]) reflect(dst, x, y []float64) error {
	f, err := s.factor(y)
	root := s.matrix()
	linalg.MulAdj(root, linalg.View[T](x), f.inverse, s.n, s.n, s.n)
	linalg.Gram(linalg.View[T](dst), root, s.n, s.n)
	return err
}

func (s definite[T]) bracket(dst, x, u, v, w []float64) error {
	f, err := s.factor(x)
	inverse := s.matrix()
	linalg.AdjMul(inverse, f.inverse, f.inverse, s.n, s.n, s.n)
	s.leftBracket(linalg.View[T](dst), linalg.View[T](x), inverse, u, v, w)
	linalg.HermitianPart(linalg.View[T](dst), s.n)
	return err
}

func (s definite[T]) log(dst, x, y []float64) error {
	logs, frame, err := s.relate(x, y)
	if err != nil {
		return err
	}
	s.spectral(linalg.View[T](dst), frame, func(j int) float64 { return logs[j] }, s.matrix())
	linalg.HermitianPart(linalg.View[T](dst), s.n)
	return nil
}

func (s definite[T]) distance(x, y []float64) (float64, error) {
	logs, _, err := s.relate(x, y)
	return length(logs), err
}

// relate finds the frame B with x = B·Bᴴ and y = B·diag(exp(logs))·Bᴴ.
func (s definite[T]) relate(x, y []float64) (logs []float64, frame []T, err error) {
	from, err := s.factor(x)
	if err != nil {
		return nil, nil, err
	}
	to, err := s.factor(y)
	if err != nil {
		return nil, nil, err
	}
	logs = make([]float64, s.n)
	a, vectors := s.matrix(), s.matrix()
	linalg.Sum(a, 1, linalg.View[T](y), -1, linalg.View[T](x))
	s.sandwich(a, from.inverse, a, vectors)
	if linalg.Norm(a) < 0.5 { // The difference keeps the digits of a short move.
		err = linalg.NewEigen[T](s.n).Decompose(logs, vectors, a)
		for i, change := range logs {
			logs[i] = math.Log1p(change)
		}
	} else { // Singular values of the factors keep those of the small eigenvalues.
		linalg.Adjoint(a, s.times(from.inverse, to.lower), s.n, s.n)
		err = linalg.NewSVD[T](s.n, s.n).Decompose(logs, vectors, a)
		for i, root := range logs {
			logs[i] = 2 * math.Log(root)
		}
	}
	return logs, s.times(from.lower, vectors), err
}
