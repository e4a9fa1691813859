package implicit

import (
	"math"

	"github.com/cartan/cartan/internal/kernel"
	"github.com/cartan/cartan/internal/numeric/linalg"
	"github.com/cartan/cartan/space"
)

// everySpace returns a problem on one space of each kind.
func everySpace() []problem {
	return []problem{
		chase(space.Euclidean(2), []float64{1, 0}),
		chase(space.ComplexEuclidean(1), []float64{1, 0}),
		chase(space.Sphere(3), identity(4, 1, 1)),
		chase(space.WithRadius(space.Sphere(2), 5), []float64{5, 0, 0}),
		chase(space.ComplexSphere(2), identity(2, 1, 2)),
		chase(space.Projective(2), identity(3, 1, 1)),
		chase(space.ComplexProjective(2), identity(3, 1, 2)),
		chase(space.Hyperbolic(3), []float64{0, 0, 0, 1}),
		chase(space.PoincareBall(2), []float64{0, 0}),
		chase(space.HalfSpace(2), []float64{0, 1}),
		chase(space.SPD(3), identity(3, 3, 1)),
		chase(space.HPD(2), identity(2, 2, 2)),
		chase(space.Grassmann(4, 2), identity(4, 2, 1)),
		chase(space.ComplexGrassmann(4, 2), identity(4, 2, 2)),
		stir(space.SO(3), identity(3, 3, 1)),
		stir(space.SO(4), identity(4, 4, 1)),
		stir(space.SU(2), identity(2, 2, 2)),
		stir(space.U(2), identity(2, 2, 2)),
		stir(space.SE(3), identity(4, 4, 1)),
		stir(space.SL(2), identity(2, 2, 1)),
		stir(space.ComplexSL(2), identity(2, 2, 2)),
		stir(space.GL(2), identity(2, 2, 1)),
		stir(space.ComplexGL(2), identity(2, 2, 2)),
		stir(space.Sp(2), identity(4, 4, 1)),
		stir(space.ComplexSp(1), identity(2, 2, 2)),
		stir(space.Lorentz(2), identity(3, 3, 1)),
		stir(space.Involution(space.SO(3), func(dst, x []float64) {
			for i := range x { // conjugation by diag(1, 1, −1)
				dst[i] = x[i]
				if (i/3 == 2) != (i%3 == 2) {
					dst[i] = -x[i]
				}
			}
		}), identity(3, 3, 1)),
		{customSphere(), chase(space.Sphere(2), identity(3, 1, 1)).rate, nearby(space.Sphere(2), identity(3, 1, 1), 0.4, 1)},
		chase(space.Product(space.Sphere(2), space.Euclidean(1), space.Hyperbolic(2)), []float64{1, 0, 0, 2, 0, 0, 1}),
		chase(space.Grid(space.Sphere(2), 2), []float64{1, 0, 0, 1, 0, 0}),
	}
}

// customSphere is the 2-sphere as a user would define it.
func customSphere() space.Space {
	exp := func(dst, y, v []float64) {
		phi := max(linalg.Norm(v), 1e-100)
		linalg.Sum(dst, math.Cos(phi), y, math.Sin(phi)/phi, v)
	}
	dot := kernel.DotVec
	return space.Custom(space.Definition{
		Name: "custom sphere", Size: 3, Exp: exp,
		Transport: func(dst, y, v, w []float64) {
			exp(dst, y, v)
			add(dst, dst, 1, y)
			add(dst, w, -2*dot(dst, w)/dot(dst, dst), dst)
		},
		Bracket: func(dst, _, u, v, w []float64) { linalg.Sum(dst, dot(u, w), v, -dot(v, w), u) },
		Norm:    func(_, v []float64) float64 { return linalg.Norm(v) },
		Tangent: func(dst, y, a []float64) { add(dst, a, -dot(y, a), y) },
		Project: func(y []float64) error {
			linalg.Scale(y, 1/linalg.Norm(y), y)
			return nil
		},
	})
}

// nearby returns a point at the given distance from y, in a direction that the seed picks.
func nearby(s space.Space, y []float64, distance float64, seed int) []float64 {
	chart := s.NewChart(space.Exact)
	theta, p := make([]float64, s.ChartSize()), make([]float64, s.Size())
	for i := range theta {
		theta[i] = pseudoRandom(1000*seed+i) - 0.5
	}
	_ = chart.Center(y)
	chart.Tangent(theta)
	linalg.Scale(theta, distance/chart.Norm(theta), theta)
	chart.Exp(p, theta)
	return p
}

