//go:build !windows

package safefile

import (
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"syscall"
)

// diskFull lists the errors of a disk, a quota or a file that can take no more.
var diskFull = []error{syscall.ENOSPC, syscall.EDQUOT, syscall.EFBIG}

// openStream shares a descriptor's position, so that what is printed before and
// after keeps its place.
func openStream(path string) (*os.File, error) {
	if fd, err := strconv.Atoi(filepath.Base(path)); err == nil && isDescriptor(path) {
		if fd == syscall.Stderr {
			fd = int(os.Stderr.Fd()) // The command may have given descriptor 2 to a filter.
		}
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

func (f *File) rename(name string) error { return os.Rename(f.temporary, name) }

// markInUse locks a file until it is closed or the process ends.
func markInUse(f *os.File) { _ = syscall.Flock(int(f.Fd()), syscall.LOCK_EX|syscall.LOCK_NB) }

// removeUnlessInUse deletes a file that it can lock. A file system without locks keeps its leftovers.
func removeUnlessInUse(path string) {
	if f, err := os.OpenFile(path, os.O_RDWR, 0); err == nil {
		if syscall.Flock(int(f.Fd()), syscall.LOCK_EX|syscall.LOCK_NB) == nil {
			_ = os.Remove(path)
		}
		_ = f.Close()
	}
}

// copyOwner gives f the owner and the group of old as far as it may, and reports whether f has that group.
func copyOwner(f *os.File, old fs.FileInfo) bool {
	want := old.Sys().(*syscall.Stat_t)
	_ = f.Chown(-1, int(want.Gid))
	_ = f.Chown(int(want.Uid), -1)
	now, err := f.Stat()
	return err == nil && now.Sys().(*syscall.Stat_t).Gid == want.Gid
}
