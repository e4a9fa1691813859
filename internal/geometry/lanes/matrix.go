package lanes

import "github.com/cartan/cartan/internal/kernel"

// A matrix is 3×3. A smaller one is padded with constants, whose arithmetic the
// graph folds away, as it does that of a triangle of zeros.
type matrix [3][3]kernel.Expr

func matrixOf(entry func(i, j int) kernel.Expr) (m matrix) {
	for i := range m {
		for j := range m {
			m[i][j] = entry(i, j)
		}
	}
	return m
}

// symmetricOf calls entry for j ≤ i only.
func symmetricOf(entry func(i, j int) kernel.Expr) (m matrix) {
	for i := range m {
		for j := range i + 1 {
			m[i][j] = entry(i, j)
			m[j][i] = m[i][j]
		}
	}
	return m
}

func byRows(v Vec) matrix {
	return matrixOf(func(i, j int) kernel.Expr { return v[3*i+j] })
}

func (a matrix) rows(n int) (v Vec) {
	for i := range n {
		v = append(v, a[i][:n]...)
	}
	return v
}

// byTriangle reads the lower triangle of a symmetric n×n matrix.
func byTriangle(v Vec, n int) matrix {
	return symmetricOf(func(i, j int) kernel.Expr {
		if i >= n {
			return zero(v)
		}
		return v[i*(i+1)/2+j]
	})
}

func (a matrix) triangle(n int) (v Vec) {
	for i := range n {
		v = append(v, a[i][:i+1]...)
	}
	return v
}

// lower is a without what lies above its diagonal.
func (a matrix) lower() matrix {
	a[0][1], a[0][2], a[1][2] = zero(a[0][:]), zero(a[0][:]), zero(a[0][:])
	return a
}

func identity(g *kernel.Graph) matrix {
	return symmetricOf(func(int, int) kernel.Expr { return g.Const(0) }).plusDiagonal(g.Const(1), 3)
}

// plusDiagonal adds x to the first n entries of the diagonal.
func (a matrix) plusDiagonal(x kernel.Expr, n int) matrix {
	for i := range n {
		a[i][i] = a[i][i].Add(x)
	}
	return a
}

// scaledPlus is x·a + b.
func (a matrix) scaledPlus(x kernel.Expr, b matrix) matrix {
	return matrixOf(func(i, j int) kernel.Expr { return x.MulAdd(a[i][j], b[i][j]) })
}

func (a matrix) scaled(x kernel.Expr) matrix {
	return matrixOf(func(i, j int) kernel.Expr { return x.Mul(a[i][j]) })
}

func (a matrix) transposed() matrix {
	return matrixOf(func(i, j int) kernel.Expr { return a[j][i] })
}

func (a matrix) trace() kernel.Expr { return a[0][0].Add(a[1][1]).Add(a[2][2]) }

func (a matrix) apply(v Vec) Vec {
	return Vec{kernel.Dot(a[0][:], v), kernel.Dot(a[1][:], v), kernel.Dot(a[2][:], v)}
}

func (a matrix) mul(b matrix) matrix {
	b = b.transposed()
	return matrixOf(func(i, j int) kernel.Expr { return kernel.Dot(a[i][:], b[j][:]) })
}

// mulTransposed is a·bᵀ, which must be symmetric.
func (a matrix) mulTransposed(b matrix) matrix {
	return symmetricOf(func(i, j int) kernel.Expr { return kernel.Dot(a[i][:], b[j][:]) })
}

// sandwich is a·s·aᵀ for a symmetric s.
func (a matrix) sandwich(s matrix) matrix { return a.mul(s).mulTransposed(a) }

func (a matrix) symmetricPart() matrix {
	return symmetricOf(func(i, j int) kernel.Expr {
		if a[i][j] == a[j][i] {
			return a[i][j]
		}
		return a[i][j].Add(a[j][i]).Scale(0.5)
	})
}

// symmetricNorm2 is the sum of the squares of a symmetric matrix.
func (a matrix) symmetricNorm2() kernel.Expr {
	return square(Vec{a[0][0], a[1][1], a[2][2]}).Add(square(Vec{a[1][0], a[2][0], a[2][1]}).Scale(2))
}

// axial is the w for which a − aᵀ is the cross product with w.
func (a matrix) axial() Vec {
	return Vec{a[2][1].Sub(a[1][2]), a[0][2].Sub(a[2][0]), a[1][0].Sub(a[0][1])}
}

// crossMatrix is the cross product with w.
func crossMatrix(w Vec) matrix {
	o := zero(w)
	return matrix{{o, w[2].Neg(), w[1]}, {w[2], o, w[0].Neg()}, {w[1].Neg(), w[0], o}}
}

func (a matrix) cofactors() matrix {
	return matrixOf(func(i, j int) kernel.Expr {
		k, l, m, n := (i+1)%3, (i+2)%3, (j+1)%3, (j+2)%3
		return a[k][m].Mul(a[l][n]).Sub(a[k][n].Mul(a[l][m]))
	})
}

func (a matrix) determinant() kernel.Expr {
	cofactors := a.cofactors()
	return kernel.Dot(a[0][:], cofactors[0][:])
}
