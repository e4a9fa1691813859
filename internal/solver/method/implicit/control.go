package implicit

import "math"

const (
	mostPasses  = 7
	leastFactor = 0.1
	mostFactor  = 8
)

// A history is what radau's choices of step and Jacobian depend on.
type history struct {
	// The last accepted step and its error. The step is 0 if there is none.
	lastStep, lastError float64
	// attempts counts those at the present step.
	attempts int
	// ceiling holds back steps after a failure to converge. It is 0 for none.
	ceiling float64
	// folds is the growth of the mode that has lately held the steps back.
	folds float64

	// fresh says that the Jacobian is from the present step's start.
	fresh bool
	// wear is the evaluations that a newer Jacobian might have saved.
	wear int
	// The steps at which the Jacobian was taken, and last factored.
	jacobianStep, factoredStep float64
}

// worn reports whether a new Jacobian is worth its cost. One from much shorter
// steps is not trusted: it may be stiff where the rate no longer is, and would
// then damp the error estimate along with the corrections.
func (p *history) worn(h float64, cost int) bool {
	return !p.fresh && (p.wear >= cost || math.Abs(h) > 10*math.Abs(p.jacobianStep))
}

func (p *history) renewed(h float64) {
	p.fresh, p.wear, p.jacobianStep, p.factoredStep = true, 0, h, h
}

func (p *history) accepted(h, estimate float64, passes int) {
	p.lastStep, p.lastError, p.attempts, p.fresh = h, max(estimate, 0.01), 0, false
	p.wear += 1 + 3*max(passes-2, 0)
	// The ceiling lifts quickly only while the iteration is at ease.
	if p.ceiling *= 1 + math.Pow(5, float64(2-max(passes, 2))); p.ceiling > mostFactor*mostFactor*math.Abs(h) {
		p.ceiling = 0
	}
}

// retreat returns the factor for a step of h whose stages did not converge.
func (p *history) retreat(h float64) float64 {
	factor := 0.5
	if p.attempts > 2 || p.lastStep == 0 {
		factor = 0.2
	}
	p.ceiling = factor * math.Abs(h)
	return factor
}

// control returns the next step over h, by Gustafsson's predictive rule. The
// more iterations the step took, the more cautious it is. With hold, a small
// change is not worth new factors.
func (p *history) control(h, estimate float64, passes int, hold bool) float64 {
	safety := 0.9 * (2*mostPasses + 2) / float64(2*mostPasses+max(passes, 2))
	factor := safety / math.Sqrt(math.Sqrt(estimate))
	if estimate > 1 {
		return max(factor, leastFactor)
	}
	// A step that the driver has shortened says nothing about a trend.
	if ratio := h / p.lastStep; ratio > leastFactor && ratio <= mostFactor && estimate > 0.01 {
		factor *= min(1, ratio*math.Sqrt(math.Sqrt(p.lastError/estimate)))
	}
	if p.ceiling > 0 {
		factor = min(factor, max(1, p.ceiling/math.Abs(h)))
	}
	if factor >= 1 && p.attempts > 1 || hold && factor >= 0.97 && factor <= 1.2 {
		return 1
	}
	return min(max(factor, 0.2), mostFactor)
}

func (p *history) saveHistory() []float64 {
	return []float64{
		p.lastStep, p.lastError, float64(p.attempts), p.ceiling,
		bit(p.fresh), float64(p.wear), p.jacobianStep, p.factoredStep,
	}
}

func (p *history) loadHistory(r *reader) {
	p.lastStep, p.lastError, p.attempts, p.ceiling = r.float(), r.float(), r.count(math.MaxInt32), r.float()
	p.fresh, p.wear, p.jacobianStep, p.factoredStep = r.flag(), r.count(math.MaxInt32), r.float(), r.float()
}
