package model

import (
	"github.com/cartan/cartan/internal/file/spec"
	"github.com/cartan/cartan/internal/formula"
	"github.com/cartan/cartan/internal/solver/drive/events"
)

func (b *builder) compileEvents() (err error) {
	var whens []*formula.Expr
	stateIndex := map[string]int{}
	for i, s := range b.States {
		stateIndex[s.Name] = i
	}
	for _, event := range b.File.Events {
		when, err := b.scalar(event.When, "the event "+event.Name+"'s when")
		if err != nil {
			return err
		}
		if err := b.checkCrossing(event.When); err != nil {
			return err
		}
		if event.Stop && len(event.Set) > 0 {
			b.notice(event.Set[0].At, "set has no effect, since the event stops the run.")
		}
		jump, err := b.compileJump(event.Set, stateIndex)
		if err != nil {
			return err
		}
		whens, b.programs.jumps = append(whens, when), append(b.programs.jumps, jump)
		b.job.Events = append(b.job.Events, events.Event{Name: event.Name, Direction: event.Direction, Stop: event.Stop, Jumps: jump.Program != nil})
	}
	if whens != nil {
		if b.programs.when, err = b.scope.Compile(whens...); err != nil {
			return err
		}
	}
	b.programs.probe, err = b.scope.Lookahead(whens...)
	return err
}

// A jump is an event's set. Without one, the program is nil.
type jump struct {
	*formula.Program
	// targets has the place in the state of each of the program's values.
	targets []int
}

func (b *builder) compileJump(set []*spec.Entry, stateIndex map[string]int) (j jump, err error) {
	if len(set) == 0 {
		return j, nil
	}
	assignments := make([]formula.Assignment, len(set))
	for i, e := range set {
		assignments[i].State = stateIndex[e.Key]
		if assignments[i].Value, err = b.expr(e.Value); err != nil {
			return j, err
		}
		j.targets = append(j.targets, b.States[stateIndex[e.Key]].Offset)
	}
	j.Program, err = b.scope.Jump(assignments)
	return j, err
}

// bindJumps returns a system's Jump, which writes one lane of the whole state after an event.
func bindJumps(machine *formula.Machine, jumps []jump, width int) func(event int, dst, t, y []float64, lane int) {
	blocks, largest := make([]formula.Block, len(jumps)), 0
	for i, j := range jumps {
		if j.Program != nil {
			blocks[i], largest = machine.Bind(j.Program), max(largest, j.Size)
		}
	}
	values := make([]float64, largest*width)
	copyLane := func(dst, src []float64, lane int) {
		for i := lane; i < len(src); i += width {
			dst[i] = src[i]
		}
	}
	return func(event int, dst, t, y []float64, lane int) {
		j := jumps[event]
		blocks[event](values[:j.Size*width], t, y, lane, lane+1)
		copyLane(dst, y, lane)
		for i, slot := range j.Slots {
			copyLane(dst[j.targets[i]*width:], values[slot.Offset*width:][:slot.Size*width], lane)
		}
	}
}
