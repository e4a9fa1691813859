//go:build !windows

package safefile

import (
	"os"
	"path/filepath"
	"strconv"
	"syscall"
)

// openStream shares a descriptor's position, so that what is printed before and
// after keeps its place.
func openStream(path string) (*os.File, error) {
	if fd, err := strconv.Atoi(filepath.Base(path)); err == nil && isDescriptor(path) {
		if fd, err = syscall.Dup(fd); err != nil {
			return nil, err
		}
		return os.NewFile(uintptr(fd), path), nil
	}
	return os.OpenFile(path, os.O_WRONLY, 0)
}

// createDeleteOnClose creates a file that lasts only while it is open.
func createDeleteOnClose(name string) (*os.File, error) {
	f, err := os.OpenFile(name, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return nil, err
	}
	if err := os.Remove(name); err != nil {
		_ = f.Close()
		return nil, err
	}
	return f, nil
}

func (f *File) rename() error { return os.Rename(f.temporary, f.target) }
