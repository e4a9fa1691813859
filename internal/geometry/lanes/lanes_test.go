package lanes_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/cartan/cartan/internal/geometry"
	"github.com/cartan/cartan/internal/geometry/lanes"
	"github.com/cartan/cartan/internal/kernel"
	"github.com/cartan/cartan/internal/numeric/linalg"
	"github.com/cartan/cartan/space"
)

// compileLane returns f as a function of one lane's vectors, which are as long as y.
func compileLane(s space.Space, inputs int, f func(in []lanes.Vec, unit kernel.Expr) []lanes.Vec) func(...[]float64) [][]float64 {
	g := kernel.NewGraph()
	in := make([]lanes.Vec, inputs)
	for arg := range in {
		for i := range s.Size() {
			in[arg] = append(in[arg], g.Load(kernel.Ref{Arg: arg, Offset: i}))
		}
	}
	unit := math.NaN() // A space without a unit must not read it.
	if traits := geometry.Of(s); traits.HasUnit {
		unit = traits.Unit
	}
	results := f(in, g.Const(unit))
	var outputs []kernel.Output
	for arg, result := range results {
		for i, e := range result {
			outputs = append(outputs, kernel.Store(kernel.Ref{Arg: inputs + arg, Offset: i}, e))
		}
	}
	p := kernel.Compile(outputs...)
	return func(args ...[]float64) [][]float64 {
		for _, result := range results {
			args = append(args, make([]float64, len(result)))
		}
		p.Run(&kernel.Frame{Args: args}, 0, 1)
		return args[inputs:]
	}
}

// twoStages goes from y along the rate u, pulls v back from there, and goes from
// y along the result. It returns both points, and what the chart measures.
func twoStages(s space.Space, terms int) func(...[]float64) [][]float64 {
	c := geometry.Of(s).LaneChart(terms)
	return compileLane(s, 3, func(in []lanes.Vec, unit kernel.Expr) []lanes.Vec {
		frame := c.Center(in[0], unit)
		first, memo, reach2 := c.Exp(frame, c.Lift(frame, in[1]))
		k := c.Pull(frame, memo, in[2])
		second, _, _ := c.Exp(frame, k)
		normal2, whole2 := c.Normal2(frame, in[2])
		return []lanes.Vec{c.Restore(first, unit), second, {c.Norm2(frame, k).Sqrt()}, {normal2.Sqrt(), whole2.Sqrt()}, {reach2.Sqrt()}, {c.Rounding(in[0])}}
	})
}

// drawTwoStages returns rates u and v for twoStages at y, the first of a given
// length, and the plain chart's results.
func drawTwoStages(t *testing.T, s space.Space, terms int, y []float64, reach float64, r *rand.Rand) (u, v []float64, want [][]float64) {
	c := s.NewChart(terms)
	if err := c.Center(y); err != nil {
		t.Fatal(err)
	}
	draw := func(k []float64, size float64) []float64 {
		rate, noise := make([]float64, len(y)), make([]float64, len(y))
		for i := range k {
			k[i] = r.NormFloat64() * math.Pow(0.01, float64(r.IntN(8)/6*r.IntN(9)))
		}
		c.Tangent(k)
		c.Push(rate, k)
		for i := range noise {
			noise[i] = rate[i] * (1 + 0.1*r.NormFloat64()/(1+linalg.Norm(y)))
		}
		c.Pull(k, noise)
		linalg.Scale(noise, size/c.Norm(k), noise)
		c.Pull(k, noise)
		return noise
	}
	theta, k := make([]float64, s.ChartSize()), make([]float64, s.ChartSize())
	first, second := make([]float64, len(y)), make([]float64, len(y))
	u = draw(theta, reach)
	toPole := c.Exp(first, theta)
	v = draw(k, 0.5)
	c.Exp(second, k)
	normal, whole := c.Normal(v)
	if traits := geometry.Of(s); traits.Intrinsic != nil {
		_ = c.Project(first) // It is near the space.
	} else if traits.Flat {
		whole = 0 // Nothing points off a Euclidean space, so its lanes skip this measure.
	}
	return u, v, [][]float64{first, second, {c.Norm(k)}, {normal, whole}, {toPole}, {geometry.Rounding(c)}}
}

func relativeGap(got, want []float64) float64 {
	gap := slices.Clone(got)
	linalg.Sum(gap, 1, got, -1, want)
	return linalg.Norm(gap) / max(linalg.Norm(want), 1e-300)
}

