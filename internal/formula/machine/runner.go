package machine

import (
	"slices"

	"github.com/cartan/cartan/internal/formula/flow"
	"github.com/cartan/cartan/internal/formula/plan"
	"github.com/cartan/cartan/internal/kernel"
	"github.com/cartan/cartan/internal/numeric/parallel"
)

// A runner is a program's memory, and its steps bound to that.
type runner struct {
	memory         [][]float64
	frame          kernel.Frame
	width, threads int
	running        []action
	// failure is the last error of a routine, which matters for a constant.
	failure error
}

// newRunner makes the memory. What only a new member changes is taken from member, if that is given.
func newRunner(p *plan.Program, width, threads int, member [][]float64) *runner {
	r := &runner{width: width, threads: threads, memory: parallel.Isolated[[]float64](len(p.Memory))}
	r.frame.Args = r.memory
	copy(r.memory, member)
	for i, buf := range p.Memory {
		if buf != nil && buf.Kind == flow.Constant {
			r.memory[i] = buf.Data
		} else if buf != nil && (member == nil || buf.Class.Frequency() >= flow.EachCall) {
			r.memory[i] = parallel.Isolated[float64](buf.Size * width)
		}
	}
	return r
}

func (r *runner) evaluate(dst, t, y []float64, lo, hi int) {
	if lo >= hi {
		return
	}
	r.memory[plan.Output], r.memory[plan.Time], r.memory[plan.State] = dst, t, y
	for _, run := range r.running {
		run(lo, hi)
	}
}

// A worker does a range of lanes on one goroutine. Other is the second site of sum_others.
type worker = func(lo, hi, other int)

// sitesPerTask is the share of a thread where each site is much work.
const sitesPerTask = 256

func (r *runner) bind(steps ...plan.Step) (actions []action) {
	for _, step := range steps {
		switch s := step.(type) {
		case *plan.Scalars:
			program := s.Kernel(r.width)
			actions = append(actions, func(lo, hi int) { program.Run(&r.frame, lo, hi) })
		case *plan.Stream:
			actions = append(actions, r.bindStream(s, func(w worker) worker { return w }))
		case *plan.Call:
			actions = append(actions, r.bindCall(s))
		case *plan.Pairs:
			actions = append(actions, r.bindPairs(s))
		}
	}
	return actions
}

// spread returns an action that shares its lanes among workers, if its work, in operations, pays for threads.
func (r *runner) spread(lanes, perTask, work int, newWorker func() worker) action {
	const workPerThread = 1 << 17
	tasks := (lanes + perTask - 1) / perTask
	workers := make([]worker, max(1, min(r.threads, tasks, work/workPerThread)))
	for i := range workers {
		workers[i] = newWorker()
	}
	body := func(worker, task int) { workers[worker](task*perTask, min(lanes, (task+1)*perTask), 0) }
	return func(_, _ int) { parallel.For(len(workers), tasks, body) }
}

func (r *runner) bindPairs(s *plan.Pairs) action {
	sites := s.Term.Lanes
	add := r.spread(sites, sitesPerTask, sites*s.Term.Work(), func() worker {
		var workers []worker
		for _, inner := range append(slices.Clip(s.Inner), s.Term) {
			if stream, ok := inner.(*plan.Stream); ok {
				workers = append(workers, r.newStream(stream, sites, nil).run)
			} else {
				workers = append(workers, r.caller(inner.(*plan.Call), 1))
			}
		}
		return func(lo, hi, _ int) {
			for other := range sites {
				for _, work := range workers {
					work(lo, hi, other)
				}
			}
		}
	})
	return func(lo, hi int) {
		clear(r.memory[s.Term.Array])
		add(lo, hi)
	}
}

func (r *runner) bindCall(s *plan.Call) action {
	if s.Sites == 0 {
		members := r.caller(s, r.threads)
		return func(lo, hi int) { members(lo, hi, 0) }
	}
	const workPerFloat = 50 // a guess at a routine's operations for each float of its result
	return r.spread(s.Sites, sitesPerTask, s.Sites*s.Operands[len(s.Operands)-1].Floats*workPerFloat, func() worker { return r.caller(s, 1) })
}

// caller calls the routine for each lane, which is a site or a member. An operand whose floats lie between those
// of other lanes is copied.
func (r *runner) caller(s *plan.Call, threads int) worker {
	f, operands, last := s.Start(threads), slices.Clone(s.Operands), len(s.Operands)-1
	args, strides := make([][]float64, len(operands)), make([]int, len(operands))
	for i, o := range operands {
		if o.Gridded {
			args[i], strides[i] = make([]float64, o.Floats), s.Sites
		} else if o.Varying && r.width > 1 {
			args[i], strides[i], operands[i].Offset = make([]float64, o.Floats), r.width, o.Offset*r.width
		}
	}
	return func(lo, hi, _ int) {
		for lane := lo; lane < hi; lane++ {
			for i, o := range operands {
				if memory := r.memory[o.Array][o.Offset:]; strides[i] == 0 {
					args[i] = memory[:o.Floats]
				} else if i < last {
					kernel.Collect(args[i], memory[lane:], strides[i])
				}
			}
			if s.Sites > 0 {
				_ = f(args[last], args[:last], lane) // a failure at a site leaves NaN there
			} else if err := f(args[last], args[:last], 0); err != nil {
				r.failure = err
			}
			if out := operands[last]; strides[last] > 0 {
				kernel.Scatter(r.memory[out.Array][out.Offset+lane:], args[last], strides[last])
			}
		}
	}
}
