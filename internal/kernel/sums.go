package kernel

import (
	"math"
	"slices"
)

// The lengths that Sums may have.
const (
	ShortSum = 8
	LongSum  = 32
)

// Sums is a list of weighted sums of stretches of one vector, which is how a sparse matrix multiplies. Each is
// taken in registers, with the same bits at every level. Once it is built, any number of goroutines may run it.
type Sums struct {
	length  int
	terms   []term
	weights []float64
	spans   []span
	// Sum k has the terms from ends[2k] up to ends[2k+2]. Those before ends[2k+1] have one weight, and the others one for each float.
	ends []uint32
	// reach is the end of the last stretch that any term reads.
	reach int

	// These serve only the building. Equal weights are stored once, so that a regular matrix stays in the cache.
	pending  []term
	singles  map[weightKey[uint64]]uint32
	patterns map[weightKey[[LongSum]uint64]]uint32
	group    int
}

// A weightKey has the bits of some weights, and their group.
type weightKey[T comparable] struct {
	bits  T
	group int
}

// A span says that the weights up to its end, from that of the span before, belong to a group.
type span struct{ end, group int }

// A term has the place of its stretch in the vector in its low half, and that of its weights in the high one.
type term = uint64

// mostRemembered bounds the weights that are looked for again.
const mostRemembered = 1 << 14

// NewSums returns an empty list of sums of one of the two lengths.
func NewSums(length int) *Sums {
	return &Sums{length: length, ends: []uint32{0}, singles: map[weightKey[uint64]]uint32{}, patterns: map[weightKey[[LongSum]uint64]]uint32{}}
}

// Length is the floats of each sum, Terms counts the terms of all, and Floats measures their memory.
func (s *Sums) Length() int { return s.length }
func (s *Sums) Terms() int  { return len(s.terms) }
func (s *Sums) Floats() int { return len(s.terms) + len(s.weights) + len(s.ends)/2 }

// Add adds to the present sum the stretch that starts at source, times a weight.
func (s *Sums) Add(source int, weight float64) {
	s.terms = append(s.terms, s.newTerm(source, remember(s, s.singles, math.Float64bits(weight), weight)))
}

// AddEach is Add with a weight for each float.
func (s *Sums) AddEach(source int, weights []float64) {
	if weights = weights[:s.length]; slices.Equal(weights[1:], weights[:s.length-1]) {
		s.Add(source, weights[0])
		return
	}
	var key [LongSum]uint64
	for i, w := range weights {
		key[i] = math.Float64bits(w)
	}
	s.weights = append(s.weights, make([]float64, -len(s.weights)&3)...) // Patterns start at a whole vector.
	s.pending = append(s.pending, s.newTerm(source, remember(s, s.patterns, key, weights...)))
}

func (s *Sums) newTerm(source int, weights uint32) term {
	if source < 0 || source > math.MaxInt32 {
		panic("kernel: a stretch of Sums starts outside the vector")
	}
	s.reach = max(s.reach, source+s.length)
	return term(source) | term(weights)<<32
}

// remember returns the place of some weights, and stores them if they are new.
func remember[K comparable](s *Sums, places map[weightKey[K]]uint32, bits K, weights ...float64) uint32 {
	key := weightKey[K]{bits, s.group}
	place, known := places[key]
	if !known {
		place, s.weights = uint32(len(s.weights)), append(s.weights, weights...)
		if last := len(s.spans) - 1; last >= 0 && s.spans[last].group == s.group {
			s.spans = s.spans[:last]
		}
		if s.spans = append(s.spans, span{len(s.weights), s.group}); len(places) < mostRemembered {
			places[key] = place
		}
	}
	return place
}

// SetGroup gives the terms that follow to another group. The first is 0.
func (s *Sums) SetGroup(group int) { s.group = group }

// Weights counts the floats of all weights.
func (s *Sums) Weights() int { return len(s.weights) }

// Scaled returns a copy for one goroutine, and a function that sets its weights to those of s times a factor for each group.
func (s *Sums) Scaled() (scaled *Sums, set func(factors []float64)) {
	scaled = new(*s)
	scaled.weights = Aligned(len(s.weights))
	return scaled, func(factors []float64) {
		i := 0
		for _, span := range s.spans {
			for factor := factors[span.group]; i < span.end; i++ {
				scaled.weights[i] = factor * s.weights[i]
			}
		}
	}
}

// End completes the present sum, and starts the next.
func (s *Sums) End() {
	s.ends = append(s.ends, uint32(len(s.terms)), uint32(len(s.terms)+len(s.pending)))
	s.terms, s.pending = append(s.terms, s.pending...), s.pending[:0]
}

// Run takes the sums from lo up to hi over x, and writes sum k to dst from k·stride on. It does each so many
// times, and each time one length further on in both dst and x.
func (s *Sums) Run(dst, x []float64, lo, hi, stride, times int) {
	if lo >= hi || times <= 0 {
		return
	}
	if stride < 0 || len(s.terms) > 0 && s.reach+(times-1)*s.length > len(x) || (hi-1)*stride+times*s.length > len(dst) {
		panic("kernel: Sums reach beyond their vectors")
	}
	dst, ends := dst[lo*stride:], s.ends[2*lo:2*hi+1:len(s.ends)]
	if s.runNative(dst, x, ends, stride, times) {
		return
	}
	for k := range hi - lo {
		for at := 0; at < times*s.length; at += s.length {
			s.runGo(dst[k*stride+at:][:s.length], x[min(at, len(x)):], ends[2*k:])
		}
	}
}

// runGo takes one sum, eight floats at a time.
func (s *Sums) runGo(dst, x []float64, ends []uint32) {
	single, each := s.terms[ends[0]:ends[1]], s.terms[ends[1]:ends[2]]
	for at := 0; at < len(dst); at += ShortSum {
		var a, b, c, d, e, f, g, h float64
		for _, t := range single {
			w, v := s.weights[t>>32], (*[ShortSum]float64)(x[int(uint32(t))+at:])
			a, b, c, d = math.FMA(w, v[0], a), math.FMA(w, v[1], b), math.FMA(w, v[2], c), math.FMA(w, v[3], d)
			e, f, g, h = math.FMA(w, v[4], e), math.FMA(w, v[5], f), math.FMA(w, v[6], g), math.FMA(w, v[7], h)
		}
		for _, t := range each {
			w, v := (*[ShortSum]float64)(s.weights[int(t>>32)+at:]), (*[ShortSum]float64)(x[int(uint32(t))+at:])
			a, b, c, d = math.FMA(w[0], v[0], a), math.FMA(w[1], v[1], b), math.FMA(w[2], v[2], c), math.FMA(w[3], v[3], d)
			e, f, g, h = math.FMA(w[4], v[4], e), math.FMA(w[5], v[5], f), math.FMA(w[6], v[6], g), math.FMA(w[7], v[7], h)
		}
		*(*[ShortSum]float64)(dst[at:]) = [ShortSum]float64{a, b, c, d, e, f, g, h}
	}
}
