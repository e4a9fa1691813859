package kernel

import (
	"sync"
	"time"
	"unsafe"
)

// A Clock measures the time during which any thread of one piece of work generates code.
//
// Programs are built on first use, deep in the solver and on any of its threads, and a
// process may solve several problems at once. So a goroutine finds its clock by its
// profiler labels, which the goroutines that it starts inherit.
type Clock struct {
	mu sync.Mutex
	// busy counts the calls that are generating code, and since is when the first of them began.
	busy  int
	since time.Time
	total time.Duration
}

// clocks maps the address of a set of profiler labels to its *Clock.
var clocks sync.Map

// profilerLabels returns the calling goroutine's labels. The runtime keeps this
// function for use by other packages: see go.dev/issue/67401.
//
//go:linkname profilerLabels runtime/pprof.runtime_getProfLabel
func profilerLabels() unsafe.Pointer

// Attach makes c time the calling goroutine and those that it starts, until detach is
// called. The caller must have labels of its own, as within pprof.Do.
func (c *Clock) Attach() (detach func()) {
	labels := profilerLabels()
	clocks.Store(labels, c)
	return func() { clocks.Delete(labels) }
}

// Total returns the time so far, without that of code that is still being generated.
func (c *Clock) Total() time.Duration {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.total
}

// Generating counts the time until done as that of generating code, for the stages of a compiler above this package.
func Generating() (done func()) { return startClock().stop }

// startClock starts the calling goroutine's clock, and returns it, or nil if it has none.
func startClock() *Clock {
	found, _ := clocks.Load(profilerLabels())
	c, ok := found.(*Clock)
	if !ok {
		return nil
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.busy++; c.busy == 1 {
		c.since = time.Now()
	}
	return c
}

func (c *Clock) stop() {
	if c == nil {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.busy--; c.busy == 0 {
		c.total += time.Since(c.since)
	}
}
