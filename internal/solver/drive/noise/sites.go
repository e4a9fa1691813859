package noise

import (
	"sync"

	"github.com/cartan/cartan/internal/kernel"
	"github.com/cartan/cartan/internal/numeric/random"
)

// A counter yields a group of normals. On a grid those go to as many sites, for the same entry, so that none is wasted
// whatever the noise's shape. The sites lie quarter apart, within a stretch.
const (
	quarter = 64
	stretch = random.Group * quarter
	// sitesPerTask is a thread's share of a grid, and sitesPerThread the fewest sites that are worth a thread.
	sitesPerTask, sitesPerThread = 8 * stretch, 8192
)

// The arguments of the kernel that draws a stretch, and the contents of the last.
const (
	argStretch = iota
	argKey
	argPlace
)

const (
	stepAt = iota
	counterAt
	entryAt
	scaleAt
	placeSize
)

var stretchKernel = sync.OnceValue(func() *kernel.Program {
	return kernel.Trace(func(g *kernel.Graph) (out []kernel.Output) {
		at := func(i int) kernel.Expr { return g.Uniform(kernel.Ref{Arg: argPlace, Offset: i}) }
		for i, z := range random.Normals(g.Uniform(kernel.Ref{Arg: argKey}), at(stepAt), at(counterAt).Add(g.Lane()), at(entryAt)) {
			out = append(out, kernel.Store(kernel.Ref{Arg: argStretch, Offset: i * quarter}, z.Mul(at(scaleAt))))
		}
		return out
	})
})

// A siteDrawer is one thread's means to draw the normals of a grid.
type siteDrawer struct {
	frame kernel.Frame
	args  [argPlace + 1][]float64
	place [placeSize]float64
	// last takes a stretch that reaches beyond the grid.
	last [stretch]float64
}

// draw sets dst to scale times the normals of one entry, at the sites from first on, which begins a stretch.
func (d *siteDrawer) draw(dst []float64, key random.Keys, step float64, entry, first int, scale float64) {
	program := stretchKernel()
	d.frame.Args, d.args[argKey], d.args[argPlace] = d.args[:], key, d.place[:]
	for at := 0; at < len(dst); at += stretch {
		d.place = [placeSize]float64{stepAt: step, counterAt: float64((first + at) / random.Group), entryAt: float64(entry), scaleAt: scale}
		if d.args[argStretch] = dst[at:]; len(dst)-at >= stretch {
			program.Run(&d.frame, 0, quarter)
			continue
		}
		d.args[argStretch] = d.last[:]
		program.Run(&d.frame, 0, min(quarter, len(dst)-at))
		copy(dst[at:], d.last[:])
	}
}

// setSites sets the values of sites lo to hi−1.
func (s *source) setSites(worker, lo, hi int) {
	c, drawer := s.clock, &s.drawers[worker]
	for e := range s.Entries {
		row := e * s.Sites
		if s.pieces == 1 {
			drawer.draw(s.Values[row+lo:row+hi], s.keys, c.step[0], e, lo, c.first[0])
			continue
		}
		if c.step[0] != c.drawn[0] {
			drawer.draw(s.normals[row+lo:row+hi], s.keys, c.step[0], e, lo, 1)
			drawer.draw(s.normals[len(s.Values):][row+lo:row+hi], s.keys, c.step[0], s.Entries+e, lo, 1)
		}
		s.mix(row+lo, row+hi)
	}
}
