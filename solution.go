package cartan

import (
	"sort"
	"sync"

	"github.com/cartan/cartan/internal/solver/drive"
)

// A Solution is what a run computed, up to its end or its failure.
type Solution struct {
	// T and Y hold the rows that the run reached: Y[i] is the state at T[i].
	T []float64
	Y [][]float64
	// End is the time reached, and Final the state there.
	End   float64
	Final []float64
	// Stopped says that an event ended the run.
	Stopped bool
	Events  []Crossing
	Stats   Stats
	// Notices tell of what did not end the run, but may matter: a start that was
	// moved, a state far below its scale, stiffness, or many rejected steps.
	Notices []string
	// Err is nil, or the [*Error] that ended this run.
	Err error

	dense *dense
}

// A Crossing is one occurrence of an event.
type Crossing struct {
	// Event indexes the problem's events.
	Event int
	T     float64
	// Y is the state before any jump.
	Y []float64
}

// Stats counts a run's work.
type Stats struct {
	// Steps counts the accepted steps, Rejected the others, and Evaluations every
	// call of the rate.
	Steps, Rejected, Evaluations int64
}

// dense holds a run's steps, and the stepper that can look into them.
type dense struct {
	sync.Mutex
	run    *drive.Single
	pieces []drive.Piece
	start  float64
}

// At sets dst, which may be nil, to the state at time t and returns it. That
// lies on the space and is as accurate as the steps. At a jump it is the state
// after it. At returns nil if the run was not [Options.Dense] or did not cover t.
//
// With a method that has no interpolant, such as an implicit one, it calls the
// problem's rate. It is safe for concurrent use.
func (s *Solution) At(dst []float64, t float64) []float64 {
	d := s.dense
	if d == nil || !(min(d.start, s.End) <= t && t <= max(d.start, s.End)) {
		return nil
	}
	i := sort.Search(len(d.pieces), func(i int) bool { return d.pieces[i].EndsAfter(t) })
	if i == len(d.pieces) {
		return append(dst[:0], s.Final...)
	}
	d.Lock()
	defer d.Unlock()
	return append(dst[:0], d.run.Replay(&d.pieces[i], t)...)
}
