package kernel

import "slices"

// A Bound is a program tied to lane 0 of its arguments. Its bounds are checked
// once, which halves the cost of a short run. It serves one goroutine.
type Bound struct {
	routine *routine
	frame   Frame
	program *Program
}

// Bind ties p to the given slices. Later changes to args itself do not reach it.
func (p *Program) Bind(args [][]float64) Bound {
	b := Bound{program: p, frame: Frame{Args: slices.Clone(args)}}
	p.checkBounds(&b.frame, 0, 1)
	b.routine = p.prepare(&b.frame, Active(), single)
	return b
}

// Run is [Program.Run] for lane 0.
func (b *Bound) Run() {
	if b.routine == nil || !b.routine.runChecked(&b.frame) {
		b.program.runLane(&b.frame, 0)
	}
}
