// Package spacetest checks that a space is a symmetric space and that its chart
// agrees with its geometry. Every built-in space passes it; run it on your own.
package spacetest

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/cartan/cartan/space"
)

// Check tests s around one of its points, and returns an error that lists every
// property which fails:
//
//   - the axioms of a symmetric product;
//   - the identities of a Lie triple system;
//   - Exp(V) = Q o and parallel transport by Q, where Q is the quadratic
//     representation of Exp(V/2);
//   - Log and Distance against Exp;
//   - dExp⁻¹ against finite differences of Exp;
//   - the chart against the paper's Algorithm 3, with the series whole and cut;
//   - order 4 of the classical Runge–Kutta method, and 3 without dExp⁻¹;
//   - the rules of [space.Chart]: its cursor, tangent parts, the way back onto
//     the space, input that is not finite, and no allocation.
//
// The samples are seeded, and lie within a distance of about 1 in the chart's
// norm. The point should not be so extreme that rounding there exceeds 1e-12,
// and s must have normal coordinates: [space.Embedded] does not.
func Check(s space.Space, point []float64) error {
	origin := slices.Clone(point)
	if _, err := space.Admit(s, origin); err != nil {
		return fmt.Errorf("spacetest: %w", err)
	}
	var failures []error
	for i, p := range properties {
		t := &trial{space: s, origin: origin, random: rand.New(rand.NewPCG(1, uint64(i)))}
		for sample := 0; sample < p.samples && t.err == nil; sample++ {
			p.check(t)
		}
		if t.err != nil {
			failures = append(failures, fmt.Errorf("%v: %s: %w", s, p.name, t.err))
		}
	}
	return errors.Join(failures...)
}

var properties = []struct {
	name    string
	samples int
	check   func(*trial)
}{
	{"symmetric product", 3, symmetricProduct},
	{"Lie triple system", 3, lieTripleSystem},
	{"quadratic representation", 3, quadraticRepresentation},
	{"logarithm", 3, logarithm},
	{"finite differences", 3, finiteDifferences},
	{"Algorithm 3", 2, algorithm3},
	{"order", 1, order},
	{"cursor", 1, cursor},
	{"tangent parts", 3, tangentParts},
	{"projection", 3, projection},
	{"input that is not finite", 1, notFinite},
	{"allocation", 1, allocation},
}
