package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

func TestEveryTaskRunsOnceOnAWorkerOfItsOwn(t *testing.T) {
	for round := range 2000 {
		threads, tasks := round%7, round%23
		runs := make([]int, tasks)
		inUse := make([]atomic.Bool, max(threads, 1))
		For(threads, tasks, func(worker, task int) {
			if inUse[worker].Swap(true) {
				t.Errorf("worker %d runs two tasks at once", worker)
			}
			runs[task]++
			if round%16 == 0 {
				runtime.Gosched()
			}
			inUse[worker].Store(false)
		})
		for task, n := range runs {
			if n != 1 {
				t.Fatalf("%d threads: task %d of %d ran %d times", threads, task, tasks, n)
			}
		}
	}
}

// A helper that lingers may take a seat the moment that it is offered.
func TestManyShortLoops(t *testing.T) {
	const loops = 500_000
	var count atomic.Int64
	body := func(_, _ int) { count.Add(1) }
	for range loops {
		For(2, 2, body)
	}
	if count.Load() != 2*loops {
		t.Errorf("%d tasks ran, want %d", count.Load(), 2*loops)
	}
}

func TestTasksOverlap(t *testing.T) {
	for range 100 {
		var arrived sync.WaitGroup
		arrived.Add(4)
		For(4, 4, func(_, _ int) {
			arrived.Done()
			arrived.Wait()
		})
	}
}

func TestLoopsNest(t *testing.T) {
	var count atomic.Int64
	For(3, 10, func(_, _ int) { For(3, 10, func(_, _ int) { count.Add(1) }) })
	if count.Load() != 100 {
		t.Errorf("%d tasks ran, want 100", count.Load())
	}
}

func TestAPanicReachesTheCaller(t *testing.T) {
	defer func() {
		if got := recover(); got != "task 5" {
			t.Errorf("recovered %v", got)
		}
	}()
	For(3, 10, func(_, task int) {
		if task == 5 {
			panic("task 5")
		}
	})
}

func TestHelpersEnd(t *testing.T) {
	before := runtime.NumGoroutine()
	For(32, 100, func(_, _ int) { runtime.Gosched() })
	for start := time.Now(); runtime.NumGoroutine() > before; time.Sleep(time.Millisecond) {
		if time.Since(start) > time.Minute {
			t.Fatalf("%d goroutines remain of %d", runtime.NumGoroutine(), before)
		}
	}
}

func BenchmarkDispatch(b *testing.B) {
	for b.Loop() {
		For(2, 2, func(_, _ int) {})
	}
}
