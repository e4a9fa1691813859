package result_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/cartan/cartan/internal/solver/outcome"
	"github.com/cartan/cartan/internal/store/result"
	"github.com/cartan/cartan/internal/store/result/resulttest"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestEverythingComesBackInOrder(t *testing.T) {
	// Many members to a frame, many frames to a member, and more than memory holds.
	for _, size := range [][2]int{{1, 1}, {1000, 3}, {40, 90}, {9, 20000}} {
		members, rows := size[0], size[1]
		r := resulttest.Solve(t, resulttest.Header(members, rows))
		reader := r.NewReader()
		var steps int64
		failures := 0
		for member := members - 1; member >= 0; member-- {
			status, reached := resulttest.Fate(member, rows)
			steps += int64(reached)
			if m := reader.Member(member); m.Status != status || m.Rows != reached {
				t.Fatalf("%v: member %d is %+v", size, member, m)
			} else if status == outcome.Failed && errors.Is(m.Failure, outcome.ErrNotFinite) {
				failures++
			}
			var want, got []float64
			for row := range rows {
				x, ok := reader.Row(member, row)
				if ok != (row < reached) || ok && !slices.Equal(x, resulttest.Values(member, r.Time(row), 13)) {
					t.Fatalf("%v: member %d, row %d is %v", size, member, row, x)
				}
				if ok && resulttest.HasEvent(member, row) {
					at := r.Time(row) + 0.125
					want = append(append(want, float64(row%2), at), resulttest.Values(member, at, 13)...)
				}
			}
			for e := range reader.Events(member) {
				got = append(append(got, float64(e.Index), e.T), e.Values...)
			}
			if !slices.Equal(got, want) {
				t.Fatalf("%v: member %d has the wrong events", size, member)
			}
		}
		must(t, reader.Err())
		if r.Stats.Steps != steps || r.Failures != failures || failures != (members+3)/7 || (r.Status == result.Failed) != (failures > 0) {
			t.Errorf("%v: %d steps, %d failures, %s", size, r.Stats.Steps, r.Failures, r.Status)
		}
		if failures > 0 && (r.FirstFailed != 3 || len(r.Notices) != 1 || r.Notices[0].Count != failures || r.Notices[0].Text != "noticed 3") {
			t.Errorf("%v: first failure %d, notices %v", size, r.FirstFailed, r.Notices)
		}
	}
}

func plainHeader(members, rows, floats int) result.Header {
	h := resulttest.Header(members, rows)
	h.Saved = []result.Variable{{Name: "x", Shape: []int{floats}}}
	return h
}

// fill hands members to goroutines in runs, as the driver does.
func fill(store *result.Store, goroutines, run int) error {
	h := store.Header()
	var next atomic.Int64
	var wg sync.WaitGroup
	errs := make([]error, goroutines)
	for g := range goroutines {
		wg.Go(func() {
			x, done := make([]float64, h.RowFloats()), outcome.Outcome{Status: outcome.Done, Stats: outcome.Stats{Steps: 1}}
			for first := 0; errs[g] == nil; {
				if first = int(next.Add(int64(run))) - run; first >= h.Members() {
					return
				}
				end := min(first+run, h.Members())
				for row := range h.Rows {
					for member := first; member < end && errs[g] == nil; member++ {
						x[0], x[len(x)-1] = float64(member), float64(row)
						errs[g] = store.Row(member, row, 0, x)
					}
				}
				for member := first; member < end && errs[g] == nil; member++ {
					errs[g] = store.End(member, &done)
				}
			}
		})
	}
	wg.Wait()
	return errors.Join(errs...)
}

