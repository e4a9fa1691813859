package model

import (
	"cmp"
	"math"
	"runtime"
	"slices"
	"sync"

	"github.com/cartan/cartan/internal/file/spec"
	"github.com/cartan/cartan/internal/formula"
	"github.com/cartan/cartan/internal/solver/drive/batch"
)

// backwardPrograms take gradients back along a stored solution. They are the parts of an [adjoint.Problem].
type backwardPrograms struct {
	flow, saved, nearest, levels *formula.Pullback
	events                       []backwardEvent
	formula.SwitchPrograms
	gradient *formula.Program
	// offsets is where Motion reads those of the switches.
	offsets int
	// ledger counts the floats of the ledger, and budget those that all stored solutions may take.
	ledger, budget int
	// forward compiles the other direction, once a member needs it.
	forward func() (*forwardPrograms, error)
}

type backwardEvent struct{ jump, trigger *formula.Pullback }

// Backward reports whether the derivatives are taken backward along a stored solution, and not carried forward with it.
func (d *Derivatives) Backward() bool { return d.backward != nil }

// compileDirection compiles the cheaper direction of those that serve.
func (b *builder) compileDirection(d *Derivatives, v *formula.Variation, saved []*formula.Expr, forward func() (*forwardPrograms, error)) (err error) {
	if b.backwardIsCheaper(d) && b.backwardServes(v) {
		// A formula may be over a limit in one direction only.
		if backward, err := b.compileBackward(v, saved, forward); err == nil {
			d.backward = backward
			return nil
		}
	}
	d.forward, err = forward()
	return err
}

// The costs of the two directions, in plain runs.
const (
	// A tangent costs about one run, and less where members share vector lanes.
	tangentCost, tangentCostInLanes = 0.8, 0.2
	// Storing the solution has a cost, and so has each way back over the whole span.
	storingCost, descentCost = 4, 3
)

// backwardIsCheaper compares the costs.
func (b *builder) backwardIsCheaper(d *Derivatives) bool {
	rows, share := b.job.Rows, b.shareOfRow
	if d.atEnd {
		rows, share = 1, func(int) float64 { return 1 }
	}
	forward := tangentCost * float64(d.Directions)
	if len(b.Sweep) > 0 && b.programs.wide() && b.job.Method.Properties().Lanes {
		forward = tangentCostInLanes * float64(d.Directions)
	}
	// Even the shortest way back has to be started.
	const leastShare = 0.05
	backward := float64(storingCost)
	for row := 0; row < rows && backward < forward; row++ {
		backward += descentCost * float64(d.Values) * max(share(row), leastShare)
	}
	if slices.ContainsFunc(b.File.Events, func(e spec.Event) bool { return e.Stop || e.StopIf != nil }) {
		backward += descentCost * float64(d.Values) / 2
	}
	return backward < forward
}

// shareOfRow is how much of the span lies before a row of output.
func (b *builder) shareOfRow(row int) float64 {
	return math.Abs(b.job.Time(row)-b.job.Span[0]) / max(math.Abs(b.job.Span[1]-b.job.Span[0]), math.SmallestNonzeroFloat64)
}

// backwardServes reports whether the way back can follow the problem. It cannot follow a jump that the state moves
// unless that is an event, nor noise, nor times between floats.
func (b *builder) backwardServes(v *formula.Variation) bool {
	inTime, err := v.SwitchesInTime()
	return inTime && err == nil && !b.job.Noisy && !batch.NewSpan(b.job.Span[0], b.job.Span[1]).Far &&
		!slices.ContainsFunc(b.File.Events, func(e spec.Event) bool {
			if e.When == nil || !acts(e) {
				return false
			}
			when, err := b.expr(e.When)
			if err != nil {
				return true
			}
			_, leaps, err := v.Jumps(when)
			return leaps || err != nil
		})
}

// acts reports whether an event can change or end the run.
func acts(e spec.Event) bool { return e.Stop || e.StopIf != nil || e.Counter != nil || len(e.Set) > 0 }

func (b *builder) compileBackward(v *formula.Variation, saved []*formula.Expr, forward func() (*forwardPrograms, error)) (*backwardPrograms, error) {
	r, p := v.Reversal(), &backwardPrograms{offsets: v.Offsets(), budget: tapeBudget()}
	p.forward = sync.OnceValues(func() (*forwardPrograms, error) {
		defer b.scope.Lock()()
		return forward()
	})
	var errs [5]error
	p.flow, errs[0] = r.Flow()
	p.saved, errs[1] = r.Values(saved)
	p.nearest, errs[2] = r.OntoSpace()
	p.events, errs[3] = b.compileBackwardEvents(r)
	if p.SwitchPrograms, errs[4] = v.SwitchPrograms(); errs[4] == nil && len(p.Switches) > 0 {
		p.levels, errs[4] = r.Levels(p.Switches)
	}
	err := cmp.Or(errs[:]...)
	if err == nil {
		p.gradient, p.ledger, err = r.Close()
	}
	return p, err
}

func (b *builder) compileBackwardEvents(r *formula.Reversal) ([]backwardEvent, error) {
	type timing struct{ when, every, at string }
	text := func(v *spec.Value) string { return cmp.Or(v, &spec.Value{}).Text }
	compiled, triggers := make([]backwardEvent, len(b.File.Events)), map[timing]*formula.Pullback{}
	for i, e := range b.File.Events {
		var err error
		if set := b.programs.events[i].assignments; len(set) > 0 && !e.Stop {
			compiled[i].jump, err = r.After(set)
		}
		key := timing{text(e.When), text(e.Every), text(e.Times)}
		if compiled[i].trigger = triggers[key]; err == nil && compiled[i].trigger == nil && acts(e) {
			compiled[i].trigger, err = b.compileTrigger(r, e)
		}
		if err != nil {
			return nil, err
		}
		if key != (timing{}) {
			triggers[key] = compiled[i].trigger
		}
	}
	return compiled, nil
}

func (b *builder) compileTrigger(r *formula.Reversal, e spec.Event) (*formula.Pullback, error) {
	timing := cmp.Or(e.When, e.Every, e.Times)
	if timing.Kind == spec.Array && len(timing.Items) == 0 {
		return nil, nil
	}
	expr, err := b.expr(timing)
	switch {
	case err != nil:
		return nil, err
	case e.When != nil:
		return r.When(expr)
	case e.Every != nil:
		return r.Every(expr, b.job.Span[0], math.Copysign(1, b.job.Span[1]-b.job.Span[0]))
	}
	return r.At(expr)
}

// tapeBudget is the most floats that the stored solutions of a job take: 512 MB, or an eighth of a tighter limit on memory.
func tapeBudget() int {
	bytes := uint64(512 << 20)
	for _, limit := range memoryLimits() {
		bytes = min(bytes, limit.Bytes/8)
	}
	return int(bytes / 8)
}

// budgetOf is the share of that for one member, of those that a job runs at once.
func (p *backwardPrograms) budgetOf(members, threads int) int {
	return p.budget / max(1, min(members, cmp.Or(threads, runtime.GOMAXPROCS(0))))
}
