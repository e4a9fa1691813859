package catalog

import "strings"

// A Brownian is a formula, in the language of problem files, for the rate whose Stratonovich equation has the generator
// DΔ in the metric of the [Gradient]. X, n and r are as there. W is white noise of the shape of X, times √(2D), and L is
// Cholesky's factor of X.
//
// That rate is √(2D) Σ Vₖξₖ + D Σ (div Vₖ) Vₖ, for any fields whose Σ Vₖ ⊗ Vₖ is the inverse of the metric.
type Brownian struct {
	Real, Complex string
	// Compact marks the compact groups.
	Compact bool
}

var (
	// The fields are the axes at the origin, boosted to X.
	boosted = Brownian{Real: strings.ReplaceAll("vstack(U, zeros(1, 1)) + vstack(X[:-1] / (1 + X[-1, 0]), ones(1, 1)) * vdot(X[:-1], U)",
		"U", "(W[:-1] + X[:-1] * (D * (n - 2) / (1 + X[-1, 0])))")}
	// The fields are the axes, scaled to length 1.
	inBall      = Brownian{Real: "(W + X * (D * (n - 1))) * ((1 - vdot(X, X)) / 2)", Complex: "(W + X * D) * ((1 - real(vdot(X, X))) / 2)"}
	inHalfSpace = Brownian{Real: "(W - eye(n, 1, k=1 - n) * (D * (n - 1))) * X[-1, 0]", Complex: "(W - 1j * D) * imag(X[0, 0])"}
	// The fields are those that the triangular matrices carry along.
	triangular = Brownian{
		Real:    "L @ ((W + W') / 2 + D * diag((n - 1) / 2 - arange(n))) @ L'",
		Complex: "L @ ((W + W') / 2 + D * diag(n - 1 - 2 * arange(n))) @ L'",
	}
)

// projected is for a space with the metric of its entries. The fields are the tangent parts of the axes, and need no drift.
func projected(g Gradient) Brownian { return Brownian{Real: strings.ReplaceAll(g.Real, "G", "W")} }

// invariant is X·π(W), for a group whose gradient is X·π(XᴴG). These groups are unimodular, so the fields need no drift.
func invariant(g Gradient, compact bool) Brownian {
	return Brownian{Real: strings.ReplaceAll(g.Real, "(X' @ G)", "W"), Compact: compact}
}

// BrownianAt is [Kind.GradientAt] for Brownian motion. The formula is empty if the space has none.
func (k *Kind) BrownianAt(rows, columns int, isComplex bool) string {
	switch {
	case !k.Form.Fits(rows, columns, isComplex) || isComplex && k.Complex == nil:
		return "W"
	case isComplex && k.Brownian.Complex != "":
		return k.Brownian.Complex
	}
	return k.Brownian.Real
}
