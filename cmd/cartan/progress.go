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
		// A resumed run does not start from zero.
		start, first := time.Now(), fraction()
		left := decor.Any(func(decor.Statistics) string { return timeLeft(time.Since(start), first, fraction()) })
		return startBar(w, fraction, mpb.PrependDecorators(decor.Name(task)), mpb.AppendDecorators(decor.Percentage(), left))
	}
}

// newSearchWatcher is newWatcher for run.Options.WatchSearch. Its bar is that of the search's current run.
func newSearchWatcher(w io.Writer) func(status func() (string, float64)) (done func()) {
	if !isTerminal(w) {
		return nil
	}
	return func(status func() (string, float64)) func() {
		fraction := func() float64 { _, share := status(); return share }
		words := func(decor.Statistics) string { text, _ := status(); return text }
		return startBar(w, fraction, mpb.BarWidth(20), mpb.AppendDecorators(decor.Any(words)))
	}
}

// startBar draws a bar until the function that it returns is called.
func startBar(w io.Writer, fraction func() float64, options ...mpb.BarOption) (done func()) {
	finished, erased := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(erased)
		drawBar(w, fraction, options, finished)
	}()
	return func() {
		close(finished)
		<-erased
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

func drawBar(w io.Writer, fraction func() float64, options []mpb.BarOption, finished <-chan struct{}) {
	select {
	case <-finished:
		return
	case <-time.After(barDelay):
	}
	progress := mpb.New(mpb.WithOutput(w), mpb.WithWidth(40))
	bar := progress.AddBar(barParts, append(options, mpb.BarRemoveOnComplete())...)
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
