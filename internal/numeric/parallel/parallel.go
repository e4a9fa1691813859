// Package parallel shares the tasks of a loop among threads.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// spinTime is how long a thread looks for work before it sleeps or ends. Waking
// one costs about as much, and a solver's next stage usually comes sooner.
const spinTime = 50 * time.Microsecond

// For calls body once for each task in [0, tasks), and returns when all are
// done. Calls that overlap in time have different workers, in [0, threads); the
// caller is worker 0. Tasks start in order. If body panics, the remaining tasks
// are dropped and the caller panics with the same value.
//
// The goroutines that help end by themselves soon after the last call.
func For(threads, tasks int, body func(worker, task int)) {
	threads = min(threads, tasks)
	if threads <= 1 {
		for task := range tasks {
			body(0, task)
		}
		return
	}
	l := loops.Get().(*loop)
	l.body, l.tasks = body, int64(tasks)
	l.next.Store(0)
	l.busy.Store(int64(threads))
	l.vacancies.Store(int64(threads - 1)) // This comes last, since a waiting helper may start at once.
	for missing := threads - 1 - int(l.idle.Load()); missing > 0; missing-- {
		l.idle.Add(1)
		go l.help()
	}
	l.work(0)
	// All tasks have started, so workers that no helper has claimed are not waited for.
	if l.busy.Add(-1-l.vacancies.Swap(0)) > 0 {
		l.await()
	}
	failure := l.failure.Swap(nil)
	l.body = nil
	loops.Put(l)
	if failure != nil {
		panic(failure.value)
	}
}

// A loop is a call of For, and the helper goroutines that wait for the next one.
type loop struct {
	body      func(worker, task int)
	tasks     int64
	next      atomic.Int64 // the first task not yet started
	vacancies atomic.Int64 // worker numbers that no helper has claimed yet
	busy      atomic.Int64 // workers that have not finished, claimed or not
	idle      atomic.Int64 // helpers that are waiting for a vacancy
	done      chan struct{}
	failure   atomic.Pointer[failure]
}

type failure struct{ value any }

var loops = sync.Pool{New: func() any { return &loop{done: make(chan struct{}, 1)} }}

func (l *loop) work(worker int) {
	defer func() {
		if value := recover(); value != nil {
			l.failure.CompareAndSwap(nil, &failure{value})
			l.next.Store(l.tasks)
		}
	}()
	for task := l.next.Add(1) - 1; task < l.tasks; task = l.next.Add(1) - 1 {
		l.body(worker, int(task))
	}
}

func (l *loop) help() {
	for {
		var worker int64
		claimWorker := func() bool {
			worker = l.vacancies.Load()
			for worker > 0 && !l.vacancies.CompareAndSwap(worker, worker-1) {
				worker = l.vacancies.Load()
			}
			return worker > 0
		}
		claimed := poll(claimWorker)
		l.idle.Add(-1)
		// A caller may have counted on this helper just before it stopped being idle.
		if !claimed && !claimWorker() {
			return
		}
		l.work(int(worker))
		l.idle.Add(1)
		if l.busy.Add(-1) == 0 {
			l.done <- struct{}{}
		}
	}
}

func (l *loop) await() {
	poll(func() bool { return len(l.done) > 0 })
	<-l.done
}

// poll calls ready until it returns true, for at most spinTime.
func poll(ready func() bool) bool {
	const triesPerYield = 1000
	for start := time.Now(); time.Since(start) < spinTime; runtime.Gosched() {
		for range triesPerYield {
			if ready() {
				return true
			}
		}
	}
	return false
}

// Isolated returns a slice that shares no cache line with another goroutine's.
func Isolated[T any](n int) []T {
	const margin = 8
	return make([]T, n+2*margin)[margin : margin+n : margin+n]
}
