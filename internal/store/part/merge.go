package part

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/cartan/cartan/internal/solver/outcome"
	"github.com/cartan/cartan/internal/store/result"
	"github.com/cartan/cartan/internal/store/result/wire"
)

// A Set is the parts of one run, each once.
type Set struct {
	// Header is that of the whole run. Its times and swept values come with Merge.
	Header result.Header
	// paths are in the order of the shards.
	paths []string
}

// Finished reports whether path is a whole, finished part of the given shard and
// run. It reads all of the file, to test its checksums.
func Finished(path, fingerprint string, shard result.Shard) bool {
	f, err := open(path)
	if err != nil {
		return false
	}
	defer f.close()
	return f.Fingerprint == fingerprint && f.Shard == shard && f.Status != result.Interrupted && f.verify() == nil
}

// Gather looks at the parts. Its error names each that is unreadable, foreign,
// repeated, unfinished or missing.
func Gather(paths []string) (*Set, error) {
	type run struct {
		fingerprint string
		shards      int
	}
	type found struct {
		path  string
		run   run
		shard int
		ended bool
	}
	var faults []error
	var parts []found
	votes, headers, chosen := map[run]int{}, map[run]result.Header{}, run{}
	for _, path := range paths {
		f, err := open(path)
		if err != nil {
			faults = append(faults, err)
			continue
		}
		f.close()
		p := found{path, run{f.Fingerprint, f.Shard.N}, f.Shard.K, f.Status != result.Interrupted}
		parts = append(parts, p)
		// The run with the most parts is the one meant, so that the odd one out is named.
		if votes[p.run]++; votes[p.run] > votes[chosen] {
			chosen = p.run
		}
		if f.Shard.K == 1 || votes[p.run] == 1 {
			headers[p.run] = f.Header
		}
	}

	byShard, example := map[int]string{}, ""
	if i := slices.IndexFunc(parts, func(p found) bool { return p.run == chosen }); i >= 0 {
		example = parts[i].path
	}
	for _, p := range parts {
		fault := func(format string, a ...any) { faults = append(faults, fmt.Errorf(format, a...)) }
		switch earlier, repeated := byShard[p.shard]; {
		case p.run.fingerprint != chosen.fingerprint:
			fault("%s is foreign: it belongs to another problem than %s, or to other settings or data. Leave it out", p.path, example)
		case p.run != chosen:
			fault("%s is foreign: it is one of %d shards, and %s is one of %d. Leave it out", p.path, p.run.shards, example, chosen.shards)
		case repeated:
			fault("shard %d/%d is repeated, in %s and %s. Name it once", p.shard, chosen.shards, earlier, p.path)
		default:
			if byShard[p.shard] = p.path; !p.ended {
				fault("%s is unfinished: shard %d/%d was interrupted. Run it again", p.path, p.shard, chosen.shards)
			}
		}
	}
	if len(byShard) < chosen.shards {
		faults = append(faults, missing(byShard, chosen.shards))
	}
	if len(paths) == 0 {
		faults = append(faults, errors.New("there are no parts to merge"))
	}
	if len(faults) > 0 {
		return nil, errors.Join(faults...)
	}
	s := &Set{Header: headers[chosen]}
	s.Header.Shard = result.Shard{}
	for k := 1; k <= chosen.shards; k++ {
		s.paths = append(s.paths, byShard[k])
	}
	return s, nil
}

func missing(present map[int]string, shards int) error {
	const maxNamed = 20
	var names []string
	for k := 1; k <= shards && len(names) < maxNamed; k++ {
		if _, ok := present[k]; !ok {
			names = append(names, fmt.Sprintf("%d/%d", k, shards))
		}
	}
	if len(names) == 1 {
		return fmt.Errorf("shard %s is missing. Run it with --shard %[1]s -o FILE.npz, and name that part too", names[0])
	}
	list := strings.Join(names, ", ")
	if more := shards - len(present) - len(names); more > 0 {
		list += fmt.Sprintf(" and %d more", more)
	}
	return fmt.Errorf("shards %s are missing. Run each with --shard K/%d -o FILE.npz, and name those parts too", list, shards)
}

// A merger puts the members of all parts into one store, and combines their totals.
type merger struct {
	fit   *result.Fit
	store *result.Store
	// repeat has the tallies of the ensemble that --verify has repeated, if any.
	repeat  *result.Store
	times   *times
	first   manifest
	ending  result.Ending
	found   []result.Named
	errors  []result.Named
	notices map[noticeKey]string
	remarks []result.Remark
	// fileNotices are those of the first part that has any.
	fileNotices []string
	// partlyVerified says that some parts have errors and others have none.
	partlyVerified bool
}

