package drive

import (
	"math"

	"github.com/cartan/cartan/internal/solver/crossing"
)

// A watch follows one event function in one lane.
type watch struct {
	// value is the function at the step's start.
	value float64
	// sign is that of the value, as of the latest crossing.
	sign  float64
	birth birth
	// last is the time of the latest jump, gap the time since the one before,
	// and widest the largest gap. closing counts the gaps that shrank in a row.
	last, gap, widest float64
	jumps, closing    int
}

// A birth says how far to look ahead for the sign of a function that a start or
// a jump has just set, since a zero there is no crossing.
type birth int

const (
	settled birth = iota
	// newborn looks past the rounding of the time.
	newborn
	// bornAtZero looks on until the function has left its own rounding.
	bornAtZero
)

// A hit is a crossing at a fraction of the step.
type hit struct {
	at    float64
	event int
}

// watcher is a worker's scratch for events.
type watcher struct {
	// samples holds all lanes' event functions at each node of the step.
	samples [crossing.Nodes][]float64
	// single holds them at one more point, and jumped holds the state after a jump.
	single, jumped []float64
	finder         crossing.Finder
	hits           []hit
	// function is what the finder looks at: event probed of lane probedLane.
	function           func(s float64) float64
	probed, probedLane int
}

func newWatcher(s *setup) (w watcher) {
	if n := len(s.Events) * s.width; n > 0 {
		for i := range w.samples {
			w.samples[i] = make([]float64, n)
		}
		w.single, w.jumped = make([]float64, n), make([]float64, s.size*s.width)
	}
	return w
}

func (w *worker) startWatching() {
	if len(w.Events) == 0 {
		return
	}
	for lo, hi := range w.runs(0) {
		w.system.When(w.single, w.b.T, w.b.Y, lo, hi)
		for l := lo; l < hi; l++ {
			for e := range w.Events {
				w.lanes[l].watches[e] = watch{value: w.single[e*w.width+l], birth: newborn}
			}
		}
		w.findZeroBirths(w.b.T, w.b.Y, lo, hi)
	}
}

// findZeroBirths marks the newborn watches whose value is zero but for the
// rounding of the state. A nudge far above that tells a slope from a jump.
func (w *worker) findZeroBirths(t, y []float64, lo, hi int) {
	const nudge, rounding = 0x1p-30, 0x1p-51
	// Neighbours move apart, so that their difference feels it too.
	pattern := [...]float64{2, -3, 5, -7, 3, -2, 7}
	for c := range w.size {
		for at := c*w.width + lo; at < c*w.width+hi; at++ {
			w.jumped[at] = y[at] * (1 + nudge*pattern[c%len(pattern)])
		}
	}
	w.system.When(w.single, t, w.jumped, lo, hi)
	for l := lo; l < hi; l++ {
		for e := range w.Events {
			wa := &w.lanes[l].watches[e]
			if wa.birth == newborn && (wa.value == 0 || math.Abs(wa.value) <= rounding/nudge*math.Abs(w.single[e*w.width+l]-wa.value)) {
				wa.birth = bornAtZero
			}
		}
	}
}

// moveTo sets the time and the dense output of some lanes to a fraction of their steps.
func (w *worker) moveTo(s float64, lo, hi int) {
	b := w.b
	for l := lo; l < hi; l++ {
		b.Fraction[l], w.times[l] = s, w.earlier(b.T[l]+s*b.H[l], b.End[l])
	}
	if s < 1 {
		w.stepper.At(lo, hi)
		return
	}
	for l := lo; l < hi; l++ {
		w.times[l] = b.End[l]
		b.SetLane(b.Out, l, b.Lane(w.point, b.Next, l))
	}
}

// findEvents samples the event functions over the picked lanes' steps, and
// takes a closer look at each lane in which one comes near zero.
func (w *worker) findEvents() {
	const last = crossing.Nodes - 1
	for lo, hi := range w.runs(vectorLanes) {
		for node := 1; node < last; node++ {
			w.moveTo(crossing.Node(node), lo, hi)
			w.system.When(w.samples[node], w.times, w.b.Out, lo, hi)
		}
		w.system.When(w.samples[last], w.b.End, w.b.Next, lo, hi)
	}
	for _, l := range w.picked {
		w.hits = w.hits[:0]
		// A function may turn NaN beyond a moment that ends the step.
		fault := hit{at: math.Inf(1)}
		for e := range w.Events {
			if until := w.scan(l, e); until < fault.at {
				fault = hit{until, e}
			}
		}
		ended := len(w.hits) > 0 && w.fire(l, fault.at)
		if !ended && fault.at <= 1 {
			w.fail(l, w.faultyEvent(l, fault.event))
		}
	}
}

// scan adds one event's crossings to the hits, and moves its watch to the step's end.
// It returns where its function turns NaN, or +Inf.
func (w *worker) scan(l, e int) (until float64) {
	wa := &w.lanes[l].watches[e]
	values := crossing.Samples{wa.value}
	for node := 1; node < crossing.Nodes; node++ {
		values[node] = w.samples[node][e*w.width+l]
	}
	wa.value = values[crossing.Nodes-1]
	if wa.birth == settled && wa.sign*values[0] > 0 && values.Clear() {
		return math.Inf(1)
	}
	if w.function == nil {
		w.function = func(s float64) float64 {
			w.moveTo(s, w.probedLane, w.probedLane+1)
			w.system.When(w.single, w.times, w.b.Out, w.probedLane, w.probedLane+1)
			return w.single[w.probed*w.width+w.probedLane]
		}
	}
	w.probed, w.probedLane = e, l
	from := crossing.Point{Value: values[0]}
	if wa.birth != settled {
		if from = w.leaveZero(wa, values[0], l); wa.birth != settled {
			return math.Inf(1)
		}
	}
	var crossings []crossing.Crossing
	crossings, wa.sign, until = w.finder.Find(w.function, &values, from, wa.sign, w.resolution(l))
	for _, c := range crossings {
		if direction := w.Events[e].Direction; direction == 0 || direction > 0 == c.Up {
			w.hits = append(w.hits, hit{c.At, e})
		}
	}
	return until
}

// resolution is the fraction of a lane's step that its times can tell apart.
func (w *worker) resolution(l int) float64 {
	return (ulp(w.b.T[l]) + ulp(w.b.End[l])) / math.Abs(w.b.H[l]) / 2
}

// leaveZero settles a watch's sign just after its birth, and returns that
// point. A function that has not left zero by the step's end stays unsettled.
func (w *worker) leaveZero(wa *watch, born float64, l int) crossing.Point {
	first := 1e-10
	if wa.jumps > 1 {
		// Jumps in quick succession set a finer scale than the step.
		first *= min(1, 1e3*wa.gap/math.Abs(w.b.H[l]))
	}
	for s := max(first, 16*w.resolution(l)); ; s *= 8 {
		p := crossing.Point{At: min(s, 1), Value: w.function(min(s, 1))}
		if wa.birth == newborn || !(math.Abs(p.Value-born) <= 2*math.Abs(born)) {
			wa.birth, wa.sign = settled, crossing.Sign(p.Value)
		}
		if wa.birth == settled || p.At == 1 {
			return p
		}
	}
}
