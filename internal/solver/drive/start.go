package drive

import (
	"slices"

	"github.com/cartan/cartan/internal/solver/outcome"
)

// refill gives members to idle lanes, and reports whether there is work to do.
// Members that end at their start leave their lanes to the next ones.
func (w *worker) refill() bool {
	b, queue := w.b, &w.runner.queue
	for w.recorder.Err == nil && b.Running < b.Width && !w.exhausted {
		w.takeResumed()
		first, end := queue.claim(b.Width - b.Running)
		w.exhausted = end == queue.members && !queue.anyResumed.Load()
		loaded := w.lanes[:0]
		for l, member := 0, first; member < end; l++ {
			if b.Live[l] != 0 {
				continue
			}
			if w.recorder.Passes(l, w.load(l, member)) {
				loaded = append(loaded, l)
			}
			member++
		}
		if w.begin(loaded); b.Running > 0 || w.runner.pausing() {
			break
		}
	}
	return w.recorder.Err == nil && b.Running > 0
}

// load puts a member in a lane, at its start.
func (w *worker) load(l, member int) *outcome.Failure {
	w.pacer.Reset(l)
	w.recorder.SetRow(l, 0)
	clear(w.recorder.Drift.Of(l))
	failure := w.loader.take(l, member)
	if failure != nil {
		failure.AtStart, w.scales.Watching[l] = true, false
	}
	return failure
}

// begin checks the rates of some lanes that have just been loaded, and sets them running.
func (w *worker) begin(lanes []int) {
	b := w.b
	if b.Span.Length() > 0 {
		for lo, hi := range b.Ranges(lanes, 0) {
			b.Stepper.Measure(lo, hi)
		}
		lanes = slices.DeleteFunc(lanes, func(l int) bool { return !w.recorder.Passes(l, w.inspector.CheckStart(l)) })
	}
	if len(w.runner.Conserved) > 0 {
		w.recorder.Drift.Start(lanes)
	}
	if w.watcher != nil {
		w.watcher.Start(lanes)
	}
	w.recorder.RowsAt(b.Y, lanes)
	for _, l := range lanes {
		if b.Span.Length() == 0 {
			w.recorder.End(l, outcome.Done, b.Y, nil)
			continue
		}
		if w.setRunning(l); !b.Fixed {
			w.pacer.ChooseFirstStep(l)
		}
	}
}

func (w *worker) setRunning(l int) {
	w.b.Live[l] = 1
	w.b.Running++
	w.planVisit(l)
}
