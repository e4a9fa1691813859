// Package checkpoint lets a command that was killed go on to the same bits.
//
// A command is a few solves, each with a key: the trials of a search, the run
// itself, and the more accurate run that verifies it. Started again, it asks for
// the same solves in the same order, and gets from the file what is done of each.
package checkpoint

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"time"

	"github.com/cartan/cartan/internal/solver/outcome"
	"github.com/cartan/cartan/internal/store/result"
	"github.com/cartan/cartan/internal/store/result/wire"
	"github.com/cartan/cartan/internal/store/safefile"
)

// DefaultEvery is the default time between checkpoints.
const DefaultEvery = time.Minute

// A Runner is a *drive.Runner.
type Runner interface {
	Run(ctx context.Context) error
	Progress() outcome.Progress
	Resume(outcome.Progress) error
}

// Options say where checkpoints go, and of what.
type Options struct {
	// Path is empty for no checkpoints.
	Path string
	// Every is the time between checkpoints. Zero means DefaultEvery.
	Every       time.Duration
	Fingerprint string
	Shard       result.Shard
	// Notify, if set, hears of a resume, and of a checkpoint that could not be
	// written. It may be called from another goroutine.
	Notify func(message string)
	// CompileTime, if set, returns the time that the command has spent on generating code so far.
	CompileTime func() time.Duration
}

// A Keeper runs solves and saves their checkpoints. The run pauses only to hand
// over its state: the file is written while it goes on.
type Keeper struct {
	options Options
	// old is the checkpoint that was there at the start. logs and earlier hold its solves until they are asked for.
	old     *os.File
	logs    map[string][]io.Reader
	earlier map[string]solve

	solves []solve
	due    time.Time
	writer writer
	// compiled is the part of CompileTime that is counted in a solve. A trial leaves its part to the next one.
	compiled time.Duration
	// idle is closed when no save is under way, and err is then the last one's error.
	idle chan struct{}
	err  error
}

// Open reads the checkpoint, if there is one, and makes sure that the next can
// be written. It changes no file. A refusal is a *RefusedError.
func Open(o Options) (*Keeper, error) {
	if o.Every <= 0 {
		o.Every = DefaultEvery
	}
	if o.Notify == nil {
		o.Notify = func(string) {}
	}
	if o.CompileTime == nil {
		o.CompileTime = func() time.Duration { return 0 }
	}
	k := &Keeper{options: o, due: time.Now().Add(o.Every), writer: writer{path: o.Path}, idle: make(chan struct{})}
	close(k.idle)
	if o.Path == "" {
		return k, nil
	}
	if safefile.IsStream(o.Path) {
		return nil, fmt.Errorf("the checkpoint %s is a device or a pipe, which cannot be read back. Name a file", o.Path)
	}
	if err := cmp.Or(safefile.Probe(o.Path), safefile.CheckReplaceable(o.Path)); err != nil {
		return nil, err
	}
	k.writer.head.Fingerprint = sha256.Sum256(fmt.Appendf(nil, "%d/%d %s", o.Shard.K, o.Shard.N, o.Fingerprint))
	if err := k.load(); err != nil {
		_ = k.Close()
		return nil, k.refuse(err)
	}
	return k, nil
}

func (k *Keeper) load() error {
	file, err := os.Open(k.options.Path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	k.old = file
	return k.decode(file)
}

func (k *Keeper) decode(file io.ReaderAt) error {
	c, err := read(file, k.writer.head.Fingerprint)
	if err != nil {
		return err
	}
	k.logs = c.logs
	k.earlier, err = decodeState(c.state, c.format)
	return err
}

func (k *Keeper) refuse(err error) error {
	if _, unwritable := errors.AsType[*safefile.Error](err); unwritable {
		return err
	}
	if errors.Is(err, wire.ErrMalformed) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = ErrDamaged
	} else if system, ok := errors.AsType[*fs.PathError](err); ok {
		err = fmt.Errorf("cannot be read (%w)", system.Err)
	}
	return &RefusedError{Path: k.options.Path, Err: err}
}

// Solve runs to the end, or until ctx ends, and returns the result. The runner
// and its store are new, and the store must stay open as long as the Keeper.
func (k *Keeper) Solve(ctx context.Context, key string, runner Runner, store *result.Store) (*result.Result, error) {
	return k.solve(ctx, key, runner, store, true)
}

// Try is like Solve for a trial of which only one number matters. Unless the
// trial was interrupted, pass that number to Remember before closing the store.
func (k *Keeper) Try(ctx context.Context, key string, runner Runner, store *result.Store) (*result.Result, error) {
	return k.solve(ctx, key, runner, store, false)
}

// Remember keeps only the number that a finished trial gave, so that the trial's store may be closed.
func (k *Keeper) Remember(key string, value float64) {
	k.Forget(key)
	k.solves = append(k.solves, solve{key: key, status: remembered, value: value})
}

// Recall returns the number of a trial that an earlier command remembered.
func (k *Keeper) Recall(key string) (float64, bool) {
	s := k.earlier[key]
	if s.status == remembered {
		k.Remember(key, s.value)
	}
	return s.value, s.status == remembered
}

