package explicit

import (
	"slices"

	"github.com/cartan/cartan/internal/geometry/lanes"
	"github.com/cartan/cartan/internal/kernel"
)

// olderTerms returns h Σ weights·K without the K just pulled.
func (r *tracing) olderTerms(weights []kernel.Expr) lanes.Vec {
	sum := slices.Repeat(lanes.Vec{r.g.Const(0)}, r.dim)
	// So many components at a time keep their sums in registers.
	const together = 8
	for lo := 0; lo < r.dim; lo += together {
		part := sum[lo:min(lo+together, r.dim)]
		for stage, w := range weights {
			if stage != r.pulled {
				arg, offset := r.slopeAt(stage)
				for c, k := range r.load(r.g, arg, offset+lo*r.stride, len(part)) {
					part[c] = k.MulAdd(w, part[c])
				}
			}
		}
		for c := range part {
			part[c] = part[c].Mul(r.h)
		}
	}
	return sum
}

// sum returns h Σ weights·K.
func (r *tracing) sum(weights []kernel.Expr) lanes.Vec {
	sum := r.olderTerms(weights)
	if r.pulled >= 0 && r.pulled < len(weights) {
		for c := range sum {
			sum[c] = r.slope[c].MulAdd(weights[r.pulled].Mul(r.h), sum[c])
		}
	}
	return sum
}

func (r *tracing) constants(values []float64) lanes.Vec {
	v := make(lanes.Vec, len(values))
	for i, x := range values {
		v[i] = r.g.Const(x)
	}
	return v
}

// denseWeights is plan.weightsAt for each lane's fraction.
func (r *tracing) denseWeights() (weights lanes.Vec) {
	s := r.perStep(r.g, argFraction)
	factors := [2]kernel.Expr{s, s.Neg().Plus(1)}
	for k, row := range slices.Backward(r.interpolant) {
		for len(weights) < len(row) {
			weights = append(weights, r.g.Const(0))
		}
		for j := range weights {
			if j < len(row) {
				weights[j] = weights[j].Plus(row[j])
			}
			weights[j] = weights[j].Mul(factors[k%2])
		}
	}
	return weights
}
