package optimize

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// variances returns the diagonal of (JᵀJ)⁻¹. It is infinite for an unknown whose column is,
// within the noise, a combination of the others, and 0 for one that equal bounds hold.
func (s *search) variances(p *point) []float64 {
	if p.variances != nil {
		return p.variances
	}
	noise := s.noiseNear(p)
	p.variances = s.noted(func() []float64 {
		e := s.whole(p)
		if e == nil {
			return nil
		}
		// With columns of norm 1, the rank does not depend on the units of the unknowns.
		scales, least := make([]float64, s.n), 1e-8
		for j, column := range p.columns {
			if column > noise.columns[j] && s.Low[j] < s.High[j] {
				scales[j], least = 1/column, max(least, min(margin*noise.columns[j]/column, 1e-5))
			}
		}
		a := blas64.General{Rows: len(e.Values), Cols: s.n, Stride: s.n, Data: make([]float64, len(e.Jacobian))}
		for i := range e.Values {
			floats.MulTo(a.Data[i*s.n:][:s.n], s.row(e, i), scales)
		}
		variances := inverseGramDiagonal(a, least)
		for j := range variances {
			if s.Low[j] == s.High[j] {
				variances[j] = 0
			} else if scales[j] > 0 {
				variances[j] *= scales[j] * scales[j]
			}
		}
		return variances
	})
	return p.variances
}

// inverseGramDiagonal returns the diagonal of (AᵀA)⁻¹, from A P = Q R, and overwrites a. Pivots
// below least count as 0, and each column that takes part in such a dependence gets infinity.
func inverseGramDiagonal(a blas64.General, least float64) []float64 {
	n, steps := a.Cols, min(a.Rows, a.Cols)
	order, tau, size := slices.Repeat([]int{-1}, n), make([]float64, steps), []float64{0}
	lapack64.Geqp3(a, order, tau, size, -1)
	lapack64.Geqp3(a, order, tau, make([]float64, int(size[0])), int(size[0]))
	rank := 0
	for rank < steps && math.Abs(a.Data[rank*n+rank]) > least {
		rank++
	}
	diagonal := slices.Repeat([]float64{math.Inf(1)}, n)
	if rank == 0 {
		return diagonal
	}
	// With R = [R₁ R₂], the rows of R₁⁻¹ give the diagonal, and R₁⁻¹ R₂ writes the other columns in the first ones.
	r := blas64.Triangular{Uplo: blas.Upper, Diag: blas.NonUnit, N: rank, Stride: n, Data: a.Data}
	if rank < n {
		blas64.Trsm(blas.Left, blas.NoTrans, 1, r, blas64.General{Rows: rank, Cols: n - rank, Stride: n, Data: a.Data[rank:]})
	}
	lapack64.Trtri(r)
	for i := range rank {
		row := a.Data[i*n:][:n]
		variance := floats.Dot(row[i:rank], row[i:rank])
		noise := min(10*least*math.Sqrt(variance), 1e-3)
		if !slices.ContainsFunc(row[rank:], func(share float64) bool { return math.Abs(share) > noise }) {
			diagonal[order[i]] = variance
		}
	}
	return diagonal
}
