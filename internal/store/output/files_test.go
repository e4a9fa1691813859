//go:build unix

package output

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/cartan/cartan/internal/store/result"
	"github.com/cartan/cartan/internal/store/result/resulttest"
)

// solveSlowly runs a followed store, and calls between before each step.
func solveSlowly(t *testing.T, files *Files, between func(*result.Store)) *result.Result {
	runner := resulttest.NewRunner(t, resulttest.Header(0, 4000))
	files.Follow(runner.Store)
	runner.BeforeStep = func() { between(runner.Store) }
	must(t, runner.Run(t.Context()))
	r, err := runner.Store.Finish(result.Ending{})
	must(t, err)
	return r
}

func TestAPipeGetsRowsDuringTheRun(t *testing.T) {
	in, out, err := os.Pipe()
	must(t, err)
	defer in.Close() //nolint:errcheck // only read
	flowing, all := make(chan bool, 1), make(chan []byte)
	go func() {
		pipe := bufio.NewReader(in)
		_, _ = pipe.Peek(1) // an error shows in the content
		flowing <- true
		b, _ := io.ReadAll(pipe)
		all <- b
	}()
	files := &Files{Paths: []string{fmt.Sprint("/dev/fd/", out.Fd())}}
	r := solveSlowly(t, files, func(*result.Store) {
		if len(flowing) == 0 {
			time.Sleep(10 * time.Millisecond)
		}
	})
	if len(flowing) == 0 {
		t.Error("no row came before the end")
	}
	must(t, files.Write(r))
	must(t, out.Close())
	if !bytes.Equal(<-all, render(t, CSV, r)) {
		t.Error("the pipe got other lines than a file does")
	}
}

func TestAFollowedFileReplacesAnEarlierOnlyWhenWhole(t *testing.T) {
	for _, written := range []bool{false, true} {
		path, want := filepath.Join(t.TempDir(), "a.csv"), []byte("earlier")
		must(t, os.WriteFile(path, want, 0o666))
		files, steps := &Files{Paths: []string{path}}, 0
		r := solveSlowly(t, files, func(store *result.Store) {
			if steps++; steps == 1000 {
				must(t, store.Flush())
				time.Sleep(2 * pollEvery)
			}
		})
		if written {
			must(t, files.Write(r))
			want = render(t, CSV, r)
		}
		files.Close()
		got, _ := os.ReadFile(path)
		if entries, _ := os.ReadDir(filepath.Dir(path)); !bytes.Equal(got, want) || len(entries) != 1 {
			t.Errorf("written: %v. The file has %d bytes, not %d, among %v", written, len(got), len(want), entries)
		}
	}
}
