package kernel

import "slices"

// A Bound is a program tied to the first lanes of its arguments. Its bounds are
// checked once, which halves the cost of a short run. It serves one goroutine.
type Bound struct {
	shortcut
	// bulk is nil unless one call of that routine does all the lanes.
	bulk    *routine
	frame   Frame
	program *Program
	lanes   int
}

// Bind ties p to the given slices. Later changes to args itself do not reach it.
func (p *Program) Bind(args [][]float64, lanes int) Bound {
	b := Bound{program: p, frame: Frame{Args: slices.Clone(args)}, lanes: lanes}
	p.checkBounds(&b.frame, 0, lanes)
	if lanes == 1 {
		b.shortcut = p.prepare(&b.frame, Active(), single).shortcut(&b.frame)
	} else if lanes%bulkLanes == 0 && lanes <= p.chunk && len(p.folds) == 0 {
		b.bulk = p.prepare(&b.frame, Active(), bulk)
	}
	return b
}

// Run is [Program.Run] for the bound lanes.
func (b *Bound) Run() {
	if !b.TryUsual() {
		b.runRange()
	}
}

func (b *Bound) runRange() {
	done := 0
	if b.bulk != nil {
		done = b.bulk.run(&b.frame, 0, b.lanes)
	}
	if done < b.lanes {
		b.program.run(&b.frame, done, b.lanes)
	}
}
