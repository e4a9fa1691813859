package optimize

import (
	"math"
	"slices"

	"github.com/cartan/cartan/internal/numeric/linalg"
)

// mostInTurn is the number of trials after which the quasi-Newton method hands a fit back.
const mostInTurn = 50

func never(*point) bool { return false }

// solve descends from p, and again from each lower point that the tests of its end turn up.
func (s *search) solve(p *point) (*point, Verdict) {
	c, retried := &curvature{}, false
	for {
		p = s.descend(p, c, never)
		end, verdict, lower := s.judge(p, c)
		if s.unbounded(end) {
			return end, Unbounded
		}
		if lower == nil && s.Aim != Minimum && !s.spent() && s.drowned(end) {
			return end, Drowned
		}
		if lower == nil && s.Aim == Minimum && !s.spent() {
			lower = s.inShrunkUnits(end, c)
		}
		if lower == nil && (verdict == Converged || verdict == Stalled) {
			var levelsOff bool
			if levelsOff, lower = s.lookFarther(end); levelsOff {
				verdict = LevelsOff
			}
		}
		if verdict == LevelsOff && !retried {
			// An unknown often runs away while the others are still far off. Now that they are near, it gets a second chance.
			x := slices.Clone(end.x)
			for _, j := range s.astray {
				x[j] = s.first.x[j]
			}
			retried, lower = true, s.sideTrip(end, s.try(x, end), &curvature{})
		}
		if lower == nil {
			return end, verdict
		}
		p = lower
	}
}

func (s *search) descend(p *point, c *curvature, enough func(*point) bool) *point {
	if s.Aim == Minimum {
		return s.quasiNewton(p, c, enough)
	}
	return s.marquardt(p, enough)
}

// judge says what the end of a descent is, and may move it within the noise. If lower is set, the search should go on from there.
func (s *search) judge(p *point, c *curvature) (end *point, verdict Verdict, lower *point) {
	if s.spent() || s.unbounded(p) {
		return p, OutOfRuns, nil
	}
	if s.Aim == Root {
		if root := s.asRoot(p); root != nil {
			return root, Converged, nil
		}
		return p, NoRoot, s.escape(p, c, 0.01, 0.1, 1)
	}
	if s.Aim == Fit && len(s.sloping(p)) > 0 {
		// Large residuals, a vanishing column or a kink defeat the linear model of the values, but not a model of f itself.
		from, turn := p, len(s.history)+mostInTurn
		if p = s.quasiNewton(p, c, func(q *point) bool { return len(s.history) > turn && s.clearlyBelow(q, from) }); s.clearlyBelow(p, from) {
			return p, Stalled, p
		}
	}
	lower, blocked := s.freeStuck(p, c)
	if lower != nil || s.spent() {
		return p, Stalled, lower
	}
	if s.Aim == Fit && p != s.first && len(s.sloping(p)) == 0 && !slices.ContainsFunc(s.variances(p), func(v float64) bool { return math.IsInf(v, 1) }) {
		return p, Converged, nil // Gauss and Newton's steps lead away from a saddle, unless the Jacobian is blind to the way down.
	}

	noise, balance := s.noiseAt(p), s.leastGradient(p)
	beside := s.try(s.shaken(p.x, 0.01), p)
	// At a minimum the gradient is within its noise, or far smaller than a little way off.
	own, hidden, nearby := linalg.Norm(s.inUnits(p, p.g)), margin*linalg.Norm(s.inUnits(p, noise.g)), 0.0
	if beside != nil {
		nearby = linalg.Norm(s.inUnits(p, beside.g))
	}
	flat := beside != nil && s.flatBetween(p, beside, noise)
	switch lower = s.sideTrip(p, beside, c); {
	case lower != nil:
		return p, Stalled, lower
	case flat && noise.f <= 1e-4*math.Abs(p.f) && !s.clearlyBelow(p, s.first):
		return p, Flat, s.escape(p, c, 0.1, 1)
	case (s.Aim == Minimum || flat) && beside != nil && !slices.Equal(beside.x, p.x) && noise.f > 0.05*max(s.first.f-p.f, math.Abs(beside.f-p.f)):
		return p, Drowned, nil
	case !blocked && (own <= 1e-3*nearby || balance <= max(hidden, 1e-5*nearby)):
		return p, Converged, nil
	case !blocked && !c.steady:
		// This may be a kink, on which the curvature learnt so far has stopped all motion.
		*c = curvature{steady: true}
		if beside != nil {
			if q := s.quasiNewton(beside, c, never); q.f < p.f {
				return p, Stalled, q
			}
		}
		return p, Stalled, p
	}
	return p, Stalled, nil
}

// negligible returns a fall that is not worth another descent. An objective such as 1 − x² has lost digits that no measure shows.
func (s *search) negligible(n *noise) float64 {
	if s.Aim == Minimum {
		return margin*n.f + 16*linalg.Epsilon*min(math.Abs(s.first.f), 1)
	}
	return margin * n.f
}

// clearlyBelow reports whether p lies below another point by more than the noise.
func (s *search) clearlyBelow(p, other *point) bool {
	return p.f < other.f && p.f < other.f-margin*s.noiseNear(p).f
}

