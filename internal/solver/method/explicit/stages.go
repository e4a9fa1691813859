package explicit

// A workspace is where the stages of a step are taken.
type workspace interface {
	// move makes a move on every factor.
	move(m *move)
	// evaluate computes the rate of a stage, whose point is in the given place.
	evaluate(stage int, at place)
}

// takeStages is the loop of every explicit step, and of its interpolant's extra stages.
func takeStages(w workspace, moves []*move) {
	for _, m := range moves {
		if w.move(m); m.evaluates > 0 {
			w.evaluate(m.evaluates, m.to)
		}
	}
}

// A laneRange is the workspace of lanes lo to hi−1 of the whole block.
type laneRange struct {
	*stepper
	lo, hi int
}

func (r *laneRange) move(m *move) {
	for _, factor := range r.movers {
		factor.run(m, r.lo, r.hi)
	}
}

func (r *laneRange) evaluate(stage int, at place) {
	if r.long != nil && r.long.combines(stage) {
		r.long.evaluate(stage, r.control.times[stage])
		return
	}
	r.config.Rate(r.rates[stage], r.control.times[stage], r.points(at), r.lo, r.hi)
}

// over returns the workspace of some lanes, until the next call.
func (s *stepper) over(lo, hi int) *laneRange {
	s.lanes = laneRange{s, lo, hi}
	return &s.lanes
}
