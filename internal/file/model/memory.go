package model

import (
	"cmp"
	"fmt"

	"github.com/cartan/cartan/internal/formula"
	"github.com/cartan/cartan/internal/numeric/memory"
)

// memoryLimits is a variable so that a test can stand in for a cgroup.
var memoryLimits = memory.Limits

// tiledCopies is the fewest copies of a grid's state that a run touches. A step that is
// taken tile by tile leaves the memory of its stages untouched.
const tiledCopies = 4

// settleWithinMemory gives the states their shapes, and refuses those that cannot fit in memory.
func (b *builder) settleWithinMemory() ([]formula.Slot, error) {
	limits, method := memoryLimits(), b.job.Method.Properties()
	copies := method.Copies
	for _, l := range limits {
		least := cmp.Or(method.FewestCopies, copies)
		if l.Soft && b.Grid != nil {
			least = min(least, tiledCopies)
		}
		if !b.Source.RunsElsewhere {
			b.scope.SetRoom(int(l.Bytes/8/uint64(least)), l.Name, l.Remedy)
		}
	}
	slots, err := b.scope.Settle()
	for _, slot := range slots {
		b.StepBytes += 8 * uint64(copies*slot.Size)
	}
	for _, l := range limits {
		if b.StepBytes > l.Bytes && !b.TooLargeHere {
			b.TooLargeHere = true
			if !b.Source.RunsElsewhere {
				b.Notices = append(b.Notices, fmt.Sprintf("a step may need %d MB, and %s is %d MB. If the run is killed, use a coarser grid or %s.",
					b.StepBytes/1e6, l.Name, l.Bytes/1e6, l.Remedy))
			}
		}
	}
	return slots, err
}
