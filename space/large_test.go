package space_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/cartan/cartan/internal/geometry"
	"github.com/cartan/cartan/internal/numeric/linalg"
	"github.com/cartan/cartan/space"
	"github.com/cartan/cartan/space/spacetest"
)

// These sizes are past those at which the charts change their method, and fill no vector register evenly.
func TestLargeMatrixConformance(t *testing.T) {
	forEach(t, []pointed{
		atIdentity(space.SPD(10), 10), atIdentity(space.HPD(5), 5), atIdentity(space.SO(9), 9), atIdentity(space.SU(7), 7),
		atIdentity(space.SL(9), 9), atIdentity(space.Sp(4), 8), atIdentity(space.SE(7), 8),
		atEye(space.Grassmann(101, 2), 101, 2), atEye(space.Grassmann(13, 9), 13, 9), atEye(space.ComplexGrassmann(51, 2), 51, 2),
		onUnitSphere(space.ComplexProjective(40)),
	}, func(t *testing.T, w *walker) { must(t, spacetest.Check(w.Space, w.point)) })
}

// expAndDerivative returns exp θ and its derivative along k, which are the upper blocks of exp [θ k; 0 θ].
func expAndDerivative[T linalg.Scalar](theta, k []float64, n int) (exp, derivative []float64) {
	both := make([]T, 4*n*n)
	for i := range n {
		row := linalg.View[T](theta)[i*n:][:n]
		copy(both[2*n*i:], row)
		copy(both[2*n*i+n:], linalg.View[T](k)[i*n:][:n])
		copy(both[2*n*(n+i)+n:], row)
	}
	_ = linalg.NewExpm[T](2*n).Apply(both, both) // It is finite.
	for i := range n {
		exp = append(exp, linalg.Floats(both[2*n*i:][:n])...)
		derivative = append(derivative, linalg.Floats(both[2*n*i+n:][:n])...)
	}
	return exp, derivative
}

func TestSeriesReachRounding(t *testing.T) {
	const n = 18
	forEach(t, []pointed{
		atIdentity(space.SPD(n), n), atIdentity(space.HPD(n), n), atIdentity(space.SO(n), n), atIdentity(space.U(n), n),
		atIdentity(space.GL(n), n), atIdentity(space.ComplexSL(n), n), atIdentity(space.Sp(n/2), n),
	}, func(t *testing.T, w *walker) {
		reference, pulled := expAndDerivative[float64], make([]float64, w.Size())
		if w.Size() > n*n {
			reference = expAndDerivative[complex128]
		}
		for _, length := range []float64{1e-9, 0.01, 0.06, 0.3, 1, 1.5, 2.2, 3, 3.5, 4.5, 6} {
			theta, k := w.draw(length), w.draw(1)
			exp, derivative := reference(theta, k, n)
			reach := w.Exp(w.next, theta)
			wantNear(t, fmt.Sprint("Exp at length ", length), w.next, exp, 1e-14)
			if w.Pull(pulled, derivative); reach < 0.8 {
				wantNear(t, fmt.Sprint("Pull at length ", length), pulled, k, 3e-15*(1+length*length))
			}
		}
	})
}

func TestReachOfALargeCompactGroup(t *testing.T) {
	const n = 9
	turns, phases := make([]float64, n*n), make([]float64, 2*n*n)
	turns[1], turns[n], turns[2*n+3], turns[3*n+2] = 2, -2, 1.5, -1.5
	phases[1], phases[2*n*n-1] = 2.5, -1
	for s, theta := range map[space.Space][]float64{space.SO(n): turns, space.U(n): phases} {
		w := newWalker(t, atIdentity(s, n))
		wantNear(t, "the reach on the "+s.String(), []float64{w.Exp(w.next, theta)}, []float64{3.5 / (2 * math.Pi)}, 1e-14)
	}
}

// A similarity by powers of two changes no digit of any entry, however small it makes that.
func TestPullKeepsSmallEntries(t *testing.T) {
	const n = 8
	w := newWalker(t, atIdentity(space.GL(n), n))
	graded := func(a []float64, sign int) []float64 {
		b := make([]float64, len(a))
		for i, x := range a {
			b[i] = math.Ldexp(x, sign*5*(i/n-i%n))
		}
		return b
	}
	theta, k, pulled := w.draw(0.5), w.draw(1), make([]float64, n*n)
	_, derivative := expAndDerivative[float64](theta, k, n)
	w.Exp(w.next, graded(theta, 1))
	w.Pull(pulled, graded(derivative, 1))
	wantNear(t, "Pull in mixed units", graded(pulled, -1), k, 1e-13)
}

func TestSeriesInMixedUnitsAndFarShrinking(t *testing.T) {
	const n = 7
	w := newWalker(t, atIdentity(space.SPD(n), n))
	theta, k, pulled := w.draw(0.5), w.draw(1), make([]float64, n*n)
	exp, derivative := expAndDerivative[float64](theta, k, n)
	unit := func(i int) float64 { return math.Pow(1e-15, float64(i/n+i%n)) }
	for i := range w.point {
		w.point[i] *= unit(i)
		derivative[i] *= unit(i) * math.Exp(-40)
	}
	must(t, w.Center(w.point))
	linalg.AddDiagonal(theta, -40, n)
	w.Exp(w.next, theta)
	for i := range w.next {
		w.next[i] /= unit(i) * math.Exp(-40)
	}
	wantNear(t, "Exp", w.next, exp, 2e-14)
	w.Pull(pulled, derivative)
	wantNear(t, "Pull", pulled, k, 2e-14)
}

// The factor that Project leaves for the next centre must not serve another point.
func TestDefiniteCenterSeesAChangedPoint(t *testing.T) {
	c, y, k := space.SPD(1).NewChart(space.Exact), []float64{4}, []float64{0}
	must(t, c.Project(y))
	for _, value := range []float64{2, 4, 2, 8} {
		y[0] = value
		must(t, c.Center(y))
		c.Pull(k, []float64{1})
		wantNear(t, "Pull", k, []float64{1 / value}, 1e-15)
	}
}

func TestTangentPartsOffTheSpace(t *testing.T) {
	forEach(t, []pointed{
		atEye(space.Grassmann(60, 3), 60, 3), atEye(space.ComplexGrassmann(20, 9), 20, 9), atIdentity(space.HPD(5), 5),
		onUnitSphere(space.Projective(40)), onUnitSphere(space.ComplexProjective(40)),
	}, func(t *testing.T, w *walker) {
		straight := geometry.Of(space.Embedded(w.Space)).Tangential.NewChart(0).(geometry.Straight)
		for _, distance := range []float64{1e-3, 0.2, 0.7} {
			point, v := direction(w.Size(), distance), w.draw(1)
			linalg.Sum(point, 1, point, 1, w.point)
			linalg.Sum(v, 1, v, 3, point)
			nearest, k, want := slices.Clone(point), make([]float64, len(v)), make([]float64, len(v))
			c := w.NewChart(0)
			must(t, c.Project(nearest))
			must(t, c.Center(nearest))
			c.Pull(k, v)
			c.Push(want, k)
			straight.PullAt(v, v, point)
			wantNear(t, fmt.Sprint("the tangent part at a distance of ", distance), v, want, 1e-13)
		}
	})
}
