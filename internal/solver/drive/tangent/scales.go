package tangent

import (
	"math"

	"github.com/cartan/cartan/internal/solver/drive/batch"
)

// The error of a tangent counts against the scale of its state, times a scale of its direction. That is at most
// 1/|p|, or 1 where p is 0, so that p·δ is as accurate as the state. But p need not have its natural size. So a
// tangent that is far smaller when it first leaves 0 gets its own size for a scale, which then grows with it.
type scales struct {
	sizes [][]size
	// stale says that a lane's stepper has yet to hear of its scales.
	stale []bool
	// nudged and rates are room for the search for noise.
	nudged []float64
	rates  [2][]float64
}

// A size is what a lane knows of one direction. It is awake once its tangent has left 0.
type size struct {
	scale, most float64
	awake       bool
}

const (
	// A scale may be up to slack times its tangent, and follows a larger one in strides.
	slack, stride = 256, 8
	// leastShare bounds a scale from below, as a share of its most. The tail of a pulse would cost steps without end.
	leastShare = 0x1p-60
)

// settled reports whether no tangent can change the scale any more.
func (s *size) settled() bool { return s.awake && s.scale >= s.most }

func (c *Carrier) allotScales() {
	c.sizes, c.stale = perLane[size](c.b.Width, c.directions), make([]bool, c.b.Width)
	if !c.b.Fixed {
		c.nudged, c.rates[0], c.rates[1] = make([]float64, len(c.b.Y)), make([]float64, len(c.b.Y)), make([]float64, len(c.b.Y))
	}
}

func (c *Carrier) beginScales(l int) {
	c.Variables(c.changes, c.b.T, c.single.all, 0, 1)
	for k := range c.sizes[l] {
		most := 1 / math.Abs(c.changes[k])
		if !(1e-150 < most && most < 1e150) {
			most = 1
		}
		c.sizes[l][k] = size{scale: most, most: most, awake: c.b.Fixed}
	}
	// A curved space has no scale but the size of its start.
	for i, f := range c.own {
		unit := 0.0
		for at := f.Offset; at < f.Offset+floatsOf(f); at++ {
			unit = max(unit, math.Abs(c.b.Y[at*c.b.Width+l]))
		}
		if unit == 0 || f.Traits.HasUnit {
			unit = c.b.Members[l].Units[i]
		}
		c.b.Members[l].Units[len(c.own)+i] = unit
	}
	c.follow(l, c.b.Y)
	c.setUnits(l)
	c.stale[l] = false
}

// unit returns the scale of one of the floats that a state has at each site.
func (c *Carrier) unit(l, factor, float int) float64 {
	f, units := c.own[factor], c.b.Members[l].Units
	if f.ScalesAt == 0 {
		return units[len(c.own)+factor]
	}
	own := c.b.Factors.Units(factor, units)
	return own[float*len(own)/f.Space.Size()]
}

// setUnits writes the scales of a lane's tangents into its units.
func (c *Carrier) setUnits(l int) {
	for i, f := range c.own {
		units, floats := c.b.Factors.Units(len(c.own)+i, c.b.Members[l].Units), f.Space.Size()
		for at := range units {
			units[at] = c.unit(l, i, at%floats) * c.sizes[l][at/floats].scale
		}
	}
}

// largest returns the greatest measure of a lane's floats along a direction. The measure is given a float's place in the
// block's buffers, that of the state's own float, and its unit.
func (c *Carrier) largest(l, direction int, measure func(at, own int, unit float64) float64) (largest float64) {
	width := c.b.Width
	for i, f := range c.own {
		own, at := f.Offset*width+l, (c.size+c.directions*f.Offset+direction*floatsOf(f))*width+l
		for float := range f.Space.Size() {
			unit := c.unit(l, i, float)
			for range f.Count {
				largest = max(largest, measure(at, own, unit))
				at, own = at+width, own+width
			}
		}
	}
	return largest
}

// follow fits a lane's scales to its tangents in points, and reports whether one has fallen.
func (c *Carrier) follow(l int, points []float64) (fell bool) {
	y := c.b.Y
	for k := range c.sizes[l] {
		s := &c.sizes[l][k]
		if s.settled() {
			continue
		}
		now := c.largest(l, k, func(at, own int, unit float64) float64 {
			return math.Abs(points[at]) / (unit + max(math.Abs(y[own]), math.Abs(points[own])))
		})
		switch {
		case !s.awake && now > 0 && slack*now < s.scale:
			s.scale, c.stale[l], fell = max(stride*now, leastShare*s.most), true, true
		case s.awake && now > stride*s.scale:
			s.scale, c.stale[l] = min(stride*now, s.most), true
		}
		s.awake = s.awake || now > 0
	}
	return fell
}

// Review looks at a lane's adaptive attempt before it is judged. It has one rejected that was made with too large a
// scale, and reports that it did.
func (c *Carrier) Review(l int) (again bool) {
	b := c.b
	if b.Error2[l] > 1 {
		c.allowForRounding(l)
	} else if again = b.Error2[l] <= 1 && c.follow(l, b.Next); again {
		b.Error2[l], b.Growth[l] = 2, 1
	}
	return again
}

// allowForRounding raises the scales for which no step would be short enough: where the rate of a tangent is
// mere rounding, or where it jumps and the step nears the rounding of time.
func (c *Carrier) allowForRounding(l int) {
	const shortULPs, margin = 1 << 14, 64
	b, lowered := c.b, false
	h := math.Abs(b.H[l])
	for k := range c.sizes[l] {
		if s := &c.sizes[l][k]; s.scale < s.most && h < shortULPs*batch.ULP(b.T[l]) {
			s.scale, c.stale[l] = min(stride*stride*s.scale, s.most), true
		} else if s.scale < s.most {
			lowered = true
		}
	}
	if !lowered && h > 1e-4*b.Span.Length() {
		return
	}
	// The difference across a few floats is rounding. It could also be a jump, but not for long.
	nudge := 0x1p-52 * float64(3+math.Float64bits(h)%5)
	c.forcing(c.rates[0], l, nudge)
	c.forcing(c.rates[1], l, 3*nudge)
	for k := range c.sizes[l] {
		s := &c.sizes[l][k]
		noise := c.largest(l, k, func(at, _ int, unit float64) float64 {
			return math.Abs(c.rates[0][at]-c.rates[1][at]) / (unit*s.scale + math.Abs(b.Y[at]))
		})
		if margin*h*noise > b.Tolerance[l] && h > shortULPs*batch.ULP(b.T[l]) {
			s.scale, s.awake, c.stale[l] = stride*stride*s.scale, true, true
		}
	}
}

// forcing sets dst to a lane's rate with its tangents at 0, and its time and state moved by a few floats.
func (c *Carrier) forcing(dst []float64, l int, nudge float64) {
	b := c.b
	for i := range b.Size {
		if c.nudged[i*b.Width+l] = 0; i < c.size {
			c.nudged[i*b.Width+l] = b.Y[i*b.Width+l] * (1 + nudge*float64(i%3*2-1))
		}
	}
	b.Times[l] = b.Clamp(b.T[l]+b.Span.Direction*nudge*math.Abs(b.T[l]), l)
	b.Equation.Rate(dst, b.Times, c.nudged, l, l+1)
	b.Evaluations[l]++
}

// Rescale tells the stepper of a lane's new scales, between two steps.
func (c *Carrier) Rescale(l int) error {
	if !c.stale[l] {
		return nil
	}
	c.stale[l] = false
	c.setUnits(l)
	return c.b.Stepper.Start(l, c.b.Members[l].Units)
}
