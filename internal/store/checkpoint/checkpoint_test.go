package checkpoint

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cartan/cartan/internal/store/output"
	"github.com/cartan/cartan/internal/store/result"
	"github.com/cartan/cartan/internal/store/result/resulttest"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func content(t testing.TB, path string) []byte {
	t.Helper()
	b, err := os.ReadFile(path)
	must(t, err)
	return b
}

func render(t testing.TB, r *result.Result) []byte {
	var b bytes.Buffer
	must(t, output.NPZ(&b, r))
	return result.AppendTrace(b.Bytes(), r.Trace)
}

func options(t testing.TB) Options {
	return Options{Path: filepath.Join(t.TempDir(), "saved"), Fingerprint: "test"}
}

// stopAfter returns a runner, and a context that ends after so many of its steps.
func stopAfter(t testing.TB, h result.Header, steps int) (context.Context, *resulttest.Runner) {
	ctx, cancel := context.WithCancel(t.Context())
	t.Cleanup(cancel)
	runner := resulttest.NewRunner(t, h)
	runner.BeforeStep = func() {
		if steps--; steps == 0 {
			cancel()
		}
	}
	return ctx, runner
}

// command is one process's life, cut short after so many steps.
func command(t testing.TB, o Options, h result.Header, steps int) (*result.Result, error) {
	k, err := Open(o)
	if err != nil {
		return nil, err
	}
	ctx, runner := stopAfter(t, h, steps)
	r, err := k.Solve(ctx, "run", runner, runner.Store)
	return r, errors.Join(err, k.Close())
}

func TestABrokenRunEqualsAnUnbrokenOne(t *testing.T) {
	for _, h := range []result.Header{resulttest.Header(0, 100), resulttest.Header(60, 3), resulttest.Header(8, 40)} {
		o := options(t)
		o.Every = time.Nanosecond
		for lives := 1; ; lives++ {
			r, err := command(t, o, h, 7)
			must(t, err)
			if r.Status != result.Interrupted {
				if lives < 5 || !bytes.Equal(render(t, r), render(t, resulttest.Solve(t, h))) {
					t.Errorf("%d members: another result after %d lives", h.Members(), lives)
				}
				break
			}
		}
		before := content(t, o.Path)
		r, err := command(t, o, h, 1)
		must(t, err)
		if !bytes.Equal(render(t, r), render(t, resulttest.Solve(t, h))) || !bytes.Equal(content(t, o.Path), before) {
			t.Errorf("%d members: a finished run's checkpoint gave another result, or changed", h.Members())
		}
	}
}

// history saves after every step, and returns the file as it was each time.
func history(t testing.TB, o Options, h result.Header) (files [][]byte) {
	k, err := Open(o)
	must(t, err)
	runner := resulttest.NewRunner(t, h)
	runner.BeforeStep = func() {
		<-k.idle
		if b, err := os.ReadFile(o.Path); err == nil {
			files = append(files, b)
		}
	}
	k.options.Every, k.due = time.Nanosecond, time.Now()
	_, err = k.Solve(t.Context(), "run", runner, runner.Store)
	must(t, errors.Join(err, k.Close()))
	return files
}

func TestASaveOnlyAppendsAndMayBeCutAnywhere(t *testing.T) {
	o, h := options(t), resulttest.Header(6, 30)
	files, want := history(t, o, h), render(t, resulttest.Solve(t, h))
	appends := 0
	for i, next := range files[1:] {
		if old := files[i]; bytes.HasPrefix(next[headBytes:], old[headBytes:]) {
			if grown := len(next) - len(old); grown > 2000 {
				t.Errorf("save %d wrote %d bytes for one row of each lane", i, grown)
			}
			if appends++; appends%8 != 1 {
				continue
			}
			for _, cut := range []int{len(old) + 1, (len(old) + len(next)) / 2, len(next)} {
				must(t, os.WriteFile(o.Path, slices.Concat(old[:headBytes], next[headBytes:cut]), 0o666))
				if r, err := command(t, o, h, -1); err != nil || !bytes.Equal(render(t, r), want) {
					t.Fatalf("save %d, cut at %d: %v", i, cut, err)
				}
			}
		}
	}
	if appends < len(files)*3/4 {
		t.Errorf("only %d of %d saves appended", appends, len(files))
	}
}

func TestASaveFindsThatItsFileHasGone(t *testing.T) {
	o, h := options(t), resulttest.Header(0, 400)
	w := writer{path: o.Path}
	defer w.close() //nolint:errcheck // the test has read it
	log, err := resulttest.NewRunner(t, h).Store.Log()
	must(t, err)
	solves := []solve{{key: "run", log: log}}
	for _, meddle := range []func() error{
		func() error { return os.Rename(o.Path, o.Path+".kept") },
		func() error { return os.Rename(o.Path+".kept", o.Path) },
	} {
		must(t, errors.Join(w.close(), w.save(solves), meddle()))
		solves[0].seconds++
		must(t, w.save(solves))
		if !bytes.HasSuffix(content(t, o.Path), slices.Concat(encodeState(solves)...)) {
			t.Error("the save went to a file that has lost its name")
		}
	}
}

