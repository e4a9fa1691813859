package linalg

import "math"

// Eigen solves n×n Hermitian eigenproblems, by Householder's reduction to a
// real tridiagonal matrix and QR steps with Wilkinson's shift.
type Eigen[T Scalar] struct {
	n    int
	a    []T // the matrix under reduction
	rows []T // Vᴴ, so that a rotation works on two rows
	u, w []T
	off  []float64 // off[k] joins k and k+1
}

// NewEigen returns a workspace for n×n matrices.
func NewEigen[T Scalar](n int) *Eigen[T] {
	return &Eigen[T]{n: n, a: make([]T, n*n), rows: make([]T, n*n), u: make([]T, n), w: make([]T, n), off: make([]float64, n)}
}

// Decompose writes the Hermitian part of a as V·diag(values)·Vᴴ, with ascending
// values. It sets vectors to V unless vectors is nil. vectors may be a.
func (e *Eigen[T]) Decompose(values []float64, vectors, a []T) error {
	n := e.n
	values = values[:n]
	largest := MaxAbs(a[:n*n])
	if largest-largest != 0 {
		FillNaN(vectors)
		return fail(values, ErrNotFinite)
	}
	scale := 1.0
	if largest > 1e20 || largest < 1e-20 {
		scale = unitScale(largest)
	}
	Scale(e.a, scale, a[:n*n])
	HermitianPart(e.a, n)
	var rows []T
	if vectors != nil {
		rows = e.rows
		Identity(rows, n)
	}
	e.reduce(values, rows)
	if !diagonalize(values, e.off, Floats(rows)) {
		FillNaN(vectors)
		return fail(values, ErrNoConvergence)
	}
	for i := range n {
		least := i
		for j := i + 1; j < n; j++ {
			if values[j] < values[least] {
				least = j
			}
		}
		values[i], values[least] = values[least], values[i]
		values[i] /= scale
		if rows != nil {
			swapRows(rows, i, least, n)
		}
	}
	if rows != nil {
		Adjoint(vectors, rows, n, n)
	}
	return nil
}

// reflector turns x into the u for which (I − τuuᴴ)x = βe₁.
func reflector[T Scalar](x []T) (tau float64, beta T) {
	if MaxAbs(x[1:]) < 1e-290 {
		return 0, x[0]
	}
	length, first, direction := Norm(x), Abs(x[0]), phase(x[0])
	Scale(x, 1/(length+first), x)
	x[0] = direction
	return 1 + first/length, Times(-length, direction)
}

// reflectRows multiplies the len(u) rows of a, n apart and as long as the
// scratch row w, by I − τuuᴴ from the left.
func reflectRows[T Scalar](a, u []T, tau float64, w []T, n int) {
	conjugate(u)
	clear(w)
	addRows(w, u, a, n)
	conjugate(u)
	for i, x := range u {
		addScaled(a[i*n:][:len(w)], Times(-tau, x), w)
	}
}

func conjugate[T Scalar](x []T) {
	if IsComplex[T]() {
		for i := range x {
			x[i] = Conj(x[i])
		}
	}
}

// reduce finds the real tridiagonal R·a·Rᴴ, and multiplies rows by R.
func (e *Eigen[T]) reduce(diagonal []float64, rows []T) {
	n, a := e.n, e.a
	rowPhase := T(1) // The phase of row k that makes the subdiagonal real.
	for k := range n {
		diagonal[k] = Re(a[k*n+k])
		if rows != nil && rowPhase != 1 {
			for j := range n {
				rows[k*n+j] *= Conj(rowPhase)
			}
		}
		if k == n-1 {
			break
		}
		u := e.u[:n-k-1]
		for i := range u {
			u[i] = a[(k+1+i)*n+k]
		}
		tau, beta := reflector(u)
		e.off[k], rowPhase = Abs(beta), phase(rowPhase*phase(beta))
		if tau != 0 {
			e.reflectBlock(a[(k+1)*n+k+1:], u, tau)
			if rows != nil {
				reflectRows(rows[(k+1)*n:], u, tau, e.w, n)
			}
		}
	}
}

// reflectBlock applies I − τuuᴴ to both sides of the Hermitian block, as
// block − uwᴴ − wuᴴ with p = τ·block·u and w = p − τ(uᴴp)u/2.
func (e *Eigen[T]) reflectBlock(block, u []T, tau float64) {
	w := e.w[:len(u)]
	for i := range w {
		w[i] = Times(tau, sumProducts(u, block[i*e.n:]))
	}
	Sum(w, 1, w, -tau/2*Re(Dot(u, w)), u)
	for i := range u {
		row, ui, wi := block[i*e.n:][:len(u)], u[i], w[i]
		for j := range row {
			row[j] -= ui*Conj(w[j]) + wi*Conj(u[j])
		}
	}
}

// diagonalize leaves the eigenvalues of a tridiagonal matrix in its diagonal d,
// and applies the same rotations to the len(d) rows in rows.
func diagonalize(d, off, rows []float64) (converged bool) {
	negligible := func(k int) bool {
		return math.Abs(off[k]) <= Epsilon/4*(math.Abs(d[k])+math.Abs(d[k+1]))+1e-100
	}
	for hi, budget := len(d)-1, 40*len(d); hi > 0; {
		if negligible(hi - 1) {
			hi--
			continue
		}
		if budget--; budget < 0 {
			return false
		}
		lo := hi - 1
		for lo > 0 && !negligible(lo-1) {
			lo--
		}
		gap, b := (d[hi-1]-d[hi])/2, off[hi-1]
		shift := d[hi] - b*b/(gap+math.Copysign(math.Sqrt(gap*gap+b*b), gap))
		x, bulge := d[lo]-shift, off[lo]
		for k, width := lo, len(rows)/len(d); k < hi; k++ {
			r := math.Sqrt(x*x + bulge*bulge)
			if r < 1e-140 {
				r = math.Hypot(x, bulge)
			}
			c, s := 1.0, 0.0
			if r > 0 {
				c, s = x/r, bulge/r
			}
			if k > lo {
				off[k-1] = r
			}
			q := s*(d[k+1]-d[k]) + 2*c*off[k]
			d[k], d[k+1], off[k] = d[k]+s*q, d[k+1]-s*q, c*q-off[k]
			if x = off[k]; k+1 < hi {
				bulge, off[k+1] = s*off[k+1], c*off[k+1]
			}
			rotate(rows[k*width:][:width], rows[(k+1)*width:], c, s)
		}
	}
	return true
}

// rotate replaces x and y by cx + sy and cy − sx.
func rotate(x, y []float64, c, s float64) {
	y = y[:len(x)]
	for i := range x {
		x[i], y[i] = c*x[i]+s*y[i], c*y[i]-s*x[i]
	}
}
