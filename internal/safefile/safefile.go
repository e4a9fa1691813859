// Package safefile writes files that appear under their name only when whole.
package safefile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// A File is a new file that takes its name at Publish. Until then an earlier
// file of that name is untouched and, on Linux, a kill leaves nothing behind.
type File struct {
	*os.File
	// path is as the user gave it, and target is where its links lead.
	path, target string
	// temporary is the file's name before Publish, if it has one.
	temporary string
	// stream marks a device or a pipe, which is written in place.
	stream bool
}

// Write makes the file at path from what fill writes, through a buffer.
func Write(path string, fill func(io.Writer) error) error {
	f, err := Create(path)
	if err != nil {
		return err
	}
	w := bufio.NewWriterSize(f, 256<<10)
	if err = fill(w); err == nil {
		err = w.Flush()
	}
	return f.Finish(err)
}

// Finish publishes and closes the file. If writing it gave an error, it discards
// the file instead and explains that error.
func (f *File) Finish(err error) error {
	if err == nil {
		err = f.Publish()
	}
	if closing := f.Close(); err == nil {
		err = closing
	}
	return Explain(f.path, err)
}

// Litters reports whether a kill would leave the unfinished file behind.
func (f *File) Litters() bool { return f.temporary != "" }

// HasItsName reports whether a published file has been neither deleted nor replaced.
func (f *File) HasItsName() bool {
	own, err := f.Stat()
	named, errNamed := os.Stat(f.target)
	return err == nil && errNamed == nil && os.SameFile(own, named)
}

// Probe returns an error if path cannot be written. It changes nothing.
func Probe(path string) error {
	if IsStream(path) {
		return nil // opening a pipe would wait for its reader, and closing it would end that
	}
	f, err := Create(path)
	if err != nil {
		return err
	}
	_, err = f.Write([]byte{0})
	return Explain(path, errors.Join(err, f.Close()))
}

// IsStream reports whether path is a device or a pipe, or stands for a file
// that the process already has open, as /dev/stdout does.
func IsStream(path string) bool {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return !info.IsDir()
	}
	target, err := follow(path)
	return err == nil && isDescriptor(target)
}

func isDescriptor(path string) bool {
	dir := filepath.Dir(path)
	return dir == "/dev/fd" || dir == fmt.Sprintf("/proc/%d/fd", os.Getpid())
}

// Folder returns the folder that will hold the file at path, or "" for a stream.
func Folder(path string) string {
	target, err := follow(path)
	if err != nil || IsStream(path) {
		return ""
	}
	return filepath.Dir(target)
}

// Same reports whether two paths name one file, which need not exist.
func Same(a, b string) bool {
	a, errA := follow(a)
	b, errB := follow(b)
	if errA != nil || errB != nil {
		return false
	}
	same := func(a, b string) bool {
		x, errX := os.Stat(a)
		y, errY := os.Stat(b)
		return errX == nil && errY == nil && os.SameFile(x, y)
	}
	return same(a, b) || filepath.Base(a) == filepath.Base(b) && same(filepath.Dir(a), filepath.Dir(b))
}

// follow returns where a chain of symbolic links ends, even if nothing is there yet.
func follow(path string) (string, error) {
	const mostLinks = 40
	for range mostLinks {
		dir, name := filepath.Split(path)
		if resolved, err := filepath.EvalSymlinks(dir); err == nil {
			dir = resolved
			path = filepath.Join(dir, name)
		}
		next, err := os.Readlink(path)
		if err != nil || isDescriptor(path) {
			return path, nil
		}
		if path = next; !filepath.IsAbs(next) {
			path = dir + string(filepath.Separator) + next
		}
	}
	return "", syscall.ELOOP
}

// Create starts a file for path. It takes the permissions of one that it replaces.
func Create(path string) (*File, error) {
	f, err := create(path)
	return f, Explain(path, err)
}

