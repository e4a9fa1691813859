package explicit

import "github.com/cartan/cartan/internal/solver/method"

// An interpolant with stages of its own, such as that of DOP853, is a polynomial of
// higher degree in hλ than the step, and the error estimate knows nothing of it. Near
// the stability limit it magnifies a fast mode far more than the step does. So one more
// stage measures its defect, and a step that fails this check gives output by side steps.
const (
	// defectAt is the fraction of the step at which the defect is measured.
	defectAt = 0.6
	// mostDefect is the largest defect of a trusted interpolant, in tolerances.
	mostDefect = 30
)

// defectRows returns the weights of the interpolant u at defectAt, and those of its
// defect h(u′ − K), where K is the rate at u and comes after so many stages.
func (p *plan) defectRows(stages int) (point, defect []float64) {
	point, defect = make([]float64, stages), make([]float64, stages+1)
	for k := len(p.interpolant) - 1; k >= 0; k-- {
		factor, slope := defectAt, 1.0
		if k%2 == 1 {
			factor, slope = 1-defectAt, -1
		}
		for j, weight := range p.interpolant[k] {
			point[j] += weight
		}
		for j := range point {
			point[j], defect[j] = factor*point[j], factor*defect[j]+slope*point[j]
		}
	}
	defect[stages] = -1
	return point, defect
}

func (s *stepper) Prepare(lo, hi int) {
	if s.plan.interpolant == nil {
		return
	}
	if s.leaveTiles(); len(s.denseTasks) > 0 {
		s.evaluateEnd(lo, hi)
	}
	for i := 0; s.plan.checksOutput && i < len(s.movers); i++ {
		clear(s.measuresOf(i)[errorRow*s.Width:][lo:hi])
	}
	s.takeStagesIn(s.denseTasks, lo, hi)
	s.Count(len(s.plan.nodes)-1-s.plan.stages, lo, hi)
	if s.plan.checksOutput {
		s.control.run(defectKernel, s.control.traceDefect, lo, hi)
	}
}

func (s *stepper) At(lo, hi int) {
	if s.plan.interpolant == nil {
		s.stepAside(lo, hi)
		return
	}
	s.moveAll(s.plan.at, lo, hi)
	doubted := s.control.doubted
	for from := lo; s.plan.checksOutput && from < hi; from++ {
		to := from
		for to < hi && doubted[to] != 0 && !s.Bystander[to] {
			to++
		}
		if to > from {
			s.stepAside(from, to)
			from = to
		}
	}
}

// stepAside sets Out by a shorter step from the same start.
func (s *stepper) stepAside(lo, hi int) {
	if s.side == nil {
		s.makeSide()
	}
	side := s.side
	side.Y = s.Y
	side.followBuffers()
	for l := lo; l < hi; l++ {
		side.H[l] = s.Fraction[l] * s.H[l]
		side.End[l], side.Fresh[l] = s.T[l]+side.H[l], true
	}
	side.Attempt(lo, hi, false)
}

// makeSide makes a stepper that shares the start of the step, and ends in the block's Out.
func (s *stepper) makeSide() {
	c, b := s.config, method.NewBlock(s.Width, s.Size)
	c.Adaptive = false
	b.Y, b.Next, b.T, b.Low, b.High = s.Y, s.Out, s.T, s.Low, s.High
	b.Evaluations, b.Bystander, b.Clock = s.Evaluations, s.Bystander, s.Clock
	if s.side = newStepper(s.control.tableau, c, b); s.plan.interpolant == nil {
		s.side.omitEnd()
	}
	for lane, units := range s.units {
		if units != nil {
			s.side.setUnits(lane, units)
		}
	}
}
