package spacetest_test

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"strings"
	"testing"

	"github.com/cartan/cartan/space"
	"github.com/cartan/cartan/space/spacetest"
)

func ExampleCheck() {
	// The positive numbers, with x·y = x²/y.
	positive := space.Custom(space.Definition{
		Name:      "positive numbers",
		Size:      1,
		Exp:       func(dst, y, v []float64) { dst[0] = y[0] * math.Exp(v[0]/y[0]) },
		Transport: func(dst, y, v, w []float64) { dst[0] = w[0] * math.Exp(v[0]/y[0]) },
		Bracket:   func(dst, _, _, _, _ []float64) { dst[0] = 0 },
		Norm:      func(y, v []float64) float64 { return math.Abs(v[0] / y[0]) },
	})
	fmt.Println(spacetest.Check(positive, []float64{3}))
	// Output: <nil>
}

// algorithm6 is the hyperbolic plane with the paper's own chart. The sign is
// that of ⟨θ,K⟩θ/φ² in dExp⁻¹: −1 as printed, and 1 when corrected.
type algorithm6 struct {
	sign     float64
	terms    int
	y, theta [3]float64
}

func minkowski(a, b []float64) float64 { return a[2]*b[2] - a[0]*b[0] - a[1]*b[1] }

func (algorithm6) String() string { return "Algorithm 6" }
func (algorithm6) Size() int      { return 3 }
func (algorithm6) ChartSize() int { return 3 }

func (a algorithm6) NewChart(terms int) space.Chart {
	a.terms = terms
	return &a
}

func (a *algorithm6) Center(y []float64) error {
	a.y, a.theta = [3]float64(y), [3]float64{}
	return nil
}

// at returns Exp(sθ).
func (a *algorithm6) at(s float64) [3]float64 {
	phi, p := a.Norm(a.theta[:])+1e-100, [3]float64{}
	for i := range p {
		p[i] = math.Cosh(s*phi)*a.y[i] + math.Sinh(s*phi)/phi*a.theta[i]
	}
	return p
}

// subtract sets dst to v − times·s⟨s,v⟩.
func subtract(dst, v []float64, times float64, s [3]float64) {
	along := times * minkowski(s[:], v)
	for i := range dst {
		dst[i] = v[i] - along*s[i]
	}
}

func (a *algorithm6) Exp(dst, theta []float64) float64 {
	a.theta = [3]float64(theta)
	*(*[3]float64)(dst) = a.at(1)
	return 0
}

func (a *algorithm6) Pull(dst, v []float64) {
	subtract(dst, v, 1, a.at(1))
	subtract(dst, dst, 2, a.at(0.5))
	phi := a.Norm(a.theta[:]) + 1e-100
	excess := phi/math.Sinh(phi) - 1
	if a.terms != space.Exact {
		excess = 0
		for n, c := range []float64{-1.0 / 6, 7.0 / 360, -31.0 / 15120, 127.0 / 604800, -73.0 / 3421440}[:a.terms] {
			excess += c * math.Pow(phi, float64(2*n+2))
		}
	}
	along := a.sign * minkowski(a.theta[:], dst) / (phi * phi)
	for i := range dst {
		dst[i] += excess * (dst[i] + along*a.theta[i])
	}
}

func (a *algorithm6) Push(dst, k []float64)   { subtract(dst, k, 2, a.at(0.5)) }
func (a *algorithm6) Tangent(theta []float64) { subtract(theta, theta, 1, a.y) }

func (*algorithm6) Norm(theta []float64) float64 { return math.Sqrt(math.Abs(minkowski(theta, theta))) }

func (a *algorithm6) Normal(v []float64) (normal, whole float64) {
	return math.Abs(minkowski(a.y[:], v)), math.Hypot(v[0], math.Hypot(v[1], v[2]))
}

func (*algorithm6) Project(y []float64) error {
	y[2] = math.Sqrt(1 + y[0]*y[0] + y[1]*y[1])
	return nil
}

var onHyperboloid = []float64{0.45, 0.6, 1.25}

func wantFailures(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("no failure mentions %q in:\n%v", part, err)
		}
	}
}

func TestAlgorithm6PassesOnlyWhenCorrected(t *testing.T) {
	if err := spacetest.Check(algorithm6{sign: 1}, onHyperboloid); err != nil {
		t.Errorf("corrected: %v", err)
	}
	wantFailures(t, spacetest.Check(algorithm6{sign: -1}, onHyperboloid),
		"finite differences", "Algorithm 3", "has order 2.0")
}

