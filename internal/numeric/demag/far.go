package demag

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// farFrom is the distance, in longest edges of a cell, from which maxPoints along each axis reach rounding.
const (
	farFrom   = 12
	maxPoints = 7
)

// averagedDipole returns the tensor at offset r as the mean, over a point in
// each of the two cells, of a dipole's V(r²I − 3rrᵀ)/(4πr⁵). Along each axis
// the difference of two such points has a triangular density, the tent 1 − |u|.
func averagedDipole(r, cell [3]float64) symmetric {
	distance := math.Sqrt(r[0]*r[0] + r[1]*r[1] + r[2]*r[2])
	rules := tentRules()
	var along [3]*rule
	for a := range along {
		n := 0
		for n < maxPoints-1 && distance < rules[n].minDistance*cell[a] {
			n++
		}
		along[a] = &rules[n]
	}
	var xx, yy, zz, yz, zx, xy float64
	for _, px := range along[0].points {
		x := r[0] + px.at*cell[0]
		for _, py := range along[1].points {
			y := r[1] + py.at*cell[1]
			var sum, sumZ, sumZZ float64
			for _, pz := range along[2].points {
				z := r[2] + pz.at*cell[2]
				square := x*x + y*y + z*z
				w := pz.weight / (square * square * math.Sqrt(square))
				sum, sumZ, sumZZ = sum+w, sumZ+w*z, sumZZ+w*z*z
			}
			w := px.weight * py.weight
			xx, yy, zz = xx+w*x*x*sum, yy+w*y*y*sum, zz+w*sumZZ
			yz, zx, xy = yz+w*y*sumZ, zx+w*x*sumZ, xy+w*x*y*sum
		}
	}
	c := cell[0] * cell[1] * cell[2] / (4 * math.Pi)
	return symmetric{c * (yy + zz - 2*xx), c * (zz + xx - 2*yy), c * (xx + yy - 2*zz), -3 * c * yz, -3 * c * zx, -3 * c * xy}
}

// A rule is Gauss's quadrature for the weight 1 − |u| on [−1, 1].
type rule struct {
	points      []point
	minDistance float64 // the distance, in edges, from which its error is below rounding
}

type point struct{ at, weight float64 }

// tentRules returns the rules of 1 to maxPoints points, by the method of Golub and Welsch.
var tentRules = sync.OnceValue(func() []rule {
	rules := make([]rule, maxPoints)
	jacobi := mat.NewSymDense(maxPoints+1, nil)
	previous, current := []float64{}, []float64{1} // monic orthogonal polynomials, lowest power first
	beta := 0.0
	for n := 1; n <= maxPoints; n++ {
		next := append([]float64{0}, current...)
		for i, c := range previous {
			next[i] -= beta * c
		}
		beta = tentNorm(next) / tentNorm(current)
		jacobi.SetSym(n-1, n, math.Sqrt(beta))
		previous, current = current, next

		var eigen mat.EigenSym
		var vectors mat.Dense
		eigen.Factorize(jacobi.SliceSym(0, n), true)
		eigen.VectorsTo(&vectors)
		first := vectors.RawRowView(0)
		for i, at := range eigen.Values(nil) {
			rules[n-1].points = append(rules[n-1].points, point{at, first[i] * first[i] / floats.Dot(first, first)})
		}
		// The error is ‖pₙ‖² times a dipole's Taylor coefficient of order 2n, at most (2n + 1)(2n + 2)/distance²ⁿ of it.
		order := float64(2 * n)
		rules[n-1].minDistance = math.Pow(tentNorm(current)*(order+1)*(order+2)/1e-15, 1/order)
	}
	return rules
})

// tentNorm returns ∫ p(u)² (1 − |u|) du over [−1, 1], for p even or odd.
func tentNorm(p []float64) float64 {
	var sum doubleDouble
	for i, a := range p {
		for j, b := range p {
			sum = sum.add(exactProduct(a, b).div(doubleDouble{hi: float64((i + j + 1) * (i + j + 2) / 2)}))
		}
	}
	return sum.hi
}
