//go:build unix

package safefile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func say(text string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	}
}

// expect requires a file's text, and that it is alone in its folder.
func expect(t *testing.T, path, text string) {
	t.Helper()
	got, err := os.ReadFile(path)
	entries, _ := os.ReadDir(filepath.Dir(path))
	if err != nil || string(got) != text || len(entries) != 1 {
		t.Errorf("%s has %.20q (%v), among %v", path, got, err, entries)
	}
}

func TestAnEarlierFileStaysUntilTheNewOneIsWhole(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a")
	must(t, os.WriteFile(path, []byte("old"), 0o600))
	must(t, Probe(path))
	err := Write(path, func(w io.Writer) error {
		must(t, say(strings.Repeat("new", 1<<20))(w))
		return &os.PathError{Op: "write", Path: "temporary", Err: syscall.ENOSPC}
	})
	if !errors.Is(err, syscall.ENOSPC) || !strings.Contains(err.Error(), path) || !strings.Contains(err.Error(), "Make room") {
		t.Errorf("a full disk gave %v", err)
	}
	expect(t, path, "old")
	must(t, Write(path, say("new")))
	expect(t, path, "new")
	if info, _ := os.Stat(path); info.Mode().Perm() != 0o600 {
		t.Errorf("the permissions became %v", info.Mode())
	}
}

func TestALinkIsFollowedAndKept(t *testing.T) {
	dir := t.TempDir()
	link, target := filepath.Join(dir, "link"), filepath.Join(dir, "sub", "target")
	must(t, errors.Join(os.Mkdir(filepath.Dir(target), 0o777), os.Symlink("sub/target", link)))
	if !Same(link, target) || Same(link, target+"2") || !Same(Folder(link), filepath.Dir(target)) {
		t.Error("the link was not followed")
	}
	for _, text := range []string{"first", "second"} {
		must(t, Write(link, say(text)))
		expect(t, target, text)
	}
	if _, err := os.Readlink(link); err != nil {
		t.Error(err)
	}
}

func TestProbeNamesTheCause(t *testing.T) {
	dir := t.TempDir()
	must(t, errors.Join(os.Symlink("loop", filepath.Join(dir, "loop")), os.WriteFile(filepath.Join(dir, "file"), nil, 0o444)))
	cases := map[string]string{
		".": "is a folder", "none/a": "folder does not exist", "loop": "symbolic links", "file/a": "not a directory",
		strings.Repeat("long", 100): "too long",
	}
	if os.Geteuid() != 0 {
		cases["file"] = "permission denied"
	}
	for name, says := range cases {
		if err := Probe(filepath.Join(dir, name)); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("%.20s: %v", name, err)
		}
	}
}

func TestAPipeIsWrittenInPlace(t *testing.T) {
	path := filepath.Join(t.TempDir(), "pipe")
	must(t, syscall.Mkfifo(path, 0o600))
	must(t, Probe(path))
	done := make(chan error)
	go func() { done <- Write(path, say("rows")) }()
	expect(t, path, "rows")
	must(t, <-done)
}

func TestAnOpenFileIsAppendedTo(t *testing.T) {
	path := filepath.Join(t.TempDir(), "log")
	file, err := os.Create(path)
	must(t, err)
	must(t, say("before ")(file))
	must(t, Write(fmt.Sprint("/dev/fd/", file.Fd()), say("rows")))
	must(t, errors.Join(say(" after")(file), file.Close()))
	expect(t, path, "before rows after")
}

func TestScratchFilesHaveNoName(t *testing.T) {
	dir := t.TempDir()
	first, err := Scratch(dir)
	must(t, err)
	second, err := createDeleteOnClose(temporaryName(filepath.Join(dir, "a")))
	must(t, err)
	if entries, _ := os.ReadDir(dir); len(entries) > 0 {
		t.Errorf("found %v", entries)
	}
	must(t, errors.Join(say("a")(first), say("b")(second), first.Close(), second.Close()))
}