func (k *Keeper) solve(ctx context.Context, key string, runner Runner, store *result.Store, saveEnd bool) (*result.Result, error) {
	s, err := k.restore(key, runner, store)
	if err != nil {
		return nil, k.refuse(err)
	}
	k.solves = append(slices.DeleteFunc(k.solves, func(s solve) bool { return s.key == key }), s)
	for s.status != finished {
		start, before := time.Now(), k.options.CompileTime()
		pause, err := k.runUntilDue(ctx, runner)
		after := k.options.CompileTime()
		if s.seconds += (time.Since(start) - (after - before)).Seconds(); saveEnd {
			s.value, k.compiled = s.value+(after-k.compiled).Seconds(), after
		}
		switch {
		case err == nil:
			s.status = finished
			if saveEnd || time.Now().After(k.due) {
				err = k.save(s, outcome.Progress{}, store)
			} else {
				err = k.recordLatest(s, store)
			}
		case !pause:
			return nil, err
		case ctx.Err() != nil:
			progress := runner.Progress()
			if err := k.save(s, progress, store); err != nil {
				return nil, err
			}
			return store.Finish(result.Ending{Seconds: s.seconds, CompileSeconds: s.value, Paused: &progress})
		case k.saving():
			k.due, err = time.Now().Add(k.options.Every), nil // The last save is still under way, so this one is skipped.
		default:
			err = k.save(s, runner.Progress(), store)
		}
		if err != nil {
			return nil, err
		}
	}
	return store.Finish(result.Ending{Seconds: s.seconds, CompileSeconds: s.value})
}

// runUntilDue runs until the next checkpoint is due or ctx ends. It reports whether err means only that.
func (k *Keeper) runUntilDue(ctx context.Context, runner Runner) (pause bool, err error) {
	if k.options.Path != "" {
		var cancel context.CancelFunc
		ctx, cancel = context.WithDeadline(ctx, k.due)
		defer cancel()
	}
	err = runner.Run(ctx)
	return errors.Is(err, context.DeadlineExceeded) || errors.Is(err, context.Canceled), err
}

// restore gives the runner and the store what the old file has of a solve.
func (k *Keeper) restore(key string, runner Runner, store *result.Store) (solve, error) {
	s, found := k.earlier[key]
	if !found || s.status == remembered {
		return solve{key: key}, nil
	}
	delete(k.earlier, key)
	err := store.Restore(io.MultiReader(k.logs[key]...))
	if err != nil {
		return s, err
	}
	if s.log, err = store.Log(); err != nil {
		return s, err
	}
	if store.AddSummary(s.summary) != nil || s.log.Size() != s.logBytes {
		return s, ErrDamaged
	}
	if s.status == finished {
		k.options.Notify(fmt.Sprintf("the checkpoint %s holds a finished run, which is not computed again", k.options.Path))
		return s, nil
	}
	if err := runner.Resume(s.progress); err != nil {
		return s, fmt.Errorf("does not fit this run (%w)", err)
	}
	where := fmt.Sprintf("after %d members", s.progress.Next-len(s.progress.Running))
	if store.Header().HasStatistics() {
		where = fmt.Sprintf("after %d runs", s.progress.Next-len(s.progress.Running))
	} else if store.Header().IsSingle() && len(s.progress.Running) > 0 {
		where = fmt.Sprintf("at t = %g", s.progress.Running[0].T)
	}
	k.options.Notify(fmt.Sprintf("resuming from the checkpoint %s %s", k.options.Path, where))
	s.progress = outcome.Progress{}
	return s, nil
}

func (k *Keeper) saving() bool {
	select {
	case <-k.idle:
		return false
	default:
		return true
	}
}

// recordLatest replaces the latest solve by s, with the log and the summary that its store has now.
func (k *Keeper) recordLatest(s solve, store *result.Store) (err error) {
	if s.log, err = store.Log(); err != nil {
		return err
	}
	s.logBytes, s.summary = s.log.Size(), store.AppendSummary(nil)
	k.solves[len(k.solves)-1] = s
	return nil
}

// save starts to write a checkpoint, in which s is the latest solve. If that
// fails the run goes on, since the disk may have room again for the next one.
func (k *Keeper) save(s solve, progress outcome.Progress, store *result.Store) error {
	if k.options.Path == "" {
		return nil
	}
	if err := k.recordLatest(s, store); err != nil {
		return err
	}
	solves := slices.Clone(k.solves)
	solves[len(solves)-1].progress = progress

	<-k.idle
	k.closeOld()
	done := make(chan struct{})
	k.idle, k.due = done, time.Now().Add(k.options.Every)
	go func() {
		defer close(done)
		failedBefore := k.err != nil
		if k.err = k.writer.save(solves); k.err != nil && !failedBefore && s.status == paused {
			k.options.Notify(fmt.Sprintf("a checkpoint was skipped: %v", k.err))
		}
	}()
	return nil
}

func (k *Keeper) closeOld() {
	if k.old != nil {
		_ = k.old.Close() // it was only read
	}
	k.old, k.logs, k.earlier = nil, nil, nil
}

// Close waits for the last checkpoint, and returns an error if that was not written.
func (k *Keeper) Close() error {
	<-k.idle
	k.closeOld()
	return errors.Join(k.err, k.writer.close())
}
