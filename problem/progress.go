package problem

import (
	"sync"
	"time"
)

// Progress says how far a run has come.
type Progress struct {
	// Task names the integration at hand. A search and a verification have several.
	Task string
	// Fraction is the share of that task that is done, from 0 to 1.
	Fraction float64
}

const progressInterval = 100 * time.Millisecond

// A reporter tells a callback of a run's progress at intervals, however many tasks the run has.
type reporter struct {
	mu       sync.Mutex
	task     string
	fraction func() float64

	stop    chan struct{}
	stopped sync.WaitGroup
}

func startReporter(report func(Progress)) *reporter {
	r := &reporter{stop: make(chan struct{})}
	r.stopped.Go(func() {
		tick := time.NewTicker(progressInterval)
		defer tick.Stop()
		for {
			select {
			case <-tick.C:
				r.tell(report)
			case <-r.stop:
				r.tell(report)
				return
			}
		}
	})
	return r
}

func (r *reporter) tell(report func(Progress)) {
	r.mu.Lock()
	task, fraction := r.task, r.fraction
	r.mu.Unlock()
	if fraction != nil {
		report(Progress{Task: task, Fraction: fraction()})
	}
}

// watch is the Watch of a session.
func (r *reporter) watch(task string, fraction func() float64) (done func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.task, r.fraction = task, fraction
	return func() {}
}

// close returns after the last report.
func (r *reporter) close() {
	close(r.stop)
	r.stopped.Wait()
}
