// Package safefile writes files that appear under their name only when whole.
package safefile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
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

// HasTemporaryName reports whether the unfinished file is visible in its folder, where a kill would leave it.
func (f *File) HasTemporaryName() bool { return f.temporary != "" }

// StillAtPath reports whether a published file has been neither deleted nor replaced.
func (f *File) StillAtPath() bool {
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

// Create starts a file for path. It takes the permissions of one that it replaces.
func Create(path string) (*File, error) {
	f, err := create(path)
	return f, Explain(path, err)
}

func create(path string) (*File, error) {
	target, err := followLinks(path)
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
