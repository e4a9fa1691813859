package record

import (
	"math"

	"github.com/cartan/cartan/internal/solver/drive/batch"
	"github.com/cartan/cartan/internal/solver/equation"
)

// Drift follows the largest change of each conserved value, in every lane of a batch.
type Drift struct {
	b *batch.Batch
	// conserved computes the values one after the other, each of so many floats.
	conserved equation.Func
	floats    []int
	// now holds the values at the end of the step, and first those at the start of the run.
	now, first, largest []float64
}

// NewDrift returns the drift of the given values. There may be none.
func NewDrift(b *batch.Batch, conserved equation.Func, floats []int) *Drift {
	total := 0
	for _, n := range floats {
		total += n * b.Width
	}
	return &Drift{b, conserved, floats, make([]float64, total), make([]float64, total), make([]float64, len(floats)*b.Width)}
}

// Of returns a lane's drift so far.
func (d *Drift) Of(l int) []float64 { return d.largest[l*len(d.floats):][:len(d.floats)] }

// Start takes the values at the start of some lanes.
func (d *Drift) Start(lanes []int) {
	for lo, hi := range d.b.Ranges(lanes, 0) {
		d.conserved(d.first, d.b.T, d.b.Y, lo, hi)
	}
}

// Track takes the values at the ends of some lanes' steps.
func (d *Drift) Track(lanes []int) {
	for lo, hi := range d.b.Ranges(lanes, batch.VectorLanes) {
		d.conserved(d.now, d.b.End, d.b.Next, lo, hi)
	}
	for _, l := range lanes {
		at, drift := l, d.Of(l)
		for i, floats := range d.floats {
			for range floats {
				drift[i] = max(drift[i], math.Abs(d.now[at]-d.first[at]))
				at += d.b.Width
			}
		}
	}
}

// Remember passes a lane's values at the start.
func (d *Drift) Remember(c *batch.Codec, l int) {
	c.Section("drift")
	for at := l; at < len(d.first); at += d.b.Width {
		c.Float(&d.first[at])
	}
}