func TestConcurrentCallsAndLongRows(t *testing.T) {
	for _, h := range []result.Header{plainHeader(200000, 2, 2), plainHeader(12, 3, 5000), plainHeader(0, 3, 200000)} {
		store := result.New(h, t.TempDir())
		must(t, fill(store, 8, 3))
		r, err := store.Finish(result.Ending{})
		must(t, err)
		reader := r.NewReader()
		for member := range h.Members() {
			for row := range h.Rows {
				if x, ok := reader.Row(member, row); !ok || x[0] != float64(member) || x[len(x)-1] != float64(row) {
					t.Fatalf("member %d, row %d is wrong", member, row)
				}
			}
		}
		if r.Status != result.Done || r.Stats.Steps != int64(h.Members()) {
			t.Errorf("%s after %d steps", r.Status, r.Stats.Steps)
		}
		must(t, store.Close())
	}
}

func TestMemoryIsBoundedAndTheSpoolHasNoName(t *testing.T) {
	heap := func() int64 {
		var m runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&m)
		return int64(m.HeapAlloc)
	}
	for _, h := range []result.Header{plainHeader(0, 2000000, 4), plainHeader(500000, 4, 4)} {
		dir, before := t.TempDir(), heap()
		store := result.New(h, dir)
		must(t, fill(store, 2, 8))
		if grown := heap() - before; grown > 4<<20 {
			t.Errorf("64 MB of rows hold %d bytes of memory", grown)
		}
		if entries, _ := os.ReadDir(dir); len(entries) > 0 && runtime.GOOS != "windows" {
			t.Errorf("the spool shows as %s", entries[0].Name())
		}
		must(t, store.Close())
	}
}

func TestASpoolThatCannotBeWrittenIsAnError(t *testing.T) {
	store := result.New(plainHeader(0, 1000000, 4), filepath.Join(t.TempDir(), "gone"))
	if err := fill(store, 1, 1); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("the run got %v", err)
	}
	if _, err := store.Finish(result.Ending{}); err == nil {
		t.Error("a short result passed for whole")
	}
}

func TestAStopAddsOneRowAtMost(t *testing.T) {
	for _, c := range []struct {
		stop  float64
		times []float64
	}{{0.75, []float64{0, 0.5, 0.75}}, {0.5, []float64{0, 0.5}}, {math.Nextafter(0.5, 1), []float64{0, 0.5}}} {
		store := result.New(plainHeader(0, 5, 1), "")
		must(t, errors.Join(store.Row(0, 0, 0, []float64{1}), store.Row(0, 1, 0.5, []float64{2}),
			store.End(0, &outcome.Outcome{Status: outcome.Stopped, T: c.stop, Values: []float64{3}})))
		r, err := store.Finish(result.Ending{})
		must(t, err)
		if r.Status != result.Stopped || r.Rows != len(c.times) {
			t.Fatalf("stop at %v: %s with %d rows", c.stop, r.Status, r.Rows)
		}
		for row, want := range c.times {
			if x, ok := r.NewReader().Row(0, row); !ok || r.Time(row) != want || x[0] != float64(row+1) {
				t.Errorf("stop at %v: row %d is %v at %v", c.stop, row, x, r.Time(row))
			}
		}
	}
}

func TestAnInterruptedRunHasItsRowsWorkAndState(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	runner, steps := resulttest.NewRunner(t, resulttest.Header(0, 100)), 0
	runner.BeforeStep = func() {
		if steps++; steps == 7 {
			cancel()
		}
	}
	if err := runner.Run(ctx); err == nil {
		t.Fatal("not interrupted")
	}
	r, err := runner.Store.Finish(result.Ending{Paused: new(runner.Progress())})
	must(t, err)
	at, state, ok := r.NewReader().LastState()
	if r.Status != result.Interrupted || r.Rows != 7 || r.Stats.Steps != 7 || r.Drift[0] != 3 || !ok || !slices.Equal(state, resulttest.Values(0, at, 6)) {
		t.Errorf("%+v, state %v", r, state)
	}
}

