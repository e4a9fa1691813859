package drive

import (
	"math"
	"slices"

	"github.com/cartan/cartan/internal/solver/drive/batch"
	"github.com/cartan/cartan/internal/solver/drive/tangent"
	"github.com/cartan/cartan/internal/solver/equation"
)

// This file has the worker's part in carrying derivatives. Its methods are for a worker that has tangents.

// carry gives the worker its tangents. Saved computes the values of a row.
func (w *worker) carry(c *tangent.Carrier, saved equation.Func) {
	c.Attach(w.b)
	w.tangents, w.loader.tangents, w.switching = c, c, make([]int, 0, w.b.Width)
	w.recorder.Saved, w.recorder.Recorded = c.Row, withoutDerivatives(saved, c.Values, w.runner.Saved, w.b.Width)
	w.scales.Saved.Count, w.scales.Saved.Floats = c.Values, c.Values
	if w.watcher != nil {
		w.watcher.Tangents = c
	}
}

// departTangents readies the tangents of all running lanes for the steps that have been proposed.
func (w *worker) departTangents() {
	for _, l := range batch.Flagged(w.lanes, w.b.Live) {
		w.recorder.Note(w.tangents.Rescale(l))
		w.recorder.Passes(l, w.tangents.Depart(l))
	}
}

// reviewTangents fits their scales to the attempts. One that is only repeated with better scales counts as no rejection.
func (w *worker) reviewTangents() {
	for _, l := range batch.Flagged(w.lanes, w.b.Live) {
		if !w.b.Fixed && w.tangents.Review(l) {
			w.pacer.Rejected[l]--
		}
	}
}

// switches reports whether a lane's accepted step passes a switch that the tangents must cross.
func (w *worker) switches(l int) bool {
	_, found := slices.BinarySearch(w.switching, l)
	return found
}

// crossSwitches ends each switching lane's prepared step at its first switch, unless an event ends it before. It
// sends the rows up to there.
func (w *worker) crossSwitches() {
	b := w.b
	for _, l := range w.switching {
		if b.Live[l] == 0 {
			continue
		}
		at, ended := w.tangents.Locate(l), false
		if w.watcher.Searches() {
			at, ended = w.watcher.FindUntil(l, at)
		}
		if ended {
			continue
		}
		if w.recorder.RowsBefore(l, b.TimeAt(at, l)); b.Live[l] != 0 && w.recorder.Passes(l, w.tangents.Cross(l, at)) {
			b.SetLane(b.Next, l, b.Point(b.Out, l))
			w.pacer.CutAt(l, at, b.Times[l], false)
		}
	}
}

// withoutDerivatives returns the function that gives rows of so many floats their values, and NaN for their derivatives.
func withoutDerivatives(saved equation.Func, values, floats, width int) equation.Func {
	return func(dst, t, y []float64, lo, hi int) {
		saved(dst, t, y, lo, hi)
		for row := values * width; row < floats*width; row += width {
			for l := lo; l < hi; l++ {
				dst[row+l] = math.NaN()
			}
		}
	}
}
