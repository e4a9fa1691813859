package space

import "github.com/cartan/cartan/internal/numeric/linalg"

// This file has each space's trait Brownian. If a chart's Push turns the axes into the orthonormal fields Vₖ,
// Stratonovich's equation for Brownian motion needs the drift D Σ (div Vₖ) Vₖ.

// withoutDrift is for the projections of fixed vectors, and for the invariant fields of a unimodular group.
func withoutDrift(_, _ []float64, _ float64) {}

// brownian turns lengths into the angles that a sphere's chart has for coordinates.
func (s sphere) brownian(u, _ []float64, _ float64) { rescale(u, 1/s.radius, u) }

func (hyperboloid) brownian(u, y []float64, d float64) {
	n := len(u)
	combine2(u, 1, u, d*float64(n-1)/(1+y[n]), y[:n])
}

func (ball) brownian(u, y []float64, d float64) { combine2(u, 1, u, d*float64(len(u)-1), y) }

func (halfSpace) brownian(u, _ []float64, d float64) { u[len(u)-1] -= d * float64(len(u)-1) }

// brownian is for the fields that the triangular matrices carry along.
func (s definite[T]) brownian(u, _ []float64, d float64) {
	if !linalg.IsComplex[T]() {
		d /= 2
	}
	a := linalg.View[T](u)
	for i := range s.n {
		a[i*(s.n+1)] += linalg.Of[T](d*float64(s.n-1-2*i), 0)
	}
}
