package drive

import (
	"errors"
	"fmt"
	"math"

	"github.com/cartan/cartan/internal/solver/method/implicit"
	"github.com/cartan/cartan/internal/solver/outcome"
	"github.com/cartan/cartan/internal/solver/step"
)

const (
	stiffRemedy  = `The problem is stiff: set method = "radau5".`
	edgeRemedy   = `If it is meant to reach the edge of its space, as a matrix that becomes singular does, set space = "euclidean".`
	domainRemedy = "Look in it for a root or logarithm of a negative number, a division by zero, or an overflow."
)

// mostRounding is the rounding, in a space's metric, from which it is blamed for a failed step.
const mostRounding = 1e-3

func (w *worker) now(l int) string { return outcome.TimeText(w.b.T[l]) }

func (w *worker) name(factor int) string {
	if factor < 0 {
		return "the state"
	}
	return w.States[w.stateOf[factor]].Name
}

func (w *worker) failure(l, factor int, cause error, what, remedy string) *outcome.Failure {
	f := &outcome.Failure{T: w.b.T[l], State: -1, Event: -1, Cause: cause, What: what, Remedy: remedy}
	if factor >= 0 {
		f.State = w.stateOf[factor]
	}
	return f
}

func (w *worker) offSpace(l int) *outcome.Failure {
	i, p := w.stepper.OffFactor(l), w.probeAt(l, w.b.Y)
	what := fmt.Sprintf("the rate of %s points off the %s at t = %s", w.name(i), w.factors[i].Space, w.now(l))
	w.rateAt(p.rate, l, p.y)
	if chart, err := w.centred(i); err == nil {
		normal, whole := chart.Normal(w.factors[i].Floats(p.rate))
		what += fmt.Sprintf(" (its normal part is %.3g%% of it)", 100*normal/whole)
	}
	return w.failure(l, i, outcome.ErrOffSpace, what, "Check the formula, or add project = true to keep only its tangent part.")
}

// faultyRate blames a rate that is not finite at the step's start, if there is one.
func (w *worker) faultyRate(l int) *outcome.Failure {
	p := w.probeAt(l, w.b.Y)
	w.rateAt(p.rate, l, p.y)
	if i := step.Faulty(w.factors, p.rate); i >= 0 {
		return w.failure(l, i, outcome.ErrNotFinite, fmt.Sprintf("the rate of %s is not a finite number at t = %s", w.name(i), w.now(l)), domainRemedy)
	}
	for i := range w.factors {
		if _, err := w.centred(i); err != nil {
			return w.atEdge(l, i)
		}
	}
	return nil
}

func (w *worker) atEdge(l, factor int) *outcome.Failure {
	what := fmt.Sprintf("at t = %s, %s is so near the edge of the %s that rounding sets the step", w.now(l), w.name(factor), w.factors[factor].Space)
	remedy := edgeRemedy
	if !w.Fixed {
		remedy += " Otherwise loosen the tolerance."
	}
	return w.failure(l, factor, outcome.ErrLeftSpace, what, remedy)
}

// withEdge adds to a remedy, for a factor whose space has an edge.
func (w *worker) withEdge(l, factor int, remedy string) string {
	if w.probeAt(l, w.b.Y); factor >= 0 && w.rounding(factor) > 0 {
		return remedy + " " + edgeRemedy
	}
	return remedy
}

func (w *worker) noConvergence(l int) *outcome.Failure {
	w.probeAt(l, w.b.Y)
	for i := range w.factors {
		if w.rounding(i) > mostRounding {
			return w.atEdge(l, i)
		}
	}
	what := fmt.Sprintf("the equations for the stages of the step from t = %s did not converge", w.now(l))
	return w.failure(l, -1, outcome.ErrNoConvergence, what, `Take a shorter step, or set method = "radau5" without one.`)
}

