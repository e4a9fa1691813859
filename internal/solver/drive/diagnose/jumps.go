package diagnose

import (
	"math"
	"slices"

	"github.com/cartan/cartan/internal/solver/drive/batch"
	"github.com/cartan/cartan/internal/solver/outcome"
)

// Jumps looks for accepted steps in which the rate jumps although no formula says so, as x / norm(x) does at 0. The
// solution passes such a jump in short steps, but its derivatives miss that the time of the jump moves.
//
// The first attempt that meets a jump fails by far. So only the steps within reach of such an attempt are searched.
type Jumps struct {
	*Inspector
	// until is the time up to which each lane's steps are searched.
	until []float64
	found []finding
	// samples are rates at five even places along a part of a step.
	samples [5][]float64
}

// A finding has a time just past a jump in a lane's present step.
type finding struct {
	lane int
	t    float64
}

// NewJumps returns the watch over the inspector's batch. It is nil for fixed steps, none of which fails.
func NewJumps(in *Inspector) *Jumps {
	if in.b.Fixed {
		return nil
	}
	n := in.b.Width
	j := &Jumps{Inspector: in, until: make([]float64, n), found: make([]finding, 0, n)}
	for i := range j.samples {
		j.samples[i] = make([]float64, in.b.Size)
	}
	return j
}

// Start begins to watch a lane. Like Remember, it does nothing for a nil watch.
func (j *Jumps) Start(l int) {
	if j != nil {
		j.until[l] = j.b.Span.From
	}
}

// Remember passes a lane's memory.
func (j *Jumps) Remember(c *batch.Codec, l int) {
	if j != nil && c.Section("jumps") {
		c.Float(&j.until[l])
	}
}

// Search looks at the judged attempts. Known lists the lanes whose steps pass a jump that the derivatives follow.
func (j *Jumps) Search(known []int) {
	const byFar = 30 // tolerances
	b := j.b
	for l, live := range b.Live {
		switch {
		case live == 0:
		case j.pacer.Stands[l] == 0:
			if !(b.Error2[l] <= byFar*byFar) {
				j.until[l] = b.Span.Later(j.until[l], b.T[l]+2*b.H[l])
			}
		case b.Span.Direction*(j.until[l]-b.T[l]) > 0 && !slices.Contains(known, l) && !b.Noticed(l, outcome.HiddenJump, -1):
			if t, found := j.search(l); found {
				j.found = append(j.found, finding{l, t})
			}
		}
	}
}

// Report gives a notice for each jump that was found, unless an event has since ended the step before it.
func (j *Jumps) Report() {
	for _, f := range j.found {
		if b := j.b; b.Live[f.lane] != 0 && b.Span.Direction*(b.End[f.lane]-f.t) >= 0 {
			b.Notice(f.lane, outcome.Notice{Kind: outcome.HiddenJump, State: -1, Value: f.t})
		}
	}
	j.found = j.found[:0]
}

// sample sets one of the samples to the rate at a fraction of a step's chord. The dense output may swing to and fro across a jump.
func (j *Jumps) sample(l, i int, fraction float64) {
	b := j.b
	probe := j.probeAt(l, b.Y)
	for k, y := range probe.y {
		probe.y[k] += fraction * (b.Next[k*b.Width+l] - y)
	}
	probe.t = b.Clamp(b.T[l]+fraction*b.H[l], l)
	probe.rateAt(j.samples[i], probe.y)
}

// search quarters a step again and again, and keeps the quarter in which the rate's change stands out most. That
// excess falls to a sixteenth for a smooth rate, to a quarter at a corner and to a half at a root. At a jump it stays.
func (j *Jumps) search(l int) (t float64, found bool) {
	const rounds, leastKept = 5, 0.7
	b, s := j.b, &j.samples
	j.sample(l, 0, 0)
	j.sample(l, 4, 1)
	lo, width, latest := 0.0, 1.0, 0.0
	for range rounds {
		width /= 4
		for i := 1; i < 4; i++ {
			j.sample(l, i, lo+float64(i)*width)
		}
		quarter, excess := j.standsOut(l)
		if excess < leastKept*latest || excess*b.Span.Length() < b.Tolerance[l] {
			return 0, false
		}
		*s = [5][]float64{s[quarter], s[(quarter+2)%5], s[(quarter+3)%5], s[(quarter+4)%5], s[quarter+1]}
		lo, latest = lo+float64(quarter)*width, excess
	}
	return b.Span.Earlier(b.TimeAt(lo+width, l), b.End[l]), true
}

// standsOut returns the quarter in which some float's rate changes by far more than in the other three, which it
// does not where it is mere rounding. The excess is relative to the float's unit and size.
func (j *Jumps) standsOut(l int) (quarter int, excess float64) {
	b, s := j.b, &j.samples
	for factor, f := range b.Factors.Own() {
		units, n := b.Factors.Units(factor, b.Members[l].Units), f.Space.Size()*f.Count
		for k := range n {
			i := f.Offset + k
			changes := [...]float64{s[1][i] - s[0][i], s[2][i] - s[1][i], s[3][i] - s[2][i], s[4][i] - s[3][i]}
			sorted := changes
			slices.Sort(sorted[:])
			odd, gap, others := sorted[3], sorted[3]-sorted[2], sorted[2]-sorted[0]
			if below := sorted[1] - sorted[0]; below > gap {
				odd, gap, others = sorted[0], below, sorted[3]-sorted[1]
			}
			size := units[k*len(units)/n] + math.Abs(b.Y[i*b.Width+l])
			if gap > 4*others && gap > 1e-9*math.Abs(s[2][i]) && gap/size > excess {
				quarter, excess = slices.Index(changes[:], odd), gap/size
			}
		}
	}
	return quarter, excess
}
