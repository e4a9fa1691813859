package optimize

import "slices"

// asRoot returns a point at or near p at which each value is within its own noise, or nil.
func (s *search) asRoot(p *point) *point {
	noise := s.noiseAt(p)
	if noise.excess <= 2*margin {
		return s.ifTrusted(p)
	}
	if len(noise.each) < 2 {
		return nil
	}
	// The noise of large values may have hidden the small ones, so each is now measured by its own.
	least := slices.Min(slices.DeleteFunc(slices.Clone(noise.each), func(e float64) bool { return e == 0 }))
	for _, e := range noise.each {
		s.weights = append(s.weights, 1/max(e, least, 1e-100))
	}
	limit := s.limit
	defer func() { s.weights, s.measured, s.limit = nil, noise, limit }()
	s.limit, s.measured = min(limit, len(s.history)+60), nil
	q := s.try(p.x, p)
	if q == nil {
		return nil
	}
	q = s.marquardt(q, never)
	// Toward a multiple root the noise shrinks with the values, so there the first measure counts.
	s.limit = limit
	if asBefore := s.distance(p.x, q.x) < 1e-6 && q.f <= 1; !asBefore && s.noiseAt(q).excess > 2*margin {
		return nil
	}
	s.weights = nil
	if q = s.try(q.x, q); q == nil {
		return nil
	}
	return s.ifTrusted(q)
}

// ifTrusted returns nil for a point that only passes for a root since its noise is
// huge, as when the fine trial has fallen on the other side of a jump.
func (s *search) ifTrusted(p *point) *point {
	terms := s.first.objective
	for j, column := range p.columns {
		terms = max(terms, min(column, s.first.columns[j])*s.size(p.x, j))
	}
	switch {
	case p.objective > 0.01*terms:
		return nil
	case p.objective > 1e-8*terms:
		if beside := s.try(s.shaken(p.x, 0.01), p); beside != nil && p.objective > 100*s.noiseAt(beside).values {
			return nil
		}
	}
	return p
}
