package kernel

import (
	"context"
	"runtime/pprof"
	"sync"
	"testing"
)

func TestClockCountsOnlyItsOwnGoroutines(t *testing.T) {
	var busy, idle Clock
	within := func(c *Clock, work func()) {
		pprof.Do(t.Context(), pprof.Labels("test", "clock"), func(context.Context) {
			defer c.Attach()()
			work()
		})
	}
	within(&idle, func() {
		within(&busy, func() {
			var threads sync.WaitGroup
			threads.Go(func() {
				// A coarse system clock may need many programs to move.
				for i := 0; i < 1e5 && busy.Total() == 0; i++ {
					Trace(func(g *Graph) []Output { return []Output{Store(Ref{}, g.Load(Ref{Arg: 1}))} })
				}
			})
			threads.Wait()
		})
	})
	if busy.Total() <= 0 || idle.Total() != 0 {
		t.Errorf("the clock of the work shows %v, and the other %v", busy.Total(), idle.Total())
	}
}
