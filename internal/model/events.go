package model

import (
	"github.com/cartan/cartan/internal/drive"
	"github.com/cartan/cartan/internal/formula"
	"github.com/cartan/cartan/internal/formula/syntax"
	"github.com/cartan/cartan/internal/spec"
)

func (b *builder) compileEvents() (err error) {
	var whens []*formula.Expr
	stateIndex := map[string]int{}
	for i, s := range b.States {
		stateIndex[s.Name] = i
	}
	definitions := b.definitions()
	for _, event := range b.File.Events {
		when, err := b.scalar(event.When, "the event "+event.Name+"'s when")
		if err != nil {
			return err
		}
		if err := b.checkCrossing(event.When, definitions); err != nil {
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
		b.job.Events = append(b.job.Events, drive.Event{Name: event.Name, Direction: event.Direction, Stop: event.Stop, Jumps: jump.Program != nil})
	}
	if whens != nil {
		if b.programs.when, err = b.scope.Compile(whens...); err != nil {
			return err
		}
	}
	b.programs.probe, err = b.scope.Probe(whens...)
	return err
}

// definitions returns the formulas of the defined names that nothing overrides.
func (b *builder) definitions() map[string]*spec.Value {
	definitions := map[string]*spec.Value{}
	for _, e := range b.File.Define {
		definitions[e.Key] = e.Value
	}
	for _, e := range b.File.Sweep {
		delete(definitions, e.Key)
	}
	if b.Search != nil {
		delete(definitions, b.Search.Name)
	}
	return definitions
}

// checkCrossing catches when = "x > 1", "mod(t, 1)" and "abs(x)", which never change
// sign. It looks through defined names.
func (b *builder) checkCrossing(when *spec.Value, definitions map[string]*spec.Value) error {
	if when == nil || when.Kind != spec.String {
		return nil
	}
	tree, _ := syntax.Parse(when.Text)
	var isCondition, isRemainder bool
	switch n := tree.(type) {
	case *syntax.Name:
		return b.checkCrossing(definitions[n.Name], definitions)
	case *syntax.Compare:
		isCondition = true
	case *syntax.Unary:
		isCondition = n.Op == syntax.Not
	case *syntax.Binary:
		isCondition, isRemainder = n.Op == syntax.And || n.Op == syntax.Or, n.Op == syntax.Mod
	case *syntax.Call:
		isRemainder = n.Name == "mod"
		if n.Name == "abs" || n.Name == "norm" {
			b.notice(when.At, n.Name+" is never negative, and an event needs a change of sign. Subtract a small threshold.")
		}
	}
	switch {
	case isCondition:
		return when.Within(tree.Pos()).Mistake("a comparison is 0 or 1, so it never crosses zero",
			`Give the difference of its sides: for x > 1, write when = "x - 1" and direction = "up".`)
	case isRemainder:
		return when.Within(tree.Pos()).Mistake("mod keeps one sign, so it never crosses zero",
			`For an event every T, write when = "sin(pi * t / T)".`)
	}
	return nil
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
