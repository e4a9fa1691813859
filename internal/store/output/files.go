package output

import (
	"cmp"
	"errors"
	"io"
	"slices"
	"time"

	"github.com/cartan/cartan/internal/store/result"
	"github.com/cartan/cartan/internal/store/safefile"
)

// pollEvery is the time between two checks for new rows.
const pollEvery = 100 * time.Millisecond

// Files are the outputs of one result.
type Files struct {
	Paths []string
	// follower, if set, writes one of them during the run.
	follower *follower
}

// Follow starts to write a single run's first CSV output while the store fills,
// beside the run. The end of a long run, or a signal, then finds little left to
// write. Call Write or Close before closing the store.
func (f *Files) Follow(store *result.Store) {
	i := slices.IndexFunc(f.Paths, func(path string) bool {
		format, _ := Find(path)
		return format.Extension == ".csv"
	})
	if h := store.Header(); i >= 0 && h.IsSingle() && h.Members() == 1 {
		f.follower = &follower{path: f.Paths[i], header: h, stop: make(chan struct{}), stopped: make(chan struct{})}
		go f.follower.follow(store.NewTail())
	}
}

// Write writes the result to every path. One that fails does not keep it from the others.
func (f *Files) Write(r *result.Result) error {
	var errs []error
	paths := f.Paths
	if begun := f.stopFollower(); begun != nil {
		errs = append(errs, begun.file.Finish(begun.csv.finish(r, begun.rows)))
		i := slices.Index(paths, begun.path)
		paths = slices.Concat(paths[:i], paths[i+1:])
	}
	for _, path := range paths {
		errs = append(errs, Write(path, r))
	}
	return errors.Join(errs...)
}

// Close discards an output that was begun and not written.
func (f *Files) Close() {
	if begun := f.stopFollower(); begun != nil {
		_ = begun.file.Close() // nothing of it is wanted
	}
}

// stopFollower stops the follower, and returns it if it has a file.
func (f *Files) stopFollower() *follower {
	w := f.follower
	if f.follower = nil; w == nil {
		return nil
	}
	close(w.stop)
	if <-w.stopped; w.file == nil {
		return nil
	}
	return w
}

// Write writes the result to one path.
func Write(path string, r *result.Result) error {
	format, err := Find(path)
	if err != nil {
		return err
	}
	return safefile.Write(path, func(w io.Writer) error { return format.Write(w, r) })
}

// A follower writes a CSV file's rows as they reach the store.
type follower struct {
	path          string
	header        *result.Header
	stop, stopped chan struct{}

	file *safefile.File
	csv  *csvWriter
	rows int
}

func (w *follower) follow(tail *result.Tail) {
	defer close(w.stopped)
	piped := safefile.IsStream(w.path)
	for {
		select {
		case <-w.stop:
			return
		case <-time.After(pollEvery):
		}
		if piped {
			tail.Hurry()
		}
		if w.catchUp(tail) == nil {
			continue
		}
		// A file is tried again at the end, when the disk may have room. A pipe cannot start again.
		if !piped && w.file != nil {
			_ = w.file.Close()
			w.file = nil
		}
		return
	}
}

func (w *follower) catchUp(tail *result.Tail) error {
	var unopened error
	put := func(row []float64) {
		if w.file == nil && unopened == nil {
			unopened = w.open()
		}
		if unopened == nil {
			w.csv.line(w.header.Time(w.rows), row)
			w.rows++
		}
	}
	for {
		more, err := tail.Next(put)
		if err = cmp.Or(err, unopened); err == nil && w.file != nil {
			err = w.csv.flush()
		}
		if err != nil || !more {
			return err
		}
	}
}

// open creates the file. It is called at the first row, so that a run which cannot start prints nothing.
func (w *follower) open() error {
	file, err := safefile.Create(w.path)
	if err != nil {
		return err
	}
	if file.HasTemporaryName() {
		return errors.Join(errors.ErrUnsupported, file.Close())
	}
	w.file, w.csv = file, newCSV(file, w.header)
	return nil
}
