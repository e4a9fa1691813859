package cartan_test

import (
	"math"
	"testing"

	"github.com/cartan/cartan"
	"github.com/cartan/cartan/internal/kernel"
	"github.com/cartan/cartan/space"
)

type rate = func(dst []float64, t float64, y []float64)

func rigidBody(end float64) cartan.Problem {
	return cartan.Problem{
		Space: space.Sphere(2),
		Rate: func(dst []float64, _ float64, m []float64) {
			dst[0], dst[1], dst[2] = m[1]*m[2]/2, -m[2]*m[0], m[0]*m[1]/2
		},
		Start: []float64{math.Cos(1.1), 0, math.Sin(1.1)},
		Span:  [2]float64{0, end},
	}
}

// scalar is y′ = f(t, y) on the real line.
func scalar(start, end float64, f func(t, y float64) float64) cartan.Problem {
	return cartan.Problem{
		Space: space.Euclidean(1), Start: []float64{start}, Span: [2]float64{0, end},
		Rate: func(dst []float64, t float64, y []float64) { dst[0] = f(t, y[0]) },
	}
}

// equator turns (1, 0, 0) about the third axis at the given speed.
func equator(end float64, speed func(t float64) float64) cartan.Problem {
	return cartan.Problem{
		Space: space.Sphere(2), Start: []float64{1, 0, 0}, Span: [2]float64{0, end},
		Rate: func(dst []float64, t float64, y []float64) {
			dst[0], dst[1], dst[2] = -speed(t)*y[1], speed(t)*y[0], 0
		},
	}
}

func steady(float64) float64 { return 1 }

// turning is Y′ = M Y for an n×p matrix Y, where M couples neighbouring rows and
// depends on t and on Y's first row. M is skew but for the sign of its last row.
func turning(n, p int, lastSign float64) rate {
	return func(dst []float64, t float64, y []float64) {
		clear(dst)
		first := kernel.DotVec(y[:p], y[:p])
		for i := range n {
			j, a := (i+1)%n, 0.6*math.Sin(float64(1+2*(i%7))+1.3*t)+0.3*math.Cos(first)
			for c := range p {
				dst[i*p+c] += a * y[j*p+c]
				dst[j*p+c] -= a * y[i*p+c]
			}
		}
		for c := range p {
			dst[(n-1)*p+c] *= lastSign
		}
	}
}

// riccati is P′ = M P + P Mᵀ + I − P².
func riccati(n int) rate {
	turn := turning(n, n, -1)
	return func(dst []float64, t float64, y []float64) {
		turn(dst, t, y)
		for i := range n {
			for j := range i + 1 {
				sum := dst[i*n+j] + dst[j*n+i] - kernel.DotVec(y[i*n:][:n], y[j*n:][:n])/4
				if i == j {
					sum++
				}
				dst[i*n+j], dst[j*n+i] = sum, sum
			}
		}
	}
}

func identity(n, p int) []float64 {
	y := make([]float64, n*p)
	for i := range p {
		y[i*p+i] = 1
	}
	return y
}

func unitVector(n int) []float64 {
	y := make([]float64, n)
	for i := range y {
		y[i] = math.Sin(float64(1 + i*i))
	}
	length := math.Sqrt(kernel.DotVec(y, y))
	for i := range y {
		y[i] /= length
	}
	return y
}

// spinRing is a ring of n spins in a field that depends on t and on the site.
func spinRing(n int) cartan.Problem {
	site := func(dst, y []float64, t float64, i, at, left, right, stride int) {
		var m, h [3]float64
		for c := range 3 {
			m[c], h[c] = y[c*stride+at], (y[c*stride+left]+y[c*stride+right])/2
		}
		h[2] += 0.3 * t * float64(i%3)
		dst[at], dst[stride+at], dst[2*stride+at] = m[1]*h[2]-m[2]*h[1], m[2]*h[0]-m[0]*h[2], m[0]*h[1]-m[1]*h[0]
	}
	p := cartan.Problem{Space: space.Grid(space.Sphere(2), n), Start: make([]float64, 3*n), Span: [2]float64{0, 2}}
	for i := range n {
		p.Start[i], p.Start[n+i], p.Start[2*n+i] = 0.8*math.Cos(float64(i*i)), 0.8*math.Sin(float64(i*i)), 0.6
	}
	p.Rate = func(dst []float64, t float64, y []float64) {
		for i := range n {
			site(dst, y, t, i, i, (i+n-1)%n, (i+1)%n, n)
		}
	}
	p.Stencil = &cartan.Stencil{Reach: 1, Rate: func(dst []float64, t float64, y []float64, w cartan.Window) {
		for i := range w.Count {
			site(dst, y, t, w.Site+i, w.Offset+i, w.Offset+i-1, w.Offset+i+1, w.Stride)
		}
	}}
	return p
}

type namedProblem struct {
	name string
	// flat says that dExp is the identity.
	flat bool
	cartan.Problem
}