type laneCase struct {
	space   space.Space
	origin  []float64
	longest float64
}

func laneCases() []laneCase {
	eye := []float64{1, 0, 0, 0, 1, 0, 0, 0, 1}
	return []laneCase{
		{space.Sphere(1), eye[:2], 2.8}, {space.WithRadius(space.Sphere(3), 7), []float64{0, 7, 0, 0}, 2.8},
		{space.WithScale(space.Euclidean(2), 3), eye[:2], 5}, {space.WithScale(space.ComplexEuclidean(2), 0.1), eye[:4], 5},
		{space.Embedded(space.Sphere(2)), eye[:3], 0.3},
		{space.Projective(2), eye[:3], 2.8}, {geometry.Of(space.ComplexProjective(1)).Horizontal, eye[:4], 1.4}, {geometry.Of(space.ComplexProjective(2)).Horizontal, eye[3:], 1.4},
		{space.Hyperbolic(1), []float64{0, 1}, 2.5}, {space.Hyperbolic(3), []float64{0, 0, 0, 1}, 4},
		{space.PoincareBall(1), []float64{0}, 3}, {space.PoincareBall(3), []float64{0, 0, 0}, 3},
		{space.HalfSpace(1), []float64{1}, 8}, {space.HalfSpace(3), []float64{0, 0, 1}, 4},
		{space.SPD(1), eye[:1], 30}, {space.SPD(2), []float64{1, 0, 0, 1}, 4}, {space.SPD(3), eye, 4},
		{space.SO(3), eye, 8}, {space.SU(2), []float64{1, 0, 0, 0, 0, 0, 1, 0}, 4},
	}
}

func TestLaneChartsStepLikePlainOnes(t *testing.T) {
	for _, c := range laneCases() {
		for _, terms := range []int{space.Exact, 0, 1, 3} {
			t.Run(fmt.Sprint(c.space, " terms ", terms), func(t *testing.T) {
				r := rand.New(rand.NewPCG(1, 2))
				run := twoStages(c.space, terms)
				origin := slices.Clone(c.origin)
				if err := c.space.NewChart(terms).Project(origin); err != nil {
					t.Fatal(err)
				}
				y := origin
				for trial := range 300 {
					reach := c.longest * []float64{1e-9, 0.01, r.Float64(), r.Float64(), 1}[trial%5]
					u, v, want := drawTwoStages(t, c.space, terms, y, reach, r)
					for i, got := range run(y, u, v) {
						if gap := relativeGap(got, want[i]); !(gap < 1e-13) {
							t.Fatalf("result %d of a step of %v from %v is %v, want %v", i, reach, y, got, want[i])
						}
					}
					_, _, next := drawTwoStages(t, c.space, terms, origin, 1.2*r.Float64(), r)
					y = next[0]
				}
			})
		}
	}
}

func TestLaneChartsStepLikePlainOnesFarOut(t *testing.T) {
	for _, c := range []laneCase{
		{space.Hyperbolic(2), []float64{1e15, 0, 1e15}, 1}, {space.Hyperbolic(2), []float64{0, -1e200, 1e200}, 1},
		{space.Hyperbolic(2), []float64{1e-170, 0, 1}, 1},
		{space.HalfSpace(2), []float64{0, 1e-200}, 3}, {space.HalfSpace(2), []float64{0, 1}, 300},
		{space.SPD(2), []float64{1e-150, 0.5, 0.5, 1e150}, 1}, {space.SPD(2), []float64{2e250, 1e250, 1e250, 1e250}, 3},
		{space.SPD(3), []float64{1e-12, 0, 0, 0, 1, 0.5, 0, 0.5, 1e9}, 3},
	} {
		r := rand.New(rand.NewPCG(3, 4))
		run := twoStages(c.space, space.Exact)
		for range 50 {
			u, v, want := drawTwoStages(t, c.space, space.Exact, c.origin, c.longest, r)
			for i, got := range run(c.origin, u, v)[:2] {
				if gap := relativeGap(got, want[i]); !(gap < 1e-12) {
					t.Fatalf("%v: point %d from %v is %v, want %v", c.space, i, c.origin, got, want[i])
				}
			}
		}
	}
}