func create(path string) (*File, error) {
	target, err := follow(path)
	if err != nil {
		return nil, err
	}
	if IsStream(path) {
		file, err := openStream(target)
		return &File{File: file, path: path, stream: true}, err
	}
	old, err := os.Stat(target)
	if err == nil {
		// A rename would also replace a file that its owner has protected.
		err = checkWritable(target)
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	f := &File{path: path, target: target}
	if f.File, err = createNameless(filepath.Dir(target)); err != nil {
		f.temporary = temporaryName(filepath.Dir(target))
		if f.File, err = os.OpenFile(f.temporary, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666); err != nil {
			return nil, err
		}
	}
	if old != nil {
		_ = f.Chmod(old.Mode().Perm()) // some file systems have no permissions
	}
	return f, nil
}

func checkWritable(path string) error {
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return f.Close()
}

func temporaryName(dir string) string { return filepath.Join(dir, ".cartan-"+rand.Text()[:12]+".tmp") }

// Publish puts the file on the disk and gives it its name. It stays open.
func (f *File) Publish() error {
	if f.stream {
		return nil
	}
	if err := f.Sync(); err != nil {
		return Explain(f.path, err)
	}
	dir := filepath.Dir(f.target)
	if f.temporary == "" {
		name := temporaryName(dir)
		if err := link(f.File, name); err != nil {
			return Explain(f.path, err)
		}
		f.temporary = name
	}
	if err := f.rename(); err != nil {
		return Explain(f.path, err)
	}
	f.temporary = ""
	if folder, err := os.Open(dir); err == nil {
		_ = folder.Sync() // not every system can, and the file is whole either way
		_ = folder.Close()
	}
	return nil
}

// Close closes the file, and discards it unless it was published.
func (f *File) Close() error {
	err := f.File.Close()
	if f.temporary != "" {
		err = errors.Join(err, os.Remove(f.temporary))
	}
	return err
}

// Scratch returns a file in dir that goes when it is closed or the process
// ends. For an empty dir it takes a temporary folder, on a disk if it can.
func Scratch(dir string) (*os.File, error) {
	if dir == "" {
		if os.Getenv("TMPDIR") == "" {
			if f, err := createNameless("/var/tmp"); err == nil {
				return f, nil
			}
		}
		dir = os.TempDir()
	}
	f, err := createNameless(dir)
	if err != nil {
		f, err = createDoomed(temporaryName(dir))
	}
	return f, ExplainScratch(dir, err)
}

// ExplainScratch is Explain for the file of Scratch(dir).
func ExplainScratch(dir string, err error) error {
	where := "the system's temporary folder (TMPDIR)"
	if absolute, absErr := filepath.Abs(dir); dir != "" && absErr == nil {
		where = absolute
	}
	return Explain("a temporary file in "+where, err)
}

// An Error says why a file cannot be written, and what to do.
type Error struct {
	Path string
	Err  error
}

// Explain returns err as an *Error about path, unless it is nil or one already.
func Explain(path string, err error) error {
	if _, explained := errors.AsType[*Error](err); explained || err == nil {
		return err
	}
	if errno, ok := errors.AsType[syscall.Errno](err); ok {
		err = errno // the rest names a temporary file
	}
	return &Error{Path: path, Err: err}
}

func (e *Error) Error() string {
	cause := e.Err.Error()
	switch {
	case errors.Is(e.Err, fs.ErrNotExist):
		cause = "its folder does not exist. Create the folder, or choose another path"
	case errors.Is(e.Err, syscall.EISDIR):
		cause = "it is a folder. Name a file"
	case errors.Is(e.Err, fs.ErrPermission), errors.Is(e.Err, syscall.EROFS):
		cause += ". Choose a place that you may write to"
	case errors.Is(e.Err, syscall.ENOSPC), errors.Is(e.Err, syscall.EDQUOT), errors.Is(e.Err, syscall.EFBIG):
		cause += ". Make room, choose another disk, or save fewer rows"
	}
	return fmt.Sprintf("cannot write %s: %s", e.Path, cause)
}

// Unwrap returns the system's error.
func (e *Error) Unwrap() error { return e.Err }
