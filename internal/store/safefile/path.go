package safefile

import (
	"fmt"
	"os"
	"path/filepath"
	"syscall"
)

// IsStream reports whether path is a device or a pipe, or stands for a file
// that the process already has open, as /dev/stdout does.
func IsStream(path string) bool {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return !info.IsDir()
	}
	target, err := followLinks(path)
	return err == nil && isDescriptor(target)
}

// IsStdout reports whether path stands for the standard output, as /dev/stdout does.
func IsStdout(path string) bool {
	target, err := followLinks(path)
	return err == nil && isDescriptor(target) && filepath.Base(target) == "1"
}

func isDescriptor(path string) bool {
	dir := filepath.Dir(path)
	return dir == "/dev/fd" || dir == fmt.Sprintf("/proc/%d/fd", os.Getpid())
}

// Folder returns the folder that will hold the file at path, or "" for a stream.
func Folder(path string) string {
	target, err := followLinks(path)
	if err != nil || IsStream(path) {
		return ""
	}
	return filepath.Dir(target)
}

// Same reports whether two paths name one file, which need not exist.
func Same(a, b string) bool {
	a, errA := followLinks(a)
	b, errB := followLinks(b)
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

// followLinks returns where a chain of symbolic links ends, even if nothing is there yet.
func followLinks(path string) (string, error) {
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
