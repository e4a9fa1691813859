package model

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cartan/cartan/internal/drive"
	"github.com/cartan/cartan/internal/formula"
	"github.com/cartan/cartan/internal/formula/syntax"
	"github.com/cartan/cartan/internal/spec"
)

func (b *builder) compileOutput() (err error) {
	out := b.File.Output
	isState := func(name *spec.Value, s State) bool { return name.Text == s.Name }
	if out.Save == nil || slices.EqualFunc(out.Save, b.States, isState) {
		// A row is then the state itself, and needs no program.
		for _, s := range b.States {
			b.Saved = append(b.Saved, s.Quantity)
		}
	} else if b.programs.saved, b.Saved, err = b.compileNames(out.Save); err != nil {
		return err
	}
	for _, q := range b.Saved {
		b.job.Saved += q.Size
	}
	if total := float64(b.job.Members) * float64(b.job.Rows) * float64(b.job.Saved); total > MaxOutput {
		return cmp.Or(out.Samples, out.Every, out.Times, b.File.Time).Mistake(
			fmt.Sprintf("the output would hold %.3g numbers, beyond the limit of %g", total, MaxOutput),
			"Under [output], ask for fewer samples, or save a summary such as average(m) instead of the states.")
	}

	if len(out.Conserve) > 0 {
		b.programs.conserved, b.Conserved, err = b.compileNames(out.Conserve)
	}
	for _, q := range b.Conserved {
		b.job.Conserved = append(b.job.Conserved, q.Size)
	}
	return err
}

func (b *builder) compileNames(names []*spec.Value) (*formula.Program, []Quantity, error) {
	var exprs []*formula.Expr
	for _, name := range names {
		exprs = append(exprs, formula.Name(name.Text, b.origin(name)))
	}
	program, err := b.scope.Compile(exprs...)
	if err != nil {
		return nil, nil, err
	}
	var quantities []Quantity
	for i, name := range names {
		quantities = append(quantities, Quantity{name.Text, program.Slots[i]})
	}
	return program, quantities, nil
}

func (b *builder) compileEvents() (err error) {
	var whens []*formula.Expr
	for _, event := range b.File.Events {
		when, err := b.scalar(event.When, "the event "+event.Name+"'s when")
		if err != nil {
			return err
		}
		if err := refuseCondition(event.When); err != nil {
			return err
		}
		if event.Stop && len(event.Set) > 0 {
			b.notice(event.Set[0].At, "set has no effect, since the event stops the run.")
		}
		jump, err := b.compileJump(event.Set)
		if err != nil {
			return err
		}
		whens, b.programs.jumps = append(whens, when), append(b.programs.jumps, jump)
		b.job.Events = append(b.job.Events, drive.Event{Name: event.Name, Direction: event.Direction, Stop: event.Stop, Jumps: jump != nil})
	}
	if whens != nil {
		if b.programs.when, err = b.scope.Compile(whens...); err != nil {
			return err
		}
	}
	b.programs.probe, err = b.scope.Probe(whens...)
	return err
}

// refuseCondition catches when = "x > 1", and when = "mod(t, 1)", which never change sign.
func refuseCondition(when *spec.Value) error {
	if when.Kind != spec.String {
		return nil
	}
	if tree, _ := syntax.Parse(when.Text); tree != nil {
		if comparison, ok := tree.(*syntax.Compare); ok {
			return when.Within(comparison.Offset).Mistake("a comparison is 0 or 1, so it never crosses zero",
				`Give the difference of its sides: for x > 1, write when = "x - 1" and direction = "up".`)
		}
		if call, ok := tree.(*syntax.Call); ok && call.Name == "mod" {
			return when.Within(call.Offset).Mistake("mod keeps one sign, so it never crosses zero",
				`For an event every T, write when = "sin(pi * t / T)".`)
		}
	}
	return nil
}

func (b *builder) compileJump(set []*spec.Entry) (*formula.Program, error) {
	if len(set) == 0 {
		return nil, nil
	}
	exprs := make([]*formula.Expr, len(b.States))
	for _, e := range set {
		state := slices.IndexFunc(b.States, func(s State) bool { return s.Name == e.Key })
		var err error
		if exprs[state], err = b.expr(e.Value); err != nil {
			return nil, err
		}
	}
	return b.scope.Jump(exprs)
}