// chase is a problem for any space: y is drawn to two points, with strengths that vary in time.
func chase(s space.Space, origin []float64) problem {
	start := nearby(s, origin, 0.4, 1)
	a, b, v := nearby(s, start, 0.7, 2), nearby(s, start, 0.7, 3), make([]float64, s.Size())
	return problem{s, func(dst []float64, t float64, y []float64) {
		if space.Log(dst, s, y, a) != nil || space.Log(v, s, y, b) != nil {
			linalg.FillNaN(dst)
		}
		linalg.Sum(dst, 1.5*math.Cos(2*t), dst, 1.5*math.Sin(1.5*t), v)
	}, start}
}

// stir is a cheaper problem than chase on a group. The chart takes the tangent part of its rate.
func stir(s space.Space, origin []float64) problem {
	return problem{s, func(dst []float64, t float64, y []float64) {
		for i := range dst {
			dst[i] = math.Sin(2*t+7*pseudoRandom(i)+y[(i+1)%len(y)]) / 2
		}
	}, nearby(s, origin, 0.4, 1)}
}

// attraction draws y to a point along geodesics, so that its distance decays at the given rate.
func attraction(s space.Space, target []float64, strength float64) field {
	return func(dst []float64, _ float64, y []float64) {
		if space.Log(dst, s, y, target) != nil {
			linalg.FillNaN(dst)
		}
		linalg.Scale(dst, strength, dst)
	}
}

func cross(a, b [3]float64) [3]float64 {
	return [3]float64{a[1]*b[2] - a[2]*b[1], a[2]*b[0] - a[0]*b[2], a[0]*b[1] - a[1]*b[0]}
}

func rigidBody() problem {
	return problem{space.Sphere(2), func(dst []float64, _ float64, m []float64) {
		dst[0], dst[1], dst[2] = m[1]*m[2]/2, -m[2]*m[0], m[0]*m[1]/2
	}, []float64{math.Cos(1.1), 0, math.Sin(1.1)}}
}

// damped returns the Landau–Lifshitz rate of the spin m in the field h.
func damped(m, h [3]float64, damping float64) [3]float64 {
	turn := cross(m, h)
	pull := cross(m, turn)
	return [3]float64{-turn[0] - damping*pull[0], -turn[1] - damping*pull[1], -turn[2] - damping*pull[2]}
}

// stiffSpin follows its field a million times faster than the field turns.
func stiffSpin() problem {
	return problem{space.Sphere(2), func(dst []float64, t float64, m []float64) {
		v := damped([3]float64(m), [3]float64{math.Cos(t), math.Sin(t), 1}, 1e6)
		copy(dst, v[:])
	}, []float64{1, 0, 0}}
}

// stiffRiccati is the regulator of an ammonia reactor, example 1.5 of the CAREX collection.
func stiffRiccati() problem {
	a := []float64{
		-4.019, 5.12, 0, 0, -2.082, 0, 0, 0, 0.87,
		-0.346, 0.986, 0, 0, -2.34, 0, 0, 0, 0.97,
		-7.909, 15.407, -4.069, 0, -6.45, 0, 0, 0, 2.68,
		-21.816, 35.606, -0.339, -3.87, -17.8, 0, 0, 0, 7.39,
		-60.196, 98.188, -7.907, 0.34, -53.008, 0, 0, 0, 20.4,
		0, 0, 0, 0, 94, -147.2, 0, 53.2, 0,
		0, 0, 0, 0, 0, 94, -147.2, 0, 0,
		0, 0, 0, 0, 0, 12.8, 0, -31.6, 0,
		0, 0, 0, 0, 12.8, 0, 0, 18.8, -31.6,
	}
	b := []float64{
		0.01, -0.011, -0.151,
		0.003, -0.021, 0,
		0.009, -0.059, 0,
		0.024, -0.162, 0,
		0.068, -0.445, 0,
		0, 0, 0,
		0, 0, 0,
		0, 0, 0,
		0, 0, 0,
	}
	xb, xa := make([]float64, 27), make([]float64, 81)
	return problem{space.SPD(9), func(dst []float64, _ float64, x []float64) {
		linalg.Mul(xa, x, a, 9, 9, 9)
		linalg.Mul(xb, x, b, 9, 9, 3)
		linalg.HermitianPart(xa, 9)
		linalg.Gram(dst, xb, 9, 3)
		linalg.Sum(dst, 2, xa, -1, dst)
		linalg.AddDiagonal(dst, 1, 9)
	}, identity(9, 9, 1)}
}

