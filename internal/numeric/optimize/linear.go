package optimize

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/cartan/cartan/internal/numeric/linalg"
)

// orthogonal is the cosine below which a residual counts as orthogonal to the columns of a Jacobian.
const orthogonal = 1e-11

// A linearModel is the matrix A = J diag(weights). An unknown with the weight 0 is held.
type linearModel struct{ jacobian, weights []float64 }

// times returns J x.
func (l linearModel) times(x []float64) []float64 {
	product := make([]float64, len(l.jacobian)/len(x))
	for i := range product {
		product[i] = floats.Dot(l.jacobian[i*len(x):][:len(x)], x)
	}
	return product
}

// transposed returns Aᵀ u.
func (l linearModel) transposed(u []float64) []float64 {
	n := len(l.weights)
	product := make([]float64, n)
	for i := range u {
		floats.AddScaled(product, u[i], l.jacobian[i*n:][:n])
	}
	floats.Mul(product, l.weights)
	return product
}

// solve returns weights × z for the z that makes ‖A z + values‖ least within ‖z‖ ≤ radius, or nil if that is 0.
//
// It builds Golub and Kahan's A V = U B from the values, and solves with the bidiagonal B. That does not square the
// condition, gives the shortest z where there are many, and ends after a few columns where A is large but benign.
func (l linearModel) solve(values []float64, radius float64) []float64 {
	size := linalg.Norm(values)
	if size == 0 {
		return nil
	}
	n := len(l.weights)
	u := floats.ScaleTo(make([]float64, len(values)), -1/size, values)
	var b bidiagonal
	var basis [][]float64
	// After each column, the residual has shrunk to the share left, and cosine is that of LSQR's latest rotation.
	left, cosine, norm := 1.0, 1.0, 0.0
	for len(basis) < min(n, len(u)) && left > linalg.Epsilon {
		v := l.transposed(u)
		for range 2 {
			for _, earlier := range slices.Backward(basis) {
				floats.AddScaled(v, -floats.Dot(v, earlier), earlier)
			}
		}
		alpha := linalg.Norm(v)
		if norm = max(norm, alpha); alpha*cosine <= orthogonal*norm {
			break
		}
		floats.Scale(1/alpha, v)
		floats.AddScaledTo(u, l.times(floats.MulTo(make([]float64, n), v, l.weights)), -alpha, u)
		beta := linalg.Norm(u)
		basis, b = append(basis, v), append(b, [2]float64{alpha, beta})
		if beta == 0 {
			break
		}
		floats.Scale(1/beta, u)
		rho := math.Hypot(alpha*cosine, beta)
		left, cosine, norm = left*beta/rho, alpha*cosine/rho, max(norm, beta)
		// With many unknowns, a step that is nearly right serves as well, and the next one mends it.
		if len(basis) >= 100 && (left < 1e-6 || alpha*cosine < 1e-6*norm) {
			break
		}
	}
	if basis == nil {
		return nil
	}
	step := make([]float64, n)
	for k, y := range b.within(radius / size) {
		floats.AddScaled(step, size*y, basis[k])
	}
	floats.Mul(step, l.weights)
	return step
}

// A bidiagonal has, for each column, its entry on the diagonal and the one below.
type bidiagonal [][2]float64

// within returns the y that makes ‖B y − e₁‖ least within ‖y‖ ≤ radius.
func (b bidiagonal) within(radius float64) []float64 {
	y := b.damped(0)
	if linalg.Norm(y) <= radius {
		return y
	}
	// ‖y‖ falls as the damping d grows, and is at most ‖Bᵀe₁‖/d².
	high := math.Sqrt(b[0][0] / radius)
	low := 1e-30 * high
	for range 20 {
		if d := math.Sqrt(low) * math.Sqrt(high); linalg.Norm(b.damped(d)) > radius {
			low = d
		} else {
			high = d
		}
	}
	return b.damped(high)
}

// damped returns the y that makes ‖B y − e₁‖² + d² ‖y‖² least, by Givens's rotations.
func (b bidiagonal) damped(d float64) []float64 {
	y, above := make([]float64, len(b)), make([]float64, len(b))
	cosine, right := 1.0, 1.0
	for k, column := range b {
		pivot := cosine * column[0]
		withDamping := math.Hypot(pivot, d)
		right *= pivot / withDamping
		diagonal := math.Hypot(withDamping, column[1])
		sine := column[1] / diagonal
		cosine = withDamping / diagonal
		if y[k] = cosine * right / diagonal; k+1 < len(b) {
			above[k] = sine * b[k+1][0] / diagonal
		}
		right *= -sine
	}
	for k := len(b) - 2; k >= 0; k-- {
		y[k] -= above[k] * y[k+1]
	}
	return y
}
