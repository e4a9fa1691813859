package fit

import (
	"fmt"
	"math"
	"sync"

	"github.com/cartan/cartan/internal/study/run"
)

// A progress shows a whole search as one task, since its runs may each be too short to be seen.
type progress struct {
	session *run.Session
	task    string
	done    func()

	mu       sync.Mutex
	runs     int
	best     float64
	fraction func() float64
}

func watch(p run.Pass) *progress {
	w := &progress{session: p.Session, task: p.Task, done: func() {}, best: math.NaN(), fraction: func() float64 { return 0 }}
	if p.WatchSearch != nil {
		w.done = p.WatchSearch(w.status)
	}
	return w
}

func (w *progress) report(runs int, best float64) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.runs, w.best = runs, best
}

// status says how far the search has come, and what share of its current run is done.
func (w *progress) status() (string, float64) {
	w.mu.Lock()
	defer w.mu.Unlock()
	text := fmt.Sprintf("%s, run %d", w.task, w.runs+1)
	if !math.IsNaN(w.best) {
		text += fmt.Sprintf(", best objective %.7g", w.best)
	}
	return text, w.fraction()
}

// watchRun stands in for the session's Watch during the search.
func (w *progress) watchRun(_ string, fraction func() float64) (done func()) {
	w.mu.Lock()
	w.fraction = fraction
	w.mu.Unlock()
	if w.session.WatchSearch != nil || w.session.Watch == nil {
		return func() {}
	}
	text, _ := w.status()
	return w.session.Watch(text, fraction)
}
