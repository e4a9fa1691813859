package tangent

import (
	"fmt"
	"math"

	"github.com/cartan/cartan/internal/numeric/linalg"
	"github.com/cartan/cartan/internal/solver/drive/batch"
	"github.com/cartan/cartan/internal/solver/equation"
	"github.com/cartan/cartan/internal/solver/outcome"
)

// The time of an event changes along each direction by its delay τ. The tangent δ + F τ follows the moving
// event: a jump maps that as it does the state, and δ is what remains after the new F τ is taken off.
type events struct {
	// delays has a row of lanes for each direction. It is 0 but during an occurrence, and after a stop.
	delays []float64
	// times has the changes of each timed event's times, for each lane, a direction after the other.
	times [][][]float64
	// crossings has the delays of each event that the lane at hand has met at this moment.
	crossings [][]float64
	// motion is the rate at an event. Arrived says that it holds that with which the lane at hand has come to it.
	motion  []float64
	arrived bool
	// earlier is room for a state and its rate.
	earlier []float64
}

func (c *Carrier) allotEvents() {
	width := c.b.Width
	c.delays, c.motion, c.earlier = make([]float64, c.directions*width), make([]float64, c.size*width), make([]float64, c.size*width)
	c.times, c.crossings = make([][][]float64, len(c.Events)), perLane[float64](len(c.Events), c.directions)
	for i, e := range c.Events {
		if e.Times != nil {
			c.times[i] = perLane[float64](width, e.Count*c.directions)
		}
	}
}

func (c *Carrier) beginEvents(l int) {
	c.clearDelays(l)
	for i, e := range c.Events {
		if e.Times != nil {
			c.atStart(e.Times, func(k int, changes []float64) { copy(c.times[i][l][k*e.Count:], changes[:e.Count]) })
		}
	}
}

func (c *Carrier) clearDelays(l int) {
	for at := l; at < len(c.delays); at += c.b.Width {
		c.delays[at] = 0
	}
}

// move sets dst to the rate of a lane, at the state in the probe and time t.
func (c *Carrier) move(dst []float64, l int, t float64) {
	c.clock[l] = t
	c.Motion(dst, c.clock, c.probe.all, l, l+1)
	c.b.Evaluations[l]++
}

// speeds sets the changes to the rates of a function's values in a lane, if the state in the probe has a given rate.
func (c *Carrier) speeds(f equation.Func, l int, t float64, rate []float64) {
	CopyLanes(c.probe.tangent, rate, c.size, c.b.Width, l, l+1)
	c.clock[l], c.probe.time[l] = t, 1
	f(c.changes, c.clock, c.probe.all, l, l+1)
	c.probe.time[l] = 0
}

// Arrive notes the rate with which a lane has come to a crossing that ends its step, at its Times and its state in points.
// If the rate switches there too, that is the rate of the side that the step started on.
func (c *Carrier) Arrive(l int, points []float64) {
	t := c.b.Clamp(c.b.Times[l], l)
	c.reached[l], c.arrived = t, true
	c.findPassed(l, t, t, points)
	c.setSides()
	c.move(c.motion, l, t)
	c.clearSides()
}

// Meet finds the delays of an event that the lane has arrived at. Its function is number i of those that are
// watched, and lies further from 0 by excess than the search and its own rounding explain.
func (c *Carrier) Meet(l, event, i int, excess float64, points []float64) *outcome.Failure {
	b, e, delays := c.b, &c.Events[event], c.crossings[event]
	t, at := b.Times[l], i*b.Width+l
	c.aim(points, l, l+1)
	c.speeds(c.When, l, t, c.motion)
	speed, moved := c.changes[at], false
	leaps := e.Jumps && excess > 64*math.Abs(speed)*batch.ULP(t)
	for k := range delays {
		c.along(k, c.When, b.Times, points, nil, l, l+1)
		if delays[k] = 0; c.changes[at] != 0 && !leaps {
			delays[k], moved = -c.changes[at]/speed, true
		}
	}
	switch {
	case e.JumpsMove && (leaps || speed == 0):
		what := fmt.Sprintf("at t = %s the when of the event %s jumps across zero, and the derivatives cannot follow the time of that jump", outcome.TimeText(t), e.Name)
		return b.Failure(l, -1, outcome.ErrNoDerivative, what, "Watch a formula that passes through zero, such as the difference of the two sides of a comparison.")
	case !linalg.Finite(delays):
		return c.grazed(l, t, "the when of the event "+e.Name)
	case moved:
		c.checkGrazing(c.When, l, at, t, speed, points)
	}
	return nil
}

