package hazard

import (
	"sync"

	"github.com/cartan/cartan/internal/kernel"
)

// A Curve joins the ends of a step, entry by entry.
type Curve int

// The curves.
const (
	// Output is the stepper's own, and no sketch.
	Output Curve = iota
	// Chord is the straight line.
	Chord
	// Parabola has the rate at the start.
	Parabola
	// Cubic has the rates at both ends.
	Cubic
)

// A Sketch stands in for the output within this round's steps. Its points lie slightly off the space.
type Sketch struct {
	Curve Curve
	// First and Last are the rates at the ends, if the curve has them.
	First, Last []float64
	// Project, if not nil, moves a lane's Out onto the space.
	Project func(lane int)
}

// moveTo sets Out to the state at the Fraction of some lanes.
func (s *sampler) moveTo(lo, hi int) {
	if s.sketch.Curve == Output {
		s.b.Stepper.At(lo, hi)
		return
	}
	for from := lo; from < hi; lo = from {
		for from < hi && s.distrusted[from] == s.distrusted[lo] {
			from++
		}
		if s.distrusted[lo] {
			s.b.Stepper.At(lo, from)
		} else {
			s.sketchTo(lo, from)
		}
	}
}

// sketchTo is moveTo on the sketch.
func (s *sampler) sketchTo(lo, hi int) {
	b, k := s.b, &s.sketch
	all := [...][]float64{sketchOut: b.Out, sketchY: b.Y, sketchNext: b.Next, sketchFirst: k.First, sketchLast: k.Last, sketchFraction: b.Fraction, sketchH: b.H}
	args := append(s.sketching.Args[:0], all[:]...)
	if s.sketching.Args = args; b.Width == 1 {
		entryKernels[k.Curve]().Run(&s.sketching, 0, b.Size)
	} else {
		for range b.Size {
			laneKernels[k.Curve]().Run(&s.sketching, lo, hi)
			for i, rows := range args[:sketchFraction] {
				args[i] = rows[min(b.Width, len(rows)):]
			}
		}
	}
	for l := lo; k.Project != nil && l < hi; l++ {
		k.Project(l)
	}
}

// distrust has the rest of a lane's step sampled on the stepper's output. It reports whether that is a change.
func (s *sampler) distrust(l int) bool {
	changed := s.sketch.Curve != Output && !s.distrusted[l]
	s.distrusted[l] = true
	return changed
}

// The arguments of a sketch's kernel.
const (
	sketchOut = iota
	sketchY
	sketchNext
	sketchFirst
	sketchLast
	sketchFraction
	sketchH
)

// For each curve, one kernel goes through the entries of a single lane, and one through the lanes of an entry.
var entryKernels, laneKernels = sketchKernels((*kernel.Graph).Uniform), sketchKernels((*kernel.Graph).Load)

func sketchKernels(ofLane func(*kernel.Graph, kernel.Ref) kernel.Expr) (kernels [Cubic + 1]func() *kernel.Program) {
	for curve := Chord; curve <= Cubic; curve++ {
		kernels[curve] = sync.OnceValue(func() *kernel.Program {
			return kernel.Trace(func(g *kernel.Graph) []kernel.Output {
				s, h := ofLane(g, kernel.Ref{Arg: sketchFraction}), ofLane(g, kernel.Ref{Arg: sketchH})
				return []kernel.Output{setRow(sketchOut, curve.trace(g, s, h))}
			})
		})
	}
	return kernels
}

// trace returns the point y + s·(Δ + (1 − s)·bow) at a fraction s of a step h, whose chord is Δ.
func (c Curve) trace(g *kernel.Graph, s, h kernel.Expr) kernel.Expr {
	y, rest := row(g, sketchY), g.Const(1).Sub(s)
	chord := row(g, sketchNext).Sub(y)
	if c == Chord {
		return s.MulAdd(chord, y)
	}
	bow := h.Mul(row(g, sketchFirst)).Sub(chord)
	if c == Cubic {
		bow = s.MulAdd(chord.Sub(h.Mul(row(g, sketchLast))), rest.Mul(bow))
	}
	return s.MulAdd(rest.MulAdd(bow, chord), y)
}
