package events

import (
	"fmt"
	"math"
	"slices"

	"github.com/cartan/cartan/internal/numeric/random"
	"github.com/cartan/cartan/internal/solver/drive/batch"
	"github.com/cartan/cartan/internal/solver/drive/events/hazard"
	"github.com/cartan/cartan/internal/solver/outcome"
)

// chance holds what a watcher knows of its random events. Each occurs when the integral of its hazard, since the
// occurrence before, reaches a draw from the exponential distribution.
type chance struct {
	// random lists the events that have a hazard.
	random    []int
	integrals *hazard.Integrator
	// keys has the stream of each of those in run 0 of seed, and streams has each lane's own.
	seed    uint64
	keys    []random.Key
	streams [][]random.Key
	crowds  []crowd
	// These are the memory of lists of lanes.
	going, unsampled, occurring []int
}

// A crowd counts a lane's occurrences in a row that the time could not tell from the one before, at last.
type crowd struct {
	last  float64
	count int
}

// largestCrowd is the count at which random events have piled up.
const largestCrowd = 100

func (w *Watcher) allotChance() {
	if len(w.random) == 0 {
		return
	}
	b := w.b
	w.integrals = hazard.New(b, len(w.random), w.Hazards)
	w.streams, w.crowds = perLane[random.Key](b, len(w.random)), make([]crowd, b.Width)
	for _, list := range []*[]int{&w.going, &w.unsampled, &w.occurring} {
		*list = make([]int, 0, b.Width)
	}
}

// Seed gives a lane that has been loaded the random numbers of its member.
func (w *Watcher) Seed(l int, seed uint64, run int) {
	if len(w.random) == 0 {
		return
	}
	if len(w.keys) == 0 || seed != w.seed {
		w.seed, w.keys = seed, w.keys[:0]
		for _, e := range w.random {
			w.keys = append(w.keys, random.NewKey(seed, "hazard "+w.events[e].Name))
		}
	}
	w.integrals.Reset(l)
	w.crowds[l] = crowd{last: w.b.Span.From}
	for i, key := range w.keys {
		w.streams[l][i] = key.Run(run)
		w.integrals.Await(l, i, w.streams[l][i].Exponential(0))
	}
}

func (w *Watcher) rememberChance(c *batch.Codec, l int) {
	if len(w.random) > 0 {
		c.Section("hazards")
		c.Float(&w.crowds[l].last)
		batch.Count(c, &w.crowds[l].count)
		w.integrals.Remember(c, l)
	}
}

// checkHazards fails those of some lanes that start with a hazard which is negative or no number.
func (w *Watcher) checkHazards(lanes []int) {
	if len(w.random) == 0 {
		return
	}
	b, going := w.b, w.going[:0]
	for _, l := range lanes {
		if b.Live[l] != 0 && !w.Stopped[l] {
			b.Times[l], going = w.pacer.Earliest[l], append(going, l)
		}
	}
	for _, l := range w.integrals.BadAtStart(going) {
		failure := w.badHazard(l, b.Y)
		failure.AtStart = true
		w.passes(l, failure.Event, b.Y, failure)
	}
}

// pursue takes some lanes' integrals on to a fraction of their steps, and acts on the random events on the way. It
// reports whether one of them has ended a step. The lanes go in rounds, so that they sample and act side by side.
func (w *Watcher) pursue(lanes []int, until float64) (ended bool) {
	if len(w.random) == 0 {
		return false
	}
	for going := append(w.going[:0], lanes...); len(going) > 0; {
		unsampled, occurring := w.unsampled[:0], w.occurring[:0]
		for _, l := range going {
			switch w.integrals.Advance(l, until) {
			case hazard.Arrived:
			case hazard.Unsampled:
				unsampled = append(unsampled, l)
			case hazard.Drawn:
				occurring = append(occurring, l)
			case hazard.Bad:
				w.failWithin(l)
				ended = true
			}
		}
		w.integrals.Sample(unsampled)
		undisturbed := w.occurByChance(occurring)
		ended = ended || len(undisturbed) < len(occurring)
		going = append(append(going[:0], unsampled...), undisturbed...)
		slices.Sort(going)
	}
	return ended
}

// pursueTo is pursue for one lane.
func (w *Watcher) pursueTo(l int, until float64) (ended bool) {
	return w.pursue([]int{l}, until)
}

