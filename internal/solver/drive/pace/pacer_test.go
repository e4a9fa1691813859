package pace

import (
	"math"
	"slices"
	"testing"

	"github.com/cartan/cartan/internal/solver/drive/batch"
	"github.com/cartan/cartan/internal/solver/equation"
	"github.com/cartan/cartan/internal/solver/method"
)

// newPacer returns one running lane without a stepper, whose verdicts a test sets by hand.
func newPacer(from, to, step float64, fixed bool, breaks ...float64) (*Pacer, *batch.Batch) {
	b := &batch.Batch{Block: method.NewBlock(1, 1), Equation: &equation.Equation{}, Span: batch.NewSpan(from, to), Fixed: fixed, Live: []float64{1}}
	p := New(b, breaks, false)
	p.Reset(0)
	p.SetRowTime(0, math.Inf(int(b.Span.Direction)))
	p.Step[0], p.MaxStep[0], p.NextVisit[0] = step, 100, math.Inf(1)
	return p, b
}

func TestFixedStepsEndAtBreaksAndKeepTheirGrid(t *testing.T) {
	for _, sign := range []float64{1, -1} {
		p, b := newPacer(0, sign, 0.25, true, sign*0.3, sign*0.3, sign*0.75)
		var ends []float64
		for b.T[0] != sign {
			p.Propose()
			if jump := sign * 0.3; b.End[0] == jump && b.Clamp(jump, 0) == jump || b.T[0] == jump && b.Clamp(jump, 0) == jump {
				t.Errorf("the step from %g to %g may evaluate the rate at the break itself", b.T[0], b.End[0])
			}
			p.Judge()
			for _, l := range p.Arrive() {
				p.PassJump(l)
			}
			ends = append(ends, sign*b.T[0])
		}
		if want := []float64{0.25, 0.3, 0.5, 0.75, 1}; !slices.Equal(ends, want) {
			t.Errorf("got %v, want %v", ends, want)
		}
	}
}

func TestAStepDoesNotGrowJustAfterARejection(t *testing.T) {
	p, b := newPacer(0, 100, 1, false)
	for i, round := range []struct{ error2, growth, time, step float64 }{{4, 0.5, 0, 0.5}, {0.1, 2, 0.5, 0.5}, {0.1, 2, 1, 1}} {
		p.Propose()
		b.Error2[0], b.Growth[0] = round.error2, round.growth
		p.Judge()
		if p.Arrive(); b.T[0] != round.time || p.Step[0] != round.step {
			t.Errorf("round %d ends at %g with a step of %g", i, b.T[0], p.Step[0])
		}
	}
	if stats := p.Stats(0); stats.Steps != 2 || stats.Rejected != 1 {
		t.Errorf("got %+v", stats)
	}
}
