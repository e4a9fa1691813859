// Package safefile writes files that appear under their name only when whole.
package safefile

import (
	"bufio"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// A File is a new file that takes its name at Publish. Until then an earlier
// file of that name is untouched. On Linux's local file systems it has no name at all meanwhile.
type File struct {
	*os.File
	// path is as the user gave it, and target is where its links lead.
	path, target string
	// temporary is the file's name before Publish, if it has one.
	temporary string
	// stream marks a device or a pipe, which is written in place.
	stream bool
	// losesGroup says that the file could not be given the group of the one that it is to replace.
	losesGroup bool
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

// Probe returns an error if path cannot be written. It changes nothing, except
// that it deletes what an earlier, killed writer of that path has left.
func Probe(path string) error {
	if IsStream(path) {
		return nil // opening a pipe would wait for its reader, and closing it would end that
	}
	f, err := Create(path)
	if err != nil {
		return err
	}
	removeLeftovers(f.target)
	_, err = f.Write([]byte{0})
	return Explain(path, errors.Join(err, f.Close()))
}

// Create starts a file for path. It takes the permissions and the group of one that
// it replaces, and the owner too if the process may give files away.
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
		f.temporary = temporaryName(target)
		if f.File, err = os.OpenFile(f.temporary, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666); err != nil {
			return nil, err
		}
	}
	markInUse(f.File)
	if old != nil {
		_ = f.Chmod(old.Mode().Perm()) // Some file systems have no permissions.
		copyACL(f.File, target)
		f.losesGroup = !copyOwner(f.File, old)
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

// Close closes the file, and discards it unless it was published.
func (f *File) Close() error {
	err := f.File.Close()
	if f.temporary != "" {
		err = errors.Join(err, os.Remove(f.temporary))
	}
	return err
}