// everySpace has a rate that depends on time for each space, and each way that
// a stepper moves one.
func everySpace() []namedProblem {
	on := func(s space.Space, f rate, start ...float64) namedProblem {
		return namedProblem{s.String(), false, cartan.Problem{Space: s, Rate: f, Start: start, Span: [2]float64{0, 2}}}
	}
	projected := func(p namedProblem) namedProblem {
		p.Project = true
		return p
	}
	flat := func(p namedProblem) namedProblem {
		p.flat = true
		return p
	}
	drifting := func(dst []float64, t float64, y []float64) {
		dst[0], dst[1] = 0.3*math.Cos(2*t)-y[1]*y[1], y[1]*(y[0]+0.4*math.Sin(t))
	}
	halves := func(dst []float64, t float64, y []float64) {
		turning(3, 1, 1)(dst[:3], t+y[3], y[:3])
		riccati(2)(dst[3:], t+y[0], y[3:])
	}
	return []namedProblem{
		flat(on(space.Euclidean(3), turning(3, 1, -1), 1, 0, 0.5)),
		flat(on(space.Euclidean(70), turning(70, 1, -1), unitVector(70)...)),
		on(space.Sphere(2), turning(3, 1, 1), 0.6, 0, 0.8),
		on(space.WithRadius(space.Sphere(3), 2), turning(4, 1, 1), 1.2, 0, 1.6, 0),
		on(space.ComplexSphere(20), turning(40, 1, 1), unitVector(40)...),
		on(space.Sphere(1029), turning(1030, 1, 1), unitVector(1030)...),
		on(space.Hyperbolic(3), turning(4, 1, -1), 0.75, 0, 0, 1.25),
		on(space.PoincareBall(2), drifting, 0.1, 0.3),
		on(space.HalfSpace(2), drifting, 0.1, 0.7),
		on(space.Projective(2), turning(3, 1, -1), 0.6, 0, 0.8),
		on(space.ComplexProjective(2), turning(3, 2, -1), 0.6, 0, 0, 0.48, 0.64, 0),
		on(space.SPD(3), riccati(3), identity(3, 3)...),
		on(space.SPD(4), riccati(4), identity(4, 4)...),
		on(space.Grassmann(5, 2), turning(5, 2, -1), identity(5, 2)...),
		on(space.SO(3), turning(3, 3, 1), identity(3, 3)...),
		on(space.SO(4), turning(4, 4, 1), identity(4, 4)...),
		on(space.SL(3), turning(3, 3, -1), identity(3, 3)...),
		on(space.Lorentz(2), turning(3, 3, -1), identity(3, 3)...),
		on(space.U(2), func(dst []float64, t float64, y []float64) {
			a, x := space.Complex(dst), space.Complex(y)
			for c := range 2 {
				a[c] = 1i * (complex(t/2, 0)*x[c] + complex(0.7, y[0]/2)*x[2+c])
				a[2+c] = 1i * complex(0.7, -y[0]/2) * x[c]
			}
		}, 1, 0, 0, 0, 0, 0, 1, 0),
		projected(on(space.SE(2), turning(3, 3, -1), identity(3, 3)...)),
		on(space.Product(space.Sphere(2), space.SPD(2)), halves, 0.6, 0, 0.8, 2, 0.5, 0.5, 1),
		{"spin ring", false, spinRing(11)},
		flat(on(space.Grid(space.SO(2), 2), func(dst []float64, t float64, y []float64) {
			for i := range 2 {
				speed := math.Cos(2*t) + y[1-i]
				dst[i], dst[2+i], dst[4+i], dst[6+i] = -speed*y[4+i], -speed*y[6+i], speed*y[i], speed*y[2+i]
			}
		}, 1, 0, 0, -1, 0, 1, 1, 0)),
	}
}

func solve(t *testing.T, p cartan.Problem, o cartan.Options) *cartan.Solution {
	t.Helper()
	s, err := cartan.Solve(t.Context(), p, o)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// gap is the largest difference between entries.
func gap(a, b []float64) (largest float64) {
	if len(a) != len(b) {
		return math.Inf(1)
	}
	for i := range a {
		largest = max(largest, math.Abs(a[i]-b[i]))
	}
	return largest
}

func near(t *testing.T, what string, got, want []float64, within float64) {
	t.Helper()
	if miss := gap(got, want); !(miss <= within) {
		t.Errorf("%s is off by %.2g, more than %g: got %.9g, want %.9g", what, miss, within, got[:min(len(got), 9)], want[:min(len(want), 9)])
	}
}

// atEachLevel runs a test on every kind of kernel that the processor has.
func atEachLevel(t *testing.T, test func(t *testing.T)) {
	t.Helper()
	for _, level := range kernel.Levels() {
		restore := kernel.Force(level)
		t.Run(level.String(), test)
		restore()
	}
}
