package explicit

import "github.com/cartan/cartan/internal/kernel"

// A workspace is where the stages of a step are taken.
type workspace interface {
	// move makes a task's move.
	move(t *task)
	// evaluate computes the rate that follows a task's move.
	evaluate(t *task)
}

// A task is a move as the stage loop runs it. In a bound block it is the move of one
// factor, and carries its kernel, and for the last factor the places of the next rate and its time.
type task struct {
	kernel     kernel.Bound
	rate, time []float64
	// evaluates is the stage whose rate the workspace computes next, or 0.
	evaluates int
	of        *move
}

func tasksOf(moves []*move) (tasks []task) {
	for _, m := range moves {
		tasks = append(tasks, task{of: m, evaluates: m.evaluates})
	}
	return tasks
}

// takeStages is the loop of every explicit step, and of its interpolant's extra stages.
//
// The stage of a small system lasts only as long as a few calls, so the loop runs bound
// tasks itself. It takes the rate from the equation's Point until a kernel meets
// something rare, such as a point that is not finite.
func (s *stepper) takeStages(w workspace, tasks []task) {
	point, next := s.config.Point, s.Next
	for i := range tasks {
		t := &tasks[i]
		if !t.kernel.TryUsual() {
			w.move(t)
			point = nil
		}
		switch {
		case t.rate != nil && point != nil:
			point(t.rate, t.time[0], next)
		case t.rate != nil:
			s.config.Rate(t.rate, t.time, next, 0, s.Width)
		case t.evaluates > 0:
			w.evaluate(t)
		}
	}
}

// A laneRange is the workspace of lanes lo to hi−1 of the whole block.
type laneRange struct {
	*stepper
	lo, hi int
}

func (r *laneRange) move(t *task) { r.moveAll(t.of, r.lo, r.hi) }

func (r *laneRange) evaluate(t *task) {
	if stage := t.evaluates; r.long != nil && r.long.combines(stage) {
		r.long.evaluate(stage, r.control.times[stage])
	} else {
		r.rate(stage, r.points(t.of.to), r.lo, r.hi)
	}
}

// moveAll makes a move on every factor.
func (s *stepper) moveAll(m *move, lo, hi int) {
	for _, factor := range s.movers {
		factor.run(m, lo, hi)
	}
}

// takeStagesIn runs the stage loop on some lanes.
func (s *stepper) takeStagesIn(tasks []task, lo, hi int) {
	s.lanes = laneRange{s, lo, hi}
	s.takeStages(&s.lanes, tasks)
}
