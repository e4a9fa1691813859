package plan

import (
	"slices"

	"github.com/cartan/cartan/internal/formula/flow"
	"github.com/cartan/cartan/internal/kernel"
)

// A Band is a stretch of an array of which lane i of a stream has the Width floats from Offset + i·Width on.
type Band struct{ Offset, Width, Lanes int }

func (b Band) end() int { return b.Offset + b.Width*b.Lanes }

// Piece returns the floats of an array that the lanes from lo up to hi have.
func (b Band) Piece(array []float64, lo, hi int) []float64 {
	return array[b.Offset+lo*b.Width : min(len(array), b.Offset+hi*b.Width)]
}

// Gaps returns what bands, which are in order, leave of an array with so many floats.
func Gaps(bands []Band, floats int) (gaps []Band) {
	from := 0
	for _, b := range append(slices.Clip(bands), Band{Offset: floats}) {
		if from < b.Offset {
			gaps = append(gaps, Band{from, 1, b.Offset - from})
		}
		from = b.end()
	}
	return gaps
}

// Bands returns, in order, the stretches of an array that the step uses. It returns nil if two lanes use the same float.
func (s *Stream) Bands(array int) (bands []Band) {
	for ref := range s.used {
		switch a := s.Arguments[ref.Arg]; {
		case a.Array != array || a.Access >= FirstLane:
		case a.Access == EachLane && a.Offset == 0:
			bands = append(bands, Band{ref.Offset, 1, s.Lanes})
		case a.Access == Collected || a.Access == Scattered:
			bands = append(bands, Band{a.Offset &^ 1, 2, s.Lanes})
		default:
			return nil
		}
	}
	slices.SortFunc(bands, func(a, b Band) int { return a.Offset - b.Offset })
	bands = slices.Compact(bands)
	for i := 1; i < len(bands); i++ {
		if bands[i].Offset < bands[i-1].end() {
			return nil
		}
	}
	return bands
}

// ReadsState reports whether a step reads the state itself, and not only buffers that were made from it.
func ReadsState(step Step) bool {
	switch s := step.(type) {
	case *Scalars:
		_, reads := s.shared[State]
		return reads
	case *Stream:
		return slices.ContainsFunc(s.Arguments, func(a Argument) bool { return a.Array == State })
	case *Call:
		return slices.ContainsFunc(s.Operands, func(o Operand) bool { return o.Array == State })
	}
	return true
}

// Stencil returns the last step if it writes all of the output, and is the only one to read the state, a float in
// each lane. Reach is the farthest shift at which it does. Otherwise the step is nil.
func (p *Program) Stencil() (last *Stream, reach int) {
	if last, _ = p.Running[len(p.Running)-1].(*Stream); last == nil || !p.Local {
		return nil, 0
	}
	for _, a := range last.Arguments {
		if a.Access == Scattered || a.Array == State && a.Access != EachLane {
			return nil, 0
		} else if a.Array == State {
			reach = max(reach, a.Offset, -a.Offset)
		}
	}
	return last, reach
}

// Combined returns the step of a Stencil with each read of the state replaced by Σ weights[k]·vectors[k]. Its totals
// are the products of its output with each of the vectors, and with itself. They go to the array number dots,
// which is followed by that of the weights and those of the vectors.
func (s *Stream) Combined(dots, vectors int) *Stream {
	c := &Stream{Lanes: s.Lanes, Kind: flow.Summed, Array: dots, index: map[Argument]int{}, used: map[kernel.Ref]bool{}}
	g := kernel.NewGraph()
	weights, sums := make([]expr, vectors), slices.Repeat([]expr{g.Const(0)}, vectors+1)
	for k := range weights {
		weights[k] = g.Uniform(c.ref(Argument{Array: dots + 1}, k))
	}
	vectorsAt := func(ref kernel.Ref) (entries []expr) {
		for k := range vectors {
			entries = append(entries, g.Load(c.ref(Argument{EachLane, dots + 2 + k, s.Arguments[ref.Arg].Offset}, ref.Offset)))
		}
		return entries
	}
	move := func(ref kernel.Ref) kernel.Ref { return c.ref(s.Arguments[ref.Arg], ref.Offset) }
	outputs, values := s.outputs(g, move, func(r *flow.Rewriter, e expr) expr {
		if s.Arguments[e.Ref().Arg].Array == State {
			return kernel.Dot(weights, vectorsAt(e.Ref()))
		}
		return r.Read(e, move(e.Ref()))
	})
	for i, value := range values {
		for k, entry := range append(vectorsAt(s.refs[i]), value) {
			sums[k] = entry.MulAdd(value, sums[k])
		}
	}
	for k, sum := range sums {
		c.Totals, outputs = append(c.Totals, k), append(outputs, kernel.Sum(c.ref(Argument{Access: PartTotals}, k), sum))
	}
	c.Code = &Code{compiled: map[int]*kernel.Program{s.Lanes: kernel.Compile(outputs...)}}
	return c
}
