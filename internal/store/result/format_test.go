package result

import (
	"slices"
	"testing"

	"github.com/cartan/cartan/internal/solver/outcome"
)

// Stored checkpoints and parts rely on these rules without stating them, and the
// samples are too small to show every change. A change needs a new format.
func TestTheRulesOfFormat1(t *testing.T) {
	for rows, want := range map[int]int{1: 8, 16: 8, 17: 7, 2048: 1, 2049: 0} {
		h := Header{Saved: []Variable{{}}, Rows: rows, Sweep: []Axis{{Count: 1000}}}
		if got := groupBits(&h); got != want {
			t.Errorf("members of %d numbers have the group groupBits %d, not %d", rows, got, want)
		}
	}
	for round, want := range map[int]int{0: 6, 1: 1624, 2: 2242, 1000000: 1000000994} {
		if got := (Shard{K: 7, N: 1000}).Member(round); got != want {
			t.Errorf("in round %d shard 7/1000 gets member %d, not %d", round, got, want)
		}
	}
	stored := []error{
		outcome.ErrBadStart, outcome.ErrOffSpace, outcome.ErrRepresentative, outcome.ErrNotFinite,
		outcome.ErrStepTooSmall, outcome.ErrStepTooLong, outcome.ErrMaxSteps, outcome.ErrLeftSpace,
		outcome.ErrNoConvergence, outcome.ErrBadJump, outcome.ErrEventsPileUp, outcome.ErrBadSetting,
	}
	if !slices.Equal(causes[:len(stored)], stored) {
		t.Error("the causes of failure have other numbers")
	}
	if !slices.Equal([]outcome.NoticeKind{outcome.StartMoved, outcome.BelowScale, outcome.Stiff, outcome.JumpMoved, outcome.Rough}, []outcome.NoticeKind{0, 1, 2, 3, 4}) {
		t.Error("the kinds of notice have other numbers")
	}
}
