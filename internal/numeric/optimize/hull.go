package optimize

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/cartan/cartan/internal/numeric/linalg"
)

// mostInHull bounds the gradients that leastGradient combines.
const mostInHull = 150

// leastGradient returns the norm, in units, of the shortest weighted mean of the gradients at p and
// right beside it. At a minimum on a kink no gradient is small, but they balance.
func (s *search) leastGradient(p *point) float64 {
	gradients := [][]float64{s.inUnits(p, p.g)}
	for _, q := range s.recent {
		if s.distance(p.x, q.x) < 1e-5 {
			gradients = append(gradients, s.inUnits(p, q.g))
		}
	}
	return linalg.Norm(nearestInHull(gradients))
}

// nearestInHull returns the point of the corners' convex hull that is nearest to 0, by Wolfe's method.
func nearestInHull(corners [][]float64) []float64 {
	face, weights, nearest := [][]float64{corners[0]}, []float64{1}, slices.Clone(corners[0])
	for range min(len(corners), 50) {
		next := slices.MinFunc(corners, func(a, b []float64) int { return cmp.Compare(floats.Dot(a, nearest), floats.Dot(b, nearest)) })
		if floats.Dot(next, nearest) >= 0.99*floats.Dot(nearest, nearest) {
			break
		}
		face, weights = append(face, next), append(weights, 0)
		// The point moves toward the nearest one in the face's plane, and drops each corner whose weight runs out on the way.
		for {
			target := nearestInPlane(face)
			share, dropped := 1.0, -1
			for k, w := range weights {
				if target[k] < 0 && w/(w-target[k]) < share {
					share, dropped = w/(w-target[k]), k
				}
			}
			if floats.AddScaled(weights, share, difference(target, weights)); dropped < 0 {
				break
			}
			face, weights = slices.Delete(face, dropped, dropped+1), slices.Delete(weights, dropped, dropped+1)
		}
		clear(nearest)
		for k, corner := range face {
			floats.AddScaled(nearest, weights[k], corner)
		}
	}
	return nearest
}

// nearestInPlane returns the weights, of any sign and with the sum 1, that bring the corners' mean nearest to 0.
func nearestInPlane(corners [][]float64) []float64 {
	n := len(corners)
	edges := linearModel{weights: slices.Repeat([]float64{1}, n)}
	for i, first := range corners[0] {
		for _, corner := range corners {
			edges.jacobian = append(edges.jacobian, corner[i]-first)
		}
	}
	weights := make([]float64, n)
	copy(weights, edges.solve(corners[0], math.Inf(1)))
	weights[0] = 1 - floats.Sum(weights[1:])
	return weights
}