// flawed is a space whose charts are wrapped in a fault.
type flawed struct {
	space.Space
	wrap func(terms int) space.Chart
}

func (f flawed) NewChart(terms int) space.Chart { return f.wrap(terms) }

type wasteful struct {
	space.Chart
	kept []float64
}

func (c *wasteful) Tangent(theta []float64) {
	c.kept = append([]float64(nil), theta...)
	c.Chart.Tangent(theta)
}

type hidesNaN struct{ space.Chart }

func (c hidesNaN) Norm(theta []float64) float64 {
	if norm := c.Chart.Norm(theta); norm > 0 {
		return norm
	}
	return 0
}

func TestFaultyChartsFail(t *testing.T) {
	sphere := space.Sphere(2)
	for want, wrap := range map[string]func(int) space.Chart{
		"allocates":          func(terms int) space.Chart { return &wasteful{Chart: sphere.NewChart(terms)} },
		"Norm of NaN":        func(terms int) space.Chart { return hidesNaN{sphere.NewChart(terms)} },
		"Algorithm 3":        func(int) space.Chart { return sphere.NewChart(space.Exact) },
		"finite differences": func(int) space.Chart { return sphere.NewChart(0) },
	} {
		wantFailures(t, spacetest.Check(flawed{sphere, wrap}, []float64{0.6, 0, 0.8}), want)
	}
}

// halfPlane defines the upper half-plane in complex numbers.
func halfPlane() space.Definition {
	z := func(x []float64) complex128 { return complex(x[0], x[1]) }
	// along returns the end of the geodesic v from y, and the factor of transport.
	along := func(y, v []float64) (end, factor complex128) {
		speed := cmplx.Abs(z(v)) + 1e-100
		u := z(v) * complex(0, -math.Tanh(speed/y[1]/2)/speed) // in the unit disc
		return complex(y[0], 0) + complex(0, y[1])*(1+u)/(1-u), (1 - u*cmplx.Conj(u)) / ((1 - u) * (1 - u))
	}
	return space.Definition{
		Size: 2,
		Exp:  func(dst, y, v []float64) { space.Complex(dst)[0], _ = along(y, v) },
		Transport: func(dst, y, v, w []float64) {
			_, factor := along(y, v)
			space.Complex(dst)[0] = factor * z(w)
		},
		Bracket: func(dst, y, u, v, w []float64) {
			space.Complex(dst)[0] = complex(0, (u[1]*v[0]-u[0]*v[1])/(y[1]*y[1])) * z(w)
		},
		Norm: func(y, v []float64) float64 { return cmplx.Abs(z(v)) / y[1] },
	}
}

func TestFaultyDefinitionsFail(t *testing.T) {
	start, sound := []float64{0, 1}, halfPlane()
	if err := spacetest.Check(space.Custom(sound), start); err != nil {
		t.Errorf("without a fault: %v", err)
	}

	noTransport := sound
	noTransport.Transport = func(dst, _, _, w []float64) { copy(dst, w) }
	wantFailures(t, spacetest.Check(space.Custom(noTransport), start), "quadratic representation", "−ΓV")

	swapped := sound
	swapped.Bracket = func(dst, y, u, v, w []float64) { sound.Bracket(dst, y, w, v, u) }
	wantFailures(t, spacetest.Check(space.Custom(swapped), start), "Lie triple system", "finite differences")

	notGeodesic := sound
	notGeodesic.Exp = func(dst, y, v []float64) {
		dst[0], dst[1] = y[0]+v[0]+v[1]*v[1]*v[1], y[1]*math.Exp(v[1]/y[1]+v[0]*v[0]*y[0])
	}
	wantFailures(t, spacetest.Check(space.Custom(notGeodesic), start), "symmetric product")
}

func TestBadArgumentsAreErrors(t *testing.T) {
	if _, ok := errors.AsType[*space.PointError](spacetest.Check(space.Sphere(2), []float64{1, 1, 1})); !ok {
		t.Error("a point off the space is no PointError")
	}
	wantFailures(t, spacetest.Check(space.Sphere(0), nil), "dimension")
	wantFailures(t, spacetest.Check(nil, nil), "no space")
}
