// Package drive is the one loop that joins a stepper, the step control, events
// and output. It moves a block of lanes at a time, each lane a member of an
// ensemble with its own time and step. A single run is a block of one lane.
package drive

import (
	"github.com/cartan/cartan/internal/solver/outcome"
	"github.com/cartan/cartan/internal/solver/step"
	"github.com/cartan/cartan/rk"
	"github.com/cartan/cartan/space"
)

// A Block computes dst from t and y for lanes lo to hi−1. In a system of width
// w, entry c of lane l is at c·w + l in dst and in y, and its time is t[l]. It
// writes all entries of those lanes and no other lane's.
type Block = func(dst, t, y []float64, lo, hi int)

// A Job is one problem, or an ensemble of them, with all its settings.
type Job struct {
	// States are the factors of the state, in the order of its layout.
	States []State
	Span   [2]float64

	// Method is nil for DOP853.
	Method *rk.Tableau
	// Terms cuts dExp⁻¹, or is space.Exact.
	Terms        int
	Projection   bool
	MidpointBase bool
	// Fixed says that every member has a Step.
	Fixed bool

	// Rows is the number of output times, and Time gives each. They run in the
	// span's direction and lie within it.
	Rows int
	Time func(row int) float64
	// Saved is the number of floats that System.Saved writes for a lane.
	Saved int
	// Conserved is the number of floats in each of System.Conserved's values.
	Conserved []int
	Events    []Event
	// Breaks are times at which the rate jumps, in any order.
	Breaks []float64
	// Trace asks for Sink.Step.
	Trace bool

	// Members counts the members: one for a single run.
	Members int
	// Lanes allows systems wider than one lane. It must not depend on Members,
	// since a member's bits may depend on it.
	Lanes bool
	// Threads is the most goroutines that work at once. Zero means all cores.
	Threads int
	// NewSystem returns the functions for one goroutine. A system of width one
	// may spread a large evaluation over the given number of threads.
	NewSystem func(width, threads int) (*System, error)
}

// A State is one named factor of the whole state.
type State struct {
	Name string
	// Space is a single space, or a grid of one.
	Space space.Space
	// Project takes the rate's tangent part without complaint.
	Project bool
	// UnitGiven says that members bring this state's entry of Units.
	UnitGiven bool
}

// An Event says what a zero crossing of an event function does.
type Event struct {
	Name string
	// Direction is +1 for crossings upward, −1 for downward and 0 for both. Up
	// is from negative to positive in the order of the run.
	Direction int
	Stop      bool
	// Jumps says that System.Jump has work to do for this event.
	Jumps bool
}

// A Member is the start and the settings of one run. Zero stands for a default.
type Member struct {
	// Start is the whole state, contiguous. The driver moves it onto the space.
	Start []float64
	// Units holds each state's radius or error scale, where it is not the space's own.
	Units                    []float64
	Tolerance, Step, MaxStep float64
	MaxSteps                 int64
}

// A System is a job's functions. All but Load and Rate may be nil.
type System struct {
	// Load gives a lane to a member and fills in m, which arrives zeroed with
	// its slices made. An error fails that member alone.
	Load func(lane, member int, m *Member) error
	Rate Block
	// Timeless says that Rate does not read t.
	Timeless bool
	// Point is a quicker form of Rate for a system of width one, at a finite y.
	Point func(dst []float64, t float64, y []float64)
	// Saved computes a row of output. Without it a row is the state.
	Saved     Block
	Conserved Block
	// When computes one value for each of the job's events.
	When Block
	// Jump sets a lane of dst to the whole state after an event. It has a
	// Block's layout.
	Jump func(event int, dst, t, y []float64, lane int)
	// Horizon looks at the rate and the events from t[l], excluded, to end[l], included, and
	// moves end[l] nearer if a step must not go so far. It sets jump[l] if the
	// rate jumps or has a corner there: end[l] is then the first float of the
	// new piece. With smooth, it also stops short of steps that could pass over
	// a smooth pulse. Its answer depends on the member and the arguments alone, of
	// which y is the state at t.
	Horizon func(t, y, end []float64, jump []bool, smooth bool, lo, hi int)
	// Combined is a form of Rate for one long state.
	Combined step.Combined
	// Stencil is a second form of Rate, for states that all lie on one grid.
	Stencil *Stencil
}

// A Stencil is a rate that reads only nearby sites, which lets a step keep a
// window of the grid in cache. Sites are numbered flat, and beyond the last
// comes the first again, whether the grid is periodic or not.
type Stencil struct {
	// Reach is the farthest flat distance at which a site's rate reads.
	Reach int
	// New returns the rate for one goroutine's windows, with the bits of
	// System.Rate. That function handles the n sites from site on, which lie
	// within the grid. Component c of the first is at c·stride + at, in dst and
	// in y, and y also holds Reach sites on either side.
	New func(stride int) func(dst []float64, t float64, y []float64, at, site, n int)
}

// Describe words a notice about one of the job's members.
func (j *Job) Describe(n outcome.Notice) string {
	names := make([]string, len(j.States))
	for i, state := range j.States {
		names[i] = state.Name
	}
	return n.Text(names)
}
