package result

import (
	"math"

	"github.com/cartan/cartan/internal/result/wire"
)

// mostSpans bounds the length of a trace.
const mostSpans = 2048

// A Span sums up consecutive accepted steps of a single run.
type Span struct {
	// T is where its last step ends.
	T     float64
	Steps int64
	// Shortest and Longest are lengths of steps, without a sign.
	Shortest, Longest float64
	// Drift is each conserved value's largest change up to T.
	Drift []float64
}

// A tracer keeps spans of equally many steps, and joins them in pairs whenever
// there are too many.
type tracer struct{ spans []Span }

func (tr *tracer) add(t, h float64, drift []float64) {
	h = math.Abs(h)
	n := len(tr.spans)
	if n == 0 || tr.spans[n-1].Steps >= tr.spans[0].Steps {
		if n == mostSpans {
			tr.halve()
		}
		tr.spans = append(tr.spans, Span{Shortest: h})
	}
	last := &tr.spans[len(tr.spans)-1]
	last.join(Span{T: t, Steps: 1, Shortest: h, Longest: h, Drift: drift})
}

func (s *Span) join(next Span) {
	s.T = next.T
	s.Steps += next.Steps
	s.Shortest, s.Longest = min(s.Shortest, next.Shortest), max(s.Longest, next.Longest)
	s.Drift = append(s.Drift[:0], next.Drift...)
}

func (tr *tracer) halve() {
	for i := range mostSpans / 2 {
		tr.spans[i] = tr.spans[2*i]
		tr.spans[i].join(tr.spans[2*i+1])
	}
	tr.spans = tr.spans[:mostSpans/2]
}

// Trace returns the trace so far. No Sink call may be under way.
func (s *Store) Trace() []Span { return s.trace.spans }

// SetTrace makes the store go on from an earlier trace.
func (s *Store) SetTrace(spans []Span) { s.trace.spans = spans }

// AppendTrace encodes a trace.
func AppendTrace(b []byte, spans []Span) []byte {
	b = wire.AppendCount(b, len(spans))
	for _, span := range spans {
		b = wire.AppendCount(wire.AppendFloat(b, span.T), span.Steps)
		b = wire.AppendFloats(wire.AppendFloat(wire.AppendFloat(b, span.Shortest), span.Longest), span.Drift)
	}
	return b
}

// DecodeTrace undoes AppendTrace.
func DecodeTrace(d *wire.Decoder, h *Header) []Span {
	spans := make([]Span, d.Count(mostSpans))
	for i := range spans {
		spans[i] = Span{T: d.Float(), Steps: d.Int64(), Shortest: d.Float(), Longest: d.Float(), Drift: d.Floats(nil)}
		if len(spans[i].Drift) > len(h.Conserved) {
			d.Fail()
		}
	}
	return spans
}
