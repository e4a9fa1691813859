package diagnose

import (
	"slices"

	"github.com/cartan/cartan/internal/kernel"
	"github.com/cartan/cartan/internal/solver/drive/batch"
	"github.com/cartan/cartan/internal/solver/outcome"
)

// Scales follows the factors that are so far below their error scale that the
// tolerance says little of their accuracy.
type Scales struct {
	b *batch.Batch
	// small has an entry for each factor of each lane, and Watching says for each
	// lane whether any is still small.
	small    [][]smallness
	Watching []bool
	site     []float64
}

// A smallness says whether a factor has been small at every step so far, and
// whether its size has changed from the first.
type smallness struct {
	always, changed bool
	first           float64
}

// NewScales returns the watch over a batch.
func NewScales(b *batch.Batch) *Scales {
	all := make([]smallness, b.Width*len(b.Factors))
	return &Scales{b: b, small: slices.Collect(slices.Chunk(all, len(b.Factors))), Watching: make([]bool, b.Width)}
}

// Extent returns the largest entry of a factor that its scale applies to, or the first
// that reaches enough. It is 0 for a factor without a scale.
func (s *Scales) Extent(factor int, y []float64, enough float64) (largest float64) {
	f := s.b.Factors[factor]
	if f.Traits.Extent == nil {
		return 0
	}
	if y = f.Floats(y); f.Count == 1 {
		return f.Traits.Extent(y)
	}
	s.site = slices.Grow(s.site[:0], f.Space.Size())[:f.Space.Size()]
	for site := 0; site < f.Count && largest < enough; site++ {
		kernel.Collect(s.site, y[site:], f.Count)
		largest = max(largest, f.Traits.Extent(s.site))
	}
	return largest
}

// limit is the size below which a factor has fewer than three digits.
func (s *Scales) limit(l, factor int) float64 {
	return 1000 * s.b.Tolerance[l] * s.b.Members[l].Units[factor]
}

// Start begins to watch a factor of a lane, given its extent. The factors come in order.
func (s *Scales) Start(l, factor int, extent float64) {
	small := s.b.Factors[factor].Traits.Extent != nil && !s.b.Fixed && extent < s.limit(l, factor)
	s.small[l][factor], s.Watching[l] = smallness{first: extent, always: small}, small || factor > 0 && s.Watching[l]
}

// Track looks at the end of a watched lane's step.
func (s *Scales) Track(l int) {
	y := s.b.Point(s.b.Next, l)
	s.Watching[l] = false
	for i := range s.small[l] {
		if f := &s.small[l][i]; f.always {
			extent := s.Extent(i, y, s.limit(l, i))
			f.always, f.changed = extent < s.limit(l, i), f.changed || extent != f.first
			s.Watching[l] = s.Watching[l] || f.always
		}
	}
}

// Conclude gives a notice for each factor of an ending lane that moved and stayed small.
func (s *Scales) Conclude(l int) {
	for i := 0; s.Watching[l] && i < len(s.small[l]); i++ {
		if f := s.small[l][i]; f.always && f.changed {
			s.b.Notice(l, outcome.Notice{Kind: outcome.BelowScale, State: s.b.Factors[i].State, Value: s.b.Members[l].Units[i]})
		}
	}
}

// Remember passes a lane's findings.
func (s *Scales) Remember(c *batch.Codec, l int) {
	c.Section("scales")
	c.Flag(&s.Watching[l])
	for i := range s.small[l] {
		c.Flag(&s.small[l][i].always, &s.small[l][i].changed)
	}
}
