package diagnose

import (
	"cmp"
	"math"

	"github.com/cartan/cartan/internal/kernel"
	"github.com/cartan/cartan/internal/solver/drive/pace"
)

// explain returns the equation's own reason for a NaN, if it has one, a time h ahead of the probe along its rate.
func (p *probe) explain(h float64) string {
	if p.b.Equation.Explain == nil {
		return ""
	}
	y := p.y
	if h != 0 {
		y = make([]float64, len(p.y))
		kernel.Combine(y, []float64{1, h}, [][]float64{p.y, p.rate})
	}
	return p.b.Equation.Explain(p.t+h, y, p.lane)
}

// explainStep looks for that reason at the start, the middle and the end of a lane's step. A step that has shrunk to
// nothing is taken to be long enough for the state to move.
func (in *Inspector) explainStep(l int) string {
	if in.b.Equation.Explain == nil {
		return ""
	}
	p, h := in.probeAt(l, in.b.Y), in.b.Span.Direction*max(math.Abs(in.b.H[l]), 1000*pace.MinStep(in.b.T[l]))
	p.evaluate()
	const justBeyond = 1.001
	if reason := cmp.Or(p.explain(0), p.explain(h/2), p.explain(justBeyond*h)); reason != "" {
		return reason
	}
	// The line along the rate may miss where the step has really gone.
	return in.b.Equation.Explain(in.b.End[l], in.b.Point(in.b.Next, l), l)
}
