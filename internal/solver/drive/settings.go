package drive

import (
	"cmp"
	"fmt"
	"math"
	"runtime"
	"slices"

	"github.com/cartan/cartan/internal/geometry"
	"github.com/cartan/cartan/internal/solver/step"
	"github.com/cartan/cartan/rk"
	"github.com/cartan/cartan/space"
)

// The defaults and limits of a member's settings.
const (
	DefaultTolerance = 1e-9
	// MinTolerance is the size of rounding: no step can be more accurate.
	MinTolerance    = 1e-16
	DefaultMaxSteps = 100_000_000
)

// A SettingError reports a setting that cannot work.
type SettingError struct {
	// Key names the setting as a problem file does.
	Key          string
	What, Remedy string
}

func (e *SettingError) Error() string { return fmt.Sprintf("%s. %s", e.What, e.Remedy) }

// A setup is a checked job, with what follows from it.
type setup struct {
	*Job
	method  *rk.Tableau
	factors []step.Factor
	// stateOf gives each factor's index in the job's states.
	stateOf []int
	size    int
	// direction is 1, or −1 where time runs backward.
	direction float64
	// lastSlack is the rounding of a time that should be the span's end.
	lastSlack float64
	// breaks holds direction times each break, in rising order.
	breaks                  []float64
	width, workers, threads int
	// inspected says that a caller may look within any step, and keeps that it may keep them.
	inspected, keeps bool
}

func newSetup(job *Job) (*setup, error) {
	s := &setup{Job: job, method: job.Method, direction: 1, lastSlack: slack(job.Span[0], job.Span[1])}
	if s.method == nil {
		s.method = rk.DOP853()
	}
	if err := s.check(); err != nil {
		return nil, err
	}
	if job.Span[1] < job.Span[0] {
		s.direction = -1
	}
	for _, t := range job.Breaks {
		s.breaks = append(s.breaks, s.direction*t)
	}
	slices.Sort(s.breaks)
	for i, state := range job.States {
		whole := state.Space
		if job.Projection {
			whole = space.Embedded(whole)
		}
		for _, f := range space.Factors(whole) {
			if state.Project {
				f.Space = geometry.Of(f.Space).Tangential
			}
			f.Offset += s.size
			factor := step.Factor{Factor: f, Project: state.Project, UnitVaries: state.UnitGiven || step.Unit(f.Space) == 0}
			s.factors, s.stateOf = append(s.factors, factor), append(s.stateOf, i)
		}
		s.size += whole.Size()
	}
	s.spread()
	return s, nil
}

func (s *setup) check() error {
	if len(s.States) == 0 {
		return &SettingError{"state", "there is no state to solve for", "Add one."}
	}
	for _, state := range s.States {
		if err := space.Validate(state.Space); err != nil {
			return &SettingError{"space", err.Error(), "Choose another space."}
		}
	}
	if err := s.method.Validate(); err != nil {
		return &SettingError{"method", err.Error(), "Mend the tableau, or choose a built-in method."}
	}
	name := cmp.Or(s.method.Name, "this tableau")
	switch {
	case !step.Finite([]float64{s.Span[1] - s.Span[0]}):
		return &SettingError{"time", "the span of time is not finite", "Give a start and an end; an event can stop the run sooner."}
	case slices.ContainsFunc(s.Breaks, math.IsNaN):
		return &SettingError{"time", "a break time is NaN", "Leave it out."}
	case !s.Fixed && !s.method.Adaptive():
		return &SettingError{"step", name + " has no error estimate, so it needs a fixed step", "Set step, or choose an adaptive method such as dop853."}
	case s.MidpointBase && s.method.Explicit():
		return &SettingError{"base", "the midpoint base needs an implicit method, and " + name + " is explicit", `Choose midpoint, gauss4 or gauss6, or leave base at "start".`}
	}
	return nil
}

// The bounds on a block of lanes.
const (
	// vectorLanes is the number of lanes that a kernel takes at a time.
	vectorLanes = 16
	// blockBytes keeps a block's stages within the second cache. A wide block
	// spreads the cost of fetching a step's code, which outgrows the first.
	blockBytes         = 192 << 10
	minWidth, maxWidth = 48, 336
	// leastRefills keeps a block narrow for few members, since lanes idle while
	// the last ones finish.
	leastRefills = 16
	// minShare is the fewest members that are worth a thread of their own.
	minShare = 16
)

// spread chooses the width of a block, the number of blocks at work, and the
// threads within each.
func (s *setup) spread() {
	threads := s.Threads
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	s.width, s.workers = 1, max(1, min(threads, s.Members))
	if s.Lanes && step.FitsLanes(s.factors, s.method) {
		s.workers = max(1, min(threads, s.Members/minShare))
		share := (max(s.Members, 1) + s.workers - 1) / s.workers
		fitting := min(blockBytes/(8*s.size*(len(s.method.B)+6)), share/leastRefills)
		// An odd multiple spreads the rows over the cache's sets.
		vectors := min(max(fitting, minWidth), maxWidth)/vectorLanes | 1
		s.width = vectorLanes * min(vectors, (share+vectorLanes-1)/vectorLanes)
	}
	s.threads = threads / s.workers
}

// length is that of the span.
func (s *setup) length() float64 { return math.Abs(s.Span[1] - s.Span[0]) }

// before reports whether time a comes before time b.
func (s *setup) before(a, b float64) bool { return s.direction*a < s.direction*b }

// ulp is the spacing of the floats near x, to within a factor of two.
func ulp(x float64) float64 { return math.Abs(x)*ulpShare + leastUlp }

const ulpShare, leastUlp = 0x1p-52, 0x1p-1000
