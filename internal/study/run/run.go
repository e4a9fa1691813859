// Package run solves a compiled problem: once, as a search, or twice to find its error.
package run

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/cartan/cartan/internal/file/model"
	"github.com/cartan/cartan/internal/solver/drive"
	"github.com/cartan/cartan/internal/solver/outcome"
	"github.com/cartan/cartan/internal/store/checkpoint"
	"github.com/cartan/cartan/internal/store/result"
)

// Options are the settings of a run that are no part of its problem.
type Options struct {
	// Threads is zero for all cores.
	Threads int
	Verify  bool
	// Trace asks for Result.Trace.
	Trace bool
	// Spool is the folder for a result that outgrows memory.
	Spool string
	Shard result.Shard
	// Checkpoint is empty for none.
	Checkpoint      string
	CheckpointEvery time.Duration
	// Notify, if set, is given each notice. Calls may come at once.
	Notify func(notice string)
	// Follow, if set, is given the store of the result before it is filled.
	Follow func(*result.Store)
	// Watch, if set, is told of each integration as it starts, with a function
	// that gives the share of it that is done. It returns what to call at its end.
	Watch func(task string, fraction func() float64) (done func())
}

// A Session is all the integrations that answer one problem.
type Session struct {
	Header result.Header

	options Options
	model   *model.Model
	keeper  *checkpoint.Keeper
	stores  []*result.Store
}

// A pass is one solution of the problem, at one accuracy.
type pass struct {
	*Session
	// task names it in a checkpoint and for Watch.
	task string
	// prepare changes each job before it runs.
	prepare func(*drive.Job)
}

// Open prepares a session, which the caller must close. It changes no file,
// and any error is a fault of the input.
func Open(m *model.Model, o Options) (s *Session, err error) {
	if o.Notify == nil {
		o.Notify = func(string) {}
	}
	s = &Session{Header: Header(m, o.Shard), options: o, model: m}
	if o.Checkpoint != "" || o.Shard.N > 0 {
		// A plain run finds a bad start by itself. But a shard does not see all
		// members, and a checkpoint of a faulty file would be in the mended one's way.
		if err := Check(m); err != nil {
			return nil, err
		}
		if s.Header.Fingerprint, err = m.Fingerprint(); err != nil {
			return nil, err
		}
	}
	s.keeper, err = checkpoint.Open(checkpoint.Options{
		Path: o.Checkpoint, Every: o.CheckpointEvery, Fingerprint: s.Header.Fingerprint, Shard: o.Shard, Notify: o.Notify,
	})
	return s, err
}

// Close waits for the last checkpoint and frees the session's results.
func (s *Session) Close() error {
	err := s.keeper.Close()
	for _, store := range s.stores {
		err = errors.Join(err, store.Close())
	}
	return err
}

// Solve runs the problem. A run that fails or is interrupted is no error: its
// status says so. A mistake in the input is a *source.Error.
func (s *Session) Solve(ctx context.Context) (*result.Result, error) {
	r, err := (&pass{s, "solving", func(*drive.Job) {}}).solve(ctx)
	if err != nil {
		return nil, err
	}
	for _, notice := range Notices(r) {
		s.options.Notify(notice)
	}
	if s.options.Verify {
		if err := s.verify(ctx, r); err != nil {
			s.notify("the error is not known: %v", err)
		}
	}
	return r, nil
}

func (s *Session) notify(format string, args ...any) { s.options.Notify(fmt.Sprintf(format, args...)) }

func (p *pass) solve(ctx context.Context) (*result.Result, error) {
	if p.model.Search != nil {
		return p.search(ctx)
	}
	r, err := p.record(ctx, p.keeper, p.model.Job())
	if err == nil && p.options.Shard.N == 0 && failedAtStart(r) {
		return nil, p.blame(r.FirstFailure)
	}
	return r, err
}

// blame places the first member's failure to start. It tries that start again,
// since a store keeps a failure's words, but not all of its cause.
func (s *Session) blame(stored *outcome.Failure) error {
	return cmp.Or(checkMembers(s.model, 1), s.model.Blame(stored))
}

// failedAtStart reports whether no member could take a step.
func failedAtStart(r *result.Result) bool {
	if r.Failures < r.Members() {
		return false
	}
	for _, failure := range r.NewReader().AllFailures() {
		if !failure.AtStart {
			return false
		}
	}
	return r.Failures > 0
}

// record runs a job with all its output, into a store that lasts as long as the session.
func (p *pass) record(ctx context.Context, keeper *checkpoint.Keeper, job *drive.Job) (*result.Result, error) {
	store := result.New(p.Header, p.options.Spool)
	p.stores = append(p.stores, store)
	if follow := p.options.Follow; follow != nil {
		p.options.Follow = nil // a later store is the verifying run's
		follow(store)
	}
	// A resumed run may be asked for a picture, so a checkpoint always has the trace.
	job.Trace = (p.options.Trace || p.options.Checkpoint != "") && !p.Header.IsSweep()
	Select(job, p.Header.Members(), p.Header.Shard.Member)
	return p.integrate(ctx, keeper.Solve, p.task, job, store)
}

// A solver is one of a keeper's ways to run.
type solver func(context.Context, string, checkpoint.Runner, *result.Store) (*result.Result, error)

// integrate drives a job into a store, to its end or until ctx is cancelled.
func (p *pass) integrate(ctx context.Context, solve solver, task string, job *drive.Job, store *result.Store) (*result.Result, error) {
	job.Threads = p.options.Threads
	p.prepare(job)
	runner, err := drive.NewRunner(job, store)
	if err != nil {
		return nil, p.model.Blame(err)
	}
	if watch := p.options.Watch; watch != nil {
		defer watch(task, runner.Fraction)()
	}
	return solve(ctx, task, runner, store)
}

// Notices puts a result's notices into words, with the members that they concern.
func Notices(r *result.Result) []string {
	var notices []string
	for _, n := range r.Notices {
		text := n.Text
		switch {
		case n.Count > 1:
			text = fmt.Sprintf("in %d members, first in member %d, %s", n.Count, n.Member, text)
		case r.IsSweep():
			text = fmt.Sprintf("in member %d, %s", n.Member, text)
		}
		notices = append(notices, text)
	}
	return notices
}

// Check tries a problem's settings and its start, and takes no step. It returns
// the mistake if no member can start.
func Check(m *model.Model) error { return checkMembers(m, m.Sweep.Members()) }

func checkMembers(m *model.Model, members int) error {
	job := m.Job()
	store := result.New(Header(m, result.Shard{}), "")
	defer store.Close() //nolint:errcheck // stays empty
	runner, err := drive.NewRunner(job, store)
	if err != nil {
		return m.Blame(err)
	}
	first := runner.Check(0)
	if first == nil {
		return nil
	}
	for member := 1; member < members; member++ {
		if runner.Check(member) == nil {
			return nil
		}
	}
	return m.Blame(first)
}
