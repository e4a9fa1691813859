package cartan

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/cartan/cartan/internal/numeric/linalg"
	"github.com/cartan/cartan/internal/solver/drive"
	"github.com/cartan/cartan/internal/solver/equation"
	"github.com/cartan/cartan/internal/solver/methods"
	"github.com/cartan/cartan/space"
)

// newJob lays out for the driver all that a problem and an ensemble share.
func newJob(s space.Space, span [2]float64, project bool, breaks []float64, o *Options) (*drive.Job, error) {
	if s == nil {
		return nil, badArgument(span[0], "Space is nil. Choose one from package space.")
	}
	if err := space.Validate(s); err != nil {
		return nil, badArgument(span[0], err.Error())
	}
	job := &drive.Job{
		Span: span, Method: methods.Default(), Terms: space.Exact, Projection: o.Projection, MidpointBase: o.MidpointBase,
		Fixed: o.Step != 0, Breaks: breaks, Members: 1, Threads: o.Threads,
	}
	if o.Method != nil {
		if err := o.Method.Validate(); err != nil {
			return nil, badArgument(span[0], err.Error()+". Mend the tableau, or choose a built-in method.")
		}
		job.Method = methods.OfTableau(o.Method)
	}
	if o.Series.cut {
		if job.Terms = o.Series.terms; job.Terms < 0 {
			return nil, badArgument(span[0], "Series has a negative number of terms. Give 0 or more.")
		}
	}
	factors := space.Factors(s)
	for i, f := range factors {
		state := drive.State{Name: "y", Space: space.Grid(f.Space, f.Count), Project: project}
		if len(factors) > 1 {
			state.Name = fmt.Sprint("factor ", i)
		}
		job.States = append(job.States, state)
	}
	return job, setRows(job, o)
}

func setRows(job *drive.Job, o *Options) error {
	from, to := job.Span[0], job.Span[1]
	if o.Times == nil && math.IsInf(to, 0) {
		if o.Samples != 0 {
			return badArgument(from, "Samples divides the span, which has no end. List Times.")
		}
		return nil
	}
	if o.Times == nil {
		if job.Rows = cmp.Or(o.Samples, 2); job.Rows < 2 {
			return badArgument(from, "Samples counts both ends. Give 2 or more, or list Times.")
		}
		job.Time = func(row int) float64 {
			if row == job.Rows-1 {
				return to
			}
			return from + (to-from)*float64(row)/float64(job.Rows-1)
		}
		return nil
	}
	if o.Samples != 0 {
		return badArgument(from, "both Times and Samples are set. Keep one.")
	}
	last, times := from, slices.Clone(o.Times)
	for i, t := range times {
		if !(min(last, to) <= t && t <= max(last, to)) {
			return badArgument(from, fmt.Sprintf("Times[%d] is %g. List times within the span, in the order of the run.", i, t))
		}
		last = t
	}
	job.Rows, job.Time = len(times), func(row int) float64 { return times[row] }
	return nil
}

func (o *Options) tune(m *drive.Member) {
	m.Tolerance, m.Step, m.MaxStep, m.MaxSteps, m.Seed = o.Tolerance, o.Step, o.MaxStep, o.MaxSteps, o.Seed
}

// finite guards a caller's function from a failed trial stage. If y is not
// finite it fills dst with NaN.
func finite(dst, y []float64) bool {
	if linalg.Finite(y) {
		return true
	}
	linalg.FillNaN(dst)
	return false
}

// job returns the driver's form of a problem.
func (p *Problem) job(o *Options) (*drive.Job, error) {
	job, err := newJob(p.Space, p.Span, p.Project, p.Breaks, o)
	switch {
	case err != nil:
		return nil, err
	case p.Rate == nil:
		return nil, badArgument(p.Span[0], "Rate is nil. Give the time derivative.")
	case len(p.Start) != p.Space.Size():
		return nil, badArgument(p.Span[0], fmt.Sprintf("Start has %d floats, and a point of the %v has %d.", len(p.Start), p.Space, p.Space.Size()))
	case p.Stencil != nil && (p.Stencil.Rate == nil || p.Stencil.Reach < 0):
		return nil, badArgument(p.Span[0], "a Stencil needs a Rate, and a Reach of 0 or more.")
	}
	var list []MemberEvent
	for _, e := range p.Events {
		list = append(list, e.ofOnlyMember())
	}
	job.NewSystem = func(int, int) (*drive.System, error) { return p.system(o, list), nil }
	c, err := p.chance()
	return job, cmp.Or(err, addEvents(job, list), c.addTo(job, p.Space, o))
}

func (p *Problem) system(o *Options, list []MemberEvent) *drive.System {
	calls := &eventCalls{}
	if len(list) > 0 {
		calls = newEventCalls(newLanes(1, p.Space.Size()), list)
	}
	rate := p.Rate
	system := &drive.System{
		Load: func(_, _ int, m *drive.Member) error {
			copy(m.Start, p.Start)
			o.tune(m)
			calls.schedule(0, m)
			return nil
		},
		Functions: calls.functions(),
	}
	system.Point = rate
	system.Rate = func(dst, t, y []float64, _, _ int) {
		if finite(dst, y) {
			rate(dst, t[0], y)
		}
	}
	if s := p.Stencil; s != nil {
		system.Stencil = &equation.Stencil{Radius: s.Reach, New: func(stride int) equation.WindowRate {
			return func(dst []float64, t float64, y []float64, at, site, n int) {
				s.Rate(dst, t, y, Window{Site: site, Count: n, Offset: at, Stride: stride})
			}
		}}
	}
	return system
}
