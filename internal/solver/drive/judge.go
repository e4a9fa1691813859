package drive

import (
	"errors"
	"math"

	"github.com/cartan/cartan/internal/solver/method/implicit"
)

// offMove is how far, over the span, the normal part of a rate may push a point.
const offMove = 1e-6

func (w *worker) pointsOff(l int) bool {
	return math.Sqrt(w.b.Off2[l])*w.length() > offMove
}

// fixedReach2 is the squared reach at which a fixed step has met the chart's pole.
// Rounding may leave a step to the very pole just short of it.
const fixedReach2 = 1 - 1e-9

// judge accepts or rejects each attempt, sets the length of the next one, and
// marks the lanes that may have failed.
func (k *paceKernel) judge() {
	zero, one, live := k.Const(0), k.Const(1), k.get(argLive)
	accepted := k.get(argError2).LessEq(one).Select(live, zero)
	rejected, off := live.Sub(accepted), k.get(argOff2)
	k.set(argAccepted, accepted)
	if k.fixed {
		k.mark(live, off, rejected, k.Const(fixedReach2).Less(k.get(argReach2)))
		return
	}
	growth := k.get(argGrowth)
	growth = growth.CappedAt(rejected.Add(k.get(argRetrying)).Select(one, k.Const(math.Inf(1))))
	// A step that was cut short says nothing against the longer one.
	kept := growth.Less(one).Select(zero, accepted.Mul(k.get(argShortened)).Mul(k.get(argStep)))
	h := k.get(argH).Scale(k.direction).Mul(growth).RaisedTo(kept)
	k.set(argStep, h)
	k.set(argRetrying, rejected)
	k.set(argRejected, k.get(argRejected).Add(rejected))
	k.mark(live, off, h.Less(k.get(argT).Abs().Scale(minStepUlps*ulpShare).Plus(minStepUlps*leastUlp)))
}

// judge accepts, rejects or fails each running lane's attempt.
func (w *worker) judge() {
	b := w.b
	if b.Err != nil && errors.Is(b.Err, implicit.ErrCancelled) {
		b.Evaluations[0], w.accepted[0] = w.evaluations, 0
		return
	}
	if !w.mark(&w.verdict) {
		return
	}
	w.pickFlagged(w.marks)
	for _, l := range w.picked {
		switch rejected := w.accepted[l] == 0; {
		case w.pointsOff(l):
			w.fail(l, w.offSpace(l))
		case w.Fixed && (rejected || b.Reach2[l] > fixedReach2):
			w.fail(l, w.fixedStepFailure(l))
		case !w.Fixed && w.h[l] < minStepUlps*ulp(b.T[l]) && (rejected || b.End[l] != w.Span[1]):
			w.fail(l, w.vanishedStep(l))
		}
	}
}

// minStepUlps is the shortest adaptive step, in units of the time's rounding.
const minStepUlps = 8
