package space

import (
	"fmt"
	"math"
	"slices"

	"github.com/cartan/cartan/internal/kernel"
)

// eachSite calls visit with every copy of every factor: its geometry, and its
// share of the arrays. The first array takes back what visit writes.
func (p *product) eachSite(arrays [][]float64, visit func(g geometry, site [][]float64) error) error {
	for k, f := range p.factors {
		g, site := geometryOf(f.Space), make([][]float64, len(arrays))
		for j := range site {
			site[j] = make([]float64, f.Space.Size())
		}
		for i := range f.Count {
			for j, array := range arrays {
				kernel.Collect(site[j], array[f.Offset+i:], f.Count)
			}
			if err := visit(g, site); err != nil {
				return fmt.Errorf("%s%s%w", place("in factor", k, len(p.factors)), place("at site", i, f.Count), err)
			}
			kernel.Scatter(arrays[0][f.Offset+i:], site[0], f.Count)
		}
	}
	return nil
}

func (p *product) reflect(dst, x, y []float64) error {
	return p.eachSite([][]float64{dst, x, y}, func(g geometry, a [][]float64) error { return g.reflect(a[0], a[1], a[2]) })
}

func (p *product) log(dst, x, y []float64) error {
	return p.eachSite([][]float64{dst, x, y}, func(g geometry, a [][]float64) error { return g.log(a[0], a[1], a[2]) })
}

func (p *product) bracket(dst, x, u, v, w []float64) error {
	return p.eachSite([][]float64{dst, x, u, v, w}, func(g geometry, a [][]float64) error {
		return g.bracket(a[0], a[1], a[2], a[3], a[4])
	})
}

func (p *product) distance(x, y []float64) (total float64, err error) {
	err = p.eachSite([][]float64{slices.Clone(x), y}, func(g geometry, a [][]float64) error {
		distance, err := g.distance(a[0], a[1])
		total = math.Hypot(total, distance)
		return err
	})
	return total, err
}