// occurByChance acts in each of some lanes on the event whose draw has been reached. It returns the lanes whose steps go on.
func (w *Watcher) occurByChance(lanes []int) []int {
	if len(lanes) == 0 {
		return nil
	}
	b := w.b
	lanes = slices.DeleteFunc(lanes, func(l int) bool { return !w.approach(l, w.integrals.Reached(l)) })
	for _, l := range lanes {
		b.Fraction[l] = w.integrals.Reached(l)
		b.Times[l] = b.Span.Earlier(b.TimeAt(b.Fraction[l], l), b.End[l])
	}
	for lo, hi := range b.Ranges(lanes, batch.VectorLanes) {
		b.Stepper.At(lo, hi)
	}
	lanes = slices.DeleteFunc(lanes, func(l int) bool { return !w.recorder.Passes(l, w.recorder.Inspector.CheckOutput(l)) || !w.drawAgain(l) })
	w.act(lanes, b.Out)
	return slices.DeleteFunc(lanes, func(l int) bool { return w.cut(l, w.integrals.Reached(l), b.Times[l]) })
}

// drawAgain makes a lane's random event due, and draws for its next occurrence. It reports whether the run can go on.
func (w *Watcher) drawAgain(l int) bool {
	b, i := w.b, w.integrals.Which(l)
	e, t, c := w.random[i], b.Times[l], &w.crowds[l]
	tally := &w.tallies[l][e]
	tally.crossed++
	w.integrals.Await(l, i, w.streams[l][i].Exponential(uint64(tally.next+1)))
	if w.events[e].ends() {
		w.forgetBeyond(l, w.integrals.Reached(l))
	}
	if c.count++; math.Abs(t-c.last) > 16*batch.ULP(t) {
		c.count = 0
	}
	var failure *outcome.Failure
	switch name := w.events[e].Name; {
	case c.count >= largestCrowd:
		what := fmt.Sprintf("the event %s piles up at t = %s: its hazard is so high that the time cannot tell its occurrences apart", name, outcome.TimeText(t))
		failure = b.Failure(l, -1, outcome.ErrEventsPileUp, what, "Check the hazard's units, or stop the run before it explodes.")
	case int64(tally.next) >= b.Members[l].MaxSteps:
		what := fmt.Sprintf("by t = %s the event %s has happened %d times, which is max_steps", outcome.TimeText(t), name, tally.next)
		failure = b.Failure(l, -1, outcome.ErrMaxSteps, what, "Check the hazard's units, or raise max_steps.")
	}
	c.last = t
	return w.passes(l, e, b.Out, failure)
}

// failWithin ends a lane where its integrals have stalled.
func (w *Watcher) failWithin(l int) {
	b, at := w.b, w.integrals.Reached(l)
	if !w.approach(l, at) {
		return
	}
	if w.moveTo(w.integrals.BadAt(l), l, l+1); w.recorder.Passes(l, w.recorder.Inspector.CheckOutput(l)) {
		failure := w.badHazard(l, b.Out)
		w.passes(l, failure.Event, b.Out, failure)
	}
}

// badHazard describes what is wrong with a lane's hazard at its Times, with its state in points.
func (w *Watcher) badHazard(l int, points []float64) *outcome.Failure {
	b, e := w.b, w.random[w.integrals.Which(l)]
	cause, is, remedy := outcome.ErrNotFinite, "", ""
	switch value := w.integrals.BadValue(l); {
	case value < 0:
		cause, is, remedy = outcome.ErrBadHazard, "is negative", "A hazard is a rate of events. If it is meant to vanish there, write it as max(0, …)."
	case math.IsInf(value, 1):
		is, remedy = "is infinite", "Keep it finite, or use when for an event that is certain."
	case math.IsNaN(value):
		is, remedy = "is not a number", "Look for the root or the logarithm of a negative number, or for 0/0."
		if b.Equation.Explain != nil {
			if reason := b.Equation.Explain(b.Times[l], b.Point(points, l), l); reason != "" {
				remedy = reason
			}
		}
	default:
		cause, is, remedy = outcome.ErrBadHazard, "varies too quickly to be integrated", "Take shorter steps, or loosen the tolerance."
	}
	what := fmt.Sprintf("at t = %s the hazard of the event %s %s", outcome.TimeText(b.Times[l]), w.events[e].Name, is)
	failure := b.Failure(l, -1, cause, what, remedy)
	failure.Event = e
	return failure
}