func TestOldStatesDoNotPileUp(t *testing.T) {
	h := resulttest.Header(0, 120)
	h.Saved = nil
	files := history(t, options(t), h)
	// The trace makes each state a little longer than the last.
	if last := len(files[len(files)-1]); last > 4*60*40+60*100 {
		t.Errorf("after %d saves the file has %d bytes", len(files), last)
	}
}

func TestEveryDamageIsRefusedAndLeftAlone(t *testing.T) {
	o, h := options(t), resulttest.Header(2, 4)
	files := history(t, o, h)
	sound := files[1]
	refused := func(b []byte, o Options, want error) {
		t.Helper()
		must(t, os.WriteFile(o.Path, b, 0o666))
		if _, err := command(t, o, h, -1); !errors.Is(err, want) || !strings.Contains(err.Error(), o.Path) || !bytes.Equal(content(t, o.Path), b) {
			t.Fatalf("want %v, got %v", want, err)
		}
	}
	for at := range sound {
		flipped := slices.Clone(sound)
		flipped[at] ^= 1 << (at % 8)
		refused(flipped, o, ErrDamaged)
		refused(sound[:at], o, ErrDamaged)
	}
	refused([]byte("t,x\n0,1\n"), o, ErrNotCheckpoint)
	refused(sound, Options{Path: o.Path, Fingerprint: "other"}, ErrForeign)
	refused(sound, Options{Path: o.Path, Fingerprint: "test", Shard: result.Shard{K: 1, N: 2}}, ErrForeign)
	newer := slices.Clone(sound)
	newer[len(magic)]++
	binary.LittleEndian.PutUint32(newer[headBytes-4:], crc32.Checksum(newer[:headBytes-4], castagnoli))
	refused(newer, o, ErrNewer)
}

func TestASearchAndAVerificationGoOnToo(t *testing.T) {
	o, h := options(t), resulttest.Header(0, 20)
	steps := 0
	life := func() (done bool) {
		k, err := Open(o)
		must(t, err)
		defer func() { must(t, k.Close()) }()
		ctx, clock := stopAfter(t, h, 4)
		for i, key := range []string{"trial 1", "trial 2", "run", "verify"} {
			if value, ok := k.Recall(key); ok {
				if value != float64(i) {
					t.Errorf("%s was %v", key, value)
				}
				continue
			}
			runner := resulttest.NewRunner(t, h)
			runner.BeforeStep = func() { steps++; clock.BeforeStep() }
			solve := k.Solve
			if i < 2 {
				solve = k.Try
			}
			r, err := solve(ctx, key, runner, runner.Store)
			if must(t, err); r.Status == result.Interrupted {
				return false
			}
			if !bytes.Equal(render(t, r), render(t, resulttest.Solve(t, h))) {
				t.Errorf("%s has another result", key)
			}
			if i < 2 {
				k.Remember(key, float64(i))
				must(t, runner.Store.Close())
			}
		}
		return true
	}
	for !life() && steps < 100 {
	}
	if steps != 4*11 {
		t.Errorf("four solves of 11 steps took %d", steps)
	}
}

func TestACheckpointThatCannotBeWrittenIsReportedAndTheRunGoesOn(t *testing.T) {
	o, h := options(t), resulttest.Header(0, 20)
	var said []string
	o.Every, o.Notify = time.Nanosecond, func(s string) { said = append(said, s) }
	k, err := Open(o)
	must(t, errors.Join(err, os.Remove(filepath.Dir(o.Path))))
	runner := resulttest.NewRunner(t, h)
	r, err := k.Solve(t.Context(), "run", runner, runner.Store)
	must(t, err)
	if err := k.Close(); r.Status != result.Stopped || !errors.Is(err, os.ErrNotExist) || len(said) != 1 {
		t.Errorf("%s, %v, %q", r.Status, err, said)
	}
}

// FuzzResume gives any body right checksums, so that it reaches the decoders.
func FuzzResume(f *testing.F) {
	headers := map[bool]result.Header{true: resulttest.Header(5, 3), false: resulttest.Header(0, 5)}
	for sweep, h := range headers {
		o := options(f)
		f.Add(sweep, history(f, o, h)[1][headBytes:])
		f.Add(sweep, content(f, o.Path)[headBytes:])
	}
	f.Fuzz(func(t *testing.T, sweep bool, body []byte) {
		start := head{Length: int64(len(body)), BodySum: crc32.Checksum(body, castagnoli)}
		file := bytes.NewReader(append(start.encode(), body...))
		k, err := Open(Options{})
		if must(t, err); k.decode(file) != nil {
			return
		}
		runner := resulttest.NewRunner(t, headers[sweep])
		if r, err := k.Solve(t.Context(), "run", runner, runner.Store); err == nil {
			_, _, _ = output.JSON(io.Discard, r), output.NPZ(io.Discard, r), output.OVF(io.Discard, r) // errors are fine, panics are not
		}
		must(t, k.Close())
	})
}
