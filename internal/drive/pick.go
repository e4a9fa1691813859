package drive

import "iter"

// pick lists the lanes that pass a test.
func (w *worker) pick(test func(ln *lane, l int) bool) {
	w.picked = w.picked[:0]
	for l := range w.lanes {
		if test(&w.lanes[l], l) {
			w.picked = append(w.picked, l)
		}
	}
}

func (w *worker) pickPhase(p phase) { w.pick(func(ln *lane, _ int) bool { return ln.phase == p }) }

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
		if w.lanes[l].phase != running {
			return false
		}
	}
	for l := lo; l < hi; l++ {
		w.b.Bystander[l] = true
	}
	return true
}
