package diagnose

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/cartan/cartan/internal/numeric/linalg"
	"github.com/cartan/cartan/internal/solver/outcome"
)

// Not every small value is worth a notice. These are:
//
//   - one that has been small all along, unless it is the rounding of larger ones;
//   - one that drained away, and then froze or is kept up by a small source;
//   - one that grew again in proportion to itself, and so magnified its error;
//   - one that drained away in proportion to itself, as a reactant does, until it has no digit left;
//   - one that drained away, though an event or a saved number needs its digits.
//
// Any other value that dies away, such as a damped swing, has come to rest. It is zero to within tolerance × scale,
// and its digits would change nothing else.
const (
	// leastSpell is the share of the run for which a value must have been small at its end.
	leastSpell = 0.05
	// frozen is the most e-folds that a frozen value's last rate would take from it over
	// the whole run. An exponential that fell below its limit has at least 7.
	frozen = 5
	// relativeOnly is a scale that leaves a value's error purely relative.
	relativeOnly = 1e-100
	// mostUntailed is the most entries of a vector in which none is taken for a tail.
	mostUntailed = 16
)

// Conclude gives the notices of a lane that ends at its time T, with its state in points.
func (s *Scales) Conclude(l int, points []float64) {
	if !s.inSpell[l] {
		return
	}
	b, elapsed := s.b, math.Abs(s.b.T[l]-s.b.Span.From)
	var found []outcome.Notice
	var probed *sources
	tailed, hasTail, residue := -1, false, s.startResidue(l)
	read, tried, hasLarge := 0, 0, false
	// Each try costs an evaluation, and one finding is enough for a state.
	drainsAlone := func(v value) bool {
		tried++
		return tried <= mostRead && s.stopsAtZero(l, v, points)
	}
	for i, v := range s.values {
		sp, limit := &s.spells[l][i], s.limit(i, l)
		if !sp.open || s.scale(v, l) <= relativeOnly && sp.wasLarge {
			continue
		}
		size := s.size(v, points[l:], b.Width, limit)
		if sp.regrew {
			found = append(found, s.regrown(l, i))
		}
		if sp.drainedAway() && read < mostRead {
			if read++; s.decidesEvent(l, v, points) || size < 10*b.Tolerance[l]*s.scale(v, l) && s.decidesSaved(l, v, points) {
				found = append(found, s.finding(outcome.Needed, v, relativeOnly))
				continue
			}
		}
		if v.factor != tailed {
			tailed, hasTail, hasLarge = v.factor, s.trailsOff(l, v.factor, points), s.hadLargeEntry(l, v.factor)
		}
		brief := sp.wasLarge && math.Abs(b.T[l]-sp.since) < leastSpell*elapsed
		if sp.regrew || size >= limit || brief || hasTail || sp.wasLarge && (!sp.drains || !sp.blurred || size == 0) {
			continue
		}
		if probed == nil {
			probed = s.probeSources(l, points)
		}
		switch {
		case !sp.wasLarge && sp.peak > 1000*residue && !probed.isRounding(i, sp.peak/elapsed, sp.start == 0 && hasLarge):
			found = append(found, s.finding(outcome.StayedSmall, v, max(sp.peak, size)))
		case !sp.wasLarge:
		case size < b.Tolerance[l]*s.scale(v, l) && probed.source[i] == 0 && drainsAlone(v):
			found = append(found, s.finding(outcome.Fell, v, relativeOnly))
		case probed.isFed(i):
			found = append(found, s.finding(outcome.Fell, v, size))
		case probed.source[i] == 0 && sp.turns == 0 && probed.rate[i]*elapsed < frozen*size:
			found = append(found, s.finding(outcome.Fell, v, relativeOnly))
		}
	}
	// A state gets one notice: that with the least scale, which serves all its entries.
	slices.SortStableFunc(found, func(m, n outcome.Notice) int {
		return cmp.Or(cmp.Compare(m.State, n.State), cmp.Compare(m.Value, n.Value))
	})
	for _, n := range slices.CompactFunc(found, func(m, n outcome.Notice) bool { return m.State == n.State }) {
		b.Notice(l, n)
	}
}

// stopsAtZero reports whether a value's rate is zero once the value is, whatever the others are.
// That of a swing's velocity is not, since its position still pulls at it.
func (s *Scales) stopsAtZero(l int, v value, points []float64) bool {
	p := s.probeAt(l, points)
	clear(p.y[v.lo:v.hi])
	return s.size(v, p.evaluate(), 1, math.Inf(1)) == 0
}

// finding returns a notice that proposes the power of ten below a size as a value's scale.
func (s *Scales) finding(kind outcome.NoticeKind, v value, size float64) outcome.Notice {
	f := s.b.Factors[v.factor]
	n := outcome.Notice{Kind: kind, State: f.State, Value: powerBelow(size)}
	if f.Traits.Entries > 1 {
		n.Entry = v.entry + 1
	}
	return n
}

func powerBelow(x float64) float64 {
	return math.Pow10(int(math.Floor(math.Log10(max(x, 1e-300)) + 1e-9)))
}

// regrown is the finding for a value that fed itself. How far it fell before is not known.
func (s *Scales) regrown(l, i int) outcome.Notice {
	if sp := &s.spells[l][i]; !sp.wasLarge {
		return s.finding(outcome.Regrew, s.values[i], sp.trough)
	}
	return s.finding(outcome.Regrew, s.values[i], relativeOnly)
}

// startResidue returns the largest start in a lane that looks like the rounding of a zero, such as
// cos(pi / 2). It is within the rounding of another start, and is no number that one would type.
func (s *Scales) startResidue(l int) (residue float64) {
	largest := 0.0
	for i := range s.values {
		largest = max(largest, s.spells[l][i].start)
	}
	for i := range s.values {
		if start := s.spells[l][i].start; start > residue && start < 4*linalg.Epsilon*largest {
			const typed = len("1.2345678e-16")
			if len(strconv.FormatFloat(start, 'e', -1, 64)) > typed {
				residue = start
			}
		}
	}
	return residue
}

// firstValue returns the index of a factor's first value.
func (s *Scales) firstValue(factor int) int {
	first, _ := slices.BinarySearchFunc(s.values, factor, func(v value, factor int) int { return cmp.Compare(v.factor, factor) })
	return first
}

// hadLargeEntry reports whether any value of a lane's factor has been large.
func (s *Scales) hadLargeEntry(l, factor int) bool {
	return slices.ContainsFunc(s.spells[l][s.firstValue(factor):s.firstValue(factor+1)], func(sp spell) bool { return sp.wasLarge })
}

// trailsOff reports whether a long vector has entries of all sizes down to the limit. Its
// small ones are then the tail of a profile or of a series, which matters only as a whole.
func (s *Scales) trailsOff(l, factor int, points []float64) bool {
	if s.b.Factors[factor].Traits.Entries <= mostUntailed {
		return false
	}
	for i := s.firstValue(factor); i < len(s.values) && s.values[i].factor == factor; i++ {
		limit := s.limit(i, l)
		if size := s.size(s.values[i], points[l:], s.b.Width, math.Inf(1)); limit <= size && size < min(1000*limit, 0.1*s.scale(s.values[i], l)) {
			return true
		}
	}
	return false
}
