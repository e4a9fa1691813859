package space

import (
	"github.com/cartan/cartan/internal/geometry/traits"
	"github.com/cartan/cartan/internal/kernel"
)

// Grid returns one copy of s per site of a grid with one to three axes. A point
// holds each component of s in turn, and within it the sites with the last axis
// fastest: all x, then all y, then all z. The real and imaginary parts of a
// complex entry are two components. A step's error is that of the worst site.
func Grid(s Space, counts ...int) Space {
	if err := Validate(s); err != nil {
		return invalid{err}
	}
	if len(counts) < 1 || len(counts) > 3 {
		return invalidf("a grid has 1 to 3 axes, not %d", len(counts))
	}
	sites := 1
	for _, count := range counts {
		if count < 1 {
			return invalidf("the grid %v needs at least one site along each axis", counts)
		}
		if count > maxSize/s.Size()/sites {
			return invalidf("the grid %v of %v would not fit in memory", counts, s)
		}
		sites *= count
	}
	factors := Factors(s)
	for i := range factors {
		factors[i].Count *= sites
	}
	return newProduct(factors)
}

// A griddable space has a chart of its own for all the sites of a grid at once.
type griddable interface {
	newGridChart(count, terms int) builtinChart
}

// residentFloats is the size of grid up to which every site keeps a chart.
const residentFloats = 1 << 13

func newGridChart(f Factor, terms int) builtinChart {
	if s, ok := traits.Unwrap(f.Space).(griddable); ok {
		return s.newGridChart(f.Count, terms)
	}
	size, chartSize := f.Space.Size(), f.Space.ChartSize()
	c := &gridChart{
		count: f.Count, slots: make([]slot, 1),
		point: make([]float64, size), rate: make([]float64, size), k: make([]float64, chartSize),
	}
	if f.Count*size <= residentFloats {
		c.slots = make([]slot, f.Count)
	}
	for i := range c.slots {
		c.slots[i] = slot{Chart: f.Space.NewChart(terms), y: make([]float64, size), theta: make([]float64, chartSize)}
	}
	return c
}

// A gridChart works site by site. On a large grid all sites take turns with one
// chart, which repeats some work but needs no memory per site.
type gridChart struct {
	origin
	count          int
	slots          []slot // one per site, or one for all
	y, theta       []float64
	point, rate, k []float64 // of one site
}

// A slot is a chart with its own copies of one site's centre and cursor.
type slot struct {
	Chart
	y, theta []float64
}

func (c *gridChart) shared() bool { return len(c.slots) == 1 }

func (c *gridChart) center(s *slot, i int) error {
	kernel.Collect(s.y, c.y[i:], c.count)
	return s.Center(s.y)
}

// centered returns a chart whose centre is site i's.
func (c *gridChart) centered(i int) *slot {
	if !c.shared() {
		return &c.slots[i]
	}
	_ = c.center(&c.slots[0], i) // Center has reported any error
	return &c.slots[0]
}

// atCursor returns a chart whose centre and cursor are site i's.
func (c *gridChart) atCursor(i int) *slot {
	s := c.centered(i)
	if c.shared() && c.theta != nil {
		kernel.Collect(s.theta, c.theta[i:], c.count)
		s.Exp(c.point, s.theta)
	}
	return s
}

func (c *gridChart) Center(y []float64) error {
	c.y, c.theta = y, nil
	var first error
	for i := range c.count {
		if err := c.center(&c.slots[min(i, len(c.slots)-1)], i); first == nil {
			first = err
		}
	}
	return first
}

func (c *gridChart) Exp(dst, theta []float64) (reach float64) {
	c.theta = theta
	for i := range c.count {
		s := c.centered(i)
		kernel.Collect(s.theta, theta[i:], c.count)
		reach = max(reach, s.Exp(c.point, s.theta))
		kernel.Scatter(dst[i:], c.point, c.count)
	}
	return reach
}

func (c *gridChart) Pull(dst, v []float64) {
	for i := range c.count {
		kernel.Collect(c.rate, v[i:], c.count)
		c.atCursor(i).Pull(c.k, c.rate)
		kernel.Scatter(dst[i:], c.k, c.count)
	}
}

func (c *gridChart) Push(dst, k []float64) {
	for i := range c.count {
		kernel.Collect(c.k, k[i:], c.count)
		c.atCursor(i).Push(c.rate, c.k)
		kernel.Scatter(dst[i:], c.rate, c.count)
	}
}

func (c *gridChart) Tangent(theta []float64) {
	for i := range c.count {
		kernel.Collect(c.k, theta[i:], c.count)
		c.centered(i).Tangent(c.k)
		kernel.Scatter(theta[i:], c.k, c.count)
	}
}

func (c *gridChart) Norm(theta []float64) (worst float64) {
	for i := range c.count {
		kernel.Collect(c.k, theta[i:], c.count)
		worst = max(worst, c.centered(i).Norm(c.k))
	}
	return worst
}

func (c *gridChart) Normal(v []float64) (normal, whole float64) {
	var worst offSpace
	for i := range c.count {
		kernel.Collect(c.rate, v[i:], c.count)
		worst.consider(c.centered(i).Normal(c.rate))
	}
	return worst.normal, worst.whole
}

func (c *gridChart) Project(y []float64) error {
	for i := range c.count {
		kernel.Collect(c.point, y[i:], c.count)
		if err := c.slots[0].Project(c.point); err != nil {
			return err
		}
		kernel.Scatter(y[i:], c.point, c.count)
	}
	return nil
}

func (c *gridChart) Rounding() (worst float64) {
	if _, ok := c.slots[0].Chart.(traits.Edged); !ok {
		return 0
	}
	for i := range c.count {
		worst = max(worst, traits.Rounding(c.centered(i).Chart))
	}
	return worst
}
