package spacetest

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/cartan/cartan/internal/numeric/linalg"
	"github.com/cartan/cartan/space"
)

// tolerance is what rounding may leave of an identity, in the chart's norm.
const tolerance = 1e-10

// A trial is the test of one property. It keeps the first failure, so that the
// properties read as formulas.
type trial struct {
	space  space.Space
	origin []float64
	random *rand.Rand
	err    error
}

func (t *trial) note(err error) {
	if t.err == nil {
		t.err = err
	}
}

// small fails unless the error of the claim is within the limit.
func (t *trial) small(claim string, size, limit float64) {
	if !(size <= limit) {
		t.note(fmt.Errorf("%s is off by %.2g", claim, size))
	}
}

func (t *trial) newPoint() []float64       { return make([]float64, t.space.Size()) }
func (t *trial) newCoordinates() []float64 { return make([]float64, t.space.ChartSize()) }

func (t *trial) chart(center []float64, terms int) space.Chart {
	c := t.space.NewChart(terms)
	t.note(c.Center(center))
	return c
}

func (t *trial) noise(n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = t.random.NormFloat64()
	}
	return x
}

// coordinates draws a θ of the given norm.
func (t *trial) coordinates(c space.Chart, norm float64) []float64 {
	theta := t.noise(t.space.ChartSize())
	c.Tangent(theta)
	if size := c.Norm(theta); size > 1e-9 {
		return times(norm/size, theta)
	}
	return theta
}

// vector draws a tangent vector at x of the given norm.
func (t *trial) vector(x []float64, norm float64) []float64 {
	c := t.chart(x, space.Exact)
	return t.push(c, t.coordinates(c, norm))
}

// point draws a point near the origin.
func (t *trial) point() []float64 { return t.exp(t.origin, t.vector(t.origin, 0.15)) }

func (t *trial) pull(c space.Chart, v []float64) []float64 {
	k := t.newCoordinates()
	c.Pull(k, v)
	return k
}

func (t *trial) push(c space.Chart, k []float64) []float64 {
	v := t.newPoint()
	c.Push(v, k)
	return v
}

func (t *trial) reach(c space.Chart, theta []float64) []float64 {
	y := t.newPoint()
	c.Exp(y, theta)
	return y
}

func (t *trial) binary(operation func(dst []float64, s space.Space, x, y []float64) error, x, y []float64) []float64 {
	dst := t.newPoint()
	t.note(operation(dst, t.space, x, y))
	return dst
}

func (t *trial) exp(x, v []float64) []float64     { return t.binary(space.Exp, x, v) }
func (t *trial) log(x, y []float64) []float64     { return t.binary(space.Log, x, y) }
func (t *trial) reflect(x, y []float64) []float64 { return t.binary(space.Reflect, x, y) }

func (t *trial) transport(x, v, w []float64) []float64 {
	dst := t.newPoint()
	t.note(space.Transport(dst, t.space, x, v, w))
	return dst
}

func (t *trial) bracket(x, u, v, w []float64) []float64 {
	dst := t.newPoint()
	t.note(space.Bracket(dst, t.space, x, u, v, w))
	return dst
}

// size returns the norm of the rate v at x, or its normal part if that is larger.
func (t *trial) size(x, v []float64) float64 {
	c := t.chart(x, space.Exact)
	normal, _ := c.Normal(v)
	return max(normal, c.Norm(t.pull(c, v)))
}

// gap returns how far apart two close points are, whichever arrays stand for them.
func (t *trial) gap(x, y []float64) float64 {
	if slices.ContainsFunc(space.Factors(t.space), isQuotient) {
		return t.size(x, t.log(x, y))
	}
	return t.size(x, plus(y, -1, x))
}

func isQuotient(f space.Factor) bool {
	_, ok := f.Space.(space.Quotient)
	return ok
}

func (t *trial) samePoint(claim string, x, y []float64) { t.small(claim, t.gap(x, y), tolerance) }

func (t *trial) sameVector(claim string, at, v, w []float64) {
	t.small(claim, t.size(at, plus(v, -1, w)), tolerance)
}

// sameArray compares entry by entry, relative to the largest.
func (t *trial) sameArray(claim string, x, y []float64) {
	t.small(claim, linalg.MaxAbs(plus(x, -1, y)), tolerance*linalg.MaxAbs(x))
}

// plus returns x + a·y.
func plus(x []float64, a float64, y []float64) []float64 {
	sum := slices.Clone(x)
	for i := range sum {
		sum[i] += a * y[i]
	}
	return sum
}

func times(a float64, x []float64) []float64 { return plus(make([]float64, len(x)), a, x) }
