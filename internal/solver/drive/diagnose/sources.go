package diagnose

import (
	"math"
	"slices"

	"github.com/cartan/cartan/internal/numeric/linalg"
	"github.com/cartan/cartan/internal/solver/drive/batch"
)

// feedback is 1 if a value grows mostly by a rate that vanishes with it, −1 if such a
// rate drains it, and otherwise 0.
func (s *Scales) feedback(l int, v value) int {
	if s.b.Factors[v.factor].Traits.Entries == 0 {
		return 0
	}
	p := s.probeAt(l, s.b.Next)
	p.t = s.b.Clamp(s.b.T[l], l)
	rate := p.evaluate()
	clear(p.y[v.lo:v.hi])
	s.other = p.rateAt(slices.Grow(s.other[:0], len(rate))[:len(rate)], p.y)
	y, size := s.b.Point(s.b.Next, l), s.size(v, s.b.Next[l:], s.b.Width, math.Inf(1))
	var growth, own float64
	for i := v.lo; i < v.hi; i++ {
		outward := s.b.Span.Direction * y[i] / size
		growth, own = growth+outward*rate[i], own+outward*(rate[i]-s.other[i])
	}
	switch {
	case growth > 0 && own > growth/2:
		return 1
	case own < -math.Abs(growth)/2:
		return -1
	}
	return 0
}

// sources says where the rates of a lane's small values come from. Each slice has a
// size for each value.
type sources struct {
	// rate is the rate as it is, and source what is left of it with all small values at zero.
	rate, source []float64
	// earlier and earliest are the source with the time, and nothing else, set back a little,
	// and strongest is the largest at any of the times tried.
	earlier, earliest, strongest []float64
	// rounding is how far the source changes when the other values are rounded anew, and
	// play how far when they move by what would be small for them.
	rounding, play []float64
	// held is how far it changes with the rounding that jumps leave in held vectors.
	held []float64
}

func (s *Scales) probeSources(l int, points []float64) *sources {
	b, p := s.b, s.probeAt(l, points)
	sizes := func(rate []float64) []float64 {
		all := make([]float64, len(s.values))
		for i, v := range s.values {
			all[i] = s.size(v, rate, 1, math.Inf(1))
		}
		return all
	}
	// The run's last instant may be that of a jump.
	end := b.Clamp(b.T[l]-b.H[l]/1024, l)
	p.t = end
	found := &sources{rate: sizes(p.evaluate())}
	// weights has the size against which each large Euclidean float is measured. Others must
	// stay on their spaces, and so move only by rounding.
	weights := make([]float64, b.Size)
	for i, v := range s.values {
		for j := v.lo; j < v.hi && b.Factors[v.factor].Traits.Entries > 0; j++ {
			if s.spells[l][i].open {
				p.y[j] = 0
			} else if p.y[j] != 0 {
				weights[j] = s.scale(v, l) + math.Abs(p.y[j])
			}
		}
	}
	found.source = sizes(p.evaluate())
	moved := make([]float64, b.Size)
	// nudge raises most to the change of the rate when the state moves by a share of some
	// sizes, in a direction that differs from round to round.
	nudge := func(most []float64, round int, share float64, of []float64) {
		for j, y := range p.y {
			moved[j] = y + share*of[j]*math.Sin(float64((1+round)*(1+j*j)+round))
		}
		raise(most, sizes(p.rateChange(moved)))
	}
	n := len(s.values)
	found.play, found.rounding, found.strongest = make([]float64, n), make([]float64, n), make([]float64, n)
	found.held = make([]float64, n)
	if linalg.MaxAbs(found.source) == 0 && s.spellsFell(l) {
		return found
	}
	held := s.heldSizes(l, found.rate)
	for round := range 4 {
		if held != nil {
			nudge(found.held, round, 16*linalg.Epsilon, held)
		}
		nudge(found.play, round, min(100*smallShare(b.Tolerance[l]), 0.01), weights)
	}
	// Rounding is often exactly zero, so it takes many tries to see it. The irrational
	// spacing keeps their times off any jumps.
	for round := range 16 {
		p.t = end - float64(round)*math.Phi/32*(end-b.Span.From)
		source := sizes(p.evaluate())
		if raise(found.strongest, source); round == 1 {
			found.earlier = source
		} else if round == 2 {
			found.earliest = source
		}
		p.t = b.Span.Later(p.t-b.Span.Direction*3*batch.ULP(p.t), b.Span.From)
		nudge(found.rounding, round, 16*linalg.Epsilon, p.y)
	}
	return found
}

// heldSizes returns the scale of each float of the vectors that only jumps change, or nil if there are none.
// A jump computes a vector as a whole, and leaves the rounding of its large entries in those that should be zero.
func (s *Scales) heldSizes(l int, rates []float64) (sizes []float64) {
	for i, v := range s.values {
		if f := s.b.Factors[v.factor]; s.Jumps[f.State] && f.Traits.Entries > 1 && rates[i] == 0 {
			if sizes == nil {
				sizes = make([]float64, s.b.Size)
			}
			for j := v.lo; j < v.hi; j++ {
				sizes[j] = s.scale(v, l)
			}
		}
	}
	return sizes
}

func raise(most, sizes []float64) {
	for i, size := range sizes {
		most[i] = max(most[i], size)
	}
}

// isRounding reports whether rounding explains a value's rate, now and on average.
// That of held vectors counts only for an entry that began at zero beside a large one.
func (s *sources) isRounding(i int, average float64, besideLarge bool) bool {
	rounding := s.rounding[i]
	if besideLarge {
		rounding = max(rounding, s.held[i])
	}
	return 10*rounding > max(s.strongest[i], average)
}

// isFed reports whether a value has a source that does not die away with time, and is
// no mere difference of larger values, as the force on a body at rest is.
func (s *sources) isFed(i int) bool {
	if s.source[i] == 0 {
		return false
	}
	dies := s.source[i] < 0.8*s.earlier[i] && s.earlier[i] < 0.8*s.earliest[i]
	return s.source[i] > s.play[i] && s.source[i] > 10*s.rounding[i] && !dies
}
