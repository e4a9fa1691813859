package linalg

// A triangle is halved until it has at most so many rows, so that most of its work is in matrix products.
const smallTriangle = 8

// halve returns where to cut n rows, at a whole number of vectors.
func halve(n int) int { return (n/2 + 3) &^ 3 }

// row returns row i of a matrix whose rows are contiguous.
func (a *Matrix[T]) row(i int) []T { return a.data[i*a.rowStep:][:a.Columns] }

// A triangle is the lower or upper part of a square view. With negatedUnit it stands for the identity less
// what is off its diagonal, as the lower part of an LU factorisation does.
type triangle[T Scalar] struct {
	Matrix[T]
	upper, negatedUnit bool
}

func (t triangle[T]) diagonalBlock(at, n int) triangle[T] {
	t.Matrix = t.Block(at, at, n, n)
	return t
}

// solve replaces b, whose rows are contiguous, by t⁻¹b.
func (t triangle[T]) solve(b Matrix[T]) {
	if t.Rows <= smallTriangle {
		t.substitute(&b)
		return
	}
	// The rows from first on are found before those from second on.
	first, second, known := 0, halve(t.Rows), halve(t.Rows)
	if t.upper {
		first, second, known = second, first, t.Rows-known
	}
	x, rest := b.Block(first, 0, known, b.Columns), b.Block(second, 0, t.Rows-known, b.Columns)
	t.diagonalBlock(first, known).solve(x)
	if coupling := t.Block(second, first, rest.Rows, known); t.negatedUnit {
		AddProduct(rest, coupling, x)
	} else {
		SubProduct(rest, coupling, x)
	}
	t.diagonalBlock(second, rest.Rows).solve(rest)
}

// substitute is solve, a row at a time.
func (t *triangle[T]) substitute(b *Matrix[T]) {
	var weights [smallTriangle]T
	for known := range t.Rows {
		i, first := known, 0
		if t.upper {
			i, first = t.Rows-1-known, t.Rows-known
		}
		for k := range known {
			if weights[k] = t.At(i, first+k); !t.negatedUnit {
				weights[k] = -weights[k]
			}
		}
		row := b.row(i)
		if known > 0 {
			addRows(row, weights[:known], b.data[first*b.rowStep:], b.rowStep)
		}
		if !t.negatedUnit {
			divide(row, t.At(i, i))
		}
	}
}

// divide divides x by d, through the reciprocal unless that would leave the range of floats.
func divide[T Scalar](x []T, d T) {
	switch size := abs1(d); {
	case size < 1e-290 || size > 1e290:
		for j := range x {
			x[j] /= d
		}
	case Im(d) == 0:
		Scale(x, 1/Re(d), x)
	case len(x) >= tileWidth:
		combine(x, []T{1 / d}, [][]float64{Floats(x)})
	default:
		reciprocal := 1 / d
		for j := range x {
			x[j] *= reciprocal
		}
	}
}

// Congruence sets dst to l·x·lᴴ, exactly Hermitian, for a lower triangular l and a Hermitian x, all n×n. It
// overwrites work. dst may be x.
func Congruence[T Scalar](dst, l, x, work []T, n int) {
	if isTiny(n, n, n) {
		Mul(work, l, x, n, n, n)
		MulAdj(dst, work, l, n, n, n)
		HermitianPart(dst, n)
		return
	}
	result, upper, middle, half := MatrixOf(dst, n, n), MatrixOf(l, n, n).H(), MatrixOf(x, n, n), MatrixOf(work, n, n)
	(&blocked[T]{dst: &half, a: &middle, b: &upper, sign: 1, upperRight: true}).run()
	half = half.H()
	(&blocked[T]{dst: &result, a: &half, b: &upper, sign: 1, upperRight: true, lower: true}).run()
	result.mirrorLower()
}
