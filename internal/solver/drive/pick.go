package drive

import (
	"iter"
	"math"
	"slices"
)

// pickFlagged lists the lanes whose flag is set.
func (w *worker) pickFlagged(flags []float64) {
	picked := w.picked[:0]
	for l, flag := range flags {
		if math.Float64bits(flag) != 0 {
			picked = append(picked, l)
		}
	}
	w.picked = picked
}

// keepPicked drops the picked lanes that fail a test.
func (w *worker) keepPicked(test func(l int) bool) {
	w.picked = slices.DeleteFunc(w.picked, func(l int) bool { return !test(l) })
}

// runs yields ranges that cover the picked lanes.
func (w *worker) runs(gap int) iter.Seq2[int, int] { return w.runsOf(w.picked, gap) }

// runsOf yields ranges that cover the listed lanes. A range may bridge a gap of
// running lanes, its bystanders, as one long kernel costs less than two short ones.
func (w *worker) runsOf(list []int, gap int) iter.Seq2[int, int] {
	return func(yield func(lo, hi int) bool) {
		for len(list) > 0 {
			lo, hi := list[0], list[0]+1
			for list = list[1:]; len(list) > 0 && list[0]-hi <= gap && w.bridge(hi, list[0]); list = list[1:] {
				hi = list[0] + 1
			}
			more := yield(lo, hi)
			if clear(w.b.Bystander[lo:hi]); !more {
				return
			}
		}
	}
}

// bridge makes lanes lo to hi−1 bystanders, if all of them are running.
func (w *worker) bridge(lo, hi int) bool {
	for l := lo; l < hi; l++ {
		if w.live[l] == 0 {
			return false
		}
	}
	for l := lo; l < hi; l++ {
		w.b.Bystander[l] = true
	}
	return true
}