func (c *Carrier) grazed(l int, t float64, what string) *outcome.Failure {
	what = fmt.Sprintf("at t = %s %s reaches zero with a speed of 0 or NaN, so its time has no derivative", outcome.TimeText(t), what)
	return c.b.Failure(l, -1, outcome.ErrNoDerivative, what, "Move the level a little, so that it is crossed or missed.")
}

// checkGrazing gives a notice if a function crosses zero so slowly, with the rate in motion, that the error of the
// state costs its speed all but three digits. An error e in the function changes the square of the speed by 2e·g″.
func (c *Carrier) checkGrazing(f equation.Func, l, at int, t, speed float64, points []float64) {
	b := c.b
	// Both samples lie before the crossing, and so before any other switch of this moment.
	earlier := func(by float64) float64 {
		for i := l; i < len(c.motion); i += b.Width {
			c.probe.y[i] = points[i] - by*c.motion[i]
		}
		c.move(c.earlier, l, b.Clamp(t-by, l))
		c.speeds(f, l, t-by, c.earlier)
		return c.changes[at]
	}
	back := math.Copysign(max(1e-3*math.Abs(b.H[l]), 1024*batch.ULP(t)), b.H[l])
	bend := (earlier(back) - earlier(2*back)) / back

	c.aim(points, l, l+1)
	for n, i := 0, l; i < len(c.motion); n, i = n+1, i+b.Width {
		c.probe.tangent[i] = math.Max(math.Abs(points[i]), math.Abs(b.Y[i])) * float64(1-n%2*3)
	}
	c.clock[l] = t
	f(c.changes, c.clock, c.probe.all, l, l+1)
	if math.Abs(bend*c.changes[at])*b.Tolerance[l] > 1e-3*speed*speed {
		b.Notice(l, outcome.Notice{Kind: outcome.Grazed, State: -1, Value: t})
	}
}

// Enter makes a lane's tangents follow the time of a crossing that it has met.
func (c *Carrier) Enter(l, event int, points []float64) {
	c.b.SetLane(c.delays, l, c.crossings[event])
	c.shift(l, 1, points)
}

// EnterTimed is Enter for the occurrence with a given number of an event that has a spacing or a list of times.
func (c *Carrier) EnterTimed(l, event, number int, spaced bool, points []float64) {
	e := &c.Events[event]
	for k := 0; k < c.directions && e.Times != nil; k++ {
		if times := c.times[event][l][k*e.Count:]; spaced {
			c.delays[k*c.b.Width+l] = c.b.Span.Direction * float64(number) * times[0]
		} else {
			c.delays[k*c.b.Width+l] = times[number]
		}
	}
	c.shift(l, 1, points)
}

// Leave undoes Enter, with the rate after the event.
func (c *Carrier) Leave(l int, points []float64) {
	c.shift(l, -1, points)
	c.clearDelays(l)
}

// shift adds a multiple of F τ to a lane's tangents.
func (c *Carrier) shift(l int, sign float64, points []float64) {
	b, known := c.b, c.arrived
	c.arrived = false
	for k := range c.directions {
		if delay := c.delays[k*b.Width+l]; delay != 0 {
			if !known {
				c.aim(points, l, l+1)
				c.move(c.motion, l, b.Clamp(b.Times[l], l))
			}
			c.add(points, l, k, sign*delay, c.motion)
			known = true
		}
	}
}

// add adds a multiple of a rate to a lane's tangent along a direction.
func (c *Carrier) add(points []float64, l, direction int, weight float64, rate []float64) {
	width := c.b.Width
	for _, f := range c.own {
		tangent, own := c.tangentOf(points, f, direction), rate[f.Offset*width:]
		for at := l; at < len(tangent); at += width {
			tangent[at] += float64(weight * own[at])
		}
	}
}

// Jump maps the tangents of some lanes, whose states in points are those before an event's jump.
func (c *Carrier) Jump(event int, points []float64, lo, hi int) {
	b, e := c.b, &c.Events[event]
	c.aim(points, lo, hi)
	for k := range c.directions {
		c.along(k, e.Jump, b.Times, points, c.delays, lo, hi)
		changes := c.changes
		for _, state := range e.Sets {
			f := c.own[state]
			CopyLanes(c.tangentOf(points, f, k), changes, floatsOf(f), b.Width, lo, hi)
			changes = changes[floatsOf(f)*b.Width:]
		}
	}
}