func (w *worker) fixedStepFailure(l int) *outcome.Failure {
	i, reach := w.stepper.Culprit(l), math.Sqrt(w.b.Reach2[l])
	if failure := w.faultyRate(l); failure != nil {
		return failure
	}
	switch {
	case reach > 1-1e-9:
		what := fmt.Sprintf("the step from t = %s takes %s to the far side of its space, where a step has no meaning", w.now(l), w.name(i))
		return w.failure(l, i, outcome.ErrStepTooLong, what, "Take a much shorter step, or leave it to an adaptive method.")
	case errors.Is(w.b.Err, implicit.ErrNoConvergence):
		return w.noConvergence(l)
	}
	what := fmt.Sprintf("%s or its rate stops being a finite number in the step from t = %s", w.name(i), w.now(l))
	return w.failure(l, i, outcome.ErrNotFinite, what, w.withEdge(l, i, "Take a shorter step, or leave it to an adaptive method. If that fails too, the fault is the rate's."))
}

func (w *worker) vanishedStep(l int) *outcome.Failure {
	i := w.stepper.Culprit(l)
	if failure := w.faultyRate(l); failure != nil {
		return failure
	}
	if i < 0 {
		i = w.fastest()
	}
	if math.IsNaN(w.b.Error2[l]) {
		if w.rounding(i) > mostRounding {
			return w.atEdge(l, i)
		}
		what := fmt.Sprintf("%s or its rate stops being a finite number just after t = %s", w.name(i), w.now(l))
		return w.failure(l, i, outcome.ErrNotFinite, what, w.withEdge(l, i, "End the run before that time, or mend the rate. "+domainRemedy))
	}
	what := fmt.Sprintf("at t = %s the step that %s needs has shrunk to nothing", w.now(l), w.name(i))
	return w.failure(l, i, outcome.ErrStepTooSmall, what, w.withEdge(l, i, "The solution probably blows up there: end the run before that time, or check the rate. A large jump of the rate with the state needs an event."))
}

func (w *worker) tooManySteps(l int) *outcome.Failure {
	remedy := "Raise max_steps, or loosen the tolerance. A rate that switches back and forth, as sign(x) does at x = 0, needs smoothing."
	if w.Fixed {
		remedy = "Raise max_steps, or take a longer step."
	} else if w.stiff(l) {
		remedy = stiffRemedy
	}
	what := fmt.Sprintf("the run has used its %d steps at t = %s", w.lanes[l].maxSteps, w.now(l))
	return w.failure(l, -1, outcome.ErrMaxSteps, what, remedy)
}

func (w *worker) tooStiff(l int, ahead float64) *outcome.Failure {
	what := fmt.Sprintf("at t = %s the run still needs about %.0e steps, far more than max_steps", w.now(l), ahead)
	return w.failure(l, -1, outcome.ErrMaxSteps, what, stiffRemedy)
}

func (w *worker) caught(l int) *outcome.Failure {
	i := w.stepper.Culprit(l)
	what := fmt.Sprintf("at t = %s, %s is caught where its rate switches back and forth, as sign(x) does at x = 0, and would need more than max_steps", w.now(l), w.name(i))
	return w.failure(l, i, outcome.ErrMaxSteps, what, `Smooth the switch, as in tanh(x / 1e-6) with method = "radau5", or stop at it with an event.`)
}

func (w *worker) faultyOutput(l int) *outcome.Failure {
	if errors.Is(w.b.Err, implicit.ErrNoConvergence) {
		return w.noConvergence(l)
	}
	i := step.Faulty(w.factors, w.b.Lane(w.point, w.b.Out, l))
	what := fmt.Sprintf("%s or its rate is not a finite number within the step from t = %s", w.name(i), w.now(l))
	return w.failure(l, i, outcome.ErrNotFinite, what, "Take shorter steps, or mend the rate. "+domainRemedy)
}

func (w *worker) faultyEvent(l, event int) *outcome.Failure {
	what := fmt.Sprintf("the function of the event %s is not a number within the step from t = %s", w.Events[event].Name, w.now(l))
	failure := w.failure(l, -1, outcome.ErrNotFinite, what, domainRemedy)
	failure.Event = event
	return failure
}
