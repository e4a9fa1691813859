package main

import (
	"io"
	"os"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
)

const (
	// barDelay is how long a task runs before it gets a bar.
	barDelay = 500 * time.Millisecond
	barParts = 10000
)

// newWatcher returns a run.Options.Watch that draws a bar on w, or nil if w is no terminal.
func newWatcher(w io.Writer) func(task string, fraction func() float64) (done func()) {
	if !isTerminal(w) {
		return nil
	}
	return func(task string, fraction func() float64) func() {
		finished, erased := make(chan struct{}), make(chan struct{})
		go func() {
			defer close(erased)
			drawBar(w, task, fraction, finished)
		}()
		return func() {
			close(finished)
			<-erased
		}
	}
}

func isTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	if !ok || os.Getenv("TERM") == "dumb" {
		return false
	}
	info, err := f.Stat()
	return err == nil && info.Mode()&os.ModeCharDevice != 0
}

func drawBar(w io.Writer, task string, fraction func() float64, finished <-chan struct{}) {
	// A resumed run does not start from zero.
	start, first := time.Now(), fraction()
	select {
	case <-finished:
		return
	case <-time.After(barDelay):
	}
	left := func(decor.Statistics) string { return timeLeft(time.Since(start), first, fraction()) }
	progress := mpb.New(mpb.WithOutput(w), mpb.WithWidth(40))
	bar := progress.AddBar(barParts,
		mpb.PrependDecorators(decor.Name(task)),
		mpb.AppendDecorators(decor.Percentage(), decor.Any(left)),
		mpb.BarRemoveOnComplete())
	tick := time.NewTicker(200 * time.Millisecond)
	defer tick.Stop()
	for {
		bar.SetCurrent(min(int64(fraction()*barParts), barParts-1))
		select {
		case <-tick.C:
		case <-finished:
			bar.Abort(true)
			progress.Wait()
			return
		}
	}
}

// timeLeft extrapolates from the share that was done at first to the share done now.
func timeLeft(spent time.Duration, first, now float64) string {
	left := spent.Seconds() * (1 - now) / (now - first)
	if !(left >= 0 && left < 1e9) {
		return ""
	}
	return ", " + (time.Duration(left+1) * time.Second).String() + " left"
}