// Exp of a diagonal θ in a turned basis is known, whatever its size and gaps.
func TestDefiniteLanesTakeAnyStep(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	s, eye := space.SPD(3), []float64{1, 0, 0, 0, 1, 0, 0, 0, 1}
	chart := geometry.Of(s).LaneChart(space.Exact)
	run := compileLane(s, 2, func(in []lanes.Vec, unit kernel.Expr) []lanes.Vec {
		frame := chart.Center(in[0], unit)
		point, _, _ := chart.Exp(frame, chart.Lift(frame, in[1]))
		return []lanes.Vec{point}
	})
	for range 3000 {
		_, _, turns := drawTwoStages(t, space.SO(3), space.Exact, eye, 4*r.Float64(), r)
		first, theta, want := 40*r.NormFloat64()*r.Float64(), make([]float64, 9), make([]float64, 9)
		for axis := range slices.Chunk(turns[0], 3) {
			value := first + float64(r.IntN(3)-1)*math.Pow(10, 1.5-16*math.Pow(r.Float64(), 4))
			for i := range theta {
				theta[i] += value * axis[i/3] * axis[i%3]
				want[i] += math.Exp(value) * axis[i/3] * axis[i%3]
			}
		}
		if got := run(eye, theta)[0]; !(relativeGap(got, want) < 4e-15*(1+linalg.Norm(theta))) {
			t.Fatalf("exp %v = %v, want %v", theta, got, want)
		}
	}
}

func TestLaneChartsProjectLikePlainOnes(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 8))
	for _, c := range laneCases() {
		chart := geometry.Of(c.space).LaneChart(space.Exact)
		project := compileLane(c.space, 1, func(in []lanes.Vec, unit kernel.Expr) []lanes.Vec {
			return []lanes.Vec{chart.Project(in[0], unit)}
		})
		for trial := range 400 {
			y := slices.Clone(c.origin)
			for i := range y {
				y[i] += r.NormFloat64() * math.Pow(10, 0.5-float64(trial%8))
			}
			if trial == 0 {
				y[len(y)-1] = math.Inf(1)
			}
			got := project(y)[0]
			if err := c.space.NewChart(space.Exact).Project(y); err != nil && linalg.Finite(got) {
				t.Fatalf("%v: projected to %v, but %v", c.space, got, err)
			} else if err == nil && !(relativeGap(got, y) < 1e-13) {
				t.Fatalf("%v: projected to %v, want %v", c.space, got, y)
			}
		}
	}
}

func TestOnlySmallSpacesHaveLanes(t *testing.T) {
	for _, s := range []space.Space{space.SPD(9), space.SO(9), space.SE(8), space.Grassmann(33, 2), space.Hyperbolic(100), space.Projective(100)} {
		if geometry.Of(s).LaneChart(space.Exact) != nil {
			t.Errorf("the %v has a lane chart", s)
		}
	}
}

// BenchmarkLaneStage times a Pull and the next Exp.
func BenchmarkLaneStage(b *testing.B) {
	const width = 64
	for _, c := range laneCases() {
		chart, g := geometry.Of(c.space).LaneChart(space.Exact), kernel.NewGraph()
		f := kernel.Frame{Args: make([][]float64, 6)}
		for arg := range f.Args {
			f.Args[arg] = slices.Repeat([]float64{0.1}, 32*width)
		}
		rows := func(arg, n int) (v lanes.Vec) {
			for i := range n {
				v = append(v, g.Load(kernel.Ref{Arg: arg, Offset: i * width}))
			}
			return v
		}
		rate := rows(0, c.space.Size())
		frame := rows(1, len(chart.Center(rate, g.Const(1))))
		_, memo, _ := chart.Exp(frame, chart.Lift(frame, rate))
		k := chart.Pull(frame, rows(2, len(memo)), rate)
		for i := range k {
			k[i] = k[i].Scale(0.01)
		}
		point, memo, _ := chart.Exp(frame, k)
		var outputs []kernel.Output
		for arg, v := range []lanes.Vec{k, point, memo} {
			for i, e := range v {
				outputs = append(outputs, kernel.Store(kernel.Ref{Arg: 3 + arg, Offset: i * width}, e))
			}
		}
		p := kernel.Compile(outputs...)
		b.Run(c.space.String(), func(b *testing.B) {
			for b.Loop() {
				p.Run(&f, 0, width)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*width), "ns/lane")
			b.ReportMetric(float64(p.Len()), "operations")
		})
	}
}
