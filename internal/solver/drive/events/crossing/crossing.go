// Package crossing finds all zero crossings of a function on [0, 1], also pairs
// of them that lie close together.
//
// It interpolates at Chebyshev points, halves the pieces where the interpolant
// is too rough to rule out a crossing, and evaluates the function at each of the
// interpolants' turning points. Between those the function is monotone.
package crossing

import (
	"cmp"
	"math"
	"slices"
)

// Nodes is the number of samples of a piece, with its ends.
const Nodes = 9

const degree = Nodes - 1

// cosines[k][j] is the Chebyshev polynomial Tₖ at node j, counted from −1.
var cosines = func() (table [Nodes][Nodes]float64) {
	for k := range Nodes {
		for j := range Nodes {
			table[k][j] = math.Cos(float64(k*(degree-j)) * math.Pi / degree)
		}
	}
	table[1][degree/2] = 0
	return table
}()

// Node returns where in [0, 1] sample j lies.
func Node(j int) float64 { return (1 + cosines[1][j]) / 2 }

// Samples holds a function's values at the nodes.
type Samples [Nodes]float64

// Clear reports whether the samples keep farther from zero than they vary, and
// show no foot of a peak that is narrower than their spacing.
func (s *Samples) Clear() bool {
	low, high := s[0], s[0]
	for _, v := range s[1:] {
		low, high = min(low, v), max(high, v)
	}
	const rough, faint = 0.01, 1e-6
	spread, distance := high-low, max(low, -high)
	if !(distance > spread) {
		return false
	}
	return spread < faint*distance || math.Abs(s.coefficient(degree))+math.Abs(s.coefficient(degree-1)) < rough*spread
}

// A Point is a value of the function.
type Point struct{ At, Value float64 }

// A Crossing lies at the first point found that no longer has the old sign.
type Crossing struct {
	At float64
	Up bool
}

// Sign returns 1, −1 or 0.
func Sign(x float64) float64 { return float64(cmp.Compare(x, 0)) }

// The bounds on the work for one interval.
const (
	maxDepth  = 14
	maxPieces = 2000
)

// A Finder keeps its memory between searches.
type Finder struct {
	f         func(float64) float64
	points    []Point
	crossings []Crossing
	pieces    int
}

// Find returns in order the crossings of f after from, where its sign is as
// given, and its sign at 1. Reaching zero is a crossing, and leaving it is not.
// Crossings are located to the resolution. The search ends where f turns NaN,
// which is at until, and that is +Inf if f never does.
func (r *Finder) Find(f func(float64) float64, samples *Samples, from Point, sign, resolution float64) (crossings []Crossing, last, until float64) {
	r.f, r.points, r.crossings, r.pieces = f, r.points[:0], r.crossings[:0], 0
	r.explore(0, 1, samples, 0)
	slices.SortFunc(r.points, func(a, b Point) int { return cmp.Compare(a.At, b.At) })
	if math.IsNaN(from.Value) {
		return nil, sign, from.At
	}
	until = math.Inf(1)
	for _, p := range r.points {
		if p.At <= from.At {
			continue
		}
		if math.IsNaN(p.Value) {
			p = r.edge(from, p.At, resolution)
			until = p.At
		}
		if sign != 0 && Sign(p.Value) != sign {
			r.crossings = append(r.crossings, Crossing{r.root(from, p, sign, resolution), sign < 0})
		}
		if from, sign = p, Sign(p.Value); p.At == until {
			break
		}
	}
	return r.crossings, sign, until
}

// edge returns the last point with a value, between one that has and a place that has none.
func (r *Finder) edge(good Point, bad, resolution float64) Point {
	for bad-good.At > max(resolution, 0x1p-50) {
		at := (good.At + bad) / 2
		if value := r.f(at); math.IsNaN(value) {
			bad = at
		} else {
			good = Point{at, value}
		}
	}
	return good
}

// explore adds points of the piece (a, b] between which f has at most one crossing.
func (r *Finder) explore(a, b float64, samples *Samples, depth int) {
	r.pieces++
	if !samples.Clear() {
		p := interpolate(samples)
		var turns [degree]float64
		n := p.turningPoints(&turns)
		if depth < maxDepth && r.pieces < maxPieces && p.doubtful(turns[:n]) {
			r.half(a, (a+b)/2, samples[0], samples[degree/2], depth)
			r.half((a+b)/2, b, samples[degree/2], samples[degree], depth)
			return
		}
		for _, x := range turns[:n] {
			at := a + (b-a)*(1+x)/2
			r.points = append(r.points, Point{at, r.f(at)})
		}
	}
	for j := 1; j < Nodes; j++ {
		r.points = append(r.points, Point{a + (b-a)*Node(j), samples[j]})
	}
}

func (r *Finder) half(a, b, first, last float64, depth int) {
	samples := Samples{0: first, degree: last}
	for j := 1; j < degree; j++ {
		samples[j] = r.f(a + (b-a)*Node(j))
	}
	r.explore(a, b, &samples, depth+1)
}

// root narrows a bracket by the Illinois rule, with a bisection whenever two
// steps have not halved it. The end near has the given sign, and far has not.
func (r *Finder) root(near, far Point, sign, resolution float64) float64 {
	side, width, flat := 0, far.At-near.At, false
	for i := 1; far.At-near.At > resolution; i++ {
		if far.Value == 0 && !flat {
			// A zero is the answer, unless the function has been zero for a while.
			before := far.At - max(resolution, 1e-10)
			if flat = before > near.At && r.f(before) == 0; !flat {
				break
			}
		}
		at := near.At + (far.At-near.At)*near.Value/(near.Value-far.Value)
		if i%3 == 0 {
			if far.At-near.At > width/2 {
				at = math.NaN()
			}
			width = far.At - near.At
		}
		if at = min(max(at, near.At+resolution/2), far.At-resolution/2); !(at > near.At && at < far.At) {
			if at = (near.At + far.At) / 2; at == near.At || at == far.At {
				break
			}
		}
		if p := (Point{at, r.f(at)}); Sign(p.Value) == sign {
			if near = p; side < 0 {
				far.Value /= 2
			}
			side = -1
		} else {
			if far = p; side > 0 {
				near.Value /= 2
			}
			side = 1
		}
	}
	return far.At
}
