package outcome

import (
	"strings"
	"testing"
)

func TestANoticeNamesItsStateEvenFromADamagedFile(t *testing.T) {
	for state, want := range map[int]string{1: "start of v was", -1: "start of the state was", 2: "start of the state was"} {
		if got := (Notice{Kind: StartMoved, State: state, Value: 1e-4}).Text([]string{"x", "v"}); !strings.Contains(got, want) {
			t.Errorf("state %d: got %q", state, got)
		}
	}
}
