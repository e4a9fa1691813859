package result

import (
	"math"

	"github.com/cartan/cartan/internal/store/result/wire"
)

// maxSpans bounds the length of a trace.
const maxSpans = 2048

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
type tracer struct {
	spans []Span
	// last is the last span, which takes steps up to full. It is nil until the first step.
	last *Span
	full int64
}

// add records a step. A run with checkpoints calls it at every step, where it shows
// in the time of a small system. So it avoids min, max and copy, which are slower.
func (tr *tracer) add(t, h float64, drift []float64) {
	h = math.Abs(h)
	if tr.last == nil || tr.last.Steps >= tr.full {
		tr.open(h, len(drift))
	}
	s := tr.last
	s.T = t
	s.Steps++
	if h < s.Shortest {
		s.Shortest = h
	}
	if h > s.Longest {
		s.Longest = h
	}
	for i, d := range drift { //nolint:staticcheck // see above
		s.Drift[i] = d
	}
}

// open finds the span for the next step, of length h. All spans but the last have equally many steps.
func (tr *tracer) open(h float64, drifts int) {
	if n := len(tr.spans); n == 0 || tr.spans[n-1].Steps >= tr.spans[0].Steps {
		if n == maxSpans {
			tr.halve()
		}
		tr.spans = append(tr.spans, Span{Shortest: h})
	}
	tr.last, tr.full = &tr.spans[len(tr.spans)-1], tr.spans[0].Steps
	tr.last.Drift = make([]float64, drifts)
}

// halve joins the spans in pairs.
func (tr *tracer) halve() {
	for i := range maxSpans / 2 {
		a, b := tr.spans[2*i], tr.spans[2*i+1]
		tr.spans[i] = Span{T: b.T, Steps: a.Steps + b.Steps, Shortest: min(a.Shortest, b.Shortest), Longest: max(a.Longest, b.Longest), Drift: b.Drift}
	}
	tr.spans = tr.spans[:maxSpans/2]
}

// Trace returns the trace so far. No Sink call may be under way.
func (s *Store) Trace() []Span { return s.trace.spans }

// SetTrace makes the store go on from an earlier trace.
func (s *Store) SetTrace(spans []Span) { s.trace = tracer{spans: spans} }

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
	spans := make([]Span, d.Count(maxSpans))
	for i := range spans {
		spans[i] = Span{T: d.Float(), Steps: d.Int64(), Shortest: d.Float(), Longest: d.Float(), Drift: d.Floats(nil)}
		if len(spans[i].Drift) > len(h.Conserved) {
			d.Fail()
		}
	}
	return spans
}
