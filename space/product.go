package space

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cartan/cartan/internal/geometry/traits"
	"github.com/cartan/cartan/internal/numeric/linalg"
)

// Product returns the product of spaces. A point is a point of each, one after
// the other. A step's error is that of the worst factor.
func Product(spaces ...Space) Space {
	if len(spaces) == 0 {
		return invalidf("a product needs at least one space")
	}
	var factors []Factor
	for _, s := range spaces {
		if err := Validate(s); err != nil {
			return invalid{err}
		}
		factors = append(factors, Factors(s)...)
	}
	return newProduct(factors)
}

// A Factor is Count copies of a space that is no product or grid. Component c
// of copy i is at Offset + c*Count + i in a point of the whole.
type Factor struct {
	Space         Space
	Count, Offset int
}

// Factors takes products and grids apart, however they are nested. Any other
// space is its own only factor.
func Factors(s Space) []Factor {
	if p, ok := traits.Unwrap(s).(*product); ok {
		return slices.Clone(p.factors)
	}
	return []Factor{{Space: s, Count: 1}}
}

// mapFactors returns s with each factor's space replaced.
func mapFactors(s Space, replace func(Space) Space) Space {
	factors := Factors(s)
	for i := range factors {
		factors[i].Space = replace(factors[i].Space)
	}
	return newProduct(factors)
}

// A product is any nesting of products and grids, flattened.
type product struct {
	factors         []Factor
	size, chartSize int
}

// newProduct lays the factors out in turn, and sets their offsets.
func newProduct(factors []Factor) Space {
	if len(factors) == 1 && factors[0].Count == 1 {
		return factors[0].Space
	}
	p := &product{factors: factors}
	for i, f := range factors {
		if f.Count > (maxSize-p.size)/max(1, f.Space.Size()) {
			return invalidf("a point of %v would not fit in memory", p)
		}
		factors[i].Offset = p.size
		p.size += f.Count * f.Space.Size()
		p.chartSize += f.Count * f.Space.ChartSize()
	}
	return p
}

func (p *product) String() string {
	names := make([]string, len(p.factors))
	for i, f := range p.factors {
		names[i] = f.Space.String()
		if f.Count > 1 {
			names[i] = fmt.Sprintf("(%s)^%d", names[i], f.Count)
		}
	}
	return strings.Join(names, " × ")
}

func (p *product) Size() int      { return p.size }
func (p *product) ChartSize() int { return p.chartSize }

// Traits are plain, for they belong to the factors.
func (*product) Traits() spaceTraits { return spaceTraits{} }

func (p *product) NewChart(terms int) Chart {
	if len(p.factors) == 1 {
		return madeBy(p, terms, newGridChart(p.factors[0], terms))
	}
	c := &productChart{factors: make([]factorChart, len(p.factors))}
	var coordinates span
	for i, f := range p.factors {
		coordinates = span{coordinates.end, coordinates.end + f.Count*f.Space.ChartSize()}
		var chart Chart
		if f.Count == 1 {
			chart = f.Space.NewChart(terms)
		} else {
			chart = newGridChart(f, terms)
		}
		c.factors[i] = factorChart{chart, span{f.Offset, f.Offset + f.Count*f.Space.Size()}, coordinates}
	}
	return madeBy(p, terms, c)
}

// A span is one factor's share of an array.
type span struct{ start, end int }

func (s span) of(x []float64) []float64 { return x[s.start:s.end] }

type factorChart struct {
	Chart
	point, coordinates span
}

// A productChart works factor by factor.
type productChart struct {
	origin
	factors []factorChart
}

func (c *productChart) Center(y []float64) error {
	var first error
	for _, f := range c.factors {
		if err := f.Center(f.point.of(y)); first == nil {
			first = err
		}
	}
	return first
}

func (c *productChart) Exp(dst, theta []float64) (reach float64) {
	for _, f := range c.factors {
		reach = max(reach, f.Exp(f.point.of(dst), f.coordinates.of(theta)))
	}
	return reach
}

func (c *productChart) Pull(dst, v []float64) {
	for _, f := range c.factors {
		f.Pull(f.coordinates.of(dst), f.point.of(v))
	}
}

func (c *productChart) Push(dst, k []float64) {
	for _, f := range c.factors {
		f.Push(f.point.of(dst), f.coordinates.of(k))
	}
}

func (c *productChart) Tangent(theta []float64) {
	for _, f := range c.factors {
		f.Tangent(f.coordinates.of(theta))
	}
}

func (c *productChart) Norm(theta []float64) (worst float64) {
	for _, f := range c.factors {
		worst = max(worst, f.Norm(f.coordinates.of(theta)))
	}
	return worst
}

func (c *productChart) Normal(v []float64) (normal, whole float64) {
	var worst offSpace
	for _, f := range c.factors {
		worst.consider(f.Normal(f.point.of(v)))
	}
	return worst.normal, worst.whole
}

func (c *productChart) Project(y []float64) error {
	for _, f := range c.factors {
		if err := f.Project(f.point.of(y)); err != nil {
			return err
		}
	}
	return nil
}

func (c *productChart) Rounding() (worst float64) {
	for _, f := range c.factors {
		worst = max(worst, traits.Rounding(f.Chart))
	}
	return worst
}

// An offSpace combines the results of Normal on several factors. It prefers one that is above
// rounding, so that a fast factor does not hide a slow one that points off its space.
type offSpace struct{ normal, whole float64 }

func (o *offSpace) consider(normal, whole float64) {
	const aboveRounding = 1e-6
	was, is := o.normal > aboveRounding*o.whole, normal > aboveRounding*whole
	switch {
	case !linalg.IsFinite(o.normal + o.whole):
	case !linalg.IsFinite(normal + whole), is && !was, is && normal > o.normal:
		*o = offSpace{normal, whole}
	case !was:
		*o = offSpace{max(o.normal, normal), max(o.whole, whole)}
	}
}