// identity returns the first p columns of the n×n identity, with parts floats to an entry.
func identity(n, p, parts int) []float64 {
	y := make([]float64, n*p*parts)
	for i := range p {
		y[(i*p+i)*parts] = 1
	}
	return y
}

func robertson() problem {
	return problem{space.Euclidean(3), func(dst []float64, _ float64, y []float64) {
		dst[0], dst[2] = -0.04*y[0]+1e4*y[1]*y[2], 3e7*y[1]*y[1]
		dst[1] = -dst[0] - dst[2]
	}, []float64{1, 0, 0}}
}

func vanDerPol() problem {
	return problem{space.Euclidean(2), func(dst []float64, _ float64, y []float64) {
		dst[0], dst[1] = y[1], 1e6*((1-y[0]*y[0])*y[1]-y[0])
	}, []float64{2, 0}}
}

// protheroRobinson has the solution cos t at any stiffness.
func protheroRobinson(stiffness float64) problem {
	return problem{space.Euclidean(1), func(dst []float64, t float64, y []float64) {
		dst[0] = -stiffness*(y[0]-math.Cos(t)) - math.Sin(t)
	}, []float64{1}}
}

// forced returns a problem on n sites with the stiff linear part L, and its solution g cos t.
func forced(n int, g func(i int) float64, linear func(dst, u []float64)) (problem, func(t float64) []float64) {
	start, off := make([]float64, n), make([]float64, n)
	for i := range start {
		start[i] = g(i)
	}
	rate := func(dst []float64, t float64, u []float64) {
		add(off, u, -math.Cos(t), start)
		linear(dst, off)
		sin, cos := math.Sincos(t)
		for i, x := range start {
			dst[i] += -x*sin - u[i]*u[i] + x*x*cos*cos
		}
	}
	return problem{space.Grid(space.Euclidean(1), n), rate, start}, func(t float64) []float64 {
		u := make([]float64, n)
		linalg.Scale(u, math.Cos(t), start)
		return u
	}
}

// heat is forced, with the Laplacian of a periodic grid on the unit square.
func heat(nx, ny int) (problem, func(t float64) []float64) {
	g := func(i int) float64 {
		return 0.5 + math.Sin(2*math.Pi*float64(i/ny)/float64(nx)+1)*math.Cos(2*math.Pi*float64(i%ny)/float64(ny))
	}
	return forced(nx*ny, g, func(dst, u []float64) {
		for x := range nx {
			row, up, down := u[x*ny:][:ny], u[(x+1)%nx*ny:], u[(x+nx-1)%nx*ny:]
			for y, here := range row {
				dst[x*ny+y] = float64(nx*nx)*(up[y]-2*here+down[y]) + float64(ny*ny)*(row[(y+1)%ny]-2*here+row[(y+ny-1)%ny])
			}
		}
	})
}

// spinChain is n damped spins with free ends, in a field that turns.
func spinChain(n int, exchange float64) problem {
	start := make([]float64, 3*n)
	for i := range n {
		start[i], start[2*n+i] = math.Sincos(1 + math.Cos(math.Pi*(float64(i)+0.5)/float64(n))/2)
	}
	return problem{space.Grid(space.Sphere(2), n), func(dst []float64, t float64, y []float64) {
		applied := [3]float64{math.Cos(t), math.Sin(t), 1}
		for i := range n {
			var m, h [3]float64
			for c := range 3 {
				m[c] = y[c*n+i]
				h[c] = applied[c] + exchange*(y[c*n+max(i-1, 0)]-2*m[c]+y[c*n+min(i+1, n-1)])
			}
			for c, v := range damped(m, h, 0.5) {
				dst[c*n+i] = v
			}
		}
	}, start}
}
