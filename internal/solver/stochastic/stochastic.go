// Package stochastic adds noise and Brownian motion to an equation whose rate is written in Go. For a problem file the
// formula compiler does that.
package stochastic

import (
	"fmt"
	"math"

	"github.com/cartan/cartan/internal/kernel"
	"github.com/cartan/cartan/internal/numeric/linalg"
	"github.com/cartan/cartan/internal/solver/equation"
	"github.com/cartan/cartan/space"
)

// Terms are the random parts of a rate.
type Terms struct {
	Space    space.Space
	Backward bool
	// Noise, if not nil, sets dst to G·xi for a noise of Size entries.
	Noise func(dst []float64, member int, t float64, y, xi []float64)
	Size  int
	Ito   bool
	// Diffusion, if not nil, sets dst to the D of each factor of the space.
	Diffusion func(dst []float64, member int)
}

// An adder adds the terms to the rates of one goroutine's lanes.
type adder struct {
	Terms
	width   int
	members []int
	// direction is the sign of a drift that goes with the length of time.
	direction float64
	// values holds the noise of all lanes, and xi that of one.
	values, xi []float64
	// point and rate are those of one lane, and term is a part of that rate.
	point, rate, term []float64
	// column is one of G, and nudged a point near the lane's.
	column, nudged []float64
	motions        []*motion
	// strengths has each lane's D of each factor.
	strengths [][]float64
}

// AddTo adds the terms to the equation of a block of so many lanes, which loses the other forms of its rate. The
// result must be called whenever a lane is given to a member.
func (t Terms) AddTo(e *equation.Equation, width int) (load func(lane, member int) error) {
	a := &adder{Terms: t, width: width, members: make([]int, width), direction: 1}
	if t.Backward {
		a.direction = -1
	}
	for _, buffer := range []*[]float64{&a.point, &a.rate, &a.term, &a.column, &a.nudged} {
		*buffer = make([]float64, t.Space.Size())
	}
	plain := e.Rate
	*e = equation.Equation{Rate: func(dst, times, y []float64, lo, hi int) {
		plain(dst, times, y, lo, hi)
		for lane := lo; lane < hi; lane++ {
			a.add(dst[lane:], times[lane], y[lane:], lane)
		}
	}}
	if t.Noise != nil {
		a.values, a.xi = make([]float64, t.Size*width), make([]float64, t.Size)
		e.Noises = append(e.Noises, equation.Noise{Name: "noise", Entries: t.Size, Sites: 1, Values: a.values})
	}
	if t.Diffusion != nil {
		for i, f := range space.Factors(t.Space) {
			m := newMotion(f, i, width)
			a.motions, e.Noises = append(a.motions, m), append(e.Noises, m.noise)
		}
		for range width {
			a.strengths = append(a.strengths, make([]float64, len(a.motions)))
		}
	}
	return a.load
}

func (a *adder) load(lane, member int) error {
	if a.members[lane] = member; a.Diffusion == nil {
		return nil
	}
	clear(a.strengths[lane])
	a.Diffusion(a.strengths[lane], member)
	for i, d := range a.strengths[lane] {
		if m := a.motions[i]; !(d >= 0 && d <= math.MaxFloat64) {
			return fmt.Errorf("the diffusion on the %v is %v, not a finite number of 0 or more", m.Space, d)
		} else if d > 0 && m.complete == nil {
			return fmt.Errorf("diffusion is not implemented on the %v, so write its Brownian motion as a Noise", m.Space)
		}
	}
	return nil
}

// add adds the terms to one lane's rate. Its floats are width apart, as are those of y.
func (a *adder) add(rate []float64, t float64, y []float64, lane int) {
	if kernel.Collect(a.point, y, a.width); !linalg.Finite(a.point) {
		return // The step has failed already.
	}
	kernel.Collect(a.rate, rate, a.width)
	if a.Noise != nil {
		kernel.Collect(a.xi, a.values[lane:], a.width)
		a.Noise(a.term, a.members[lane], t, a.point, a.xi)
		if linalg.Sum(a.rate, 1, a.rate, 1, a.term); a.Ito {
			a.convert(a.members[lane], t)
		}
	}
	for i, m := range a.motions {
		if d := a.strengths[lane][i]; d > 0 {
			m.add(a.rate, a.point, lane, d, a.direction)
		}
	}
	kernel.Scatter(rate, a.rate, a.width)
}

// convert subtracts ½ Σ (∂Gₖ/∂y) Gₖ from the rate, by central differences.
func (a *adder) convert(member int, t float64) {
	// A difference moves no entry by more than this share of itself, or of the floor.
	const share = 5e-6
	for k := range a.xi {
		clear(a.xi)
		a.xi[k] = 1
		a.Noise(a.column, member, t, a.point, a.xi)
		speed, floor := 0.0, a.floor()
		for i, g := range a.column {
			speed = max(speed, math.Abs(g)/max(math.Abs(a.point[i]), floor))
		}
		if speed == 0 || !linalg.IsFinite(speed) {
			continue // A column that is not finite has shown in the rate.
		}
		nudge := share / speed
		linalg.Sum(a.nudged, 1, a.point, nudge, a.column)
		a.Noise(a.term, member, t, a.nudged, a.xi)
		linalg.Sum(a.nudged, 1, a.point, -nudge, a.column)
		a.Noise(a.column, member, t, a.nudged, a.xi)
		linalg.Sum(a.term, 1, a.term, -1, a.column)
		linalg.Sum(a.rate, 1, a.rate, -a.direction/(4*nudge), a.term)
	}
}

// floor is the size below which an entry is too small to set the length of a difference along the column, which rounding
// would then spoil. An entry that the column leaves alone may have other units, and counts for far less.
func (a *adder) floor() (size float64) {
	for i, y := range a.point {
		if a.column[i] != 0 {
			size = max(size, 1e-3*math.Abs(y))
		} else {
			size = max(size, 1e-8*math.Abs(y))
		}
	}
	if size == 0 {
		return 1
	}
	return size
}
