package drive

import (
	"slices"

	"github.com/cartan/cartan/internal/solver/outcome"
)

// A codec writes a lane's memory as floats, or reads it back. Checkpoints store
// those floats, so their order is part of that format.
type codec struct {
	floats  []float64
	reading bool
	// short says that a read went past the end.
	short bool
}

func (c *codec) float(fields ...*float64) {
	for _, x := range fields {
		switch {
		case !c.reading:
			c.floats = append(c.floats, *x)
		case len(c.floats) == 0:
			c.short = true
		default:
			*x, c.floats = c.floats[0], c.floats[1:]
		}
	}
}

func (c *codec) flag(fields ...*bool) {
	for _, x := range fields {
		n := 0
		if *x {
			n = 1
		}
		count(c, &n)
		*x = n != 0
	}
}

func count[T ~int | ~int64 | ~uint8](c *codec, fields ...*T) {
	for _, n := range fields {
		x := float64(*n)
		c.float(&x)
		*n = T(x)
	}
}

// remember passes all of a lane that loading its member does not bring back.
func (w *worker) remember(c *codec, l int) {
	ln := &w.lanes[l]
	c.float(&w.h[l], &w.early[l], &w.retrying[l])
	c.flag(&ln.anyQuiet)
	c.float(&w.ticks[l])
	count(c, &ln.row)
	for i := range ln.quiet {
		c.flag(&ln.quiet[i].quiet, &ln.quiet[i].moved)
	}
	for at := l; at < len(w.reference); at += w.width {
		c.float(&w.reference[at])
	}
	for e := range ln.watches {
		wa := &ln.watches[e]
		c.float(&wa.value, &wa.sign, &wa.last, &wa.gap, &wa.widest)
		count(c, &wa.birth)
		count(c, &wa.jumps, &wa.closing)
	}
	notices := len(ln.notices)
	if count(c, &notices); c.reading {
		ln.notices = make([]outcome.Notice, min(max(notices, 0), len(c.floats)))
	}
	for i := range ln.notices {
		count(c, &ln.notices[i].Kind)
		count(c, &ln.notices[i].State)
		c.float(&ln.notices[i].Value)
	}
}

func (w *worker) snapshot(l int) outcome.Snapshot {
	var c codec
	w.remember(&c, l)
	ln := &w.lanes[l]
	return outcome.Snapshot{
		Member: ln.member, T: w.b.T[l], State: slices.Clone(w.b.Lane(w.point, w.b.Y, l)),
		Stats: w.stats(l), Drift: slices.Clone(ln.drift), Memory: append(c.floats, w.stepper.Save(l)...),
	}
}

// takeResumed gives idle lanes the members that an earlier run left unfinished.
func (w *worker) takeResumed() {
	for l := 0; l < w.width && w.runner.resumed.any.Load(); l++ {
		if w.live[l] != 0 {
			continue
		}
		if s, ok := w.runner.claimResumed(); ok {
			w.note(w.restore(l, &s))
		}
	}
}

func (w *worker) restore(l int, s *outcome.Snapshot) error {
	b, ln := w.b, &w.lanes[l]
	c := codec{floats: s.Memory, reading: true}
	failure := w.load(l, s.Member)
	if w.remember(&c, l); failure != nil || c.short || ln.row < 0 || !(w.h[l] > 0) {
		return ErrForeignProgress
	}
	b.SetLane(b.Y, l, s.State)
	copy(ln.drift, s.Drift)
	w.setRow(l, ln.row)
	b.T[l], b.Low[l], b.High[l] = s.T, min(w.early[l], w.Span[1]), max(w.early[l], w.Span[1])
	w.steps[l], w.rejected[l], b.Evaluations[l] = float64(s.Stats.Steps), float64(s.Stats.Rejected), s.Stats.Evaluations
	w.setRunning(l)
	return w.stepper.Load(l, c.floats)
}
