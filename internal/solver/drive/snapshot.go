package drive

import (
	"slices"

	"github.com/cartan/cartan/internal/solver/drive/batch"
	"github.com/cartan/cartan/internal/solver/outcome"
)

// remember passes all of a lane that loading its member does not bring back.
func (w *worker) remember(c *batch.Codec, l int) {
	w.pacer.Remember(c, l)
	c.Flag(&w.scales.Watching[l])
	c.Float(&w.pacer.WholeSteps[l])
	batch.Count(c, &w.recorder.Row[l])
	w.scales.Remember(c, l)
	if w.recorder.Drift.Remember(c, l); w.watcher != nil {
		w.watcher.Remember(c, l)
	}
	m := &w.b.Members[l]
	notices := len(m.Notices)
	if batch.Count(c, &notices); c.Reading {
		m.Notices = make([]outcome.Notice, min(max(notices, 0), len(c.Floats)))
	}
	for i := range m.Notices {
		batch.Count(c, &m.Notices[i].Kind)
		batch.Count(c, &m.Notices[i].State)
		c.Float(&m.Notices[i].Value)
	}
}

func (w *worker) snapshot(l int) outcome.Snapshot {
	var c batch.Codec
	w.remember(&c, l)
	b := w.b
	return outcome.Snapshot{
		Member: b.Members[l].Number, T: b.T[l], State: slices.Clone(b.Point(b.Y, l)),
		Stats: w.pacer.Stats(l), Drift: slices.Clone(w.recorder.Drift.Of(l)), Memory: append(c.Floats, b.Stepper.Save(l)...),
	}
}

// takeResumed gives idle lanes the members that an earlier run left unfinished.
func (w *worker) takeResumed() {
	for l, queue := 0, &w.runner.queue; l < w.b.Width && queue.anyResumed.Load(); l++ {
		if w.b.Live[l] != 0 {
			continue
		}
		if s := queue.claimResumed(); s != nil {
			w.recorder.Note(w.restore(l, s))
		}
	}
}

func (w *worker) restore(l int, s *outcome.Snapshot) error {
	c := batch.Codec{Floats: s.Memory, Reading: true}
	failure := w.load(l, s.Member)
	if w.remember(&c, l); failure != nil || c.Short || w.recorder.Row[l] < 0 || !(w.pacer.Step[l] > 0) {
		return ErrForeignProgress
	}
	w.b.SetLane(w.b.Y, l, s.State)
	copy(w.recorder.Drift.Of(l), s.Drift)
	w.recorder.SetRow(l, w.recorder.Row[l])
	w.pacer.Resume(l, s.T, s.Stats)
	w.setRunning(l)
	return w.b.Stepper.Load(l, c.Floats)
}