type noticeKey struct {
	kind, state, entry int
	value              uint64
}

// Merge returns the result of the whole run, reading one part at a time. A large
// one waits in a nameless file in dir. Call release when done with it.
func (s *Set) Merge(ctx context.Context, dir string) (r *result.Result, release func() error, err error) {
	m := &merger{notices: map[noticeKey]string{}}
	for _, path := range s.paths {
		f, err := open(path)
		if err == nil {
			err = damaged(path, m.addFile(f, dir))
			f.close()
		}
		if err = cmp.Or(ctx.Err(), err); err != nil {
			return nil, nil, errors.Join(err, m.close())
		}
	}
	if r, err = m.store.Finish(m.ending); err != nil {
		return nil, nil, errors.Join(err, m.close())
	}
	r.Found, r.Fit, r.FileNotices = m.found, m.fit, m.fileNotices
	if r.AddRemarks(m.remarks...); m.partlyVerified {
		r.Remarkf("the error is not known: not every shard ran with --verify.")
	} else {
		r.Errors = m.errors
	}
	if err := m.compareMeans(r); err != nil {
		return nil, nil, errors.Join(err, m.close())
	}
	if r.IsSingle() {
		r.Status, r.Message = m.first.Status, m.first.Message // a search sets its own status
	}
	return r, m.close, nil
}

func (m *merger) close() error {
	if m.store == nil {
		return nil
	}
	return errors.Join(m.store.Close(), m.times.close())
}

func (m *merger) addFile(f *file, dir string) error {
	numbers, err := f.readAll(numbersEntry)
	if err != nil {
		return err
	}
	d := wire.NewDecoder(numbers)
	for i := range sweptValuesIn(&f.Header) {
		axis := &f.Sweep[i]
		if axis.Values = d.Floats(nil); len(axis.Values) != axis.Count*axis.Floats() {
			d.Fail()
		}
	}
	named := func(names []string) (list []result.Named) {
		for _, name := range names {
			list = append(list, result.Named{Name: name, Value: d.Float()})
		}
		return list
	}
	found, errs := named(f.Found), named(f.Errors)
	for _, n := range f.Notices {
		m.notices[noticeKey{n.Kind, n.State, n.Entry, math.Float64bits(d.Float())}] = n.Text
	}
	trace := result.DecodeTrace(&d, &f.Header)
	if fit := f.Fit.decode(&d, f.Saved); f.Shard.K == 1 {
		m.fit = fit
	}
	if err := d.Err(); err != nil {
		return err
	}

	for i := range errs {
		if math.IsNaN(errs[i].Value) && !f.NaNIsUnknown {
			errs[i].Value = math.Inf(1)
		}
	}
	m.ending.Seconds += f.Seconds
	m.ending.CompileSeconds += f.CompileSeconds
	switch {
	case m.store == nil:
		if err := m.start(f, dir); err != nil {
			return err
		}
		m.found, m.errors = found, errs
		m.store.SetTrace(trace)
	case f.Runs() == 0:
		return f.verify()
	case !sameLayout(&f.Header, &m.first.Header):
		return wire.ErrMalformed
	case len(errs) != len(m.errors):
		m.partlyVerified = true
	default:
		for i, e := range errs {
			m.errors[i].Value = result.LargerError(m.errors[i].Value, e.Value)
		}
	}
	if m.remarks = append(m.remarks, f.Remarks...); len(m.fileNotices) == 0 {
		m.fileNotices = f.FileNotices
	}
	return m.addRuns(f)
}

func sameLayout(a, b *result.Header) bool {
	return a.Fingerprint == b.Fingerprint && a.Shard.N == b.Shard.N && a.Rows == b.Rows && a.AllMembers() == b.AllMembers() &&
		reflect.DeepEqual(a.Ensemble, b.Ensemble) && reflect.DeepEqual(a.Saved, b.Saved) && slices.Equal(a.Events, b.Events) && slices.Equal(a.Conserved, b.Conserved)
}

// start makes the store from the first part.
func (m *merger) start(f *file, dir string) error {
	t, err := f.array("t")
	if err != nil {
		return err
	}
	if m.times, err = keepTimes(io.LimitReader(t, 8*int64(f.Rows)), f.Rows, dir); err != nil {
		return err
	}
	m.first = f.manifest
	h := f.Header
	h.Shard, h.Time = result.Shard{}, m.times.at
	h.Describe = func(n outcome.Notice) string {
		return m.notices[noticeKey{int(n.Kind), n.State, n.Entry, math.Float64bits(n.Value)}]
	}
	m.store = result.New(h, dir)
	return nil
}