func TestTheTraceIsBoundedAndLosesNoStep(t *testing.T) {
	store := result.New(resulttest.Header(0, 0), "")
	const steps = 100001
	for i := range steps {
		must(t, store.Step(0, float64(i), -float64(i), []float64{float64(2 * i)}))
	}
	next := 0.0
	for _, span := range store.Trace() {
		if span.Shortest != next || span.Longest != span.T || span.T != next+float64(span.Steps-1) || span.Drift[0] != 2*span.T {
			t.Fatalf("after %v steps comes %+v", next, span)
		}
		next = span.T + 1
	}
	if n := len(store.Trace()); next != steps || n < 1024 || n > 2048 {
		t.Errorf("%d spans hold %v steps", n, next)
	}
}

func TestShardsShareOutEveryMemberOnce(t *testing.T) {
	for n := 1; n <= 9; n++ {
		for all := range 40 {
			var dealt []int
			for k := 1; k <= n; k++ {
				s := result.Shard{K: k, N: n}
				if count := s.Members(all); count < all/n || count > (all+n-1)/n {
					t.Fatalf("shard %v of %d has %d members", s, all, count)
				}
				for i := range s.Members(all) {
					dealt = append(dealt, s.Member(i))
				}
			}
			slices.Sort(dealt)
			if dealt = slices.Compact(dealt); len(dealt) != all || all > 0 && dealt[all-1] != all-1 {
				t.Fatalf("%d shards of %d have %v", n, all, dealt)
			}
		}
	}
}

func TestAnAxisAsLongAsTheShardsIsSpreadToo(t *testing.T) {
	var counts [8]int
	for i := range 800 {
		counts[result.Shard{K: 3, N: 8}.Member(i)%8]++
	}
	if slices.Min(counts[:]) < 97 || slices.Max(counts[:]) > 103 {
		t.Errorf("the last axis's values come %v times", counts)
	}
}

// BenchmarkSweep is a sweep of 100,000 members with two rows each.
func BenchmarkSweep(b *testing.B) {
	h := plainHeader(100000, 2, 3)
	for b.Loop() {
		store := result.New(h, "")
		must(b, fill(store, 1, 32))
		must(b, store.Close())
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/3e5, "ns/call")
}

// BenchmarkRead reads that sweep back.
func BenchmarkRead(b *testing.B) {
	store := result.New(plainHeader(100000, 2, 3), "")
	must(b, fill(store, 1, 32))
	for b.Loop() {
		r, err := store.Finish(result.Ending{})
		must(b, err)
		reader := r.NewReader()
		for i := range 200000 {
			reader.Row(i/2, i%2)
		}
		must(b, reader.Err())
	}
}

func TestColumnsAreTheRowsByName(t *testing.T) {
	// The last has several blocks, and is too large for memory.
	for _, c := range []struct{ members, rows, names int }{{0, 9, 3}, {0, 9, 40}, {11, 0, 40}, {11, 5, 40}, {9, 100, 1500}} {
		h := resulttest.Header(c.members, c.rows)
		for i := range c.names {
			h.Saved = append(h.Saved, result.Variable{Name: fmt.Sprint("v", i), Shape: []int{1 + i%3}})
		}
		r := resulttest.Solve(t, h)
		var rows, events [][]float64
		reader := r.NewReader()
		for k := range r.Members() * r.Rows {
			row, _ := reader.Row(k/r.Rows, k%r.Rows)
			rows = append(rows, slices.Clone(row))
		}
		for _, e := range reader.AllEvents() {
			events = append(events, slices.Clone(e.Values))
		}
		offsets := result.Offsets(h.Saved)
		for columns, want := range map[*result.Columns][][]float64{r.RowColumns(): rows, r.EventColumns(): events} {
			for i := range h.Saved {
				k := 0
				for x := range columns.Of(i) {
					if (x == nil) != (want[k] == nil) || x != nil && !slices.Equal(x, want[k][offsets[i]:offsets[i+1]]) {
						t.Fatalf("%+v: name %d has %v in row %d", c, i, x, k)
					}
					k++
				}
				if k != len(want) {
					t.Fatalf("%+v: name %d has %d rows of %d", c, i, k, len(want))
				}
			}
			must(t, columns.Close())
		}
	}
}
