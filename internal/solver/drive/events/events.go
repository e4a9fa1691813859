// Package events finds the moments at which a job's events happen within the
// accepted steps, and acts on them: it records them, applies jumps, and stops runs.
package events

import (
	"slices"

	"github.com/cartan/cartan/internal/solver/drive/batch"
	"github.com/cartan/cartan/internal/solver/drive/events/crossing"
	"github.com/cartan/cartan/internal/solver/drive/pace"
	"github.com/cartan/cartan/internal/solver/drive/record"
	"github.com/cartan/cartan/internal/solver/equation"
)

// An Event says what a zero crossing of an event function does.
type Event struct {
	Name string
	// Direction is +1 for crossings upward, −1 for downward and 0 for both. Up
	// is from negative to positive in the order of the run.
	Direction int
	Stop      bool
	// Jumps says that [Functions.Jump] has work to do for this event.
	Jumps bool
}

// Functions are those of a job's events, for one goroutine.
type Functions struct {
	// When computes one value for each event.
	When equation.Func
	// Jump sets a lane of dst to the whole state after an event. It has the layout of When.
	Jump func(event int, dst, t, y []float64, lane int)
}

// A Watcher follows the events in the lanes of one batch.
type Watcher struct {
	// Stopped says for each lane that an event ends its run at the end of its step.
	Stopped []bool

	Functions
	events   []Event
	b        *batch.Batch
	pacer    *pace.Pacer
	recorder *record.Recorder
	// watches has an entry for each event of each lane.
	watches [][]watch
	// samples holds all lanes' event functions at each node of the step, and
	// values holds them at one more point.
	samples [crossing.Nodes][]float64
	values  []float64
	// changed holds a state after a jump or a nudge.
	changed []float64
	finder  crossing.Finder
	hits    []hit
	// function is what the finder searches: the event and the lane that searched names.
	function func(fraction float64) float64
	searched struct{ event, lane int }
}

// New returns the watcher of a batch, or nil if there are no events.
func New(b *batch.Batch, recorder *record.Recorder, events []Event, functions Functions) *Watcher {
	n := len(events) * b.Width
	if n == 0 {
		return nil
	}
	w := &Watcher{
		Stopped: make([]bool, b.Width), Functions: functions, events: events, b: b, pacer: recorder.Pacer, recorder: recorder,
		watches: slices.Collect(slices.Chunk(make([]watch, n), len(events))), values: make([]float64, n), changed: make([]float64, len(b.Y)),
	}
	for i := range w.samples {
		w.samples[i] = make([]float64, n)
	}
	w.function = func(fraction float64) float64 {
		l := w.searched.lane
		w.moveTo(fraction, l, l+1)
		w.When(w.values, b.Times, b.Out, l, l+1)
		return w.values[w.searched.event*b.Width+l]
	}
	return w
}

// Remember passes a lane's watches.
func (w *Watcher) Remember(c *batch.Codec, l int) {
	w.Stopped[l] = false
	c.Section("crossings")
	for e := range w.watches[l] {
		wa := &w.watches[l][e]
		c.Float(&wa.value, &wa.sign, &wa.last, &wa.gap, &wa.widest)
		batch.Count(c, &wa.origin)
		batch.Count(c, &wa.jumps, &wa.shrinking)
	}
}