// flatBetween reports whether nothing but noise tells two points apart, and there was no slope at the start either.
func (s *search) flatBetween(p, q *point, n *noise) bool {
	for j, column := range q.columns {
		if column = max(column, s.first.columns[j]); column > n.columns[j] && column*s.size(p.x, j) > linalg.Epsilon*n.values {
			return false
		}
	}
	return math.Abs(p.f-q.f) <= margin*n.f
}

// freeStuck follows the slope of those unknowns that still have one. It then leaves out those whose slope
// has changed on the way, and tries again, since the rest may only have had too small a unit.
// It returns a lower point if it finds one. blocked says that a slope leads straight to a jump or to undefined points.
func (s *search) freeStuck(p *point, c *curvature) (lower *point, blocked bool) {
	const mostRounds = 12
	noise, stuck, length := s.noiseAt(p), s.sloping(p), 1e-7
	for round := 0; round < mostRounds && len(stuck) > 0; round++ {
		g := make([]float64, s.n)
		for _, j := range stuck {
			g[j] = p.g[j] * s.units[j]
		}
		direction := s.steepest(g, length)
		if direction == nil {
			break
		}
		q, fall, turned := s.lineSearch(p, direction)
		if q != nil && fall > s.negligible(noise) && !s.same(p.x, q.x) && s.distance(p.x, q.x) > 1e-9 {
			for _, j := range stuck {
				s.units[j] = max(s.units[j], math.Abs(q.x[j]-p.x[j]))
			}
			c.pairs = nil
			s.arrive(q)
			return q, false
		}
		if turned == nil {
			return nil, true
		}
		stuck = slices.DeleteFunc(stuck, func(j int) bool { return turned.g[j]/p.g[j] < 0.95 || turned.g[j]/p.g[j] > 2 || !s.free(turned, j) })
	}
	return nil, false
}

// escape shakes the unknowns by each share of their sizes in turn, and returns the first lower point that this leads to.
func (s *search) escape(p *point, c *curvature, shares ...float64) *point {
	for _, share := range shares {
		if lower := s.sideTrip(p, s.try(s.shaken(p.x, share), p), c); lower != nil {
			return lower
		}
	}
	return nil
}

// sideTrip descends a little from start, and returns a point clearly below p if it meets one. From
// beside a minimum it comes back to p's height, and from beside a saddle it passes that.
func (s *search) sideTrip(p, start *point, c *curvature) *point {
	const mostTrials = 40
	if start == nil {
		return nil
	}
	noise, limit := s.noiseAt(p), s.limit
	hidden := s.negligible(noise) + 1e-12*math.Abs(start.f-p.f)
	if s.Aim == Root {
		hidden += 1e-3 * p.f
	}
	s.limit = min(limit, len(s.history)+mostTrials)
	trip := &curvature{pairs: slices.Clone(c.pairs), steady: c.steady}
	end := s.descend(start, trip, func(q *point) bool { return q.f < p.f-hidden || s.Aim != Root && q != start && q.f <= p.f+hidden })
	if s.limit, s.measured = limit, noise; end.f >= p.f-hidden {
		return nil
	}
	*c = *trip
	return end
}

// lookFarther tells a point at which the objective has only levelled off, as e⁻ˣ does, from a true root or
// minimum. It takes the unknowns that may have run away as far again, and sees whether the objective rises.
func (s *search) lookFarther(p *point) (levelsOff bool, lower *point) {
	s.astray = nil
	direction := make([]float64, s.n)
	for j, x := range p.x {
		moved := x - s.first.x[j]
		faded := p.columns[j] < 1e-4*s.first.columns[j] || s.Aim == Minimum
		if faded && math.Abs(x) > 1.5*math.Abs(s.first.x[j]) && math.Abs(moved) > s.units[j]/2 && x > s.Low[j] && x < s.High[j] {
			s.astray, direction[j] = append(s.astray, j), moved
		}
	}
	if s.astray == nil {
		return false, nil
	}
	noise, x := s.noiseNear(p), s.along(p.x, 1, direction)
	q := s.try(x, p)
	switch {
	case q == nil || q.f > p.f+margin*noise.f && q.f > p.f+margin*s.noiseAt(q).f:
		return false, nil
	case s.Aim != Root && q.f < p.f-margin*noise.f && s.clearlyBelow(q, p):
		return false, q
	}
	// A bound ends the slope, and so does a function such as max(x, 0), which is exactly level beyond some point.
	level, bounded := q.f == p.f, true
	for _, j := range s.astray {
		level, bounded = level && q.columns[j] == 0 && p.columns[j] == 0, bounded && (x[j] == s.Low[j] || x[j] == s.High[j])
	}
	return !level && (!bounded || s.Aim == Root), nil
}

// unbounded reports whether the search has gone beyond any scale that the guess could have stood for.
func (s *search) unbounded(p *point) bool {
	for j, x := range p.x {
		if math.Abs(x) > 1e40*max(math.Abs(s.Guess[j]), 1) {
			return true
		}
	}
	return false
}
